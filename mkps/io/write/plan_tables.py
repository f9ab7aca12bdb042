"""A plan as tables, each a dict of columns."""

from typing import Any

import numpy as np

from mkps.amounts import Ints
from mkps.instance import Instance
from mkps.io.names import numbered_apart, tell_apart
from mkps.plan import NOWHERE, Plan

Columns = dict[str, list[Any]]


def accepted_orders(plan: Plan) -> Columns:
    instance, units = plan.instance, plan.instance.units
    orders = plan.accepted[np.argsort(plan.assignment[plan.accepted], kind="stable")]
    places = plan.assignment[orders]
    table = {"knapsack": [instance.knapsacks[t] for t in places.tolist()]} | _named(instance, orders)
    table["profit"] = units.money_scale.values(units.profit[orders, places]).tolist()
    return _with_extras(table, instance, orders)


def rejected_orders(plan: Plan) -> Columns:
    """``reason`` is what can be seen in this plan, not a proof that no plan could take the order."""
    instance, units = plan.instance, plan.instance.units
    orders = np.flatnonzero(plan.assignment == NOWHERE)
    family = instance.family_of[orders]
    allowed = units.order_allowed[orders] & units.family_allowed[family]
    best = np.max(units.profit[orders], axis=1, where=allowed, initial=np.iinfo(np.int64).min)
    home, weight = plan.home[family], units.weight[orders]
    idle = units.capacity - _order_weights(plan) - _by_home(plan, units.setup_weight)
    ruled_out = [instance.order_index(r.family, str(r.order)) for r in instance.rules if r.kind == "reject"]
    reasons = {
        "rejected by a rule": np.isin(orders, ruled_out),
        "cannot go in any knapsack": ~allowed.any(axis=1),
        "too large for any knapsack, with its setup": ~(
            allowed & ((weight + units.setup_weight[family])[:, None] <= units.capacity)
        ).any(axis=1),
        "earns nothing": best <= 0,
        "its family is not set up": home == NOWHERE,
        "cannot go where its family runs": ~units.order_allowed[orders, home],
        "earns nothing where its family runs": units.profit[orders, home] <= 0,
        "no room left where its family runs": weight > idle[home],
        "would still fit where its family runs": np.ones(len(orders), bool),
    }
    table, texts = _named(instance, orders), list(reasons)
    table["best_profit"] = np.where(allowed.any(axis=1), units.money_scale.values(best), np.nan).tolist()
    table["reason"] = [texts[first] for first in np.argmax(list(reasons.values()), axis=0).tolist()]
    return _with_extras(table, instance, orders)


def loads(plan: Plan) -> Columns:
    instance, units, accepted = plan.instance, plan.instance.units, plan.accepted
    size, money = units.weight_scale.values, units.money_scale.values
    setup_weight, order_weight = _by_home(plan, units.setup_weight), _order_weights(plan)
    gross = _sums(plan, plan.assignment[accepted], units.profit[accepted, plan.assignment[accepted]])
    setup_cost = _by_home(plan, units.setup_cost[np.arange(len(plan.home)), plan.home])
    return {
        "knapsack": list(instance.knapsacks),
        "capacity": instance.capacity.tolist(),
        "setup_weight": size(setup_weight).tolist(),
        "order_weight": size(order_weight).tolist(),
        "idle": size(units.capacity - setup_weight - order_weight).tolist(),
        "utilisation": ((setup_weight + order_weight) / np.maximum(units.capacity, 1)).tolist(),
        "families": [
            ", ".join(instance.families[i] for i in np.flatnonzero(plan.home == t))
            for t in range(len(instance.knapsacks))
        ],
        "orders": np.bincount(plan.assignment[accepted], minlength=len(instance.knapsacks)).tolist(),
        "gross_profit": money(gross).tolist(),
        "setup_cost": money(setup_cost).tolist(),
        "profit": money(gross - setup_cost).tolist(),
    }


def for_reading_back(table: Columns, instance: Instance) -> Columns:
    """The table with its names written so that a check of the plan finds each again."""
    names = {"knapsack": instance.knapsacks, "family": instance.families, "order": instance.orders}
    return table | {key: tell_apart(table[key], names[key]) for key in names if key in table}


def _sums(plan: Plan, knapsacks: Ints, amounts: Ints) -> Ints:
    sums = np.zeros(len(plan.instance.knapsacks), np.int64)
    np.add.at(sums, knapsacks, amounts)
    return sums


def _order_weights(plan: Plan) -> Ints:
    return _sums(plan, plan.assignment[plan.accepted], plan.instance.units.weight[plan.accepted])


def _by_home(plan: Plan, of_family: Ints) -> Ints:
    running = plan.home != NOWHERE
    return _sums(plan, plan.home[running], of_family[running])


def _named(instance: Instance, orders: Ints) -> Columns:
    return {
        "family": [instance.families[i] for i in instance.family_of[orders].tolist()],
        "order": [instance.orders[j] for j in orders.tolist()],
        "weight": instance.weight[orders].tolist(),
    }


def _with_extras(table: Columns, instance: Instance, orders: Ints) -> Columns:
    """An extra column that is called like one of ours gets a number."""
    headers = [*table, *instance.extras]
    positions = orders.tolist()
    for header, cells in zip(
        numbered_apart(headers, [0] * len(headers))[len(table) :], instance.extras.values(), strict=True
    ):
        table[header] = [cells[j] for j in positions]
    return table
