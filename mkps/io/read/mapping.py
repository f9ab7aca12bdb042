"""The mapping of columns to roles. Guessing ends where it is made, and nothing that follows changes it.

A saved mapping is a small CSV file. Its roles hold for later exports with the same headers, whatever their names.
"""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mkps.io.names import defuse, literal, name_in, survives
from mkps.io.read.cells.grid import CellGrid, Texts
from mkps.io.read.findings import refusal
from mkps.io.read.reading import Column
from mkps.io.read.roles import ROLES, Kind, Role, is_role
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.vocabulary import squash
from mkps.model.amounts import Ints

_NOT_GIVEN = ("setting", "declared")  # only their headers give these roles
_HEADER = ["table", "column", "role", "set by", "kind"]


@dataclass(frozen=True, eq=False)
class MappedColumn:
    header: str
    position: int
    heading: Heading  # what the header says besides the role, such as a unit
    role: Role
    knapsack: str = ""  # the one that the column is for, if it is not for all
    harmless: bool = False  # it has no role, but is known to limit nothing
    address: str = ""  # its table and its header, if another table has the same header
    texts: Texts | None = None  # in place of the grid's cells, where two columns were joined


@dataclass(frozen=True, eq=False)
class MappedTable:
    grid: CellGrid
    header_row: int
    columns: tuple[MappedColumn, ...]
    rows: Ints  # positions in the grid
    kind: Kind
    adds_up: bool = False  # whether a calendar has a row for each shift, and these make the period's capacity


@dataclass(frozen=True)
class ColumnMapping:
    """``is_book`` says that the tables make an order book, and not an instance as they stand."""

    tables: tuple[MappedTable, ...]
    is_book: bool
    uses_quantity: bool  # whether a rate, a value in another table or a lot size refers to the quantity
    choices: Mapping[str, Any]
    wording: Mapping[str, str]


class SavedColumn(NamedTuple):
    table: str
    header: str
    role: str
    chosen: bool
    beside: frozenset[str]  # all the headers of its table, squashed


def mapping_text(columns: Sequence[Column]) -> str:
    """The file that gives these columns the same roles again."""
    text = io.StringIO()
    rows = [(c.table, c.header, c.role, "user" if c.chosen else "mkps", c.kind) for c in columns]
    cells = [[defuse(cell) if survives(cell) else literal(cell) for cell in row] for row in rows]
    csv.writer(text, lineterminator="\n").writerows([_HEADER, *cells])
    return text.getvalue()


def is_saved_mapping(grid: CellGrid) -> bool:
    return [cell.lower() for row in grid.cells[:1, :3].tolist() for cell in row] == _HEADER[:3]


def saved_columns(grid: CellGrid) -> list[SavedColumn]:
    """A row that does not say who set it was typed by the user."""
    rows = [tuple(map(name_in, [*cells, "", ""][:5])) for cells in grid.cells[1:, :5].tolist()]
    headers: dict[tuple[str, str], set[str]] = {}
    for row, (table, header, role, _, kind) in enumerate(rows, 1):
        headers.setdefault((table, kind), set()).add(squash(header))
        if header and not is_role(role) and role not in _NOT_GIVEN:
            mend = f"Choose from {', '.join(ROLES)}."
            raise refusal(grid.finding(f"Column {header} cannot be {role!r}.", row, mend, "role"))
    return [
        SavedColumn(table, header, role, author != "mkps", frozenset(headers[table, kind]))
        for table, header, role, author, kind in rows
        if header and role not in _NOT_GIVEN
    ]
