"""Commitments: the frozen knapsacks and promised orders that every plan keeps, until the planner lifts them.

They are rules of the kinds "freeze", "keep" and "promise", so they are saved and edited with the data's other
rules. The methods know none of these kinds: they get the data ``as_plain_rules``.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mkps.errors import NoPlanFound, RuleConflict
from mkps.model.amounts import Flags
from mkps.model.instance import Instance
from mkps.model.rules import COMMITMENTS, Rule
from mkps.wording.findings import Finding, Remedy, finding_of


def has_commitments(instance: Instance) -> bool:
    return any(rule.is_commitment for rule in instance.rules)


def without_commitments(rules: Iterable[Rule]) -> list[Rule]:
    return [rule for rule in rules if not rule.is_commitment]


def frozen_knapsacks(instance: Instance) -> Flags:
    frozen = np.zeros(len(instance.knapsacks), bool)
    frozen[instance.ruled("freeze").knapsack] = True
    return frozen


def committed_orders(instance: Instance, kind: str) -> Flags:
    """[order] whether a rule of the kind "promise" or "keep" names it."""
    named = np.zeros(len(instance.orders), bool)
    named[instance.rule_targets[np.array([rule.kind == kind for rule in instance.rules], bool), 1]] = True
    return named


def frozen_out(instance: Instance) -> Flags:
    """[order, knapsack] whether the knapsack is frozen without the order."""
    out = np.broadcast_to(frozen_knapsacks(instance), instance.units.profit.shape)
    if len(instance.ruled("freeze").knapsack):
        out, placed = out.copy(), instance.ruled("place")
        out[placed.order, placed.knapsack] = False
    return out


def as_plain_rules(instance: Instance) -> Instance:
    """An instance with the same plans and no commitments: this one, if it has none."""
    if not has_commitments(instance):
        return instance
    rules = [replace(rule, kind=rule.acts_as) for rule in instance.rules if rule.kind != "freeze"]
    if not frozen_knapsacks(instance).any():
        return instance.replace(rules=rules)
    return instance.replace(rules=rules, profit=np.where(frozen_out(instance), np.nan, instance.profit))


def with_way_out(refusal: RuleConflict | NoPlanFound, instance: Instance) -> RuleConflict | NoPlanFound:
    """The refusal to plan the instance with the steps that help, where it has commitments or due dates."""
    kinds, book = {rule.kind for rule in instance.rules}, instance.book
    committed, said = bool(kinds & COMMITMENTS.keys()), finding_of(refusal)
    is_dated = instance.periods and book is not None and book.has_due_dates
    may_be_late = is_dated and "accept" in instance.rule_kinds
    if not committed and (said.remedy or not may_be_late or isinstance(refusal, NoPlanFound)):
        return refusal
    steps, message = {}, said.message
    if isinstance(refusal, NoPlanFound):
        steps["time_limit"] = "allow more time"
        message = (
            "The time ended without a plan that keeps what is frozen or promised. There may still be one."
        )
    elif committed:
        message = f"What is frozen or promised cannot all be kept. {message}"
    if may_be_late and book is not None:
        steps["late"] = "allow more lateness" if book.choices.late else "allow lateness"
    if book is not None and book.choices.accept_all:
        steps["accept_all"] = "stop demanding every order"
    if "promise" in kinds:
        steps["promised"] = "promise fewer orders"
    if "freeze" in kinds:
        steps["freeze"] = "freeze less"
    text = f"{', '.join(steps.values())} or add capacity." if steps else "add capacity."
    return type(refusal)(Finding(message, "no plan", remedy=Remedy(text.capitalize(), tuple(steps))))
