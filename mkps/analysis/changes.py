"""The changes a planner may try on an instance."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mkps.errors import InputError, RuleConflict
from mkps.instance import Instance
from mkps.rules import Rule


@dataclass(frozen=True)
class SetCapacity:
    knapsack: str
    capacity: float

    def __str__(self) -> str:
        return f"give {self.knapsack} a capacity of {self.capacity:,.15g}"


@dataclass(frozen=True)
class SetSetup:
    """A new setup weight, cost or both. The cost holds in ``knapsack``, or wherever the family may run."""

    family: str
    weight: float | None = None
    cost: float | None = None
    knapsack: str | None = None

    def __post_init__(self) -> None:
        if self.weight is None and self.cost is None:
            raise InputError(f"Give the setup of {self.family} a new weight, a new cost or both.")

    def __str__(self) -> str:
        parts = [] if self.weight is None else [f"a setup weight of {self.weight:,.15g}"]
        if self.cost is not None:
            where = f" in {self.knapsack}" if self.knapsack else ""
            parts.append(f"a setup cost of {self.cost:,.15g}{where}")
        return f"give {self.family} {' and '.join(parts)}"


@dataclass(frozen=True)
class TakeOut:
    knapsack: str

    def __str__(self) -> str:
        return f"take {self.knapsack} out"


@dataclass(frozen=True)
class Lift:
    """Drop one of the instance's rules."""

    rule: Rule

    def __str__(self) -> str:
        return f'lift the rule "{self.rule}"'


Change = Rule | SetCapacity | SetSetup | TakeOut | Lift


def apply_changes(instance: Instance, changes: Iterable[Change]) -> Instance:
    """A copy with the changes made in turn. A ``Rule`` is added to the instance's own."""
    rules, out = list(instance.rules), set()
    edits: dict[str, Any] = {}

    def editable(field: str) -> np.ndarray:
        return edits.setdefault(field, getattr(instance, field))

    for change in changes:
        match change:
            case Rule():
                rules.append(change)
            case Lift(rule):
                if rule not in rules:
                    raise InputError(f'There is no rule "{rule}" to lift.')
                rules = [other for other in rules if other != rule]
            case TakeOut(knapsack):
                out.add(instance.knapsack_index(knapsack))
            case SetCapacity(knapsack, capacity):
                editable("capacity")[instance.knapsack_index(knapsack)] = capacity
            case SetSetup(family, weight, cost):
                i = instance.family_index(family)
                if weight is not None:
                    editable("setup_weight")[i] = weight
                if cost is not None:
                    editable("setup_cost")[i, _costed_knapsacks(instance, change)] = cost
            case _:
                raise InputError(f"{change!r} is not a change that can be made to an instance.")
    changed = instance.replace(rules=rules, **edits)
    return _without(changed, out) if out else changed


def scaled(
    instance: Instance, *, setup_cost: float = 1, setup_weight: float = 1, capacity: float = 1
) -> Instance:
    """A copy with every setup cost, setup weight and capacity multiplied."""
    return instance.replace(
        setup_cost=instance.setup_cost * setup_cost,
        setup_weight=instance.setup_weight * setup_weight,
        capacity=instance.capacity * capacity,
    )


def _costed_knapsacks(instance: Instance, change: SetSetup) -> np.ndarray | int:
    allowed = instance.units.family_allowed[instance.family_index(change.family)]
    if change.knapsack is None:
        return allowed
    t = instance.knapsack_index(change.knapsack)
    if not allowed[t]:
        raise InputError(f"{change.family} cannot run in {change.knapsack}, so it has no setup cost there.")
    return t


def _without(instance: Instance, out: set[int]) -> Instance:
    kept = [t for t in range(len(instance.knapsacks)) if t not in out]
    if not kept:
        raise InputError("That takes every knapsack out: leave at least one in.")
    gone = {instance.knapsacks[t] for t in out}
    for rule in instance.rules:
        if rule.kind == "pin" and rule.knapsack in gone:
            raise RuleConflict(f'{rule.knapsack} cannot be taken out while the rule "{rule}" holds.')
    return instance.replace(
        knapsacks=[instance.knapsacks[t] for t in kept],
        capacity=instance.capacity[kept],
        setup_cost=instance.setup_cost[:, kept],
        profit=instance.profit[:, kept],
        rules=[rule for rule in instance.rules if rule.knapsack not in gone],
    )
