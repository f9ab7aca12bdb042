"""How every solve begins: with an engine, a verified plan and a true bound, or with the reason why there is no plan."""

import contextlib
import math

from mkps.errors import NoPlanFound
from mkps.methods.core.carry_over import matched_by_name, trimmed
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.core.eligibility import decided_by_order
from mkps.methods.core.engine import Engine
from mkps.methods.core.next_fit import crude_bound, is_huge, next_fit
from mkps.methods.core.run import Run
from mkps.model.instance import Instance
from mkps.model.plan import Plan, violations

_NONE_FOUND = (
    "The solve ended before it found a plan that meets all the rules. There may still be one: "
    "allow more time, or require fewer orders."
)


def engine_for(instance: Instance, seconds: float = math.inf) -> type[Engine]:
    """Only the engine that the instance needs is imported, since loading its kernels takes a while."""
    if decided_by_order(instance):
        from mkps.methods.lagrangian.engine import LagrangianEngine
        from mkps.methods.lagrangian.shortlist import ShortlistEngine, needs_shortlists

        return (
            ShortlistEngine if is_huge(instance) and needs_shortlists(instance, seconds) else LagrangianEngine
        )
    from mkps.methods.patterns.engine import PatternEngine

    return PatternEngine


def begin(run: Run, start: Plan | None) -> None:
    """Give the run its engine, its first plan and bound, and its start if there is one.

    Raises ``RuleConflict`` if the rules are proved to leave no plan, and ``NoPlanFound`` if the clock ends the
    search for one.
    """
    instance, carried = run.instance, None
    if start is not None:
        carried = trimmed(instance, matched_by_name(start, instance))
        run.start = None if violations(instance, carried) else Plan(instance, carried)
    run.engine = engine_for(instance, run.clock.remaining)(run)
    may_give_up = is_huge(instance) and (run.start is not None or not instance.rules)
    try:
        plan, bound = run.engine.first_plan(carried, may_give_up=may_give_up)
    except Stopped:
        if not may_give_up:
            raise NoPlanFound(_NONE_FOUND) from None
        plan, bound = _without_preparing(run)
    run.begin_with(plan, bound)


def check_rules(instance: Instance, clock: Clock) -> None:
    """Raise ``RuleConflict`` if the rules leave no plan, and that can be seen in time and without a solve."""
    with contextlib.suppress(Stopped):
        engine_for(instance).check_rules(instance, clock)


def _without_preparing(run: Run) -> tuple[Plan, int]:
    """A crude plan and bound for a huge instance that has no rules, or a start that meets them."""
    instance = run.instance
    plan = run.start if instance.rules and run.start is not None else next_fit(instance)
    return plan, crude_bound(instance) // run.money_step
