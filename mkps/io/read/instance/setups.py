"""The families' setups and the knapsacks' capacities, from whichever tables give them."""

from collections.abc import Sequence

import numpy as np

from mkps.amounts import Flags, Floats, Ints
from mkps.io.names import Names
from mkps.io.read.findings import Finding, Log, listed, shorten
from mkps.io.read.instance.facts import Facts
from mkps.io.read.instance.orders import Rows
from mkps.io.read.instance.values import BARRED, GIVEN
from mkps.io.read.tables.table import Field

_ONE_VALUE = "Make them the same, or type it once."


def _columns(tables: Sequence[Rows], role: str) -> list[tuple[Rows, Field]]:
    return [(rows, column) for rows in tables for column in rows.table.all(role)]


def _knapsack_of(rows: Rows, column: Field, knapsacks: Names) -> Ints:
    """The knapsack that each of the column's values is for, or -1 where it is for all."""
    return np.full(len(rows.family), knapsacks.add(column.knapsack)) if column.knapsack else rows.knapsack


def _some(names: Names, chosen: Flags) -> str:
    return listed([names[code] for code in np.flatnonzero(chosen).tolist()])


def capacities(tables: Sequence[Rows], knapsacks: Names, log: Log) -> Floats:
    """NaN where none is given."""

    def facts(count: int) -> Facts:
        return Facts(count, lambda t: f"capacity of {shorten(knapsacks[t])}", _ONE_VALUE, log)

    own, given = facts(len(knapsacks)), facts(len(knapsacks))
    general = Facts(1, lambda _: "capacity", f"{_ONE_VALUE} Or add a column that names the knapsack.", log)
    for rows, column in _columns(tables, "capacity"):
        knapsack = _knapsack_of(rows, column, knapsacks)
        if not column.knapsack and not rows.table.one("knapsack"):
            general.add(rows.table, column, np.zeros(len(rows.family), np.int64))
        else:
            (given if rows.table.grid.file == GIVEN else own).add(rows.table, column, knapsack)
    values = np.where(np.isnan(own.values), general.values, own.values)
    replaced = np.isfinite(values) & np.isfinite(given.values) & (values != given.values)
    if replaced.any():
        log.notice(Finding(f"The capacity given replaces the file's for {_some(knapsacks, replaced)}."))
    return np.where(np.isnan(given.values), values, given.values)


def setup_weights(tables: Sequence[Rows], families: Names, log: Log) -> Floats:
    mend = f"A family's setup weight is the same in every knapsack. {_ONE_VALUE}"
    facts = Facts(len(families), lambda i: f"setup weight of {shorten(families[i])}", mend, log)
    for rows, column in (columns := _columns(tables, "setup_weight")):
        facts.add(rows.table, column, rows.family)
    if columns and (empty := np.isnan(facts.values)).any():
        log.notice(
            columns[0][0].table.about(columns[0][1], f"Empty for {_some(families, empty)}: taken as 0.")
        )
    return np.where(np.isnan(facts.values), 0, facts.values)


def setup_costs(tables: Sequence[Rows], families: Names, knapsacks: Names, wanted: Flags, log: Log) -> Floats:
    """[family, knapsack], NaN where it cannot run. ``wanted`` marks where some order of it could go."""
    if not (columns := _columns(tables, "setup_cost")):
        return np.zeros(wanted.shape)
    count = len(knapsacks)

    def describe(pair: int) -> str:
        return f"setup cost of {shorten(families[pair // count])} in {shorten(knapsacks[pair % count])}"

    each = Facts(len(families) * count, describe, _ONE_VALUE, log)
    general = Facts(len(families), lambda i: f"setup cost of {shorten(families[i])}", _ONE_VALUE, log)
    for rows, column in columns:
        knapsack = _knapsack_of(rows, column, knapsacks)
        each.add(
            rows.table,
            column,
            np.where((rows.family < 0) | (knapsack < 0), -1, rows.family * count + knapsack),
        )
        general.add(rows.table, column, np.where(knapsack < 0, rows.family, -1))
    cost = each.values.reshape(-1, count)
    cost = np.where(np.isnan(cost), general.values[:, None], cost)
    table, column = columns[0][0].table, columns[0][1]
    given = np.asarray(~np.isnan(cost).all(axis=1))
    if not given.all():
        log.notice(table.about(column, f"Empty for {_some(families, ~given)}: taken as 0."))
        cost[~given] = 0
    gaps = np.isnan(cost) & wanted
    if table.kind == "orders" and not any(other.knapsack for _, other in columns):
        lowest, highest = np.fmin.reduce(cost, axis=1), np.fmax.reduce(cost, axis=1)
        alike = lowest == highest
        if (once := alike & gaps.any(axis=1)).any():
            message = f"Typed once for {_some(families, once)}: taken as the same in every knapsack."
            log.notice(table.about(column, message))
        cost[alike] = lowest[alike, None]
        pairs = np.flatnonzero(gaps & ~alike[:, None]).tolist()
        mend = "Fill it in, or write n/a."
        log.many_problems(
            (table.about(column, f"The {describe(pair)} is missing.", mend) for pair in pairs), len(pairs)
        )
    elif gaps.any():
        for t in np.flatnonzero(gaps.any(axis=0) & np.isnan(cost[given]).all(axis=0)).tolist():
            mend = f'Add a column "setup cost {knapsacks[t]}", or check the spelling of the name.'
            log.problem(table.about(None, f"No family has a setup cost for {shorten(knapsacks[t])}.", mend))
        message = f"The {describe(int(gaps.argmax()))} is empty, so the family cannot run there."
        log.notice(table.about(None, message, "Write 0 if it can."), int(gaps.sum()))
    return np.where(cost == BARRED, np.nan, cost)
