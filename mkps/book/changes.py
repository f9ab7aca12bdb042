"""The changes that a planner may try, made to an order book or to plain tables alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from mkps.book import OrderBook
from mkps.book.changed_numbers import ChangedNumbers
from mkps.book.changed_rows import ChangedRows
from mkps.book.source import own_rules, source_book, with_own_rules
from mkps.errors import InputError
from mkps.model.instance import Instance
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, Remedy
from mkps.wording.words import Words


class _Described:
    def __str__(self: Any) -> str:
        return describe(self, Words())


@dataclass(frozen=True)
class SetCapacity(_Described):
    """A new capacity for one knapsack."""

    knapsack: str
    capacity: float


@dataclass(frozen=True)
class SetSetup(_Described):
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


@dataclass(frozen=True)
class SetMaxKnapsacks(_Described):
    """Let ``family``, or else every family, run in at most ``limit`` knapsacks. None is any number."""

    limit: int | None
    family: str | None = None


@dataclass(frozen=True)
class TakeOut(_Described):
    """Plan without one knapsack."""

    knapsack: str


@dataclass(frozen=True)
class Lift(_Described):
    """Drop one of the instance's rules."""

    rule: Rule


Change = Rule | SetCapacity | SetSetup | SetMaxKnapsacks | TakeOut | Lift


class Changeable(Protocol):
    """A source while changes are made to it: ``ChangedRows`` for a book, and ``ChangedNumbers`` for plain tables."""

    def set_capacity(self, knapsack: str, capacity: float) -> None: ...
    def set_setup(
        self, family: str, weight: float | None, cost: float | None, knapsack: str | None, machine: str | None
    ) -> None: ...
    def set_limit(self, limit: int | None, family: str | None) -> None: ...
    def take_out(self, knapsack: str) -> None: ...
    def instance(self) -> Instance: ...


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
    return _made(ChangedRows(source), others) if source else changed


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


def edited(instance: Instance, changes: Sequence[Change]) -> Instance:
    """A copy with the changes made to its own numbers and rules. Its order book, if any, is left as it was."""
    if any(isinstance(change, Rule | Lift) for change in changes):
        instance = instance.replace(rules=_rules_after(instance.rules, changes))
    return _made(ChangedNumbers(instance), changes)


def _made(source: Changeable, changes: Iterable[Change]) -> Instance:
    """The source with those of the changes that are not about rules."""
    for change in changes:
        match change:
            case SetCapacity(knapsack, capacity):
                source.set_capacity(knapsack, capacity)
            case SetSetup(family, weight, cost, knapsack, machine):
                source.set_setup(family, weight, cost, knapsack, machine)
            case SetMaxKnapsacks(limit, family):
                source.set_limit(limit, family)
            case TakeOut(knapsack):
                source.take_out(knapsack)
            case _ if not isinstance(change, Rule | Lift):
                raise InputError(f"{change!r} is not a change that can be made to an instance.")
    return source.instance()
