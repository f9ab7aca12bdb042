"""How every solve begins: with a verified plan and a true bound, or with the reason why there is no plan."""

import numpy as np

from mkps.errors import NoPlanFound
from mkps.methods.core.carry_over import matched_by_name, trimmed
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.core.conflict import FEW_RULES, clashing_rules, conflict, overloads_with_mandatory
from mkps.methods.core.eligibility import decided_by_order
from mkps.methods.core.feasibility import overloads_of_required, required_setups
from mkps.methods.core.next_fit import is_huge, next_fit
from mkps.methods.core.run import Run
from mkps.model.amounts import Ints
from mkps.model.instance import Instance
from mkps.model.plan import NOWHERE, Plan, setups_of, violations

_NONE_FOUND = (
    "The solve ended before it found a plan that meets all the rules. There may still be one: "
    "allow more time, or require fewer orders."
)


def begin(run: Run, start: Plan | None) -> None:
    """Give the run its first plan and bound, and its start if there is one.

    Raises ``RuleConflict`` if the rules are proved to leave no plan, and ``NoPlanFound`` if the clock ends the
    search for one.
    """
    instance, carried = run.instance, None
    if start is not None:
        carried = trimmed(instance, matched_by_name(start, instance))
        run.start = None if violations(instance, carried) else Plan(instance, carried)
    try:
        (_begin_by_order if decided_by_order(instance) else _begin_by_family)(run, carried)
    except Stopped:
        raise NoPlanFound(_NONE_FOUND) from None


def check_rules(instance: Instance, clock: Clock) -> None:
    """Raise ``RuleConflict`` if the rules leave no plan, and that can be seen in time and without a solve."""
    try:
        if decided_by_order(instance):
            _refuse_plain_conflict(instance, clock)
        else:
            _required_homes(instance, clock, None)
    except Stopped:
        return


def _begin_by_family(run: Run, carried: Ints | None) -> None:
    instance = run.instance
    if carried is None:
        run.begin(_required_homes(instance, run.clock, None))
        return
    setups = setups_of(instance, carried)
    earlier = np.where(setups.any(axis=1), setups.argmax(axis=1), NOWHERE)
    if run.start is None:
        home = _required_homes(instance, run.clock, earlier)
        run.start = Plan(instance, trimmed(instance, carried, _least_assignment(run, home)))
        earlier = run.start.home
    run.begin(earlier)


def _least_assignment(run: Run, home: Ints) -> Ints:
    """Of the best plan with these setups, only the orders that rules call for: the mandatory, and one for a pin."""
    plan, instance = run.packer.plan(home), run.instance
    needed = np.zeros(len(instance.orders), bool)
    needed[instance.ruled("accept", "place").order] = True
    accepted = plan.accepted[np.argsort(~needed[plan.accepted], kind="stable")]
    needed[accepted[np.unique(instance.family_of[accepted], return_index=True)[1]]] = True
    return np.where(needed, plan.assignment, NOWHERE)


def _required_homes(instance: Instance, clock: Clock, preferred: Ints | None) -> Ints:
    if (home := required_setups(instance, clock, preferred)) is None:
        clashing = clashing_rules(instance, clock, lambda fewer, own: required_setups(fewer, own) is not None)
        raise conflict(instance, clashing, overloads_of_required(instance))
    return home


def _begin_by_order(run: Run, carried: Ints | None) -> None:
    from mkps.methods.lagrangian.method import complete, first_bound, has_time_to_prepare

    instance = run.instance
    if is_huge(instance) and (run.start is not None or not instance.rules) and not has_time_to_prepare(run):
        plan, bound_units = next_fit(instance.replace(rules=()))  # rules can only lower the bound
        run.begin_with(
            run.start if run.start is not None else Plan(instance, plan.assignment),
            bound_units // run.money_step,
        )
        run.clock.stop("time_limit")
        return
    if run.tools.root is None:
        _refuse_plain_conflict(instance, run.clock)
    assignment = complete(run, np.full(len(instance.orders), NOWHERE) if carried is None else carried)
    if assignment is None or violations(instance, assignment):
        assignment = (
            run.start.assignment if run.start is not None else _meeting_rules(instance, run.clock, carried)
        )
        if carried is not None:
            assignment = trimmed(instance, carried, assignment)
        if (fuller := complete(run, assignment)) is not None:
            assignment = fuller
    greedy = Plan(instance, assignment)
    if carried is not None and run.start is None:
        run.start = greedy
    run.begin_with(greedy, first_bound(run))


def _meeting_rules(instance: Instance, clock: Clock, carried: Ints | None) -> Ints:
    from mkps.methods.lagrangian.mandatory import place_mandatory

    attempt = place_mandatory(instance, clock, carried)
    if attempt.complete:
        return attempt.assignment
    clashing = list(instance.rules)
    if len(clashing) <= FEW_RULES:
        clashing = clashing_rules(instance, clock, lambda fewer, own: place_mandatory(fewer, own).complete)
    raise conflict(
        instance, clashing, overloads_with_mandatory(instance, attempt.assignment), attempt.left_over
    )


def _refuse_plain_conflict(instance: Instance, clock: Clock) -> None:
    """Raise ``RuleConflict`` if placing the orders that have one knapsack left runs into a dead end."""
    from mkps.methods.lagrangian.problem import PairProblem
    from mkps.methods.lagrangian.subproblem import root_of

    def may_hold(fewer: Instance, _: Clock) -> bool:
        return not fewer.rules or root_of(PairProblem(fewer)) is not None

    if not may_hold(instance, clock):
        overloads = overloads_with_mandatory(instance, np.full(len(instance.orders), NOWHERE))
        raise conflict(instance, clashing_rules(instance, clock, may_hold), overloads)
