"""A plan as the tables that a planner reads, each a dict of columns.

A cell is text, a number or a date, and NaN or None where there is no value. The lots of an order are shown as one
order, with a row for each knapsack that makes some of it. Columns that the data has no use for are left out: so
there is a profit only where there are margins.
"""

from typing import Any

import numpy as np

from mkps.book.dates import typed_column
from mkps.io.names import headers_beside, tell_apart
from mkps.io.write.reasons import reasons
from mkps.model.amounts import Ints
from mkps.model.commitments import committed_orders, has_commitments
from mkps.model.evaluation import NOWHERE, allowed_pairs
from mkps.model.instance import Instance
from mkps.model.origins import NO_DATE, Origins
from mkps.model.plan import Plan
from mkps.model.worth import order_costs, worth

Columns = dict[str, list[Any]]


class _JoinedLots:
    """Some orders of an instance, joined into a row for each whole order and knapsack."""

    def __init__(self, plan: Plan, orders: Ints) -> None:
        self.origins = Origins(plan.instance)
        self.orders = orders[np.argsort(plan.assignment[orders], kind="stable")]
        self.places = plan.assignment[self.orders]
        whole = self.origins.whole[self.orders]
        self.starts = np.flatnonzero(
            (np.diff(self.places, prepend=-2) != 0) | (np.diff(whole, prepend=-1) != 0)
        )
        self.first = self.orders[self.starts]  # an order of the instance that stands for each row

    def sums(self, of_orders: np.ndarray) -> np.ndarray:
        return np.add.reduceat(of_orders, self.starts) if len(self.starts) else of_orders


def accepted_orders(plan: Plan, *, with_extras: bool = True) -> Columns:
    """Knapsack by knapsack. ``lateness`` is in periods, and 0 in or before the due period."""
    instance, units, rows = plan.instance, plan.instance.units, _JoinedLots(plan, plan.accepted)
    table = _places(instance, rows.places[rows.starts]) | _names(instance, rows)
    table["weight"] = units.weight_scale.values(rows.sums(plan.evaluation.weights[rows.orders])).tolist()
    if instance.goal.kind == "profit":
        table["profit"] = units.money_scale.values(rows.sums(plan.evaluation.profits[rows.orders])).tolist()
    elif (costs := order_costs(plan)) is not None:
        table["cost"] = rows.sums(costs[rows.orders]).round(9).tolist()
    table |= _due(rows)
    if (rows.origins.due != NO_DATE).any():
        late = zip(rows.origins.lateness(plan.assignment)[rows.first].tolist(), table["due"], strict=True)
        table["lateness"] = [None if due is None else periods for periods, due in late]
    if has_commitments(instance):
        kept, promised = (committed_orders(instance, kind)[rows.first] for kind in ("keep", "promise"))
        table["commitment"] = np.select(
            [kept & promised, kept, promised], ["frozen, promised", "frozen", "promised"], ""
        ).tolist()
    return _with_extras(table, instance, rows.first) if with_extras else table


def parts_of_rows(plan: Plan) -> list[Ints]:
    """For each row of ``accepted_orders``, the positions of the instance's orders that it joins."""
    rows = _JoinedLots(plan, plan.accepted)
    return np.split(rows.orders, rows.starts[1:]) if len(rows.starts) else []


def rejected_orders(plan: Plan, *, with_extras: bool = True) -> Columns:
    """What is not placed, at its shortest run time. ``reason`` is what this plan shows, and no proof."""
    instance, units = plan.instance, plan.instance.units
    rows = _JoinedLots(plan, np.flatnonzero(plan.assignment == NOWHERE))
    table, origins = _names(instance, rows), rows.origins
    work = np.where(origins.has_machine | (origins.work > 0), origins.work, np.nan if instance.book else 0)
    table["weight"] = rows.sums(work[rows.orders]).round(4 if instance.book else 9).tolist()
    if instance.goal.kind == "profit":
        allowed = allowed_pairs(instance, rows.orders)
        best = np.max(units.profit[rows.orders], axis=1, where=allowed, initial=np.iinfo(np.int64).min)
        best = rows.sums(np.where(allowed.any(axis=1), best, np.nan))
        table["best_profit"] = units.money_scale.values(best).tolist()
    table |= _due(rows)
    # Of the lots that are left, the smallest part tells best why no more was placed.
    row = np.repeat(np.arange(len(rows.starts)), np.diff(rows.starts, append=len(rows.orders)))
    smallest = rows.orders[np.lexsort((origins.work[rows.orders], row))[rows.starts]]
    table["reason"] = reasons(plan, origins, smallest)
    return _with_extras(table, instance, rows.first) if with_extras else table


def loads(plan: Plan) -> Columns:
    """A row for each knapsack."""
    instance, units, rows = plan.instance, plan.instance.units, _JoinedLots(plan, plan.accepted)
    size, money, count = units.weight_scale.values, units.money_scale.values, len(instance.knapsacks)
    load, setup_weight = plan.evaluation.loads, plan.evaluation.setup_loads
    table = _places(instance, np.arange(count)) | {
        "capacity": instance.capacity.tolist(),
        "setup_weight": size(setup_weight).tolist(),
        "order_weight": size(load - setup_weight).tolist(),
        "idle": size(plan.evaluation.idle).tolist(),
        "utilisation": (load / np.maximum(units.capacity, 1)).tolist(),
        "families": [", ".join(instance.families[i] for i in np.flatnonzero(runs)) for runs in plan.setups.T],
        "orders": np.bincount(rows.places[rows.starts], minlength=count).tolist(),
    }
    gross, setup_cost = plan.evaluation.money_by_knapsack()
    if instance.goal.kind == "profit":
        amounts = {"gross_profit": gross, "setup_cost": setup_cost, "profit": gross - setup_cost}
        return table | {header: money(values).tolist() for header, values in amounts.items()}
    table["changeovers"] = plan.setups.sum(axis=0).tolist()
    if worth(plan).cost is not None:
        table["setup_cost"] = money(setup_cost).tolist()
    if (costs := order_costs(plan)) is not None:
        table["cost"] = (
            (np.bincount(rows.places, costs[rows.orders], count) + money(setup_cost)).round(9).tolist()
        )
    return table


def for_reading_back(table: Columns, instance: Instance) -> Columns:
    """The table with its names written so that a check of the plan finds each again."""
    orders = [order.name for order in instance.book.orders] if instance.book else instance.orders
    names = {"knapsack": instance.knapsacks, "family": instance.families, "order": orders}
    names["machine"] = instance.machines or ()
    return table | {key: tell_apart(table[key], names[key]) for key in names if key in table and names[key]}


def _places(instance: Instance, knapsacks: Ints) -> Columns:
    positions = knapsacks.tolist()
    periods = instance.periods and typed_column(instance.periods)
    columns = {"knapsack": instance.knapsacks, "machine": instance.machines, "period": periods}
    return {header: [cells[t] for t in positions] for header, cells in columns.items() if cells}


def _names(instance: Instance, rows: _JoinedLots) -> Columns:
    positions, families = rows.first.tolist(), [instance.families[i] for i in instance.family_of.tolist()]
    names, products = rows.origins.names, rows.origins.cells("product", "")
    table: Columns = {"family": [families[j] for j in positions], "order": [names[j] for j in positions]}
    if any(product not in ("", *others) for product, *others in zip(products, families, names, strict=True)):
        table["product"] = [products[j] for j in positions]
    if not np.isnan(rows.origins.quantity).all():
        table["quantity"] = rows.sums(rows.origins.quantity[rows.orders]).round(9).tolist()
    return table


def _due(rows: _JoinedLots) -> Columns:
    if not any(dues := rows.origins.cells("due", "")):
        return {}
    cells = typed_column(dues)
    return {"due": [cells[j] for j in rows.first.tolist()]}


def _with_extras(table: Columns, instance: Instance, orders: Ints) -> Columns:
    """The table with the extra columns of these orders. One that is called like one of ours gets a number."""
    positions = orders.tolist()
    for header, cells in zip(headers_beside(table, instance.extras), instance.extras.values(), strict=True):
        table[header] = [cells[j] for j in positions]
    return table
