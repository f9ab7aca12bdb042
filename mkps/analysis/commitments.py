"""Making commitments from a plan, and lifting them. ``mkps.model.commitments`` says what they mean."""

from collections.abc import Collection
from itertools import groupby
from numbers import Integral

import numpy as np

from mkps.analysis.budget import Budget, with_plan
from mkps.analysis.matching import EarlierPlan, match
from mkps.book.source import own_rules, with_own_rules, with_rules_that_apply
from mkps.errors import InputError, RuleConflict, listed
from mkps.model.amounts import Flags, Ints
from mkps.model.commitments import committed_orders, frozen_knapsacks
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.origins import Origins, whole_order_names
from mkps.model.plan import Plan, violations
from mkps.model.result import Result
from mkps.model.rules import Rule, RuleKind
from mkps.model.timetable import timetable_of
from mkps.wording.findings import Finding, Remedy
from mkps.wording.words import words_of

Promised = bool | Collection[str]
_MOST_LISTED = 5
_BOUND_SECONDS = 1


def first_periods(instance: Instance, count: int, purpose: str) -> Flags:
    """Which knapsacks lie in the first periods. ``purpose`` is the verb for an error message."""
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
        raise InputError(f"The periods to {purpose} must be a whole number, 0 or more, not {count!r}.")
    if not count:
        return np.zeros(len(instance.knapsacks), bool)
    if instance.periods is None:
        raise InputError(f"This data has no periods to {purpose}.")
    table = timetable_of(instance)
    if count >= len(table.periods):
        total = words_of(instance).count(len(table.periods), "period")
        raise InputError(f"The data has {total}, so there is none left to plan if you {purpose} {count}.")
    return table.column < count


def committed(instance: Instance, earlier: EarlierPlan, freeze: int, promised: Promised) -> Instance:
    """A copy with these commitments beside those that it has, or the instance itself if none is new.

    The first ``freeze`` periods hold exactly the orders that the earlier plan gave them. Raises
    ``RuleConflict`` if the data no longer allows that.
    """
    frozen = first_periods(instance, freeze, "freeze") & ~frozen_knapsacks(instance)
    promises = _promised_orders(instance, earlier, promised) & ~committed_orders(instance, "promise")
    rules = [Rule("freeze", knapsack=instance.knapsacks[t]) for t in np.flatnonzero(frozen).tolist()]
    rules += _order_rules(instance, earlier, frozen, promises)
    if rules:
        instance = with_own_rules(instance, [*own_rules(instance), *rules])
    _check_frozen(instance)
    return instance


def lifted(instance: Instance, *, frozen: Collection[str] = (), promised: Collection[str] = ()) -> Instance:
    """A copy in which these knapsacks are no longer frozen, and these whole orders no longer promised."""
    frozen, promised = set(frozen), set(promised)
    parts = zip(instance.orders, whole_order_names(instance), strict=True)
    promised |= {part for part, whole in parts if whole in promised}

    def goes(rule: Rule) -> bool:
        if rule.kind == "promise":
            return rule.order in promised
        return rule.is_commitment and rule.knapsack in frozen

    return with_own_rules(instance, [rule for rule in own_rules(instance) if not goes(rule)])


def released(budget: Budget, result: Result, instance: Instance) -> Result:
    """A result of the instance with more commitments as one of the instance, with a bound that is true there."""
    if result.plan.instance is instance:
        return result
    plan = Plan(instance, result.plan.assignment)
    bounded = budget.solve(instance, left=1, share=0.5, start=plan)
    return with_plan(bounded, plan)


def plan_after_lifting(instance: Instance, plan: Plan) -> Result:
    """A plan of the instance as its result, with a bound from a short solve."""
    return with_plan(Budget(_BOUND_SECONDS, None, None).solve(instance, left=1, start=plan), plan)


def without_lot_commitments(instance: Instance) -> tuple[Instance, list[str]]:
    """The instance without its commitments on single lots, and the whole orders that had such a promise.

    Lots are numbered anew once some are made, so ``with_lot_commitments`` puts these back by quantity.
    """
    pairs = zip(instance.orders, whole_order_names(instance), strict=True)
    whole_of: dict[str | None, str] = {part: whole for part, whole in pairs if part != whole}
    rules = own_rules(instance) if whole_of else ()
    if not (on_lots := {rule for rule in rules if rule.is_commitment and rule.order in whole_of}):
        return instance, []
    promised = [whole_of[rule.order] for rule in on_lots if rule.kind == "promise"]
    return with_own_rules(instance, [rule for rule in rules if rule not in on_lots]), promised


def with_lot_commitments(instance: Instance, earlier: EarlierPlan, promised: list[str]) -> Instance:
    """The lots that the earlier plan has in frozen knapsacks stay, and those of these orders are promised."""
    promises = np.isin(whole_order_names(instance), promised) & earlier.accepted
    rules = _order_rules(instance, earlier, frozen_knapsacks(instance), promises)
    return with_own_rules(instance, [*own_rules(instance), *rules])


def with_other_lots(instance: Instance, lot: float | None) -> tuple[Instance, list[Rule]]:
    """The book's instance in lots of another size, and the rules that are lost. Commitments keep their pieces."""
    bare, _ = without_lot_commitments(instance)
    assert bare.book is not None
    changed, dropped = with_rules_that_apply(bare.book.replace(lot=lot), bare.book.rules)
    if bare is instance:
        return changed, dropped
    kept = [(str(r.knapsack), r.family, str(r.order)) for r in instance.rules if r.kind == "keep"]
    promised = [("", r.family, str(r.order)) for r in instance.rules if r.kind == "promise"]
    earlier, promises = (match(rows, changed, instance) for rows in (kept, promised))
    rules = _order_rules(changed, earlier, frozen_knapsacks(changed), promises.accepted)
    changed = with_own_rules(changed, [*own_rules(changed), *rules])
    _check_frozen(changed)
    return changed, dropped


def _order_rules(instance: Instance, earlier: EarlierPlan, frozen: Flags, promises: Flags) -> list[Rule]:
    if not frozen.any() and not promises.any():
        return []
    kept = np.where(np.append(frozen, False)[earlier.assignment], earlier.assignment, NOWHERE)
    return _rules("keep", instance, kept) + _rules("promise", instance, np.where(promises, 0, NOWHERE))


def _rules(kind: RuleKind, instance: Instance, places: Ints) -> list[Rule]:
    """A rule for each order that has a place. One names the whole order if all its lots have the same."""
    origins, rules = Origins(instance), []
    for _, group in groupby(range(len(places)), origins.whole.tolist().__getitem__):
        parts = list(group)
        names = {j: instance.orders[j] for j in parts}
        if len(set(places[parts].tolist())) == 1:
            names = {parts[0]: origins.names[parts[0]]}
        for j, name in names.items():
            if places[j] != NOWHERE:
                knapsack = instance.knapsacks[places[j]] if kind == "keep" else None
                rules.append(Rule(kind, instance.families[instance.family_of[j]], knapsack, name))
    return rules


def _check_frozen(instance: Instance) -> None:
    if not (frozen := frozen_knapsacks(instance)).any():
        return
    fixed, placed = np.full(len(instance.orders), NOWHERE), instance.ruled("place")
    fixed[placed.order] = np.where(frozen[placed.knapsack], placed.knapsack, NOWHERE)
    prohibitions = [rule for rule in instance.rules if rule.kind in ("bar", "reject")]
    if broken := violations(instance.replace(rules=prohibitions), fixed):
        message = f"What is frozen no longer fits the data. {' '.join(broken[:_MOST_LISTED])}"
        raise RuleConflict(
            Finding(message, "commitments", remedy=Remedy("Freeze fewer periods.", ("freeze",)))
        )


def _promised_orders(instance: Instance, earlier: EarlierPlan, promised: Promised) -> Flags:
    if isinstance(promised, bool):
        return earlier.accepted & promised
    wanted, names = {promised} if isinstance(promised, str) else set(promised), whole_order_names(instance)
    if unknown := sorted(map(str, wanted - set(names))):
        raise InputError(f"There is no order {listed(unknown, _MOST_LISTED)} to keep as promised.")
    return np.array([name in wanted for name in names], bool)
