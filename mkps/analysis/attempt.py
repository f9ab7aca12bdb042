"""A choice made by hand: what it loads, what it earns, and how far it is from the best."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mkps.amounts import Floats
from mkps.analysis.estimate import Estimate, best_profit, money
from mkps.errors import InputError
from mkps.plan import NOWHERE, Placement, Plan, violations
from mkps.result import Result


@dataclass(frozen=True, eq=False)
class Attempt:
    """The weights are [family, knapsack], and are there even if the choice is no plan."""

    order_weights: Floats
    setup_weights: Floats
    broken: tuple[str, ...]
    plan: Plan | None  # None if anything is broken
    shortfall: Estimate | None


def judge(placements: Iterable[Placement], best: Result) -> Attempt:
    """Hold the placements against the result of a solve, on its instance."""
    instance, units = best.plan.instance, best.plan.instance.units
    assignment = np.full(len(instance.orders), NOWHERE)
    weights, set_up = np.zeros_like(units.setup_cost), np.zeros_like(units.family_allowed)
    for knapsack, family, order in placements:
        j, t = instance.order_index(family, order), instance.knapsack_index(knapsack)
        if assignment[j] != NOWHERE:
            raise InputError(f"Order {order} of {family} is placed twice.")
        assignment[j] = t
        weights[instance.family_of[j], t] += units.weight[j]
        set_up[instance.family_of[j], t] = True
    loads = units.weight_scale.values(weights), set_up * instance.setup_weight[:, None]
    if broken := violations(instance, assignment):
        return Attempt(*loads, tuple(broken), None, None)
    plan = Plan(instance, assignment)
    earned = money(instance, plan.profit_units)
    return Attempt(
        *loads, (), plan, best_profit(best).minus(Estimate(earned, earned, earned)).at_least_zero()
    )
