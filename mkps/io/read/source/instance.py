"""The source as an instance, for tables that give every weight and profit as it stands."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from mkps.errors import listed, shorten
from mkps.io.names import name_in
from mkps.io.read.accounting import account_for_columns
from mkps.io.read.choices import with_choices
from mkps.io.read.findings import Log, located
from mkps.io.read.reading import Reading
from mkps.io.read.roles import CARRIED_ROLES, SETUP_ROLES, Role
from mkps.io.read.rows.table import Rows
from mkps.io.read.source import orders as order_rows
from mkps.io.read.source.assembly import UNNAMED, Assembly
from mkps.io.read.source.calendar import read_capacities
from mkps.io.read.source.eligibility import allowed_places, knapsack_limits, restricts
from mkps.io.read.source.orders import Keyed
from mkps.io.read.source.rules import read_rules
from mkps.io.read.source.setups import setups
from mkps.io.read.tables.table import any_has, of_kind
from mkps.io.rounding import checked_instance
from mkps.model.amounts import Floats, Ints
from mkps.wording.findings import Finding, Remedy


def make_instance(found: Assembly) -> Reading:
    """Where only capacities are lacking, the error's ``draft`` holds the rest."""
    families, knapsacks, log = found.made, found.knapsacks, found.log
    parts, blocks = found.parts, found.blocks
    tables, data, first = found.rows.tables, found.rows.data, blocks[0].rows.table
    family_of = np.concatenate([orders.family for orders in blocks])
    _check_listed(parts)
    numbers = _numbers(found, family_of)
    uncapped = tuple(knapsacks[t] for t in np.flatnonzero(np.isnan(numbers["capacity"])).tolist())
    numbers["capacity"] = np.nan_to_num(numbers["capacity"])
    if not uncapped:
        _compare_with_capacity(first, numbers)
    missing = [role for role in SETUP_ROLES if not any_has(data, role)]
    _remark(first, missing, log)
    found.remark_spellings("family", "knapsack")

    names, family_names = order_rows.distinct_names(blocks, family_of), families.all()
    keys = zip(map(family_names.__getitem__, family_of), names, strict=True)
    rules = read_rules(tables, families, knapsacks.all(), set(keys)) if of_kind(tables, "rules") else []
    machines, periods = (_labels(parts, role, len(knapsacks)) for role in ("machine", "period"))
    found.free_fixed_families()
    usual = found.choices.pop("max_knapsacks", None) or ("any" if machines and periods else 1)
    limits = [own or usual for own in knapsack_limits([(r.table, r.family) for r in parts], families)]
    account_for_columns(tables, knapsacks.all(), False)
    log.columns = tuple(column for table in tables for column in table.columns(False))
    if uncapped:
        log.gap(_no_capacity(data, uncapped))
    log.raise_problems()

    instance = checked_instance(
        log,
        numbers,
        name=found.name,
        knapsacks=knapsacks.all(),
        families=family_names,
        orders=names,
        family_of=family_of,
        rules=rules,
        extras=order_rows.extras(blocks, (*CARRIED_ROLES, "quantity")),
        max_knapsacks=[None if limit == "any" else limit for limit in limits],
        machines=machines,
        periods=periods,
        warnings=log.warning_texts,
        wording=found.wording,
    )
    reading = log.reading(with_choices(instance, found.choices, log), _layout(data), missing)
    if uncapped:
        error = log.error()
        error.draft = dataclasses.replace(reading, uncapped=uncapped)
        raise error
    return reading


def _numbers(found: Assembly, family_of: Ints) -> dict[str, Floats]:
    """The instance's tables of numbers, with NaN for a capacity that is not given."""
    values, parts, log = found.values, found.parts, found.log
    families, knapsacks = found.made, found.knapsacks
    profit, weight = values.by_knapsack("profit"), values.weights()
    profitless = np.asarray(np.isnan(profit).all(axis=1))
    values.remark(profitless, "The order has no profit in any knapsack, so it cannot be accepted.")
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
    setup_weight, setup_cost = (setups(role, parts, families, knapsacks, wanted, log) for role in SETUP_ROLES)
    return {
        "weight": weight,
        "profit": profit,
        "setup_weight": setup_weight[:, 0] if (setup_weight == setup_weight[:, :1]).all() else setup_weight,
        "setup_cost": np.where(allowed, setup_cost, np.nan),
        "capacity": read_capacities(found),
    }


def _compare_with_capacity(orders: Rows, numbers: Mapping[str, Floats]) -> None:
    weight = numbers["weight"] if numbers["weight"].ndim == 1 else np.fmin.reduce(numbers["weight"], axis=1)
    if 2 * (heavy := int((weight > numbers["capacity"].max()).sum())) > len(weight):
        message = f"{heavy:,} of {len(weight):,} orders weigh more than any capacity."
        mend = 'If the units differ, put them in the headers, as in "weight (min)" and "capacity (h)".'
        orders.notice(None, message, mend)


def _labels(parts: list[Keyed], role: Role, count: int) -> list[str] | None:
    """Each knapsack's machine or period, if the tables give one for all."""
    labels: dict[int, str] = {}
    for rows in (rows for rows in parts if rows.table.one(role)):
        cells = zip(rows.knapsack.tolist(), rows.table.names(role), strict=True)
        labels |= {t: name_in(cell) for t, cell in cells if cell}
    return [labels[t] for t in range(count)] if labels.keys() >= set(range(count)) else None


def _no_capacity(tables: list[Rows], uncapped: Sequence[str]) -> Finding:
    table = next((table for table in tables if table.one("capacity")), tables[-1])
    if list(uncapped) == [UNNAMED] and not table.one("capacity"):
        text = "Give one for each knapsack, or add a table of them."
        mend = Remedy(text, ("capacity",), ("Line A=40", "Line B=37.5"))
        return table.grid.finding("No capacity is given.", mend=mend)
    mend = Remedy("Give it, or check the spelling.", ("capacity",), (f"{shorten(uncapped[0])}=40",))
    return table.grid.finding(f"No capacity is given for {listed(uncapped)}.", mend=mend)


def _check_listed(parts: list[Keyed]) -> None:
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
            is_listed = np.isin(codes, np.concatenate([own.family for own in lists]))
            strangers[first[(codes >= 0) & ~is_listed]] = True
            message = f"{{}} is not among the families in {lists[0].table.grid.label}."
            mend = "Correct the spelling, or add the family with its setups."
            rows.table.refuse(strangers, rows.table.one("family"), message, mend)


def _remark(orders: Rows, missing: Sequence[str], log: Log) -> None:
    if missing:
        what = " or ".join(role.replace("_", " ") for role in missing)
        log.notice(located(f"No column gives a {what}: taken as zero for every family.", orders.grid.file))
    if not len(orders.rows):
        orders.notice(None, "There are no orders below the header.")


def _layout(tables: list[Rows]) -> str:
    words = "a row per order"
    if any(table.kind == "orders" and table.one("knapsack") for table in tables):
        words += " and knapsack (without a row, an order cannot go there)"
    apart = [kind for kind in ("details", "families", "knapsacks") if any(t.kind == kind for t in tables)]
    return words + (f", with a separate table of {' and of '.join(apart)}" if apart else "")
