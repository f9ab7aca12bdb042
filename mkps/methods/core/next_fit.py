"""A plan and a bound in a fraction of a second, for a huge instance whose time ends before it is even presolved."""

import math

import numpy as np

from mkps.model.amounts import Floats, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.plan import Plan

# Above these counts of orders and of families, each times the knapsacks, the greedy plan can take a second.
_MANY_PAIRS, _MANY_SETUPS = 3_000_000, 300_000


def is_huge(instance: Instance) -> bool:
    return instance.units.profit.size > _MANY_PAIRS or instance.units.setup_cost.size > _MANY_SETUPS


def crude_bound(instance: Instance) -> int:
    """In the instance's units. It ignores setups, and gives each order its best profit and its least weight."""
    units, capacity = instance.units, float(instance.units.capacity.sum())
    profit = units.profit.max(axis=1, where=units.order_allowed, initial=-(1 << 62)).astype(float)
    price = _break_price(np.maximum(profit, 0), units.weight, capacity)
    counts = profit > price * units.weight
    counts[instance.ruled("accept", "place").order] = True
    gains = (profit - price * units.weight)[counts]
    rounding = 1e-9 * (price * capacity + np.abs(gains).sum() + np.abs(profit[counts]).sum())
    return math.floor(price * capacity + gains.sum() + rounding)


def next_fit(instance: Instance) -> Plan:
    """A plan that fills one knapsack after another, best families first. The instance has no rules."""
    units, family_of = instance.units, instance.family_of
    profit = units.profit.max(axis=1, initial=0).astype(float)
    families = len(instance.families)
    earnings = np.bincount(family_of, profit, families) - units.setup_cost.mean(axis=1)
    ratio = earnings / np.maximum(np.bincount(family_of, units.weight, families) + units.setup_weight, 1)
    rank = np.argsort(np.argsort(-ratio, kind="stable"))[family_of]
    queue = np.argsort(rank, kind="stable")
    rank, least_load = rank[queue], np.r_[0, units.weight[queue].cumsum()]
    assignment, first = np.full(len(queue), NOWHERE), 0
    for knapsack, capacity in enumerate(units.capacity):
        end = int(np.searchsorted(least_load, least_load[first] + capacity, "right")) - 1
        orders = _fitting(instance, queue[first:end], knapsack)
        assignment[orders] = knapsack
        # The last family taken gets no other knapsack. If none was taken, the next is passed over.
        if first < len(queue):
            last = np.flatnonzero(assignment[queue[first:end]] != NOWHERE).max(initial=0)
            first = int(np.searchsorted(rank, rank[first + last], "right"))
    return Plan(instance, assignment)


def _break_price(profit: Floats, weight: Ints, capacity: float) -> float:
    """About the profit per weight of the first order that does not fit, from a sample. Any price gives a bound."""
    step = 1 + len(profit) // 20_000
    ratio = profit[::step] / np.maximum(weight[::step], 1)
    ranked = np.argsort(-ratio)
    return float(np.r_[ratio[ranked], 0][np.searchsorted(weight[::step][ranked].cumsum(), capacity / step)])


def _fitting(instance: Instance, orders: Ints, knapsack: int) -> Ints:
    """The first of these orders that fit with their setups, less the families that would not pay for theirs."""
    units = instance.units
    orders = orders[
        (units.profit[orders, knapsack] > 0) & units.family_allowed[instance.family_of[orders], knapsack]
    ]
    family = instance.family_of[orders]
    opens = np.diff(family, prepend=-1) != 0
    load = (units.weight_in[orders, knapsack] + opens * units.setup_weight_in[family, knapsack]).cumsum()
    net = units.profit[orders, knapsack] - opens * units.setup_cost[family, knapsack]
    fits, group = load <= units.capacity[knapsack], opens.cumsum()
    return orders[fits & (np.bincount(group, net * fits)[group] > 0)]
