"""The orders of an order book, with the values that they give themselves."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from mkps.book import Order
from mkps.book.dates import parse
from mkps.book.tables import ByMachine
from mkps.errors import shorten
from mkps.io.names import Names
from mkps.io.read.declared import declared_cells
from mkps.io.read.roles import CARRIED_ROLES, Role, Roles
from mkps.io.read.source import orders as order_rows
from mkps.io.read.source.assembly import Assembly
from mkps.io.read.source.facts import Facts
from mkps.io.read.source.order_values import OrderValues
from mkps.io.read.source.orders import Keyed, Orders
from mkps.io.read.source.plant import late_costs, priorities
from mkps.io.read.source.routing import Lookups
from mkps.io.read.tables.numbers import optional, significant
from mkps.io.read.tables.products import product_column
from mkps.io.read.tables.table import advice
from mkps.model.amounts import Flags, Floats, Ints

_DATES: Roles = ("due", "earliest", "latest")


class Owners(NamedTuple):
    """For each order, as numbers in ``Assembly.made``: what it is for, and its family once the items are asked."""

    product: Ints  # -1 for none
    stated_family: Ints  # the product, where the order names no family
    family: Ints

    @property
    def key(self) -> Ints:
        return np.where(self.product < 0, self.stated_family, self.product)


def row_products(rows: Keyed, made: Names) -> Ints:
    """Each row's product, or -1."""
    if (column := product_column(rows.table)) is None:
        return np.full(len(rows.family), -1)
    codes = made.add_all(rows.table.cells(column).tolist())
    return codes if rows.table.one("family") else np.where(codes < 0, rows.family, codes)


def owners_of(blocks: Sequence[Orders], products: Sequence[Ints], lookups: Lookups) -> Owners:
    """``products`` are the ``row_products`` of each block."""
    none = np.zeros(0, np.int64)
    product = np.concatenate(
        [none, *(own[orders.first] for orders, own in zip(blocks, products, strict=True))]
    )
    stated = np.concatenate([none, *(orders.family for orders in blocks)])
    return Owners(product, stated, np.where(stated == product, lookups.families(stated), stated))


def read_orders(found: Assembly, owners: Owners, lookups: Lookups) -> tuple[list[Order], tuple[str, ...]]:
    """The orders, and the headers of their extras."""
    blocks, parts, values, machines = found.blocks, found.parts, found.values, found.values.knapsacks
    looked_up = {
        column.role for rows in parts if rows.table.kind == "families" for column in rows.table.fields
    }
    quantity = values.single("quantity").values
    if not values.given("quantity") and looked_up & {"piece_time", "profit", "cost"}:
        blocks[0].rows.table.notice(None, "No column gives a quantity, so each order is taken as one piece.")
        quantity[:] = 1
    run_time = _run_times(
        values, quantity, bool(looked_up & {"rate", "piece_time"}), lookups.holds_order_rates
    )
    profit, cost = (values.by_knapsack(role, required=role not in looked_up) for role in ("profit", "cost"))
    nowhere = ~values.allowed.any(axis=1)
    if values.given("profit") and "profit" not in looked_up:
        nowhere |= np.isnan(profit).all(axis=1)  # n/a
    if "margin_percent" in looked_up and "profit" not in looked_up:
        share = lookups.margins[owners.key]
        share = np.where(np.isnan(share), lookups.margins[owners.family], share)
        values.refuse(np.isnan(share), "product", "No margin is given for this order's product.", "Add it.")
        profit = significant(profit * share[:, None])
    usual = np.ones_like(values.allowed)
    if len(found.knapsacks):
        nowhere |= ~lookups.allowed[owners.key].any(axis=1)
        usual = lookups.allowed[owners.key] if lookups.holds_order_rates else usual
    machine_names = np.array(machines.all(), object)
    only = {
        j: tuple(machine_names[values.allowed[j]])
        for j in np.flatnonzero((usual & ~values.allowed).any(axis=1)).tolist()
    }
    times, profits, costs = (
        _by_machine(table, values.allowed, machines.all()) for table in (run_time, profit, cost)
    )
    for j in np.flatnonzero(nowhere).tolist():
        times[j] = {}
    made, extras = np.array([*found.made.all(), ""], object), order_rows.extras(blocks, CARRIED_ROLES)
    columns: dict[str, Any] = {
        "name": order_rows.distinct_names(blocks, owners.family),
        "product": made[owners.product],
        "family": made[np.where(owners.stated_family == owners.product, -1, owners.stated_family)],
        "quantity": optional(quantity),
        "run_time": times,
        "profit": profits,
        "cost": costs,
        "extras": zip(*extras.values(), strict=True) if extras else [()] * len(quantity),
        "machines": [only.get(j, ()) for j in range(len(quantity))],
    }
    own = [_own_cells(orders, found) for orders in blocks]
    columns = {field: chain(*(cells[field] for cells in own)) for field in own[0]} | columns
    return list(map(Order._make, zip(*(columns[field] for field in Order._fields), strict=True))), tuple(
        extras
    )


def _own_cells(orders: Orders, found: Assembly) -> dict[str, list[Any]]:
    """The fields that only an order's own table gives. Any other has its default."""
    table, first = orders.rows.table, orders.first
    cells = {field: [default] * len(first) for field, default in Order._field_defaults.items()}
    cells |= {role: _dates(orders, role, found.periods) for role in _DATES}
    made = table.numbers("made" if table.one("made") else "ordered")
    numbers = {"late_cost": late_costs(table), "priority": priorities(table), "made": made}
    cells |= {field: optional(values[first]) for field, values in numbers.items()}
    declared = declared_cells(table, "orders", found.wording.get("weight_unit", ""))
    return cells | {field: [by_row[row] for row in first] for field, by_row in declared.items()}


def _run_times(
    values: OrderValues, quantity: Floats, has_routed_times: bool, rates_are_routed: bool
) -> Floats:
    """[order, machine], NaN where the order gives none itself."""
    has_other_times = values.given("quantity") and (values.given("rate") or has_routed_times)
    times = values.weights(required=values.given("weight") and not has_other_times)
    times = np.where(values.allowed, times[:, None] if times.ndim == 1 else times, np.nan)
    if values.given("rate") and not rates_are_routed:
        by_rate = quantity[:, None] / values.by_knapsack("rate", required=False)
        times = np.where(np.isnan(times), by_rate, times)
    return times


def _by_machine(values: Floats, allowed: Flags, machines: list[str]) -> list[ByMachine]:
    """For each order one number, or one for each machine where they differ."""
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    cells: list[ByMachine] = optional(lowest)
    partial = (np.isnan(values) & allowed).any(axis=1) & ~np.isnan(lowest)
    for j in np.flatnonzero((lowest < highest) | partial).tolist():
        cells[j] = {
            name: value for name, value in zip(machines, values[j].tolist(), strict=True) if value == value
        }
    return cells


def _dates(orders: Orders, role: Role, periods: Names) -> list[str]:
    """Each order's date in this role."""
    table = orders.rows.table
    if (column := table.one(role)) is None:
        by_rows = table.one("period") and role != "latest"
        return _period_ends(orders, role, periods) if by_rows else [""] * len(orders.names)
    dates = Names(str)
    facts = Facts(
        len(orders.names), lambda j: f"{role} date of order {shorten(orders.names[j])}", "Correct one."
    )
    facts.add_codes(table, column, dates.add_all(table.cells(column).tolist()), orders.of_row)
    spelled = [*dates.all(), ""]
    return [spelled[code] for code in facts.codes.tolist()]


def _period_ends(orders: Orders, role: Role, periods: Names) -> list[str]:
    """The last or the first period in which each order has a row, unless that is the last or first of all."""
    names, rows, table = periods.all(), (orders.of_row >= 0) & (orders.rows.period >= 0), orders.rows.table
    sequence = sorted(
        range(len(names)), key=lambda code: parse(names[code]) or ("", 0), reverse=role != "due"
    )
    ends = np.full(len(orders.names), -1)
    np.maximum.at(ends, orders.of_row[rows], np.argsort(sequence)[orders.rows.period[rows]])
    if role == "due" and not table.one("capacity"):
        column = table.all("period")[0]
        mend = advice("If it may also run earlier, give it the role due.", ("due", column))
        table.notice(column, "Taken as the period in which an order must run.", mend)
    return ["" if end in (-1, len(names) - 1) else names[sequence[end]] for end in ends.tolist()]
