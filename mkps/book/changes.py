"""The changes that a planner may try, made to an order book or to plain tables alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from mkps.book import OrderBook
from mkps.book.changed_rows import machine_of, with_capacity, with_limit, with_setup
from mkps.book.source import own_rules, source_book, with_own_rules
from mkps.errors import InputError, RuleConflict
from mkps.model.amounts import Flags
from mkps.model.instance import Instance
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, Remedy
from mkps.wording.words import Words


@dataclass(frozen=True)
class SetCapacity:
    """A new capacity for one knapsack."""

    knapsack: str
    capacity: float

    def __str__(self) -> str:
        return describe(self, Words())


@dataclass(frozen=True)
class SetSetup:
    """A new setup weight, cost or both, wherever the family may run or else in ``knapsack`` or on ``machine``.

    Where each family has one setup weight for all knapsacks, naming a knapsack limits only the cost to it.
    """

    family: str
    weight: float | None = None
    cost: float | None = None
    knapsack: str | None = None
    machine: str | None = None

    def __post_init__(self) -> None:
        if self.weight is None and self.cost is None:
            raise InputError(f"Give the setup of {self.family} a new weight, a new cost or both.")
        if self.knapsack is not None and self.machine is not None:
            raise InputError(f"Name a knapsack or a machine for the setup of {self.family}, not both.")

    def __str__(self) -> str:
        return describe(self, Words())


@dataclass(frozen=True)
class SetMaxKnapsacks:
    """Let ``family``, or else every family, run in at most ``limit`` knapsacks. None is any number."""

    limit: int | None
    family: str | None = None

    def __str__(self) -> str:
        return describe(self, Words())


@dataclass(frozen=True)
class TakeOut:
    """Plan without one knapsack."""

    knapsack: str

    def __str__(self) -> str:
        return describe(self, Words())


@dataclass(frozen=True)
class Lift:
    """Drop one of the instance's rules."""

    rule: Rule

    def __str__(self) -> str:
        return describe(self, Words())


Change = Rule | SetCapacity | SetSetup | SetMaxKnapsacks | TakeOut | Lift


def describe(change: Change, words: Words) -> str:
    """The change as a phrase that starts with a verb."""
    match change:
        case SetCapacity(knapsack, capacity):
            return f"give {knapsack} a capacity of {capacity:,.15g} {words.weight_unit}".rstrip()
        case SetSetup(family, weight, cost, knapsack, machine):
            parts = [] if weight is None else [f"{words.say('a setup weight')} of {weight:,.15g}"]
            parts += [] if cost is None else [f"a setup cost of {cost:,.15g}"]
            where = f" in {knapsack}" if knapsack else f" on {machine}" if machine else ""
            return f"give {family} {' and '.join(parts)}{where}"
        case SetMaxKnapsacks(limit, family):
            most = (
                words.say("any number of knapsacks")
                if limit is None
                else f"at most {words.count(limit, 'knapsack')}"
            )
            return f"let {family or words.say('every family')} run in {most}"
        case TakeOut(knapsack):
            return f"take {knapsack} out"
        case Lift(rule):
            return f'lift the rule "{rule}"'
    return str(change)


def apply_changes(instance: Instance, changes: Iterable[Change]) -> Instance:
    """A copy with the changes made in turn.

    An order book's own tables take them, so a knapsack that is taken out stays in its calendar with no capacity.

    Args:
        instance: The data as it is today.
        changes: Any of ``Rule``, which is added to the instance's own, ``Lift``, ``SetCapacity``, ``SetSetup``,
            ``SetMaxKnapsacks`` and ``TakeOut``.
    """
    changes = tuple(changes)
    if instance.book is None:
        return edited(instance, changes)
    ruled = with_own_rules(instance, _rules_after(own_rules(instance), changes, instance.book))
    if not (others := [change for change in changes if not isinstance(change, Rule | Lift)]):
        return ruled
    changed = edited(ruled, others)  # checks every name and number
    source = source_book(ruled)
    return reduce(_in_book, others, source).compile() if source else changed


def _rules_after(
    rules: Sequence[Rule], changes: Iterable[Change], book: OrderBook | None = None
) -> list[Rule]:
    after = list(rules)
    for change in changes:
        if isinstance(change, Rule):
            after.append(change)
        elif isinstance(change, Lift):
            if change.rule not in after:
                message = f'There is no rule "{change.rule}" to lift.'
                if book and book.choices.accept_all and change.rule.kind == "accept":
                    remedy = Remedy("Reject the order, or turn that choice off.", ("accept_all",))
                    raise InputError(
                        Finding(f'{message} It comes from "accept all".', "implied-rule", remedy=remedy)
                    )
                raise InputError(message)
            after = [other for other in after if other != change.rule]
    return after


def _in_book(book: OrderBook, change: Change) -> OrderBook:
    knapsacks = book.compilation.horizon.knapsacks
    match change:
        case SetCapacity(knapsack, capacity):
            return with_capacity(book, knapsacks.index(knapsack), capacity)
        case TakeOut(knapsack):
            return with_capacity(book, knapsacks.index(knapsack), 0)
        case SetMaxKnapsacks(limit, family):
            return with_limit(book, family, limit)
        case SetSetup(family, weight, cost, knapsack, machine):
            given = {"setup_time": weight, "setup_cost": cost}
            values = {field: value for field, value in given.items() if value is not None}
            return with_setup(book, family, machine_of(book, knapsack) if knapsack else machine, values)
    return book


def edited(instance: Instance, changes: Iterable[Change]) -> Instance:
    """A copy with the changes made to its own numbers and rules. Its order book, if any, is left as it was."""
    out = set()
    edits: dict[str, Any] = {}

    def editable(field: str) -> Any:
        if field not in edits:
            value = getattr(instance, field)
            edits[field] = list(value) if isinstance(value, tuple) else value
        return edits[field]

    for change in changes:
        match change:
            case Rule() | Lift():
                edits["rules"] = _rules_after(edits.get("rules", instance.rules), [change])
            case TakeOut(knapsack):
                out.add(instance.knapsack_index(knapsack))
            case SetCapacity(knapsack, capacity):
                editable("capacity")[instance.knapsack_index(knapsack)] = capacity
            case SetMaxKnapsacks(limit, None):
                edits["max_knapsacks"] = [limit] * len(instance.families)
            case SetMaxKnapsacks(limit, str(family)):
                editable("max_knapsacks")[instance.family_index(family)] = limit
            case SetSetup(family, weight, cost):
                i, where = instance.family_index(family), _setup_knapsacks(instance, change)
                if weight is not None:
                    table = np.empty(instance.units.setup_cost.shape)
                    table.T[...] = editable("setup_weight").T
                    by_knapsack = change.machine or instance.weights_differ or instance.book
                    table[i, where if by_knapsack else slice(None)] = weight
                    edits["setup_weight"] = table
                if cost is not None:
                    editable("setup_cost")[i, where] = cost
            case _:
                raise InputError(f"{change!r} is not a change that can be made to an instance.")
    changed = instance.replace(**edits)
    return without_knapsacks(changed, out) if out else changed


def _setup_knapsacks(instance: Instance, change: SetSetup) -> Flags:
    """The knapsacks that the change is about."""
    allowed = instance.units.family_allowed[instance.family_index(change.family)]
    if change.knapsack is not None:
        named = np.arange(len(allowed)) == instance.knapsack_index(change.knapsack)
    elif change.machine is not None:
        if change.machine not in (instance.machines or ()):
            raise InputError(f"There is no machine {change.machine}.")
        named = np.array(instance.machines) == change.machine
    else:
        return allowed
    if not (allowed & named).any():
        where = change.knapsack or change.machine
        raise InputError(f"{change.family} cannot run in {where}, so it has no setup cost there.")
    return allowed & named


def without_knapsacks(instance: Instance, out: set[int]) -> Instance:
    """Raises ``RuleConflict`` if a rule demands something of one of them."""
    kept = [t for t in range(len(instance.knapsacks)) if t not in out]
    if not kept:
        raise InputError("That takes every knapsack out: leave at least one in.")
    gone = {instance.knapsacks[t] for t in out}
    for rule in instance.rules:
        if rule.kind != "bar" and rule.knapsack in gone:
            raise RuleConflict(f'{rule.knapsack} cannot be taken out while the rule "{rule}" holds.')
    return instance.subset(knapsack_positions=kept)
