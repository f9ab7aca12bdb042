"""From values for one piece, for a thousand or in per cent, to those of a whole order.

A quantity multiplies only what the user, or the headers' own words, say is per piece.
"""

import re
from collections.abc import Sequence

import numpy as np

from mkps.book.compiler import rounded_up
from mkps.errors import listed, shorten
from mkps.io.read.cells.grid import number_text
from mkps.io.read.findings import Log, Question
from mkps.io.read.tables.numbers import Cells, significant
from mkps.io.read.tables.table import Field, Table, advice
from mkps.io.read.tables.units import PERCENT, SIZE_UNITS, UnitOfMeasure
from mkps.io.read.tables.vocabulary import SHARE_ROLES, fold
from mkps.wording.findings import Remedy

# The column roles that each answer multiplies.
_TIME, _MONEY = ("weight",), ("profit", "cost")
_MULTIPLIED = {"ignore": (), "weight": _TIME, "profit": _MONEY, "both": (*_TIME, *_MONEY)}
_DIVISORS = {"price_unit": _MONEY, "base_quantity": ("weight", "piece_time")}
_THOUSANDS = ("000", "000s", "1000", "1000s", "k", "thousands", "tsd")
_LARGEST_FRACTION = {"margin_percent": 1, "efficiency": 2, "speed": 10}


def set_aside_quantity(table: Table, answer: str | None, for_book: bool, needed: bool, log: Log) -> None:
    """Before the numbers are read, so that a quantity that does not count cannot be wrong either.

    It is ``needed`` if a rate, a value in another table or a lot size refers to it.
    """
    if table.kind != "orders":
        return
    if answer == "ignore" and not needed:
        table.doubts.pop("quantity", None)
    if (quantity := table.one("quantity")) is None:
        for column in table.all(*_TIME, *_MONEY):
            if column.heading.basis == "piece" and answer != "ignore":
                message = "This is per piece, and no column gives a quantity: an order is taken as one piece."
                finding = table.about(column, message, advice("If one does, give it the role quantity."))
                if column.heading.per > 1 or table.all(*_DIVISORS):
                    message = "This is for several pieces, and no column gives a quantity."
                    log.column_problem(table.about(column, message, finding.remedy))
                elif any(not other.heading.role and table.holds_numbers(other) for other in table.spare()):
                    log.warn(finding)
                else:
                    log.notice(finding)
        for column in table.offers("volume"):
            mend = advice("If it is a quantity that should, give it that role.", ("quantity", column))
            log.notice(table.about(column, "This is carried along and multiplies nothing.", mend))
    elif not needed and (
        answer == "ignore" or (not answer and not for_book and _fitting(table) == ["ignore"])
    ):
        _carry_along(table, quantity, _reason(answer), log)


def read_shares(table: Table, log: Log) -> None:
    """As fractions. Without a per cent sign, 0.85 is one and 85 is per cent."""
    for column in table.all(*SHARE_ROLES):
        values, most = column.values, _LARGEST_FRACTION[column.role]
        signed = np.logical_or.reduce([rows & (unit == PERCENT) for unit, rows in column.units])
        bare = np.isfinite(values) & ~signed
        if (np.abs(values[bare]) > most).any():
            if column.role == "speed" and column.heading.unit != PERCENT and 100 not in values[bare]:
                mend = advice(
                    "Write it as 1.25 or 125%, or give it the role extra if it changes nothing.",
                    ("extra", column),
                )
                log.column_problem(
                    table.about(column, "This is too large for a speed that divides run times.", mend)
                )
            table.remark(log, bare & (column.heading.unit != PERCENT), column, "{} was read as per cent.")
            signed |= bare
        values[signed] = significant(values[signed] / 100)
        if column.role == "speed":
            table.refuse(log, values == 0, column, "{} is no speed.", "Give one above 0, or a capacity of 0.")


def match_measures(tables: Sequence[Table], log: Log) -> None:
    """Bring a value per tonne, or a rate in tonnes, to the unit of the quantities, and those from thousands."""
    quantities = [(table, column) for table in tables for column in table.all("quantity")]
    for table, column in quantities:
        if column.heading.rest.lower() in _THOUSANDS:
            column.values *= 1000
            log.notice(table.about(column, "The quantities are in thousands, and were multiplied by 1000."))
    units = list(dict.fromkeys(unit for pair in quantities for unit in _units_of_quantity(*pair)))
    unit = units[0] if units else None
    for table in tables if quantities else ():
        for column in table.all("rate", "piece_time", *_TIME, *_MONEY):
            if not (measure := column.heading.measure):
                continue
            if unit is None:
                log.notice(table.about(column, f"The quantities have no unit: taken as {measure.name}."))
            elif len(units) > 1 or not unit.measures & measure.measures:
                names = " and ".join(own.name for own in units)
                message = f"This is about {measure.name}, and the quantities are in {names}."
                log.problem(table.about(column, message, "Give both in one measure."))
            elif column.role == "rate":
                column.values *= measure.size / unit.size
            else:
                column.rename(per=measure.size / unit.size)


def _units_of_quantity(table: Table, quantity: Field) -> list[UnitOfMeasure]:
    """Those in its header and its cells, or else in a column such as UoM."""
    units = [quantity.heading.unit, *(unit for unit, _ in quantity.units)]
    if not any(units):
        cells = (cell for column in table.offers("unit") for cell in table.distinct(column))
        units = [SIZE_UNITS.get(fold(cell).rstrip(".")) for cell in cells]
    return [unit for unit in units if unit and unit.measures != {"time"}]


def apply_factors(table: Table, answer: str | None, needed: bool, log: Log) -> None:
    """Leave the values of a table of orders for whole orders, and those of other tables for one piece."""
    for column in table.all("piece_time", *_MONEY) if table.kind == "families" else ():
        if column.heading.basis == "total":
            mend = advice("Give the value for one piece, or leave the column out.", ("ignore", column))
            log.column_problem(
                table.about(column, "This is a total, in a table of products or families.", mend)
            )
        elif column.heading.basis != "piece" and not column.knapsack:
            log.notice(table.about(column, "Taken as the value for one piece."))
    if share := table.one("margin_percent"):
        for column in table.all("profit"):
            log.notice(table.about(share, f"The profit is this share of {column.header}."))
            _multiply(table, column, share, log)
    _check_margin(table, log)
    multiplied = _multiplied(table, answer, needed, log) if table.kind == "orders" else []
    for column in multiplied:
        _multiply(table, column, table.all("quantity")[0], log)
    for column in table.all("piece_time", *_MONEY) if table.kind == "families" else multiplied:
        pieces = np.full(len(table.rows), float(column.heading.per))
        for divisor in table.all(*(role for role, roles in _DIVISORS.items() if column.role in roles)):
            pieces *= np.where(divisor.values > 0, divisor.values, 1)  # exports leave it empty for 1
            log.notice(table.about(column, f"This is for as many pieces as {divisor.header} says."))
        if (pieces != 1).any():
            column.values = column.values / pieces
            if table.kind == "orders":
                finite = np.isfinite(column.values)
                column.values[finite] = (rounded_up if column.role == "weight" else significant)(
                    column.values[finite]
                )


def _check_margin(table: Table, log: Log) -> None:
    """A Margin of 45 beside a Revenue of 1200 may be per cent, and one per hour is not that of an order."""
    for column in table.all("profit") if table.kind == "orders" else ():
        values = column.values[np.isfinite(column.values)]
        if re.search(r"(?i)(per |/ ?)(h|hr|hour)\b", column.header):
            mend = "Add a column with the amount for each order."
            log.column_problem(table.about(column, "This is for one hour, and not for an order.", mend))
        revenues = [other for other in table.spare() if other.heading.sense == "revenue"]
        if (
            revenues
            and not column.chosen
            and not column.heading.basis
            and not column.heading.unit
            and not table.one("quantity")
        ):
            revenue = Cells(table.distinct(revenues[0]), True).values(".")
            if (
                len(values)
                and (values <= 100).all()
                and 20 * values.mean() < np.nansum(revenue) / max(len(revenue), 1)
            ):
                mend = advice(
                    f"If it is per cent of {revenues[0].header}, say so.", ("margin_percent", column)
                )
                log.warn(
                    table.about(column, "Read as money, though it is small enough to be per cent.", mend)
                )


def _multiply(table: Table, column: Field, factor: Field, log: Log) -> None:
    both = np.isfinite(column.values) & np.isfinite(factor.values)
    lacking = np.isfinite(column.values) & np.isnan(factor.values)
    column.values[both] = significant(column.values[both] * factor.values[both])
    table.refuse(
        log, lacking, factor, f"The {factor.role.replace('_percent', '')} is missing.", "Fill it in."
    )
    factor.values[lacking] = -np.inf  # so that it is reported once


def _multiplied(table: Table, answer: str | None, needed: bool, log: Log) -> list[Field]:
    """The columns that the quantity multiplies. None, with a question, if that is not clear."""
    if (quantity := table.one("quantity")) is None:
        return []
    choices = [answer] if answer else _fitting(table)
    if len(choices) > 1 and needed and not table.one("weight") and not _looks_per_piece(table):
        choices = ["ignore"]
        message = "Taken as the amount for the whole order."
        log.notice(
            table.about(
                table.all(*_MONEY)[0],
                message,
                Remedy("If it is for one piece, let the quantity multiply it.", ("quantity",), ("profit",)),
            )
        )
    if len(choices) > 1:
        if (quantity.values[~np.isnan(quantity.values)] != 1).any():
            _ask(table, quantity, choices, log)
        elif not needed:
            _carry_along(table, quantity, "as it is always 1", log)
        return []
    if columns := table.all(*_MULTIPLIED[choices[0]]):
        what = " and the ".join(sorted({column.role for column in columns}, reverse=True))
        log.notice(table.about(quantity, f"It multiplies the {what}, {_reason(answer)}."))
    return columns


def _fitting(table: Table) -> list[str]:
    """The answers that agree with what the headers say is per piece or in total."""
    choices = list(_MULTIPLIED)
    for roles in (_TIME, _MONEY):
        bases = {column.heading.basis for column in table.all(*roles)}
        if bases in ({"piece"}, {"total"}, set()):
            choices = [
                choice for choice in choices if (roles[0] in _MULTIPLIED[choice]) == ("piece" in bases)
            ]
    return choices


def _looks_per_piece(table: Table) -> bool:
    """A price is, and so is a margin that stays the same for a product whatever the quantity."""
    money, key = table.all(*_MONEY)[0], table.key
    if money.heading.sense == "price" or key is None:
        return money.heading.sense == "price"
    keys = table.sample(key)
    amounts, sizes = (
        len(set(zip(keys, table.sample(c), strict=True))) for c in (money, table.all("quantity")[0])
    )
    return amounts == len(set(keys)) < sizes - 1


def _ask(table: Table, quantity: Field, choices: list[str], log: Log) -> None:
    columns = [own[0] for roles in (_TIME, _MONEY) if (own := table.all(*roles))]
    index = int((np.isfinite(quantity.values) & (quantity.values != 1)).argmax())
    order = shorten(table.names("order")[index]) or f"Row {table.rows[index] + 1}"
    labels, examples = {}, {}
    for choice in choices:
        times = {
            c: quantity.values[index] / c.heading.per if c.role in _MULTIPLIED[choice] else 1 for c in columns
        }
        headers = [column.header for column in columns if column.role in _MULTIPLIED[choice]]
        labels[choice] = (
            f"Multiply {' and '.join(headers)}"
            if headers
            else "Multiply nothing: each is for the whole order"
        )
        values = (
            f"{column.header} {number_text(round(column.values[index] * times[column], 6))}"
            for column in columns
        )
        examples[choice] = f"{order}: {', '.join(values)}"
    unclear = [column.header for column in columns if column.heading.basis not in ("piece", "total")] or [
        columns[0].header
    ]
    message = f"This is a quantity, and {listed(unclear)} could be per piece or for the whole order."
    answers = "; ".join(f"{choice} gives {examples[choice]}" for choice in choices)
    mend = Remedy(f"Say what it multiplies: {answers}.", ("quantity",))
    question = Question("quantity", f"What should be multiplied by {quantity.header}?", labels, examples)
    log.ask(question, table.about(quantity, message, mend))


def _reason(answer: str | None) -> str:
    return "as you chose" if answer else "as the headers say"


def _carry_along(table: Table, quantity: Field, reason: str, log: Log) -> None:
    quantity.role, quantity.harmless = "extra", True
    log.notice(table.about(quantity, f"The quantity is carried along and multiplies nothing, {reason}."))
