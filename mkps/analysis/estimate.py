"""Exact amounts of profit or work, with the range that holds the truth where a solve ended without a proof."""

from decimal import Decimal
from typing import NamedTuple, SupportsInt

from mkps.model.amounts import Ints
from mkps.model.evaluation import Evaluation
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.worth import objective_of


class Estimate(NamedTuple):
    """The true answer lies from ``low`` to ``high``, and ``value`` is the figure to go by."""

    value: Decimal
    low: Decimal
    high: Decimal

    @property
    def proved(self) -> bool:
        return self.low == self.high

    def minus(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, self.low - other.high, self.high - other.low)

    def negated(self) -> "Estimate":
        return Estimate(0 - self.value, 0 - self.high, 0 - self.low)

    def at_least_zero(self) -> "Estimate":
        """The same, for a quantity that cannot be negative."""
        return Estimate(*(max(amount, Decimal(0)) for amount in self))


def effect(before: Estimate, after: Estimate, held_still: Decimal, sign: int) -> Estimate:
    """What a change does to the best profit, from what is known of that profit before and after it.

    The difference between two unproved solves is partly luck, so it only gives the range. The value is the
    point of that range nearest to ``held_still``, the effect measured with the rest of the plan left alone.
    ``sign`` is 1 if the change cannot lose, -1 if it cannot gain, and otherwise 0.
    """
    _, low, high = after.minus(before)
    low, high = max(low, Decimal(0)) if sign > 0 else low, min(high, Decimal(0)) if sign < 0 else high
    return Estimate(min(max(held_still, low), high), low, high)


def money(instance: Instance, units: SupportsInt) -> Decimal:
    return Decimal(instance.units.money_scale.text(units))


def objective(instance: Instance, assignment: Ints) -> Decimal:
    """As ``Result.objective``, but exact and for any assignment. Without margins it is never a profit."""
    if instance.goal.kind == "work":
        return _decimal(objective_of(instance, assignment))
    return money(instance, Evaluation(instance, assignment).profit)


def plan_objective(plan: Plan) -> Decimal:
    return objective(plan.instance, plan.assignment)


def best_objective(result: Result) -> Estimate:
    """What a result tells of the ``objective`` of its instance's best plan."""
    instance, found = result.plan.instance, plan_objective(result.plan)
    if result.status == "optimal":
        return Estimate(found, found, found)
    work = instance.goal.kind == "work"
    return Estimate(
        found, found, _decimal(result.upper_bound) if work else money(instance, result.bound_units)
    )


def _decimal(work: float) -> Decimal:
    return Decimal(f"{work:.6f}".rstrip("0"))
