"""Among equally good plans, one that looks like the old plan, so that what moved had a reason to."""

import itertools
from collections import defaultdict

import numpy as np

from mkps.analysis.eligibility import permitted
from mkps.analysis.matching import match
from mkps.model.amounts import Flags, Ints
from mkps.model.evaluation import NOWHERE, effect_of_moves
from mkps.model.plan import Plan, violations


def stay_close(plan: Plan, old: Plan) -> Plan:
    """A plan of the same instance that earns no less, and is as like ``old`` as simple steps make it."""
    instance, earlier = plan.instance, match(old, plan.instance).assignment
    if (
        not violations(instance, earlier)
        and (same := Plan(instance, earlier)).profit_units >= plan.profit_units
    ):
        return same
    return undo_idle_moves(plan, earlier)


def undo_idle_moves(plan: Plan, earlier: Ints) -> Plan:
    """The plan with whole loads, and then single orders, back where ``earlier`` had them if that costs nothing."""
    eligible = permitted(plan.instance)
    return _return_orders(_exchange_loads(plan, earlier, eligible), earlier, eligible)


def exchange_back(plan: Plan, old: Plan) -> Plan:
    """The same loads, each where ``old`` had most of it: a solver is free to exchange identical lines."""
    return _exchange_loads(plan, match(old, plan.instance).assignment, permitted(plan.instance))


def _exchange_loads(plan: Plan, earlier: Ints, eligible: Flags) -> Plan:
    count = len(plan.instance.knapsacks)
    agree = np.zeros((count + 1, count + 1), np.int64)  # [load, knapsack]: its orders that ran there before
    np.add.at(agree, (plan.assignment, earlier), 1)
    equal = _equally_good_knapsacks(plan, eligible)
    candidates = np.flatnonzero(equal.sum(axis=1) > 1).tolist()
    target, improved = [*range(count), NOWHERE], True
    while improved:
        improved = False
        for first, second in itertools.combinations(candidates, 2):
            here, there = target[first], target[second]
            closer = agree[first, there] + agree[second, here] > agree[first, here] + agree[second, there]
            if closer and equal[first, there] and equal[second, here]:
                target[first], target[second], improved = there, here, True
    return Plan(plan.instance, np.array(target)[plan.assignment])


def _equally_good_knapsacks(plan: Plan, eligible: Flags) -> Flags:
    """[load, knapsack]: all that one knapsack holds could run in the other, for the same profit and cost."""
    knapsacks, evaluation = range(len(plan.instance.knapsacks)), plan.evaluation
    equal = np.array(
        [eligible[plan.assignment == t].all(axis=0) & evaluation.as_good_as(t) for t in knapsacks]
    )
    equal[plan.instance.ruled("pin").knapsack] = False
    return equal


def _return_orders(plan: Plan, earlier: Ints, eligible: Flags) -> Plan:
    """Put each order back, alone or in exchange for a newcomer of its family. The setups stay as they are."""
    instance = plan.instance
    assignment, family_of = plan.assignment.copy(), instance.family_of.tolist()
    room = plan.evaluation.idle
    mandatory = set(instance.ruled("accept", "place").order.tolist())
    batches: defaultdict[tuple[int, int], set[int]] = defaultdict(set)  # the orders of each setup
    for j, t in enumerate(assignment.tolist()):
        batches[family_of[j], t].add(j)

    def relocate(steps: dict[int, int]) -> bool:
        """Send these orders to these knapsacks, if that fits and loses nothing."""
        for order, target in steps.items():
            if order in mandatory if target == NOWHERE else not eligible[order, target]:
                return False
        gain, freed = effect_of_moves(instance, [(j, assignment[j], t) for j, t in steps.items()])
        if gain < 0 or any(room[t] + amount < 0 for t, amount in freed.items()):
            return False
        for order, target in steps.items():
            batches[family_of[order], assignment[order]].remove(order)
            batches[family_of[order], target].add(order)
            assignment[order] = target
        room[list(freed)] += list(freed.values())
        return True

    for j in np.flatnonzero((earlier != NOWHERE) & (assignment != earlier)).tolist():
        here, there = int(assignment[j]), int(earlier[j])
        if here == there or not (batch := batches[family_of[j], there]):
            continue
        alone = [{j: there}] if here == NOWHERE or len(batches[family_of[j], here]) > 1 else []
        any(map(relocate, alone + [{j: there, k: here} for k in sorted(batch) if earlier[k] != there]))
    return Plan(instance, assignment)
