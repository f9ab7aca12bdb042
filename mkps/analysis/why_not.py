"""Why is this order rejected, or this family closed?"""

from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop, with_plan
from mkps.analysis.changes import apply_changes
from mkps.analysis.commitments import Promised
from mkps.analysis.eligibility import permitted
from mkps.analysis.estimate import Estimate, best_objective, effect, money, plan_objective
from mkps.analysis.matching import match, orders_named
from mkps.analysis.tables import alternatives_frame
from mkps.analysis.what_if import WhatIf, committed_result, plan_changed
from mkps.book.changes import edited
from mkps.errors import RuleConflict
from mkps.model.commitments import frozen_out, has_commitments, with_way_out
from mkps.model.evaluation import NOWHERE, allowed_pairs, fits_alone, needs_alone
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.model.instance import Instance
from mkps.model.origins import Origins
from mkps.model.plan import Plan, violations
from mkps.model.result import Result
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, Remedy, finding_of
from mkps.wording.words import words_of

_MOST_NAMED = 10


@dataclass(frozen=True)
class ForcedIn(Tabular):
    """The best plan found that has the order or family, beside the best of all.

    ``loss.value`` is ``best`` less ``forced``, and so how much more it must bring in to get in on merit.
    ``price`` says the same as a level:
    the order's profit in ``knapsack``, or the family's setup cost there, at which the two plans earn the
    same. A negative setup cost means that a free setup there is not enough. There is no price where the data
    has no margins.
    """

    best: Plan
    forced: Plan
    knapsack: str
    loss: Estimate
    price: Decimal | None
    least_change: Plan  # has it too, and disturbs the fewest orders of ``current``
    current: Plan  # the plan that the question started from
    rule: Rule  # forces it in
    results: tuple[Result, Result]  # ``least_change`` and ``forced``, as results of the data with that rule
    without: Result  # ``best``, as a result

    def to_frame(self) -> DataFrame:
        """A row for the current plan and for each that has the order or family."""
        earlier = match(self.current, self.forced.instance)
        return alternatives_frame(earlier, self.least_change, self.forced, self.current)


@dataclass(frozen=True)
class KeptOut(Tabular):
    """No plan has the order or family, whatever it earns."""

    reason: str

    def to_frame(self) -> DataFrame:
        """One row, with the reason."""
        return frame(["reason"], [[self.reason]])


def why_not(
    instance: Instance,
    family: str,
    order: str | None = None,
    *,
    best: Result | Plan | None = None,
    freeze: int = 0,
    promised: Promised = False,
    commit: bool = False,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> ForcedIn | KeptOut:
    """Force in the order or, with none named, at least one order of the family in any knapsack.

    Args:
        instance: The data as it is today.
        family: The name of the family.
        order: The name of one of its orders.
        best: The current plan, or the result that holds it. Without it, the instance is solved first.
        freeze: How many of the first periods keep exactly the orders that the current plan gives them.
        promised: True to keep every order of the current plan accepted, or the names of the orders to accept.
        commit: Save the frozen periods and the promises in the data of the new plans.
        time_limit: Seconds for the whole analysis.
        on_progress: Called with ``Step(done, total)`` before each solve.
        should_stop: Polled. Once it returns True, the answer so far is returned.
    """
    budget = Budget(time_limit, on_progress, should_stop)
    i = instance.family_index(family)
    orders = list(instance.orders_of(i)) if order is None else orders_named(instance, family, order)
    best = budget.baseline(instance, best, left=3)
    fits, needed = fits_alone(instance, np.array(orders, np.int64)), np.any if order is None else np.all
    if not needed(fits.any(axis=1)):
        return KeptOut(
            _misfit(instance, i, [j for j, row in zip(orders, fits, strict=True) if not row.any()])
        )
    current, before = best.plan, committed_result(budget, best, freeze, promised)
    if not needed((fits & ~frozen_out(before.plan.instance)[orders]).any(axis=1)):
        remedy = Remedy("Allow lateness, or freeze less.", ("late", "freeze"))
        if instance.book is None:
            remedy = Remedy("Freeze less.", ("freeze",))
        return KeptOut(Finding("Wherever it could run is frozen.", "commitments", remedy=remedy))
    if commit:
        best, instance = before, before.plan.instance
    try:
        if order is not None:
            rule = Rule("accept", family, order=order)
            answer = _force(budget, before, [replace(rule, order=instance.orders[j]) for j in orders])
        else:
            rule, answer = _force_family(budget, before, i)
    except RuleConflict as conflict:
        if has_commitments(before.plan.instance):
            known = finding_of(conflict).remedy
            return KeptOut(finding_of(conflict if known else with_way_out(conflict, before.plan.instance)))
        return KeptOut(f"The rules keep it out. {conflict}")
    without, forced, least = (
        Plan(instance, result.plan.assignment)
        for result in (answer.before, answer.after, answer.least_change)
    )
    loss = answer.gain.negated()._replace(value=plan_objective(without) - plan_objective(forced))
    units = instance.units
    if order is None:
        t = instance.knapsack_index(str(rule.knapsack))
        price = money(instance, units.setup_cost[i, t]) - loss.value
    else:
        t = int(forced.assignment[orders[0]])
        price = money(instance, forced.evaluation.profits[orders].sum()) + loss.value
    # A bound found under commitments is none for the data itself, whereas the current plan's is.
    ruled, bounded = apply_changes(instance, [rule]), answer.after if before is best else best
    least_result, forced_result = (
        with_plan(bounded, Plan(ruled, plan.assignment)) for plan in (least, forced)
    )
    return ForcedIn(
        best=without,
        forced=forced,
        knapsack=instance.knapsacks[t],
        loss=loss,
        price=price if instance.goal.kind == "profit" else None,
        least_change=least,
        current=current,
        rule=rule,
        results=(least_result, forced_result),
        without=with_plan(answer.before if before is best else best, without),
    )


def _force(budget: Budget, best: Result, rules: list[Rule], start: Plan | None = None) -> WhatIf:
    ruled = edited(best.plan.instance, rules)
    if not violations(ruled, best.plan.assignment):
        same = replace(best, plan=Plan(ruled, best.plan.assignment))
        return WhatIf(best, same, Estimate(Decimal(0), Decimal(0), Decimal(0)), same, best.plan)
    return plan_changed(budget, best, ruled, -1, start)


def _force_family(budget: Budget, best: Result, family: int) -> tuple[Rule, WhatIf]:
    """Find the knapsack where the family does best, and measure the effect of pinning it there."""
    instance = best.plan.instance
    anywhere = best if best.plan.setups[family].any() else _best_with_family(budget, best.plan, family)
    pin = Rule("pin", instance.families[family], instance.knapsacks[anywhere.plan.setups[family].argmax()])
    answer = _force(budget, best, [pin], anywhere.plan)
    # The bound under the pin says nothing of the other knapsacks.
    after = replace(answer.after, bound_units=anywhere.bound_units)
    gain = effect(best_objective(answer.before), best_objective(after), answer.gain.value, -1)
    return pin, answer if anywhere is best else replace(answer, gain=gain)


def _best_with_family(budget: Budget, current: Plan, family: int) -> Result:
    """The best plan that runs the family, with a bound on all such plans.

    No rule says "run anywhere", and pinning the family to each knapsack in turn takes many solves. So first
    force only its setup. That gives the bound, and also the plan if an order then comes in.
    """
    instance = current.instance
    name, members = instance.families[family], instance.orders_of(family)
    options = np.flatnonzero(permitted(instance)[members].any(axis=0)).tolist()
    if not options:
        against = [r for r in instance.rules if r.family == name and r.kind in ("bar", "reject")]
        under = f" under {_quoted(against)}" if against else ""
        raise RuleConflict(f"No order of {name} can run{under}.")
    try:
        relaxed = budget.solve(_with_setup_forced(instance, family), left=3, start=current)
    except RuleConflict:
        raise _no_room(instance, family) from None
    assignment, ceiling = np.delete(relaxed.plan.assignment, members.stop), relaxed.bound_units
    if (assignment[members] != NOWHERE).any():
        return replace(relaxed, plan=Plan(instance, assignment))

    options.sort(key=lambda t: not relaxed.plan.setups[family, t])
    found: list[Result] = []
    reserve = budget.remaining / 2
    while options:
        if found and (budget.spent or budget.remaining < reserve or found[-1].plan.profit_units == ceiling):
            break
        pin = Rule("pin", name, knapsack=instance.knapsacks[options.pop(0)])
        with suppress(RuleConflict):
            found.append(budget.solve(edited(instance, [pin]), left=2 * len(options) + 3, start=current))
    if not found:
        raise _no_room(instance, family)
    result = max(found, key=lambda result: result.plan.profit_units)
    bound = ceiling if options else min(ceiling, max(result.bound_units for result in found))
    return replace(result, plan=Plan(instance, result.plan.assignment), bound_units=bound)


def _with_setup_forced(instance: Instance, family: int) -> Instance:
    """The family gets a last order that must be accepted, and that weighs and earns nothing."""
    longest = max((instance.orders[j] for j in instance.orders_of(family)), key=len)
    placeholder, weight = longest + "+", instance.weight
    useful = permitted(instance)[instance.orders_of(family)].any(axis=0)
    return instance.replace(
        orders=[*instance.orders, placeholder],
        family_of=np.append(instance.family_of, family),
        weight=np.concatenate([weight, np.zeros_like(weight[:1])]),
        profit=np.vstack([instance.profit, np.where(useful, 0, np.nan)]),
        extras=None,
        book=None,
        rules=[*instance.rules, Rule("accept", instance.families[family], order=placeholder)],
    )


def _no_room(instance: Instance, family: int) -> RuleConflict:
    taking = [rule for rule in instance.rules if rule.acts_as in ("pin", "accept", "place")]
    return RuleConflict(f"There is no room for {instance.families[family]} beside {_quoted(taking)}.")


def _quoted(rules: list[Rule]) -> str:
    more = f" and {len(rules) - _MOST_NAMED:,} more" if len(rules) > _MOST_NAMED else ""
    return ", ".join(f'"{rule}"' for rule in rules[:_MOST_NAMED]) + more


def _misfit(instance: Instance, family: int, orders: list[int]) -> str:
    units, words, positions = instance.units, words_of(instance), np.array(orders, np.int64)
    if not orders:
        return "It has no orders."
    rows, columns = np.nonzero(allowed_pairs(instance, positions))
    if not len(rows):
        if not instance.periods:
            return words.say(
                "The data allow it in no knapsack: its profit or its setup cost is missing for each."
            )
        message = words.say("The data allow it nowhere: no machine makes it in a period that is open to it.")
        remedy = None
        if instance.book and Origins(instance).has_machine[positions].any():
            remedy = Remedy(
                words.say("Let it run later or earlier, or plan more periods."), ("late", "early", "periods")
            )
        return Finding(message, remedy=remedy)
    needed = needs_alone(instance, positions)[rows, columns]
    closest = np.argmin(needed - units.capacity[columns])
    t = columns[closest]
    needs, has = (
        words.weight(units.weight_scale.value(amount)) for amount in (needed[closest], units.capacity[t])
    )
    message = (
        f"It fits nowhere, even alone. It comes closest in {instance.knapsacks[t]}, where it needs "
        f"{needs} with its setup and the capacity is {has}."
    )
    return Finding(message, remedy=Remedy("Make it in smaller lots.", ("lot",)) if instance.book else None)
