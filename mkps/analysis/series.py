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


class Variant(NamedTuple):
    change: SetCapacity | SetSetup
    knapsack: int  # the one whose load in the best plan it touches, or -1
    eases: bool  # every plan stays feasible, so nothing can be lost
    urgency: int = 0  # the lowest are solved first


def each_gain(budget: Budget, best: Result, variants: Sequence[Variant]) -> dict[Variant, Estimate | None]:
    """None for a variant that leaves the rules no plan, and no entry for one that there was no time for."""
    in_time = best.status == "optimal" and 2 * best.seconds * len(variants) < budget.remaining
    floors = {} if in_time else _repacked_gains(budget, best.plan, variants)
    before = best_profit(best)
    gains: dict[Variant, Estimate | None] = {}

    def record(variant: Variant, found: Decimal, bound: Decimal) -> None:
        gain = Estimate(found, found, bound).minus(before)
        gains[variant] = gain.at_least_zero() if variant.eases else gain

    for variant, floor in floors.items():
        record(variant, before.value + floor, Decimal("Infinity"))
    for done, variant in enumerate(
        sorted(variants, key=lambda variant: (variant.urgency, -floors.get(variant, 0)))
    ):
        if budget.spent:
            break
        changed = apply_changes(best.plan.instance, [variant.change])
        try:
            if result := budget.try_solve(changed, left=len(variants) - done):
                found, _, bound = best_profit(result)
                record(
                    variant, max(found, before.value + floors[variant]) if variant in floors else found, bound
                )
        except RuleConflict:
            gains[variant] = None
    return gains


def _repacked_gains(budget: Budget, plan: Plan, variants: Sequence[Variant]) -> dict[Variant, Decimal]:
    """What each variant gains if only its own knapsack is packed again, from the families it has.

    That is a real plan, found in a fraction of a whole solve's time, and usually close to the best.
    """
    alone = cache(lambda knapsack: _one_knapsack(plan, knapsack))
    floors = {variant: Decimal(0) for variant in variants if variant.knapsack == NOWHERE}
    touching = [variant for variant in variants if variant not in floors]
    for done, variant in enumerate(sorted(touching, key=lambda variant: variant.urgency)):
        if budget.spent:
            break
        old = alone(variant.knapsack)
        with suppress(RuleConflict):  # another knapsack may still have room for what the rules demand
            left = len(touching) - done + len(variants)
            if new := budget.try_solve(apply_changes(old.instance, [variant.change]), left=left):
                floors[variant] = best_profit(new).value - money(old.instance, old.profit_units)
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
