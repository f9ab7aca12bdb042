"""Putting the tables together as one instance."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mkps.errors import listed, shorten
from mkps.io.names import Names, knapsack_key, name_in
from mkps.io.read.accounting import account_for_columns
from mkps.io.read.choices import with_choices
from mkps.io.read.findings import Log, Reading, located
from mkps.io.read.source import orders as order_rows
from mkps.io.read.source import setups
from mkps.io.read.rows.given import given_knapsacks
from mkps.io.read.source.eligibility import allowed_places, name_listed_knapsacks, restricts
from mkps.io.read.source.order_values import OrderValues
from mkps.io.read.source.orders import Rows
from mkps.io.read.source.rules import read_rules
from mkps.io.read.tables.table import Table
from mkps.io.read.tables.vocabulary import SETUP_ROLES
from mkps.io.rounding import checked_instance
from mkps.model.amounts import Floats, Ints
from mkps.model.limits import check_size
from mkps.wording.findings import Finding, Remedy

# Knapsacks and families keep the order and the spelling of the first table that names them.
KINDS = ("knapsacks", "families", "orders", "details")
_CARRIED = ("extra", "quantity", "status", "operation")
_UNNAMED = "Knapsack 1"


class Given(NamedTuple):
    """What comes from beside the tables' cells."""

    capacities: Table
    capacity_names: Sequence[str]
    choices: Mapping[str, Any]
    wording: Mapping[str, str]
    name: str


def assemble(tables: Sequence[Table], given: Given, log: Log) -> Reading:
    families, knapsacks = Names(), Names(knapsack_key)
    data = [table for kind in KINDS for table in tables if table.kind == kind]
    parts = [order_rows.identify(table, families, knapsacks, log) for table in data]
    name_knapsacks(data, given, knapsacks)
    if len(given.capacities.rows):
        codes = np.array(given_knapsacks(given.capacities, given.capacity_names, knapsacks))
        none = np.full(len(codes), -1)
        parts.append(Rows(given.capacities, none, codes, np.zeros(len(codes), bool), none))
    if not len(knapsacks):
        knapsacks.add(_UNNAMED)
    blocks = [order_rows.gather(rows, log) for rows in parts if rows.table.kind == "orders"]
    if not log.problem_count and not any(len(table.rows) for table in data):
        log.problem(blocks[0].rows.table.about(None, "There are no orders below the header.", "Add some."))
        log.raise_problems()
    family_of = np.concatenate([orders.family for orders in blocks])
    check_size(len(knapsacks), len(families), len(family_of))
    _check_listed(parts, log)

    numbers = _numbers(OrderValues(blocks, parts, knapsacks, log), parts, family_of, families, knapsacks, log)
    uncapped = tuple(knapsacks[t] for t in np.flatnonzero(np.isnan(numbers["capacity"])).tolist())
    numbers["capacity"] = np.nan_to_num(numbers["capacity"])
    if not uncapped:
        _compare_with_capacity(blocks[0].rows.table, numbers, log)
    missing = [role for role in SETUP_ROLES if not any(table.one(role) for table in data)]
    _remark(blocks[0].rows.table, missing, log)
    remark_spellings({"family": families, "knapsack": knapsacks}, log)
    names = order_rows.distinct_names(blocks, family_of, log)
    known = (
        set(zip(family_of.tolist(), names, strict=True)) if any(t.kind == "rules" for t in tables) else set()
    )
    rules = [
        r
        for table in tables
        if table.kind == "rules"
        for r in read_rules(table, families, knapsacks, known, log)
    ]
    machines, periods = (_labels(parts, role, len(knapsacks)) for role in ("machine", "period"))
    usual = given.choices.get("max_knapsacks") or ("any" if machines and periods else 1)
    limits = [
        own or usual for own in setups.knapsack_limits([(r.table, r.family) for r in parts], families, log)
    ]
    account_for_columns(tables, set(map(knapsack_key, knapsacks.all())), False, log)
    log.columns = tuple(column for table in tables for column in table.columns(False))
    only_uncapped = not log.problem_count
    if uncapped:
        log.problem(_no_capacity(data, uncapped))
    if not only_uncapped:
        raise log.error()
    instance = checked_instance(
        log,
        numbers,
        name=given.name,
        knapsacks=knapsacks.all(),
        families=families.all(),
        orders=names,
        family_of=family_of,
        rules=rules,
        extras=order_rows.extras(blocks, _CARRIED, log),
        max_knapsacks=[None if limit == "any" else limit for limit in limits],
        machines=machines,
        periods=periods,
        warnings=log.warning_texts,
        wording=given.wording,
    )
    others = {name: value for name, value in given.choices.items() if name != "max_knapsacks"}
    reading = log.reading(with_choices(instance, others, log), _layout(data), missing)
    if uncapped:
        error = log.error()
        error.draft = dataclasses.replace(reading, uncapped=uncapped)
        raise error
    return reading


def name_knapsacks(tables: Sequence[Table], given: Given, knapsacks: Names) -> None:
    """Add the knapsacks that only lists of allowed places name, and the option's where no table lists them all."""
    lists_all = any(table.one("capacity") for table in tables) or any(
        table.kind == "orders"
        and (table.one("knapsack") or any(c.knapsack and c.role != "allowed" for c in table.fields))
        for table in tables
    )
    if not lists_all and any(table.all("allowed", "barred") or table.one("knapsack") for table in tables):
        for name in given.capacity_names:
            knapsacks.add(name, uses=1)
    for table in tables:
        name_listed_knapsacks(table, knapsacks)


def _numbers(
    values: OrderValues, parts: list[Rows], family_of: Ints, families: Names, knapsacks: Names, log: Log
) -> dict[str, Floats]:
    """The instance's tables of numbers, with NaN for a capacity that is not given."""
    profit, weight = values.by_knapsack("profit"), values.weights()
    values.remark(
        np.asarray(np.isnan(profit).all(axis=1)),
        "The order has no profit in any knapsack, so it cannot be accepted.",
    )
    allowed = np.ones((len(families), len(knapsacks)), bool)
    for rows in parts:
        if rows.table.kind == "families" and restricts(rows.table, [other.table for other in parts]):
            allowed &= allowed_places(rows.table, rows.family, len(families), rows.knapsack, knapsacks)
    wanted = np.zeros_like(allowed)
    for t in range(len(knapsacks)):
        wanted[family_of[~np.isnan(profit[:, t] + (weight[:, t] if weight.ndim > 1 else 0))], t] = True
    wanted &= allowed
    if wanted.any() and (idle := [knapsacks[t] for t in np.flatnonzero(~wanted.any(axis=0)).tolist()]):
        log.notice(Finding(f"No order has a profit in {listed(idle)}, so nothing can go there."))
    setup_weight, setup_cost = (
        setups.setups(role, parts, families, knapsacks, wanted, log) for role in SETUP_ROLES
    )
    return {
        "weight": weight,
        "profit": profit,
        "setup_weight": setup_weight[:, 0] if (setup_weight == setup_weight[:, :1]).all() else setup_weight,
        "setup_cost": np.where(allowed, setup_cost, np.nan),
        "capacity": setups.capacities(parts, knapsacks, log),
    }


def _compare_with_capacity(orders: Table, numbers: Mapping[str, Floats], log: Log) -> None:
    weight = numbers["weight"] if numbers["weight"].ndim == 1 else np.fmin.reduce(numbers["weight"], axis=1)
    if 2 * (heavy := int((weight > numbers["capacity"].max()).sum())) > len(weight):
        message = f"{heavy:,} of {len(weight):,} orders weigh more than any capacity."
        mend = 'If the units differ, put them in the headers, as in "weight (min)" and "capacity (h)".'
        log.notice(orders.about(None, message, mend))


def _labels(parts: list[Rows], role: str, count: int) -> list[str] | None:
    """Each knapsack's machine or period, if the tables give one for all."""
    labels: dict[int, str] = {}
    for rows in (rows for rows in parts if rows.table.one(role)):
        labels |= {
            t: name_in(cell)
            for t, cell in zip(rows.knapsack.tolist(), rows.table.names(role), strict=True)
            if cell
        }
    return [labels[t] for t in range(count)] if labels.keys() >= set(range(count)) else None


def _no_capacity(tables: list[Table], uncapped: Sequence[str]) -> Finding:
    table = next((table for table in tables if table.one("capacity")), tables[-1])
    if list(uncapped) == [_UNNAMED] and not table.one("capacity"):
        mend = Remedy(
            "Give one for each knapsack, or add a table of them.", ("capacity",), ("Line A=40", "Line B=37.5")
        )
        return table.grid.finding("No capacity is given.", mend=mend)
    mend = Remedy("Give it, or check the spelling.", ("capacity",), (f"{shorten(uncapped[0])}=40",))
    return table.grid.finding(f"No capacity is given for {listed(uncapped)}.", mend=mend)


def _check_listed(parts: list[Rows], log: Log) -> None:
    """A family that the table of families lacks is most often a typing error."""
    lists = [
        rows
        for rows in parts
        if rows.table.kind == "families"
        and len(rows.family)
        and (rows.table.all(*SETUP_ROLES, "knapsack") or any(column.knapsack for column in rows.table.fields))
    ]
    for rows in parts if lists else ():
        if rows.table.kind == "orders" and not rows.table.all(*SETUP_ROLES):
            codes, first = np.unique(np.where(rows.table.active, rows.family, -1), return_index=True)
            strangers = np.zeros(len(rows.family), bool)
            strangers[
                first[(codes >= 0) & ~np.isin(codes, np.concatenate([own.family for own in lists]))]
            ] = True
            message = f"{{}} is not among the families in {lists[0].table.grid.label}."
            mend = "Correct the spelling, or add the family with its setups."
            rows.table.refuse(log, strangers, rows.table.one("family"), message, mend)


def _remark(orders: Table, missing: list[str], log: Log) -> None:
    if missing:
        what = " or ".join(role.replace("_", " ") for role in missing)
        log.notice(located(f"No column gives a {what}: taken as zero for every family.", orders.grid.file))
    if not len(orders.rows):
        log.notice(orders.about(None, "There are no orders below the header."))


def remark_spellings(names_of: Mapping[str, Names], log: Log) -> None:
    for what, names in names_of.items():
        if merged := [code for code, cells in enumerate(names.spellings) if len(cells) > 1]:
            spellings = listed([f'"{name_in(cell)}"' for cell in names.spellings[merged[0]]], 4)
            message = f"{spellings} were read as one {what}, {shorten(names[merged[0]])}."
            log.notice(Finding(message), len(merged))


def _layout(tables: list[Table]) -> str:
    words = "a row per order"
    if any(table.kind == "orders" and table.one("knapsack") for table in tables):
        words += " and knapsack (without a row, an order cannot go there)"
    apart = [kind for kind in reversed(KINDS) if kind != "orders" and any(t.kind == kind for t in tables)]
    return words + (f", with a separate table of {' and of '.join(apart)}" if apart else "")
