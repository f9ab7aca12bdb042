"""Putting the tables together as one instance."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from mkps.amounts import Flags
from mkps.io.names import Names, knapsack_key, name_in
from mkps.io.read.findings import Finding, Log, Reading, listed, shorten
from mkps.io.read.instance import orders as order_rows
from mkps.io.read.instance import setups
from mkps.io.read.instance.capacity_option import given_knapsacks
from mkps.io.read.instance.orders import Rows
from mkps.io.read.instance.profits import profits
from mkps.io.read.instance.rule_rows import read_rules
from mkps.io.read.tables.table import Table
from mkps.io.read.tables.vocabulary import SETUP_ROLES
from mkps.io.rounding import checked_instance
from mkps.limits import check_size

# Knapsacks and families keep the order and the spelling of the first table that names them.
_KINDS = ("knapsacks", "families", "orders", "profits")
_UNNAMED = "Knapsack 1"


def assemble(
    tables: Sequence[Table], given: Table, given_names: Sequence[str], name: str, log: Log
) -> Reading:
    """``given`` holds the capacities from the options, which may have ``given_names``."""
    families, knapsacks = Names(), Names(knapsack_key)
    data = [table for kind in _KINDS for table in tables if table.kind == kind]
    parts = [order_rows.identify(table, families, knapsacks, log) for table in data]
    if len(given.rows):
        codes = np.array(given_knapsacks(given, given_names, knapsacks))
        parts.append(Rows(given, np.full(len(codes), -1), codes, np.zeros(len(codes), bool)))
    if not len(knapsacks):
        knapsacks.add(_UNNAMED)
    blocks = [order_rows.gather(rows, log) for rows in parts if rows.table.kind == "orders"]
    if not log.problem_count and not any(len(table.rows) for table in data):
        log.problem(blocks[0].rows.table.about(None, "There are no orders below the header.", "Add some."))
        log.raise_problems()
    family_of = np.concatenate([orders.family for orders in blocks])
    check_size(len(knapsacks), len(families), len(family_of))
    _check_listed(parts, log)

    profit = profits(blocks, parts, knapsacks, log)
    wanted = np.zeros((len(families), len(knapsacks)), bool)
    for t in range(len(knapsacks)):
        wanted[family_of[~np.isnan(profit[:, t])], t] = True
    capacity = setups.capacities(parts, knapsacks, log)
    uncapped = tuple(knapsacks[t] for t in np.flatnonzero(np.isnan(capacity)).tolist())
    numbers = {
        "weight": np.concatenate([order_rows.weights(orders, log) for orders in blocks]),
        "profit": profit,
        "setup_weight": setups.setup_weights(parts, families, log),
        "setup_cost": setups.setup_costs(parts, families, knapsacks, wanted, log),
        "capacity": np.nan_to_num(capacity),
    }
    if not uncapped and 2 * (heavy := int((numbers["weight"] > capacity.max()).sum())) > len(family_of):
        message = f"{heavy:,} of {len(family_of):,} orders weigh more than any capacity."
        mend = 'If the units differ, put them in the headers, as in "weight (min)" and "capacity (h)".'
        log.notice(blocks[0].rows.table.about(None, message, mend))
    missing = [role for role in SETUP_ROLES if not any(table.one(role) for table in data)]
    _remark(blocks[0].rows.table, missing, families, knapsacks, wanted, log)
    names = order_rows.distinct_names(blocks, family_of, log)
    rules = [
        rule
        for table in tables
        if table.kind == "rules"
        for rule in read_rules(
            table, families, knapsacks, set(zip(family_of.tolist(), names, strict=True)), log
        )
    ]
    only_uncapped = not log.problem_count
    if uncapped:
        log.problem(_no_capacity(data, uncapped))
    if not only_uncapped:
        raise log.error()
    instance = checked_instance(
        log,
        numbers,
        name=name,
        knapsacks=knapsacks.all(),
        families=families.all(),
        orders=names,
        family_of=family_of,
        rules=rules,
        extras=order_rows.extras(blocks, log),
    )
    reading = log.reading(instance, _layout(data), missing)
    if uncapped:
        error = log.error()
        error.draft = dataclasses.replace(reading, uncapped=uncapped)
        raise error
    return reading


def _no_capacity(tables: list[Table], uncapped: Sequence[str]) -> Finding:
    table = next((table for table in tables if table.one("capacity")), tables[-1])
    if list(uncapped) == [_UNNAMED] and not table.one("capacity"):
        mend = (
            'Give one for each knapsack, as in --capacity "Line A=40" "Line B=37.5", or add a table of them.'
        )
        return table.grid.finding("No capacity is given.", mend=mend)
    mend = f'Give it with --capacity "{shorten(uncapped[0])}=40" or in a table, and check the spelling.'
    return table.grid.finding(f"No capacity is given for {listed(uncapped)}.", mend=mend)


def _check_listed(parts: list[Rows], log: Log) -> None:
    """A family that the table of families lacks is most often a typing error."""
    lists = [rows for rows in parts if rows.table.kind == "families" and len(rows.family)]
    for rows in parts if lists else ():
        if rows.table.kind == "orders" and not rows.table.all(*SETUP_ROLES):
            codes, first = np.unique(rows.family, return_index=True)
            strangers = np.zeros(len(rows.family), bool)
            strangers[
                first[(codes >= 0) & ~np.isin(codes, np.concatenate([own.family for own in lists]))]
            ] = True
            message = f"{{}} is not among the families in {lists[0].table.grid.label}."
            mend = "Correct the spelling, or add the family with its setups."
            rows.table.refuse(log, strangers, rows.table.one("family"), message, mend)


def _remark(
    orders: Table, missing: list[str], families: Names, knapsacks: Names, wanted: Flags, log: Log
) -> None:
    if missing:
        what = " or ".join(role.replace("_", " ") for role in missing)
        log.notice(Finding(f"No column gives a {what}: taken as zero for every family.", orders.grid.file))
    for what, names in (("family", families), ("knapsack", knapsacks)):
        if merged := [code for code, cells in enumerate(names.spellings) if len(cells) > 1]:
            spellings = listed([f'"{name_in(cell)}"' for cell in names.spellings[merged[0]]], 4)
            message = f"{spellings} were read as one {what}, {shorten(names[merged[0]])}."
            log.notice(Finding(message), len(merged))
    if not len(orders.rows):
        log.notice(orders.about(None, "There are no orders below the header."))
    if wanted.any() and (idle := [knapsacks[t] for t in np.flatnonzero(~wanted.any(axis=0)).tolist()]):
        log.notice(Finding(f"No order has a profit in {listed(idle)}, so nothing can go there."))


def _layout(tables: list[Table]) -> str:
    words = "a row per order"
    if any(table.kind == "orders" and table.one("knapsack") for table in tables):
        words += " and knapsack (without a row, an order cannot go there)"
    apart = [kind for kind in reversed(_KINDS) if kind != "orders" and any(t.kind == kind for t in tables)]
    return words + (f", with a separate table of {' and of '.join(apart)}" if apart else "")
