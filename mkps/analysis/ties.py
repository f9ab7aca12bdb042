"""Among equally good plans, one that looks like the old plan, so that what moved had to move."""

import itertools

import numpy as np

from mkps.amounts import Flags, Ints
from mkps.analysis.eligibility import permitted
from mkps.instance import Instance
from mkps.plan import NOWHERE, Plan, violations


def stay_close(plan: Plan, old: Plan) -> Plan:
    """A plan of the same instance that earns no less. ``old`` has the same orders, and any knapsacks."""
    instance, was = plan.instance, _renumbered(old, plan.instance)
    if not violations(instance, was) and (same := Plan(instance, was)).profit_units >= plan.profit_units:
        return same
    return exchange_back(plan, old)


def exchange_back(plan: Plan, old: Plan) -> Plan:
    """The same loads, each where ``old`` had most of it: a solver is free to exchange identical lines."""
    instance, was = plan.instance, _renumbered(old, plan.instance)
    count = len(instance.knapsacks)
    agree = np.zeros((count + 1, count + 1), np.int64)  # [load, knapsack]: its orders that ran there before
    np.add.at(agree, (plan.assignment, was), 1)
    equal = _equally_good_places(plan)
    candidates = np.flatnonzero(equal.sum(axis=1) > 1).tolist()
    place, improved = [*range(count), NOWHERE], True
    while improved:
        improved = False
        for first, second in itertools.combinations(candidates, 2):
            here, there = place[first], place[second]
            closer = agree[first, there] + agree[second, here] > agree[first, here] + agree[second, there]
            if closer and equal[first, there] and equal[second, here]:
                place[first], place[second], improved = there, here, True
    return Plan(instance, np.array(place)[plan.assignment])


def _renumbered(old: Plan, instance: Instance) -> Ints:
    position = {name: t for t, name in enumerate(instance.knapsacks)}
    return np.array([*(position.get(name, NOWHERE) for name in old.instance.knapsacks), NOWHERE])[
        old.assignment
    ]


def _equally_good_places(plan: Plan) -> Flags:
    """[load, knapsack]: all that one knapsack holds could run in the other, for the same profit and cost."""
    units, allowed = plan.instance.units, permitted(plan.instance)
    rows = []
    for t in range(len(units.capacity)):
        orders, families = plan.assignment == t, plan.home == t
        gross, cost = units.profit[orders].sum(axis=0), units.setup_cost[families].sum(axis=0)
        load = units.weight[orders].sum() + units.setup_weight[families].sum()
        fits = allowed[orders].all(axis=0) & (load <= units.capacity)
        rows.append(fits & (gross == gross[t]) & (cost == cost[t]))
    return np.array(rows)
