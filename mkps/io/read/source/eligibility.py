"""Where an order, a product or a family may run: by rows, by ticks, by names in one cell, and in how many places."""

import re
from collections.abc import Sequence

import numpy as np

from mkps.errors import shorten
from mkps.io.names import Names, split_names
from mkps.io.read.roles import SETUP_ROLES, Role
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.source.facts import Facts
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold
from mkps.model.amounts import Flags, Ints


def name_listed_knapsacks(table: Rows, knapsacks: Names) -> None:
    """A name in a list that is no known knapsack becomes one, so that its lacking capacity is reported."""
    for column in _lists(table, "allowed") + _lists(table, "barred"):
        cells = sorted(table.all_distinct(column), key=lambda cell: not cell.isalnum())
        for cell in cells:
            for name in _names(cell, knapsacks):
                knapsacks.add(name)


def _lists(table: Rows, role: Role) -> list[Typed]:
    return [
        c for c in table.all(role) if not c.knapsack and not (table.one("knapsack") and table.holds_ticks(c))
    ]


def _names(cell: str, knapsacks: Names) -> list[str]:
    """None for an empty cell, and for one that says any or none."""
    if knapsacks.find(cell) is None and (
        not cell or fold(cell) in CELL_WORDS["anywhere"] | CELL_WORDS["nowhere"]
    ):
        return []
    names = split_names(cell, knapsacks)
    if len(names) > 1 or knapsacks.find(cell) is not None:
        return names
    return [part.strip() for part in re.split("[,;]", cell) if part.strip()]


def _listed(table: Rows, column: Typed, knapsacks: Names) -> Flags:
    """[row, knapsack] for the names in each cell. "Any" names them all."""
    cells = table.cells(column).tolist()
    positions = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    named = np.zeros((len(positions), len(knapsacks)), bool)
    for cell, at in positions.items():
        named[at, [knapsacks.add(name) for name in _names(cell, knapsacks)]] = True
        if not named[at].any() and fold(cell) in CELL_WORDS["anywhere"]:
            named[at] = True
    return named[[positions[cell] for cell in cells]]


def restricts(table: Rows, tables: Sequence[Rows]) -> bool:
    """Whether the rows name the only places. They do not if they are exceptions to setups given for all."""
    if table.kind == "families" and table.one("knapsack") and not table.all("rate", "piece_time", "allowed"):
        own = {column.role for column in table.all(*SETUP_ROLES)}
        general = {
            c.role for t in tables if not t.one("knapsack") for c in t.all(*SETUP_ROLES) if not c.knapsack
        }
        return not own or not own <= general
    return bool(table.all("knapsack", "allowed", "barred"))


def allowed_places(table: Rows, owner: Ints, count: int, knapsack: Ints, knapsacks: Names) -> Flags:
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


def knapsack_limits(tables: Sequence[tuple[Rows, Ints]], families: Names) -> list[int | str | None]:
    """Each family's max_knapsacks: a number, "any", or None if no cell gives it. The codes are each row's family."""
    facts = Facts(len(families), lambda i: f"most knapsacks for {shorten(families[i])}")
    for table, family in tables:
        for column in table.all("max_knapsacks"):
            cells = table.cells(column).tolist()
            limits = {cell: _limit(cell) for cell in set(cells)}
            column.values = np.array([limits[cell] for cell in cells], float)
            column.wrong = column.values == 0
            table.refuse(column.wrong, column, "{} is no limit.", "Give a whole number from 1, or any.")
            facts.add(table, column, family)
    return [
        "any" if limit == np.inf else int(limit) if limit > 0 else None for limit in facts.values.tolist()
    ]


def _limit(cell: str) -> float:
    if fold(cell) in CELL_WORDS["anywhere"] | CELL_WORDS["unlimited"]:
        return np.inf
    number = re.fullmatch(r"([1-9]\d{0,8})(?:[.,]0+)?", cell)
    return int(number[1]) if number else 0 if cell else np.nan
