"""Giving every column its role."""

import re
from collections.abc import Sequence

import numpy as np

from mkps.io.names import knapsack_key
from mkps.io.read.findings import Log
from mkps.io.read.tables.choice import choose
from mkps.io.read.tables.knapsack_columns import (
    adopt_named_columns,
    choose_knapsack_column,
    choose_per_knapsack,
)
from mkps.io.read.tables.numbers import Cells
from mkps.io.read.tables.table import SAMPLE_ROWS, Field, Table
from mkps.io.read.tables.vocabulary import GUESS, PER_KNAPSACK_ROLES, SETUP_ROLES, USUAL

# In the order in which they are settled: the knapsacks in one column's header explain the next one's.
_ROLES_OF = {
    "knapsacks": ("capacity", *SETUP_ROLES),
    "families": ("capacity", *SETUP_ROLES, "family"),
    "orders": ("capacity", *SETUP_ROLES, "profit", "weight", "quantity", "family", "order"),
    "profits": ("profit", "family", "order"),
    "rules": ("rule", "family", "order"),
}


def assign_roles(tables: Sequence[Table], named_knapsacks: Sequence[str], log: Log) -> None:
    known, known_is_all = {knapsack_key(name) for name in named_knapsacks}, False
    for table in sorted(tables, key=lambda table: list(_ROLES_OF).index(table.kind)):
        for column in table.fields:
            unwanted = table.kind != "orders" or column.heading.role == "ignore" or _is_index(table, column)
            column.role = "ignore" if unwanted else "extra"
        _split_bare_setups(table, log)
        for role in _ROLES_OF[table.kind]:
            if role in PER_KNAPSACK_ROLES:
                choose_per_knapsack(table, role, known, log)
                known |= {knapsack_key(column.knapsack) for column in table.all(role) if column.knapsack}
            else:
                choose(table, role, table.offers(role), log)
        if table.kind == "orders" and not table.one("family"):
            choose(table, "family", [column for column in table.spare() if _is_product(table, column)], log)
        known_is_all |= any(column.knapsack for column in table.all("capacity"))
        choose_knapsack_column(table, known, known_is_all, log)
        adopt_named_columns(table, known, log)
        if table.kind == "knapsacks":
            known |= set(map(knapsack_key, table.names("knapsack")[:SAMPLE_ROWS])) - {""}
            known_is_all = True


def _is_index(table: Table, column: Field) -> bool:
    if column.chosen or not re.fullmatch(r"(?i)column \d+|unnamed: \d+|index|row|#", column.header):
        return False
    cells = list(filter(None, table.sample(column)))
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return len(numbers) > len(cells) / 2 and bool((np.diff(numbers) > 0).all())


def _is_product(table: Table, column: Field) -> bool:
    """Beside a better name for the order, a product or part that comes again is what is set up."""
    repeats = len(table.distinct(column)) < len(table.sample(column))
    return column.heading.role == "order" and column.heading.rank == GUESS and repeats


def _split_bare_setups(table: Table, log: Log) -> None:
    """A column called just Setup is a weight or a cost: its units tell, or the other being there."""
    lacking = [role for role in SETUP_ROLES if not table.offers(role)]
    for column in filter(table.holds_numbers, table.offers("setup")):
        shapes = {role: Cells(table.distinct(column), role == "setup_cost").shapes for role in SETUP_ROLES}
        fitting = [role for role in SETUP_ROLES if any(shape.unit for shape in shapes[role])] or lacking
        if len(fitting) == 1:
            column.heading = column.heading._replace(role=fitting[0], rank=USUAL)
        elif fitting:
            mend = f'Say which with --column "setup_weight={column.header}" or "setup_cost={column.header}".'
            log.column_problem(table.about(column, "This could be the setup weight or the setup cost.", mend))
