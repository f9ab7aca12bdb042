"""Carrying an earlier plan over to data that may have changed."""

import numpy as np

from mkps.methods.core.eligibility import eligible_pairs
from mkps.methods.core.rules import CompiledRules
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.instance import Instance, order_keys
from mkps.model.plan import Plan


def matched_by_name(plan: Plan, instance: Instance) -> Ints:
    """The plan as an assignment for the instance. Orders and knapsacks that are gone are left out."""
    old = plan.instance
    knapsacks = {name: t for t, name in enumerate(instance.knapsacks)}
    moved = np.array([knapsacks.get(name, NOWHERE) for name in old.knapsacks] + [NOWHERE])[plan.assignment]
    places = dict(zip(order_keys(old), moved.tolist(), strict=True))
    return np.array([places.get(key, NOWHERE) for key in order_keys(instance)], np.int64)


def trimmed(instance: Instance, assignment: Ints, kept: Ints | None = None) -> Ints:
    """Reject orders until the assignment fits. It may then miss what rules require.

    Orders that earn the least for their weight go first, and mandatory ones last. An assignment ``kept``,
    which must fit, takes precedence and stays whole.
    """
    units, family_of, orders = instance.units, instance.family_of, np.arange(len(assignment))
    kept = np.full(len(orders), NOWHERE) if kept is None else kept
    assignment = np.where(eligible_pairs(instance)[orders, assignment], assignment, NOWHERE)
    assignment = np.where(kept != NOWHERE, kept, assignment)
    rank = 2 * (kept != NOWHERE)
    rank[CompiledRules(instance).mandatory] |= 1
    profit = units.profit[orders, assignment].astype(float)

    too_spread = Evaluation(instance, assignment).setups.sum(axis=1) > units.max_knapsacks
    for family in np.flatnonzero(too_spread).tolist():
        own = np.flatnonzero((family_of == family) & (assignment != NOWHERE))
        places, within = np.unique(assignment[own], return_inverse=True)
        keys = [np.bincount(within, values) for values in (profit[own], rank[own] == 1, rank[own] > 1)]
        closed = places[np.lexsort(keys)][: -units.max_knapsacks[family]]
        assignment[own[np.isin(assignment[own], closed)]] = NOWHERE

    excess = Evaluation(instance, assignment).loads - units.capacity
    for knapsack in np.flatnonzero(excess > 0).tolist():
        own = np.flatnonzero(assignment == knapsack)
        weight, members = units.weight_in[:, knapsack], np.bincount(family_of[own])
        for order in own[np.lexsort((profit[own] / np.maximum(weight[own], 1), rank[own]))].tolist():
            family = family_of[order]
            assignment[order] = NOWHERE
            members[family] -= 1
            excess[knapsack] -= weight[order]
            if members[family] == 0:
                excess[knapsack] -= units.setup_weight_in[family, knapsack]
            if excess[knapsack] <= 0:
                break
    return assignment
