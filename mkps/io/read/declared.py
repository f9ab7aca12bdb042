"""The tables and order columns that the order book declares, and that have no role here: only mkps writes them.

They are known by their exact headers, so a new one is read back without a change to the reader.
"""

from collections.abc import Collection
from typing import Any

from mkps.book.columns import Column
from mkps.book.model import TABLES
from mkps.io.names import name_in
from mkps.io.read.roles import PLANT_KINDS, ROLES
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold

# The headers that mkps writes. Any other column in these roles is also carried along, as it was typed.
_NEWER = {column.field: column.header for column in TABLES["orders"].columns.values() if column.since > 1}
OWN_HEADERS = {header for field, header in _NEWER.items() if field in ROLES}
DECLARED_HEADERS = set(_NEWER.values()) - OWN_HEADERS


def _headers(table: str, unit: str) -> dict[str, Column]:
    return {column.header_in(unit): column for column in TABLES[table].columns.values()}


def declared_table(headers: Collection[str]) -> str | None:
    """The name of the table that has all these headers, with every one that it requires."""
    for name in (name for name, table in TABLES.items() if table.since > 1 and name not in PLANT_KINDS):
        for own in (_headers(name, unit) for unit in ("hours", "minutes", "seconds")):
            if {header for header in own if own[header].required} <= set(headers) <= own.keys():
                return name
    return None


def declared_rows(table: Rows, unit: str) -> dict[str, list[Any]]:
    name = str(declared_table([column.header for column in table.fields]))
    cells = declared_cells(table, name, unit)
    return {name: [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]}


def declared_cells(table: Rows, name: str, unit: str) -> dict[str, list[Any]]:
    """Each row's cell, by the field of the book's table ``name`` that its column stands for."""
    own = _headers(name, unit)
    columns = [column for column in table.all("declared") if column.header in own]
    return {own[column.header].field: _cells(table, column, own[column.header]) for column in columns}


def _cells(table: Rows, column: Typed, declared: Column) -> list[Any]:
    cells: list[Any] = []
    for index, text in enumerate(table.cells(column).tolist()):
        try:
            if declared.kind == "number":
                cell: Any = float(text.replace(",", ".")) if text else None
            else:
                cell = fold(text) in CELL_WORDS["yes"] if declared.kind == "flag" else name_in(text)
            cells.append(declared.clean(cell))
        except ValueError:
            mend = "Write it as mkps did, or delete the row."
            table.fault(index, column, "{} cannot stand in this column.", mend)
            cells.append(declared.default)
    return cells
