"""The plan that changes least, beside the plan that earns most.

An order is disturbed when it leaves the knapsack that an earlier plan gave it, for another or for none. The
plan that changes least disturbs the fewest orders, and among such plans earns the most. Adding an order
disturbs nothing.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mkps.analysis.budget import Budget
from mkps.analysis.eligibility import permitted
from mkps.analysis.remainder import Remainder, as_start
from mkps.analysis.ties import undo_idle_moves
from mkps.errors import InputError, NoPlanFound
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, widest_difference
from mkps.model.goal import Goal
from mkps.model.instance import Instance
from mkps.model.plan import Plan, violations
from mkps.model.result import Result


class LeastChange(NamedTuple):
    plan: Plan
    proved: bool


def both_plans(
    budget: Budget, instance: Instance, earlier: Ints, *, share: float, start: Plan | None = None
) -> tuple[LeastChange, Result]:
    """The plan that changes least from the assignment ``earlier``, and the result that earns most.

    The second starts from ``start`` or else from the first, and gets ``share`` of the time that the first leaves.
    Raises ``RuleConflict`` if the instance has no plan.
    """
    try:
        least = least_change(budget, instance, earlier, left=3)
    except NoPlanFound:
        least = None
    start = start or (least.plan if least else as_start(instance, earlier))
    most = budget.solve(instance, left=1 if share == 1 else 2, share=share, start=start)
    plan = undo_idle_moves(most.plan, earlier)

    def merit(plan: Plan) -> tuple[int, int]:
        return int((plan.assignment == earlier)[plan.accepted].sum()), plan.profit_units

    if least is None or merit(plan) > merit(least.plan):
        least = LeastChange(plan, False)
    return least, replace(most, plan=least.plan if least.plan.profit_units >= plan.profit_units else plan)


def least_change(budget: Budget, instance: Instance, earlier: Ints, *, left: int) -> LeastChange:
    """The plan that changes least from ``earlier``. ``left`` counts this as one of the solves to go.

    Raises ``RuleConflict`` if the instance has no plan.
    """
    can_stay = permitted(instance)[np.arange(len(earlier)), earlier]
    staying = np.where(can_stay, earlier, NOWHERE)
    if not violations(instance, staying):
        return _filled(budget, Plan(instance, staying), staying, left)
    rewarded = _rewarding(instance, staying)
    fewest = budget.solve(rewarded, left=left, start=as_start(rewarded, staying))
    plan = Plan(instance, fewest.plan.assignment)
    filled = _filled(budget, plan, np.where(plan.assignment == staying, staying, NOWHERE), left + 1)
    return LeastChange(filled.plan, filled.proved and fewest.status == "optimal")


def _filled(budget: Budget, plan: Plan, kept: Ints, left: int) -> LeastChange:
    """The best plan found that has the orders in ``kept`` where ``plan`` has them."""
    instance = plan.instance
    remainder = Remainder(instance, kept, range(len(instance.knapsacks)))
    result = budget.solve(
        remainder.instance, left=left, start=Plan(remainder.instance, remainder.restricted(plan.assignment))
    )
    filled = Plan(instance, remainder.whole(result.plan))
    return LeastChange(
        filled if filled.profit_units > plan.profit_units else plan, result.status == "optimal"
    )


def _rewarding(instance: Instance, staying: Ints) -> Instance:
    """The instance with a reward for each order that stays, larger than any difference in profit.

    Where such amounts would pass an instance's limits, only the reward counts.
    """
    units, orders = instance.units, np.flatnonzero(staying != NOWHERE)
    stays = np.zeros(units.profit.shape)
    stays[orders, staying[orders]] = 1
    reward = 1 + widest_difference(instance)

    def priced(profit: np.ndarray, setup_cost: np.ndarray | int) -> Instance:
        return instance.replace(
            profit=np.where(units.order_allowed, profit, np.nan),
            setup_cost=np.where(units.family_allowed, setup_cost, np.nan),
            goal=Goal(),
        )

    with suppress(InputError):
        return priced(units.profit + reward * stays, units.setup_cost)
    return priced(stays, 0)
