"""The families' setups and the knapsacks' capacities, from whichever tables give them."""

import re
from collections.abc import Sequence

import numpy as np

from mkps.errors import listed, shorten
from mkps.io.names import Names
from mkps.io.read.findings import Log
from mkps.io.read.roles import Role
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.rows.values import GIVEN
from mkps.io.read.source.facts import Facts
from mkps.io.read.source.orders import Keyed
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold
from mkps.model.amounts import Flags, Floats, Ints


def _columns(tables: Sequence[Keyed], role: Role) -> list[tuple[Keyed, Typed]]:
    return [(rows, column) for rows in tables for column in rows.table.all(role)]


def knapsack_of(rows: Keyed, column: Typed, knapsacks: Names) -> Ints:
    """The knapsack that each of the column's values is for, or -1 where it is for all."""
    return np.full(len(rows.family), knapsacks.add(column.knapsack)) if column.knapsack else rows.knapsack


def _some(names: Names, chosen: Flags) -> str:
    return listed([names[code] for code in np.flatnonzero(chosen).tolist()])


def capacities(tables: Sequence[Keyed], knapsacks: Names) -> Floats:
    """NaN where none is given."""

    def facts(count: int) -> Facts:
        return Facts(count, lambda t: f"capacity of {shorten(knapsacks[t])}")

    own, given = facts(len(knapsacks)), facts(len(knapsacks))
    general = Facts(1, lambda _: "capacity", "Type it once, or add a column that names the knapsack.")
    for rows, column in _columns(tables, "capacity"):
        knapsack = knapsack_of(rows, column, knapsacks)
        if not column.knapsack and not rows.table.one("knapsack"):
            general.add(rows.table, column, np.zeros(len(rows.family), np.int64))
        else:
            (given if rows.table.grid.file == GIVEN else own).add(rows.table, column, knapsack)
    values = np.where(np.isnan(own.values), general.values, own.values)
    return np.where(np.isnan(given.values), values, given.values)


def setups(
    role: Role, tables: Sequence[Keyed], families: Names, knapsacks: Names, wanted: Flags, log: Log
) -> Floats:
    """The setup weights or costs [family, knapsack], NaN where the family cannot run.

    ``wanted`` marks where some order of the family could go.
    """
    if not (columns := _columns(tables, role)):
        return np.zeros(wanted.shape)
    count, what = len(knapsacks), role.replace("_", " ")

    def describe(pair: int) -> str:
        return f"{what} of {shorten(families[pair // count])} in {shorten(knapsacks[pair % count])}"

    each = Facts(len(families) * count, describe)
    of_family = Facts(len(families), lambda i: f"{what} of {shorten(families[i])}")
    of_knapsack = Facts(count, lambda t: f"{what} in {shorten(knapsacks[t])}")
    for rows, column in columns:
        knapsack = knapsack_of(rows, column, knapsacks)
        each.add(
            rows.table,
            column,
            np.where((rows.family < 0) | (knapsack < 0), -1, rows.family * count + knapsack),
        )
        of_family.add(rows.table, column, np.where(knapsack < 0, rows.family, -1))
        if rows.table.kind == "knapsacks":
            of_knapsack.add(rows.table, column, knapsack)
    values, answered = each.values.reshape(-1, count), each.answered.reshape(-1, count)
    for general, shape in ((of_family, (-1, 1)), (of_knapsack, (1, -1))):
        values = np.where(answered, values, general.values.reshape(shape))
        answered = answered | general.answered.reshape(shape)

    table, column = columns[0][0].table, columns[0][1]
    given = np.asarray(answered.any(axis=1))
    if not given.all():
        table.notice(column, f"Empty for {_some(families, ~given)}: taken as 0.")
        values[~given], answered[~given] = 0, True
    gaps = ~answered & wanted
    if (table.kind == "orders" or role == "setup_weight") and not any(other.knapsack for _, other in columns):
        lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        barred = (answered & np.isnan(values)).any(axis=1)
        alike = np.where(barred, np.isnan(lowest), lowest == highest)
        if role == "setup_cost" and (once := alike & gaps.any(axis=1)).any():
            message = f"Typed once for {_some(families, once)}: taken as the same in every knapsack."
            table.notice(column, message)
        values[alike] = lowest[alike, None]
        pairs = np.flatnonzero(gaps & ~alike[:, None]).tolist()
        mend = "Fill it in" + (", or write n/a." if role == "setup_cost" else ".")
        log.many_problems(
            (table.about(column, f"The {describe(pair)} is missing.", mend) for pair in pairs), len(pairs)
        )
    elif gaps.any():
        for t in np.flatnonzero(gaps.any(axis=0) & ~answered[given].any(axis=0)).tolist():
            mend = f'Add a column "{what} {knapsacks[t]}", or check the spelling of the name.'
            table.problem(None, f"No family has a {what} for {shorten(knapsacks[t])}.", mend)
        message = f"The {describe(int(gaps.argmax()))} is empty, so the family cannot run there."
        log.notice(table.about(None, message, "Write 0 if it can."), int(gaps.sum()))
    return values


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
