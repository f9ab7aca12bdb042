"""What if the data or the rules were different?"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop, with_plan
from mkps.analysis.changes import Change, apply_changes, direction
from mkps.analysis.commitments import Promised, committed, released
from mkps.analysis.estimate import Estimate, best_objective, effect, plan_objective
from mkps.analysis.least_change import both_plans, least_change
from mkps.analysis.matching import match
from mkps.analysis.remainder import repack
from mkps.analysis.tables import alternatives_frame
from mkps.errors import InputError, NoPlanFound
from mkps.model.frames import DataFrame, Tabular
from mkps.model.instance import Instance
from mkps.model.plan import Plan, violations
from mkps.model.result import Result


@dataclass(frozen=True)
class WhatIf(Tabular):
    """Two plans for the changed data, and what the changes do to the best profit.

    ``gain`` is negative if they cost. Unless it is proved, its value is not ``after`` less ``before``, since
    that difference also holds the luck of two searches.
    """

    before: Result  # the best plan found without the changes
    after: Result  # the plan that earns most; its instance has the changes made
    gain: Estimate
    least_change: Result  # the plan that disturbs the fewest orders of ``current``
    current: Plan  # the plan that the question started from

    @property
    def price(self) -> Decimal:
        """How much less the plan that changes least earns than the plan that earns most."""
        return plan_objective(self.after.plan) - plan_objective(self.least_change.plan)

    def to_frame(self) -> DataFrame:
        """A row for the current plan and for each new one: its totals, and the orders that it disturbs."""
        earlier = match(self.current, self.after.plan.instance)
        return alternatives_frame(earlier, self.least_change.plan, self.after.plan, self.current)


def what_if(
    instance: Instance,
    changes: Sequence[Change],
    *,
    best: Result | Plan | None = None,
    freeze: int = 0,
    promised: Promised = False,
    commit: bool = False,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> WhatIf:
    """Make changes, and find the plan that changes least and the plan that earns most.

    Args:
        instance: The data as it is today.
        changes: Any of ``Rule``, ``Lift``, ``SetCapacity``, ``SetSetup``, ``SetMaxKnapsacks`` and ``TakeOut``.
        best: The current plan, or the result that holds it. Without it, the instance is solved first.
        freeze: How many of the first periods keep exactly the orders that the current plan gives them.
        promised: True to keep every order of the current plan accepted, or the names of the orders to accept.
        commit: Save the frozen periods and the promises in the data of the new plans.
        time_limit: Seconds for the whole analysis.
        on_progress: Called with ``Step(done, total)`` before each solve.
        should_stop: Polled. Once it returns True, the answer so far is returned.

    Raises:
        RuleConflict: The changes leave no plan.
    """
    budget = Budget(time_limit, on_progress, should_stop)
    changes = tuple(changes)
    changed = apply_changes(instance, changes)
    if changed.goal.kind != instance.goal.kind:
        raise InputError(
            "That changes the goal between the least time and the least cost, so nothing can be compared."
        )
    best = budget.baseline(instance, best, left=3)
    held = committed_result(budget, best, freeze, promised)
    held_changed = committed(changed, match(best.plan, changed), freeze, promised)
    if held is best and held_changed is changed:
        return plan_changed(budget, best, changed, direction(instance, changes))
    answer = plan_changed(budget, held, held_changed, 0)
    if commit:
        return replace(answer, current=best.plan)
    after = released(budget, answer.after, changed)
    return replace(
        answer,
        before=with_plan(best, Plan(instance, answer.before.plan.assignment)),
        after=after,
        least_change=with_plan(after, Plan(changed, answer.least_change.plan.assignment)),
        current=best.plan,
    )


def committed_result(budget: Budget, best: Result, freeze: int, promised: Promised) -> Result:
    """The current plan as a result of the instance that keeps its commitments."""
    instance, plan = best.plan.instance, best.plan
    held = committed(instance, match(plan, instance), freeze, promised)
    if held is instance:
        return best
    if violations(held, plan.assignment):  # an order is promised that the plan rejects
        return budget.solve(held, left=4, start=plan)
    return replace(best, plan=Plan(held, plan.assignment))


def plan_changed(
    budget: Budget, best: Result, changed: Instance, sign: int, start: Plan | None = None
) -> WhatIf:
    """Plan the changed instance from the plan of ``best``.

    ``sign`` is the ``direction`` of the changes, and ``start`` a good plan of the changed instance, if one is known.
    """
    current, proved = best.plan, best.status == "optimal"
    earlier = match(current, changed).assignment
    least, after = both_plans(budget, changed, earlier, share=0.9 if proved else 0.5, start=start)
    held_still, before = Decimal(0), best
    if not proved or after.status != "optimal":
        with suppress(NoPlanFound):
            if pair := _held_still(budget, best, least.plan):
                held_still = plan_objective(pair[1]) - plan_objective(pair[0])
                before, after = _best_of(before, pair[0]), _best_of(after, pair[1])

    # Whatever the search found that does not need the changes belongs to both sides.
    known = _best_of(before, after.plan)
    before = budget.search_on(known, left=2, start=after.plan if known is best else None)
    if before.plan.profit_units > known.plan.profit_units and after.status != "optimal" and not budget.spent:
        with suppress(NoPlanFound):
            after = _best_of(
                after, least_change(budget, changed, match(before.plan, changed).assignment, left=2).plan
            )
    after = _best_of(after, before.plan)
    gain = effect(best_objective(before), best_objective(after), held_still, sign)
    return WhatIf(before, after, gain, with_plan(after, least.plan), current)


def _best_of(result: Result, rival: Plan) -> Result:
    """The result, with the rival's placements if they are a better plan of its instance."""
    instance = result.plan.instance
    assignment = match(rival, instance).assignment
    if violations(instance, assignment):
        return result
    plan = Plan(instance, assignment)
    return with_plan(result, plan) if plan.profit_units > result.plan.profit_units else result


def _held_still(budget: Budget, best: Result, least: Plan) -> tuple[Plan, Plan] | None:
    """A plan without the changes and one with them that are alike in all else, or None if there is no time.

    Both sides get the same steps, each small enough to be solved exactly: the plan that changes least, and
    then each knapsack that differs packed again. So their difference comes from the changes alone.
    """
    control, changed = best.plan, least.instance
    if best.status != "optimal":
        control, proved = least_change(budget, control.instance, control.assignment, left=6)
        if not proved:
            return None
        if control.profit_units > best.plan.profit_units:
            least = least_change(budget, changed, match(control, changed).assignment, left=5).plan
    old, new = _contents(control), _contents(least)
    repacked = []
    for plan in (control, least):
        touched = [t for t, name in enumerate(plan.instance.knapsacks) if old.get(name) != new.get(name)]
        assignment = repack(budget, plan.instance, plan.assignment, touched, 4)
        if assignment is None:
            return control, least
        repacked.append(Plan(plan.instance, assignment))
    return repacked[0], repacked[1]


def _contents(plan: Plan) -> dict[str, tuple[float, float, list[int]]]:
    """Each knapsack's capacity, load and orders."""
    instance = plan.instance
    return {
        name: (capacity, load, np.flatnonzero(plan.assignment == t).tolist())
        for t, (name, capacity, load) in enumerate(
            zip(instance.knapsacks, instance.capacity, plan.loads, strict=True)
        )
    }
