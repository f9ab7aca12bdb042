"""Where an order, a product or a family may run: as rows, as ticks, or as several names in one cell."""

import re
from collections.abc import Container, Sequence

import numpy as np

from mkps.io.names import Names, knapsack_key, split_names
from mkps.io.read.cells.grid import TEXT
from mkps.io.read.findings import Log
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import CELL_WORDS, SETUP_ROLES, fold
from mkps.model.amounts import Flags, Ints

_JOINED = re.compile(r"[,;/|+&\n]| or ")


def split_shared_rows(tables: Sequence[Table], given: frozenset[str], log: Log) -> None:
    """Repeat each row that names several knapsacks, or several families, once for each. ``given`` are keys."""
    lookups = [table for table in tables if table.kind == "families"]
    others = [table for table in tables if table.kind != "knapsacks" and table not in lookups]
    made = _names_in(others, "family", "product") if lookups else {}
    for table in (table for table in lookups if table.key):
        # A row for each machine with its capacity makes all families where it names none.
        whole = bool(table.one("capacity")) and len(set(table.names("knapsack"))) == len(table.rows)
        anything = list(made.values()) if whole else []
        _split(table, (table.all("product") or table.all("family"))[0], made.keys(), anything, log)
    listed = {*given, *_names_in([table for table in tables if table.kind == "knapsacks"], "knapsack")}
    single = _names_in([*lookups, *others], "knapsack")
    single = {key: cell for key, cell in single.items() if fold(cell) not in CELL_WORDS["anywhere"]}
    known = listed | {
        key for key, cell in single.items() if cell.isalnum() or not (listed or _JOINED.search(cell))
    }
    for table in (*lookups, *others):
        if len(columns := table.all("knapsack")) == 1:
            _split(table, columns[0], known, [""], log)


def _names_in(tables: Sequence[Table], *roles: str) -> dict[str, str]:
    """Each cell by its key."""
    cells = (
        cell
        for table in tables
        for column in table.all(*roles)
        for cell in dict.fromkeys(table.cells(column).tolist())
    )
    return {knapsack_key(cell): cell for cell in cells if cell}


def _split(table: Table, column: Field, known: Container[str], anything: list[str], log: Log) -> None:
    """``anything`` takes the place of a cell that is empty or says any, unless it is empty itself."""
    cells = table.cells(column).tolist()
    parts = {cell: split_names(cell, known) for cell in set(cells)}
    for cell in parts if anything else ():
        if not cell or (fold(cell) in CELL_WORDS["anywhere"] and knapsack_key(cell) not in known):
            parts[cell] = anything
    if any(own != [cell] for cell, own in parts.items()):
        counts = np.array([len(parts[cell]) for cell in cells])
        table.remark(log, counts > 1, column, "{} was read as several names.")
        table.keep(np.repeat(np.arange(len(cells)), counts))
        column.texts = np.array([part for cell in cells for part in parts[cell]], TEXT)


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
