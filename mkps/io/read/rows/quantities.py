"""From values for one piece, for a thousand or in per cent, to those of a whole order.

A quantity multiplies only what the user, or the headers' own words, say is per piece.
"""

import re
from itertools import product

import numpy as np

from mkps.book.compiler import rounded_up
from mkps.errors import listed, shorten
from mkps.io.read.cells.grid import number_text
from mkps.io.read.declared import OWN_HEADERS
from mkps.io.read.findings import Question
from mkps.io.read.roles import DIVISORS, SHARE_ROLES
from mkps.io.read.rows.filters import leave_out
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.counts import counts_cycles
from mkps.io.read.tables.headings import mentions
from mkps.io.read.tables.numbers import Cells, significant
from mkps.io.read.tables.quantity import MONEY, MULTIPLIED, TIME, fitting_answers
from mkps.io.read.tables.remaining import says_open
from mkps.io.read.tables.table import advice
from mkps.io.read.tables.units import PERCENT
from mkps.io.read.tables.vocabulary import pattern
from mkps.model.amounts import Flags, Floats
from mkps.wording.findings import Remedy

_LARGEST_FRACTION = {"margin_percent": 1, "efficiency": 2, "speed": 10, "progress": 1}


def keep_what_is_left(table: Rows) -> Floats | None:
    """Make the quantity what is left to make. Returns the share of each order that this is, if the table tells."""
    quantity, ordered, made = table.one("quantity"), table.one("ordered"), table.all("made")
    if progress := table.one("progress"):
        return _keep_share(table, progress)
    if quantity is None or not (ordered or made or quantity.heading.sense == "open"):
        return None
    if made and made[0].header in OWN_HEADERS:
        return None
    done = np.nan_to_num(np.fmax.reduce([column.values for column in made])) if made else 0
    if ordered or quantity.heading.sense == "open":
        whole = ordered.values if ordered else quantity.values + done
        left = np.where(quantity.empty, whole - done, quantity.values)
        whole = np.fmax(whole, left)
    else:
        whole, left = quantity.values, significant(quantity.values - done)
    quantity.values = np.maximum(left, 0)
    for column in (made or table.all("ordered"))[:1]:
        column.values = significant(whole - quantity.values)
    if (ordered or made) and (left < whole).any():
        is_open = quantity.heading.sense == "open"
        how = "This is what is left to make" if is_open else f"{made[0].header} was taken off"
        table.notice(
            quantity, f"{how}, and only what is left is planned. Totals for an order were scaled to it."
        )
    _leave_out_finished(table, (left <= 0) & ((whole > 0) | (quantity.heading.sense == "open")))
    return np.divide(quantity.values, whole, out=np.ones(len(whole)), where=whole > 0)


def _keep_share(table: Rows, progress: Typed) -> Floats:
    left = progress.values if says_open(progress.header) else 1 - progress.values
    left = np.clip(np.nan_to_num(left, nan=1), 0, 1)
    for quantity in table.all("quantity"):
        quantity.values = significant(quantity.values * left)
    table.remark(left < 1, progress, "Only what is left is planned. Totals for an order were scaled to it.")
    _leave_out_finished(table, left == 0)
    return left


def _leave_out_finished(table: Rows, finished: Flags) -> None:
    table.skip_all(finished & table.active, "complete")
    leave_out(table, finished & table.active)


def read_shares(table: Rows) -> None:
    """As fractions. Without a per cent sign, 0.85 is one and 85 is per cent."""
    for column in table.all(*SHARE_ROLES):
        values, most = column.values, _LARGEST_FRACTION[column.role]
        signed = np.logical_or.reduce([rows & (unit == PERCENT) for unit, rows in column.units])
        bare = np.isfinite(values) & ~signed
        is_whole_percent = (
            column.role == "progress" and column.unit == PERCENT and not (values[bare] % 1).any()
        )
        if (np.abs(values[bare]) > most).any() or is_whole_percent:
            if column.role == "speed" and column.unit != PERCENT and 100 not in values[bare]:
                mend = advice(
                    "Write it as 1.25 or 125%, or give it the role extra if it changes nothing.",
                    ("extra", column),
                )
                table.doubt(column, "This is too large for a speed that divides run times.", mend)
            table.remark(bare & (column.unit != PERCENT), column, "{} was read as per cent.")
            signed |= bare
        values[signed] = significant(values[signed] / 100)
        if column.role == "speed":
            table.refuse(values == 0, column, "{} is no speed.", "Give one above 0, or a capacity of 0.")


def apply_factors(table: Rows, answer: str | None, needed: bool, share_left: Floats | None) -> None:
    """Leave the values of a table of orders for whole orders, and those of other tables for one piece."""
    for column in table.all("piece_time", *MONEY) if table.kind == "families" else ():
        if column.heading.basis == "total":
            mend = advice("Give the value for one piece, or leave the column out.", ("ignore", column))
            table.doubt(column, "This is a total, in a table of products or families.", mend)
        elif (
            mentions(column.header, "batch")
            and column.role == "piece_time"
            and not table.one("base_quantity")
        ):
            mend = advice("Add a column with the pieces in a batch, or give it the role base_quantity.")
            table.doubt(column, "This is for a batch, and no column gives its size.", mend)
        elif column.heading.basis != "piece" and not column.knapsack:
            table.notice(column, "Taken as the value for one piece.")
    if share := table.one("margin_percent"):
        for column in table.all("profit"):
            table.notice(share, f"The profit is this share of {column.header}.")
            _multiply(table, column, share)
    _check_margin(table)
    multiplied = _multiplied(table, answer, needed) if table.kind == "orders" else []
    for column in multiplied:
        _multiply(table, column, table.all("quantity")[0])
    for column in table.all(*TIME, *MONEY):
        if share_left is not None and column not in multiplied and not says_open(column.header):
            column.values = (rounded_up if column.role == "weight" else _to_cents)(column.values * share_left)
    for column, pieces_in in product(filter(counts_cycles, table.all("rate")), table.all("base_quantity")):
        column.values = column.values * np.where(pieces_in.values > 0, pieces_in.values, 1)
        table.notice(column, f"Each gives as many pieces as {pieces_in.header} says.")
    for column in table.all("piece_time", *MONEY) if table.kind == "families" else multiplied:
        pieces = np.ones(len(table.rows)) * column.per
        for divisor in table.all(*(role for role, roles in DIVISORS.items() if column.role in roles)):
            pieces *= np.where(divisor.values > 0, divisor.values, 1)  # exports leave it empty for 1
            table.notice(column, f"This is for as many pieces as {divisor.header} says.")
        if (pieces != 1).any():
            column.values = column.values / pieces
            if table.kind == "orders":
                finite = np.isfinite(column.values)
                rounded = rounded_up if column.role == "weight" else significant
                column.values[finite] = rounded(column.values[finite])


def _to_cents(amounts: Floats) -> Floats:
    """With two more decimals, so that a third of a margin does not make every amount nine decimals long."""
    return np.round(amounts, 4)


def _check_margin(table: Rows) -> None:
    """A Margin of 45 beside a Revenue of 1200 may be per cent, and one per hour is not that of an order."""
    for column in table.all("profit") if table.kind == "orders" else ():
        values = column.values[np.isfinite(column.values)]
        if re.search(rf"(?i)(per |/ ?)({pattern('one_hour')})\b", column.header):
            mend = "Add a column with the amount for each order."
            table.doubt(column, "This is for one hour, and not for an order.", mend)
        revenues = [other for other in table.spare() if other.heading.sense == "revenue"]
        is_explained = column.chosen or column.heading.basis or column.unit or table.one("quantity")
        if revenues and len(values) and not is_explained:
            revenue = Cells(table.distinct(revenues[0]), True).values(".")
            if (values <= 100).all() and 20 * values.mean() < np.nansum(revenue) / max(len(revenue), 1):
                text = f"If it is per cent of {revenues[0].header}, say so."
                message = "Read as money, though it is small enough to be per cent."
                table.warn(column, message, advice(text, ("margin_percent", column)))


def _multiply(table: Rows, column: Typed, factor: Typed) -> None:
    both = np.isfinite(column.values) & np.isfinite(factor.values)
    lacking = np.isfinite(column.values) & factor.empty
    column.values[both] = significant(column.values[both] * factor.values[both])
    table.refuse(lacking, factor, f"The {factor.role.replace('_percent', '')} is missing.", "Fill it in.")
    factor.wrong |= lacking  # so that it is reported once


def _multiplied(table: Rows, answer: str | None, needed: bool) -> list[Typed]:
    """The columns that the quantity multiplies. None, with a question, if that is not clear."""
    if (quantity := table.one("quantity")) is None:
        return []
    choices = [answer] if answer else fitting_answers([(c.role, c.heading.basis) for c in table.fields])
    if len(choices) > 1 and needed and not table.one("weight") and not _looks_per_piece(table):
        choices = ["ignore"]
        mend = Remedy("If it is for one piece, let the quantity multiply it.", ("quantity",), ("profit",))
        table.notice(table.all(*MONEY)[0], "Taken as the amount for the whole order.", mend)
    if len(choices) > 1:
        if (quantity.values[~np.isnan(quantity.values)] != 1).any():
            _ask(table, quantity, choices)
        return []
    if columns := table.all(*MULTIPLIED[choices[0]]):
        what = " and the ".join(sorted({column.role for column in columns}, reverse=True))
        table.notice(
            quantity, f"It multiplies the {what}, {'as you chose' if answer else 'as the headers say'}."
        )
    return columns


def _looks_per_piece(table: Rows) -> bool:
    """A price is, and so is a margin that stays the same for a product whatever the quantity."""
    money, key = table.all(*MONEY)[0], table.key
    if money.heading.sense == "price" or key is None:
        return money.heading.sense == "price"
    return table.variety(key, money) == table.variety(key) < table.variety(key, table.all("quantity")[0]) - 1


def _ask(table: Rows, quantity: Typed, choices: list[str]) -> None:
    columns = [own[0] for roles in (TIME, MONEY) if (own := table.all(*roles))]
    index = int((np.isfinite(quantity.values) & (quantity.values != 1)).argmax())
    order = shorten(table.names("order")[index]) or f"Row {table.rows[index] + 1}"
    labels, examples = {}, {}
    for choice in choices:
        times = {
            c: quantity.values[index] / c.heading.per if c.role in MULTIPLIED[choice] else 1 for c in columns
        }
        headers = [column.header for column in columns if column.role in MULTIPLIED[choice]]
        what = " and ".join(headers) or "nothing: each is for the whole order"
        labels[choice] = f"Multiply {what}"
        values = (
            f"{column.header} {number_text(round(column.values[index] * times[column], 6))}"
            for column in columns
        )
        examples[choice] = f"{order}: {', '.join(values)}"
    unclear = [c.header for c in columns if c.heading.basis not in ("piece", "total")] or [columns[0].header]
    message = f"This is a quantity, and {listed(unclear)} could be per piece or for the whole order."
    answers = "; ".join(f"{choice} gives {examples[choice]}" for choice in choices)
    mend = Remedy(f"Say what it multiplies: {answers}.", ("quantity",))
    question = Question("quantity", f"What should be multiplied by {quantity.header}?", labels, examples)
    table.log.ask(question, table.about(quantity, message, mend))
