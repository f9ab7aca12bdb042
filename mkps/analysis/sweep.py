"""The best plan at every multiplier of the setup costs, with the exact points at which it changes.

A plan's net profit is a line in the multiplier, so the best profit is the upper envelope of such lines, and
convex. Solving at a corner of the envelope known so far either finds a better line or confirms the corner
(the method of Eisner and Severance). A line that is best at both ends of a stretch is best all along it.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.difference import difference
from mkps.analysis.greedy import by_profit_per_weight
from mkps.analysis.tables import totals
from mkps.analysis.ties import exchange_back
from mkps.errors import InputError
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.model.goal import Goal
from mkps.model.instance import Instance
from mkps.model.limits import MAX_VALUE
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.worth import work_scores

MAX_MULTIPLIER = 1000


class Stretch(NamedTuple):
    """The best plan found for every multiplier from ``start`` to ``end``, as a plan of the unchanged data."""

    start: Fraction
    end: Fraction
    plan: Plan
    proved: bool


@dataclass(frozen=True)
class Sweep(Tabular):
    stretches: tuple[Stretch, ...]
    greedy: Plan  # taken by profit per weight

    @property
    def breakpoints(self) -> tuple[Fraction, ...]:
        return tuple(stretch.start for stretch in self.stretches[1:])

    @cached_property
    def changes(self) -> tuple[str, ...]:
        """What the plan does differently after each breakpoint."""
        return tuple(difference(old.plan, new.plan).summary() for old, new in pairwise(self.stretches))

    @property
    def ignoring_costs(self) -> Plan:
        """The best plan if setups cost nothing. They still take their weight."""
        return self.stretches[0].plan

    @property
    def proved(self) -> bool:
        return all(stretch.proved for stretch in self.stretches)

    def to_frame(self) -> DataFrame:
        """A row for each stretch, with its plan's totals at today's costs and what it does differently."""
        rows = [
            {"start": float(start), "end": float(end), **totals(plan), "proved": proved, "change": change}
            for (start, end, plan, proved), change in zip(self.stretches, ("", *self.changes), strict=True)
        ]
        return frame(list(rows[0]), rows)

    def at(self, multiplier: Fraction | int) -> Stretch:
        for stretch in self.stretches:
            if stretch.start <= multiplier <= stretch.end:
                return stretch
        raise InputError(f"The sweep runs from 0 to {self.stretches[-1].end}, and not to {multiplier}.")


def net_profit(plan: Plan, multiplier: Fraction | int) -> Fraction:
    """What the plan earns with its setup costs multiplied. Without margins, it is what the plan spends, negated.

    Args:
        plan: A plan of the data with its costs as they are.
        multiplier: The factor on every setup cost.
    """
    for_work = int(work_scores(plan.instance)[plan.accepted, plan.assignment[plan.accepted]].sum())
    units = plan.gross_units - for_work - multiplier * plan.setup_cost_units
    return Fraction(units, 10**plan.instance.units.money_scale.decimals)


def sweep(
    instance: Instance,
    up_to: float = 3,
    *,
    best: Result | None = None,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Sweep:
    """Multiply all setup costs by every number from 0 to ``up_to``.

    Args:
        instance: The data as it is today.
        up_to: The largest multiplier, at most 1000.
        best: A result of the instance to measure against. Without it, the instance is solved first.
        time_limit: Seconds for the whole analysis.
        on_progress: Called with ``Step(done, total)`` before each solve.
        should_stop: Polled. Once it returns True, the answer so far is returned.
    """
    if not 0 < up_to <= MAX_MULTIPLIER:
        raise InputError(f"The sweep must end above 0 and at {MAX_MULTIPLIER} at most, not at {up_to!r}.")
    budget, end = Budget(time_limit, on_progress, should_stop), Fraction(str(up_to))
    today = budget.baseline(instance, best, left=4)
    greedy, original = by_profit_per_weight(today.plan), instance
    instance = _work_first(instance, math.ceil(end))
    plans = _envelope([Plan(instance, plan.assignment) for plan in (today.plan, greedy)], end)
    bounds: dict[Fraction, Fraction | None] = {}  # in units of money; None where there is no true one
    while not budget.spent and (open_corners := [c for c in _corners(plans, end) if c not in bounds]):
        # The corner farthest from all that are solved, so that a sweep cut short is even.
        corner = max(open_corners, key=lambda c: min((abs(c - solved) for solved in bounds), default=-c))
        whole = _in_whole_numbers(instance, corner)
        # Starting from the best plan so far, a solve reports a new plan only if that is better here.
        start = max(plans, key=lambda plan: plan.gross_units - corner * plan.setup_cost_units)
        result = budget.try_solve(
            whole or _rounded(instance, corner), left=len(open_corners) + 2, start=start
        )
        bounds[corner] = Fraction(result.bound_units, corner.denominator) if whole and result else None
        if result:
            plans = _envelope([*plans, Plan(instance, result.plan.assignment)], end)

    def confirmed(plan: Plan, corner: Fraction) -> bool:
        return bounds.get(corner) == plan.gross_units - corner * plan.setup_cost_units

    stretches: list[Stretch] = []
    for plan, ends in zip(plans, pairwise(_corners(plans, end)), strict=True):
        shown = Plan(original, plan.assignment)
        shown = exchange_back(shown, stretches[-1].plan) if stretches else shown
        stretches.append(Stretch(*ends, shown, all(confirmed(plan, corner) for corner in ends)))
    return Sweep(tuple(stretches), greedy)


def _work_first(instance: Instance, multiplier: int) -> Instance:
    """Where the goal is to place work, with work worth so much more that no multiplied setup outweighs it."""
    if instance.goal.kind != "work":
        return instance
    extra = (multiplier - 1) * instance.units.money_scale.values(work_scores(instance))
    try:
        return instance.replace(profit=instance.profit + extra, book=None, goal=Goal())
    except InputError:
        raise InputError(f"This order book's amounts are too large to sweep up to {multiplier}.") from None


def _in_whole_numbers(instance: Instance, multiplier: Fraction) -> Instance | None:
    """For a multiplier p/q: units of profit times q and of cost times p. None if they grow too large."""
    units, (p, q) = instance.units, multiplier.as_integer_ratio()
    largest = max(int(np.abs(units.profit).max(initial=1)) * q, int(units.setup_cost.max(initial=1)) * p)
    if largest <= MAX_VALUE:
        with suppress(InputError):  # each number is small enough, but their total is not
            return instance.replace(
                profit=np.where(units.order_allowed, units.profit * q, np.nan),
                setup_cost=np.where(units.family_allowed, units.setup_cost * p, np.nan),
                book=None,
                goal=Goal(),
            )
    return None


def _rounded(instance: Instance, multiplier: Fraction) -> Instance:
    """Nearly the instance at the multiplier. No number grows, so this can always be built."""
    factor, decimals = float(multiplier), instance.units.money_scale.decimals
    if factor <= 1:
        return instance.replace(setup_cost=np.round(instance.setup_cost * factor, decimals))
    return instance.replace(profit=np.round(instance.profit / factor, decimals))


def _envelope(plans: Iterable[Plan], end: Fraction) -> list[Plan]:
    """The plans that are best on some stretch between 0 and ``end``, from the highest setup cost down."""
    hull: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (-plan.setup_cost_units, -plan.gross_units)):
        if hull and hull[-1].setup_cost_units == plan.setup_cost_units:
            continue
        while hull and _crossing(hull[-1], plan) <= (_crossing(*hull[-2:]) if len(hull) > 1 else 0):
            hull.pop()
        if not hull or _crossing(hull[-1], plan) < end:
            hull.append(plan)
    return hull


def _corners(plans: list[Plan], end: Fraction) -> list[Fraction]:
    return [Fraction(0), *(_crossing(*pair) for pair in pairwise(plans)), end]


def _crossing(dearer: Plan, cheaper: Plan) -> Fraction:
    """The multiplier from which the plan with the cheaper setups is the better."""
    return Fraction(
        dearer.gross_units - cheaper.gross_units, dearer.setup_cost_units - cheaper.setup_cost_units
    )
