"""An order book's changeovers as a matrix to edit: a row for each family before, and a column for each after."""

from typing import Literal

import pandas as pd

from mkps.book import Changeover, OrderBook
from mkps.book.model import TABLES
from mkps.book.routing import families_of
from mkps.errors import InputError

Value = Literal["time", "cost"]
FORBIDDEN = "x"
_FORBIDDEN_WORDS = (FORBIDDEN, "no", "never", "forbidden")


def matrix_names(book: OrderBook) -> list[str]:
    """The names in the changeovers, and then the ordered families that have none by themselves or their products."""
    named = dict.fromkeys(name for row in book.changeovers for name in (row.before, row.after) if name)
    others = (
        family
        for order, family in zip(book.orders, families_of(book), strict=True)
        if order.product not in named
    )
    return list(named | dict.fromkeys(others))


def to_matrix(book: OrderBook, machine: str, value: Value) -> pd.DataFrame:
    """The column "before", and one for each name by its position. An empty ``machine`` is all of them.

    A pair that no row covers starts from the setup of the family that follows, if the machines agree on that.
    """
    names, rows = matrix_names(book), {row[:3]: row for row in book.changeovers}
    setups = _setups(book, machine, value)

    def cell(before: str, after: str) -> str:
        pairs = (
            [(before, after)] if before == after else [(before, after), ("", after), (before, ""), ("", "")]
        )
        for row in filter(None, (rows.get((where, *pair)) for where in (machine, "") for pair in pairs)):
            if row.forbidden or getattr(row, value) is not None:
                return FORBIDDEN if row.forbidden else f"{getattr(row, value):.10g}"
        return "" if before == after else setups.get(after, "")

    columns = {str(at): [cell(before, after) for before in names] for at, after in enumerate(names)}
    return pd.DataFrame({"before": names, **columns}, dtype="string")


def _setups(book: OrderBook, machine: str, value: Value) -> dict[str, str]:
    compiled = book.compilation
    table = getattr(compiled.operations, f"setup_{value}")
    table = table[:, [machine in ("", name) for name in compiled.horizon.machines]]
    values = [{cell for cell in row if cell == cell} for row in table.tolist()]
    return {
        name: f"{own.pop():.10g}"
        for name, own in zip(compiled.families, values, strict=True)
        if len(own) == 1
    }


def with_cells(book: OrderBook, machine: str, value: Value, cells: dict[tuple[str, str], str]) -> OrderBook:
    """The book with these cells of a matrix, by the names before and after. Raises ``InputError`` for a bad one."""
    table = TABLES["changeovers"]
    rows = {table.key_of(row): row for row in book.changeovers}
    for (before, after), cell in cells.items():
        blank, text = Changeover(machine, before, after), cell.strip().casefold()
        row = rows.get(table.key_of(blank), blank)._replace(forbidden=text in _FORBIDDEN_WORDS)
        if not row.forbidden:
            try:
                row = row._replace(**{value: table.columns[value].clean(text or None)})
            except ValueError as reason:
                raise InputError(
                    f"From {before} to {after} is {cell!r}: {reason}. "
                    f"Type a number such as 1.5, or {FORBIDDEN} to forbid it."
                ) from None
        rows[table.key_of(blank)] = row
        if row == blank:
            del rows[table.key_of(blank)]
    return book.replace(changeovers=rows.values())
