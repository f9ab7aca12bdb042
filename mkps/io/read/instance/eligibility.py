"""Where an order, a product or a family may run: as rows, as ticks, or as several names in one cell."""

from collections.abc import Container, Sequence

import numpy as np

from mkps.amounts import Flags, Ints
from mkps.io.names import Names, knapsack_key, split_names
from mkps.io.read.cells.grid import TEXT
from mkps.io.read.findings import Log
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import CELL_WORDS, SETUP_ROLES, fold


def split_shared_rows(tables: Sequence[Table], given: Container[str], log: Log) -> None:
    """Repeat each row that names several knapsacks, or several families, once for each. ``given`` are keys."""
    for role, roles in (("knapsack", ("knapsack",)), ("family", ("family", "product"))):
        lists = [
            t
            for t in tables
            if t.kind == "families" or (role == "knapsack" and t.kind in ("orders", "details"))
        ]
        columns = [(t, c) for t in lists for c in t.all(*roles) if len(t.all(c.role)) == 1]
        cells = {cell for table, column in columns for cell in table.cells(column).tolist()}
        sure = {
            knapsack_key(cell)
            for t in tables
            if t not in lists
            for c in t.all(*roles)
            for cell in set(t.cells(c).tolist())
        }
        known = _Either(
            sure
            | {
                knapsack_key(cell)
                for cell in cells
                if cell.isalnum() or (not sure and not set(cell) & set(",;/|+&"))
            },
            given if role == "knapsack" else (),
        )
        parts = {cell: split_names(cell, known) for cell in cells}
        parts |= {
            cell: [""]
            for cell in cells
            if role == "knapsack"
            and fold(cell) in CELL_WORDS["anywhere"]
            and knapsack_key(cell) not in sure
            and knapsack_key(cell) not in given
        }
        for table, column in columns:
            own = table.cells(column).tolist()
            if any(parts[cell] != [cell] for cell in set(own)):
                counts = np.array([len(parts[cell]) for cell in own])
                table.remark(log, counts > 1, column, "{} was read as several names.")
                table.keep(np.repeat(np.arange(len(own)), counts))
                column.texts = np.array([part for cell in own for part in parts[cell]], TEXT)


class _Either:
    def __init__(self, *containers: Container[str]) -> None:
        self._containers = containers

    def __contains__(self, key: object) -> bool:
        return any(key in container for container in self._containers)


def name_listed_knapsacks(table: Table, knapsacks: Names) -> None:
    """A name in a list that is no known knapsack becomes one, so that its lacking capacity is reported."""
    for column in _lists(table, "allowed") + _lists(table, "barred"):
        cells = sorted(dict.fromkeys(table.cells(column).tolist()), key=lambda cell: not cell.isalnum())
        for cell in cells:
            for name in _names(cell, knapsacks):
                knapsacks.add(name)


def _lists(table: Table, role: str) -> list[Field]:
    return [
        c for c in table.all(role) if not c.knapsack and not (table.one("knapsack") and table.holds_ticks(c))
    ]


def _names(cell: str, knapsacks: Names) -> list[str]:
    """None for an empty cell, and for one that says any or none."""
    if knapsacks.find(cell) is None and (not cell or fold(cell) in CELL_WORDS["anywhere"] | {"-", "none"}):
        return []
    names = split_names(cell, knapsacks)
    return (
        names
        if len(names) > 1 or knapsacks.find(cell) is not None
        else [part.strip() for part in cell.replace(";", ",").split(",") if part.strip()]
    )


def _listed(table: Table, column: Field, knapsacks: Names) -> Flags:
    """[row, knapsack] for the names in each cell. "Any" names them all."""
    cells = table.cells(column).tolist()
    positions = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    named = np.zeros((len(positions), len(knapsacks)), bool)
    for cell, at in positions.items():
        named[at, [knapsacks.add(name) for name in _names(cell, knapsacks)]] = True
        if not named[at].any() and fold(cell) in CELL_WORDS["anywhere"]:
            named[at] = True
    return named[[positions[cell] for cell in cells]]


def restricts(table: Table, tables: Sequence[Table]) -> bool:
    """Whether the rows name the only places. They do not if they are exceptions to setups given for all."""
    if table.kind == "families" and table.one("knapsack") and not table.all("rate", "piece_time", "allowed"):
        own = {column.role for column in table.all(*SETUP_ROLES)}
        general = {
            c.role for t in tables if not t.one("knapsack") for c in t.all(*SETUP_ROLES) if not c.knapsack
        }
        return not own or not own <= general
    return bool(table.all("knapsack", "allowed", "barred"))


def allowed_places(table: Table, owner: Ints, count: int, knapsack: Ints, knapsacks: Names) -> Flags:
    """[owner, knapsack] for ``count`` orders or families. One that has no row here may run anywhere.

    ``owner`` and ``knapsack`` are each row's, or -1.
    """
    present = np.zeros(count, bool)
    present[owner[owner >= 0]] = True
    usable = (owner >= 0) & table.active
    for column in table.all("allowed", "barred"):
        if not column.knapsack and column not in _lists(table, column.role):
            usable &= table.says(column, CELL_WORDS["yes"]) == (column.role == "allowed")
    allowed = np.zeros((count, len(knapsacks)), bool)
    own = usable & (knapsack >= 0)
    allowed[owner[own], knapsack[own]] = True
    anywhere = usable & (knapsack < 0)
    lists, ticks = _lists(table, "allowed"), [column for column in table.all("allowed") if column.knapsack]
    if lists or ticks:
        by_row = np.zeros((len(owner), len(knapsacks)), bool)
        for column in lists:
            by_row |= _listed(table, column, knapsacks)
        anywhere &= ~by_row.any(axis=1) & (not ticks)
        for column in ticks:
            by_row[:, knapsacks.add(column.knapsack)] |= table.says(column, CELL_WORDS["yes"])
        rows, places = np.nonzero(by_row & usable[:, None])
        allowed[owner[rows], places] = True
    allowed[owner[anywhere]] = True
    for column in _lists(table, "barred"):
        rows, places = np.nonzero(_listed(table, column, knapsacks) & usable[:, None])
        allowed[owner[rows], places] = False
    allowed[~present] = True
    return allowed
