"""The plan of someone who takes orders by profit per weight and gives no thought to setup costs."""

import numpy as np

from mkps.amounts import Ints
from mkps.analysis.eligibility import permitted
from mkps.plan import NOWHERE, Plan, loads_of


def by_profit_per_weight(feasible: Plan) -> Plan:
    """Take each profitable order that still fits, the best profit per weight first.

    A family is set up where its first order earns most or, on a tie, where most room is left. Of the
    ``feasible`` plan only what the rules demand is kept, to start from.
    """
    instance, units = feasible.instance, feasible.instance.units
    start = Plan(instance, _demanded(feasible))
    assignment, home = start.assignment.copy(), start.home.tolist()
    room = units.capacity - loads_of(instance, assignment)

    profit = np.where(permitted(instance), units.profit, 0)
    most = profit.max(axis=1)
    waiting = np.flatnonzero((most > 0) & (assignment == NOWHERE))
    waiting = waiting[np.argsort(units.weight[waiting] / most[waiting], kind="stable")]
    for j, i in zip(waiting.tolist(), instance.family_of[waiting].tolist(), strict=True):
        needed = units.weight[j]
        if home[i] == NOWHERE:
            needed += units.setup_weight[i]
            places = np.flatnonzero((profit[j] > 0) & (room >= needed))
            if len(places):
                home[i] = places[np.lexsort((-room[places], -profit[j, places]))[0]]
        if (t := home[i]) != NOWHERE and profit[j, t] > 0 and room[t] >= needed:
            assignment[j] = t
            room[t] -= needed
    return Plan(instance, assignment)


def _demanded(plan: Plan) -> Ints:
    """The plan's orders that must be accepted, and one order of each pinned family that has no such order."""
    instance = plan.instance
    kept = [instance.order_index(r.family, str(r.order)) for r in instance.rules if r.kind == "accept"]
    pinned = {instance.family_index(rule.family) for rule in instance.rules if rule.kind == "pin"}
    for i in pinned - set(instance.family_of[kept].tolist()):
        running = [j for j in instance.orders_of(i) if plan.assignment[j] != NOWHERE]
        kept.append(min(running, key=lambda j: instance.units.weight[j]))
    assignment = np.full(len(instance.orders), NOWHERE)
    assignment[kept] = plan.assignment[kept]
    return assignment
