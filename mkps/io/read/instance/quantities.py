"""A quantity column multiplies only what the user, or the headers' own words, say is per piece."""

import numpy as np

from mkps.io.read.findings import QUANTITY_CHOICES, Log, Question
from mkps.io.read.tables.numbers import significant
from mkps.io.read.tables.table import Field, Table

_MULTIPLIED = {"ignore": (), "weight": ("weight",), "profit": ("profit",), "both": ("weight", "profit")}


def set_aside_quantity(table: Table, answer: str | None, log: Log) -> None:
    """Before the numbers are read, so that a quantity that does not count cannot be wrong either."""
    quantity = table.one("quantity")
    if quantity is None:
        for column in table.all("weight", "profit"):
            if column.heading.basis == "piece":
                message = "This is per piece, and no column gives a quantity: an order is taken as one piece."
                log.notice(table.about(column, message, 'If one does, give --column "quantity=HEADER".'))
        for column in table.offers("volume"):
            mend = f'If it is a quantity that should, give --column "quantity={column.header}".'
            log.notice(table.about(column, "This is carried along and multiplies nothing.", mend))
    elif (answer or _by_headers(table)) == "ignore":
        _carry_along(table, quantity, _reason(answer), log)


def apply_quantity(table: Table, answer: str | None, log: Log) -> None:
    if (quantity := table.one("quantity")) is None:
        return
    amounts = quantity.values
    if choice := answer or _by_headers(table):
        roles = _MULTIPLIED[choice]
        log.notice(table.about(quantity, f"It multiplies the {' and the '.join(roles)}, {_reason(answer)}."))
        lacking = np.zeros(len(amounts), bool)
        for column in table.all(*roles):
            lacking |= np.isfinite(column.values) & np.isnan(amounts)
            both = np.isfinite(column.values) & np.isfinite(amounts)
            column.values[both] = significant(column.values[both] * amounts[both])
        table.refuse(log, lacking, quantity, "The quantity is missing.", "Fill it in.")
    elif (amounts[~np.isnan(amounts)] == 1).all():
        _carry_along(table, quantity, "as it is always 1", log)
    else:
        text = f"Should weight and profit be multiplied by {quantity.header}?"
        message = "This is a quantity, and weight and profit could be per piece or for the whole order."
        mend = "Give --quantity ignore, or say what it multiplies: --quantity both, weight or profit."
        log.ask(Question("quantity", text, QUANTITY_CHOICES), table.about(quantity, message, mend))


def _by_headers(table: Table) -> str | None:
    """The choice, if the headers of weight and profit both say whether they are per piece or in total."""
    bases = {role: {column.heading.basis for column in table.all(role)} for role in ("weight", "profit")}
    if any(basis not in ({"piece"}, {"total"}) for basis in bases.values()):
        return None
    per_piece = tuple(role for role, basis in bases.items() if basis == {"piece"})
    return next(choice for choice, roles in _MULTIPLIED.items() if roles == per_piece)


def _reason(answer: str | None) -> str:
    return "as you chose" if answer else "as the headers say"


def _carry_along(table: Table, quantity: Field, reason: str, log: Log) -> None:
    quantity.role = "extra"
    log.notice(table.about(quantity, f"The quantity is carried along and multiplies nothing, {reason}."))
