"""The gain from each of many small changes, made one at a time."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from mkps.analysis.budget import Budget
from mkps.analysis.changes import SetCapacity, SetSetup, apply_changes
from mkps.analysis.estimate import Estimate, best_profit, money
from mkps.errors import RuleConflict
from mkps.instance import Instance
from mkps.plan import NOWHERE, Plan
from mkps.result import Result


class Trial(NamedTuple):
    change: SetCapacity | SetSetup
    knapsack: int  # the one whose load in the best plan it touches, or -1
    eases: bool  # every plan stays feasible, so nothing can be lost
    urgency: int = 0  # the lowest are solved first


def each_gain(budget: Budget, best: Result, trials: Sequence[Trial]) -> dict[Trial, Estimate | None]:
    """None for a trial that leaves the rules no plan, and no entry for one that there was no time for."""
    in_time = best.status == "optimal" and 2 * best.seconds * len(trials) < budget.remaining
    floors = {} if in_time else _repacked_gains(budget, best.plan, trials)
    before = best_profit(best)
    gains: dict[Trial, Estimate | None] = {}

    def record(trial: Trial, found: Decimal, bound: Decimal) -> None:
        gain = Estimate(found, found, bound).minus(before)
        gains[trial] = gain.at_least_zero() if trial.eases else gain

    for trial, floor in floors.items():
        record(trial, before.value + floor, Decimal("Infinity"))
    for done, trial in enumerate(sorted(trials, key=lambda trial: (trial.urgency, -floors.get(trial, 0)))):
        if budget.spent:
            break
        changed = apply_changes(best.plan.instance, [trial.change])
        try:
            if result := budget.try_solve(changed, left=len(trials) - done):
                found, _, bound = best_profit(result)
                record(trial, max(found, before.value + floors[trial]) if trial in floors else found, bound)
        except RuleConflict:
            gains[trial] = None
    return gains


def _repacked_gains(budget: Budget, plan: Plan, trials: Sequence[Trial]) -> dict[Trial, Decimal]:
    """What each trial gains if only its own knapsack is packed again, from the families it has.

    That is a real plan, found in a fraction of a whole solve's time, and usually close to the best.
    """
    alone = cache(lambda knapsack: _one_knapsack(plan, knapsack))
    floors = {trial: Decimal(0) for trial in trials if trial.knapsack == NOWHERE}
    touching = [trial for trial in trials if trial not in floors]
    for done, trial in enumerate(sorted(touching, key=lambda trial: trial.urgency)):
        if budget.spent:
            break
        old = alone(trial.knapsack)
        with suppress(RuleConflict):  # another knapsack may still have room for what the rules demand
            left = len(touching) - done + len(trials)
            if new := budget.try_solve(apply_changes(old.instance, [trial.change]), left=left):
                floors[trial] = best_profit(new).value - money(old.instance, old.profit_units)
    return floors


def _one_knapsack(plan: Plan, t: int) -> Plan:
    """The plan's load in one knapsack, as a plan of that knapsack and its families alone."""
    instance, units = plan.instance, plan.instance.units
    families, orders = np.flatnonzero(plan.home == t), np.flatnonzero(plan.home[instance.family_of] == t)
    names, values = [instance.families[i] for i in families], units.money_scale.values
    part = Instance(
        knapsacks=[instance.knapsacks[t]],
        capacity=instance.capacity[[t]],
        families=names,
        setup_weight=instance.setup_weight[families],
        setup_cost=values(units.setup_cost[families, t]),
        orders=[instance.orders[j] for j in orders],
        family_of=np.searchsorted(families, instance.family_of[orders]),
        weight=instance.weight[orders],
        profit=np.where(units.order_allowed[orders, t], values(units.profit[orders, t]), np.nan),
        rules=[rule for rule in instance.rules if rule.family in names and rule.kind != "bar"],
    )
    return Plan(part, np.where(plan.assignment[orders] == t, 0, NOWHERE))
