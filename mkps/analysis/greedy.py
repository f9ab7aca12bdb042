"""The plan of someone who takes orders by profit per weight and gives no thought to setup costs."""

import numpy as np

from mkps.analysis.eligibility import permitted
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, Evaluation, may_run, needs_beside
from mkps.model.plan import Plan


def by_profit_per_weight(feasible: Plan) -> Plan:
    """Take each profitable order that still fits, the best profit per weight first.

    An order goes where it earns most or, on a tie, where its family runs already and then where most room is
    left. Of the ``feasible`` plan only what the rules demand is kept, to start from.
    """
    instance, units = feasible.instance, feasible.instance.units
    assignment = _demanded(feasible)
    start = Evaluation(instance, assignment)
    setups, room = start.setups, start.idle

    profit = np.where(permitted(instance), units.profit, 0)
    most = profit.max(axis=1)
    waiting = np.flatnonzero((most > 0) & (assignment == NOWHERE))
    waiting = waiting[np.argsort(units.weight[waiting] / most[waiting], kind="stable")]
    for j, i in zip(waiting.tolist(), instance.family_of[waiting].tolist(), strict=True):
        needed, open_to_it = needs_beside(instance, j, setups), may_run(instance, setups, i)
        options = np.flatnonzero(open_to_it & (profit[j] > 0) & (room >= needed))
        if len(options):
            t = options[np.lexsort((-room[options], ~setups[i, options], -profit[j, options]))[0]]
            assignment[j], setups[i, t] = t, True
            room[t] -= needed[t]
    return Plan(instance, assignment)


def _demanded(plan: Plan) -> Ints:
    """The plan's mandatory orders, and the lightest order of each pinned setup that has none of those."""
    instance, pins = plan.instance, plan.instance.ruled("pin")
    assignment, mandatory = np.full(len(instance.orders), NOWHERE), instance.ruled("accept", "place").order
    assignment[mandatory] = plan.assignment[mandatory]
    for i, t in zip(pins.family, pins.knapsack, strict=True):
        running = np.flatnonzero((instance.family_of == i) & (plan.assignment == t))
        if (assignment[running] == NOWHERE).all():
            assignment[running[instance.units.weight_in[running, t].argmin()]] = t
    return assignment
