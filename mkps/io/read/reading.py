"""What a reader understood."""

from dataclasses import dataclass
from typing import NamedTuple

from mkps.book import OrderBook
from mkps.model.instance import Instance
from mkps.wording.findings import Finding, finding_of
from mkps.wording.numbers import counted


class Column(NamedTuple):
    table: str
    header: str
    role: str
    examples: tuple[str, ...]
    file: str = ""
    kind: str = ""  # of its table: orders, items, families, routing, knapsacks, calendar, rules or settings
    chosen: bool = False  # whether the user gave the role
    converted: tuple[str, str, str] | None = None  # an order, its quantity as typed, and its new unit
    warning: str = ""  # why the plan does not respect it, if it looks like a limit and has no role


@dataclass(frozen=True)
class Reading:
    """An instance, and how it was understood."""

    instance: Instance
    layout: str
    columns: tuple[Column, ...] = ()
    skipped: tuple[Finding, ...] = ()
    notices: tuple[Finding, ...] = ()
    missing: tuple[str, ...] = ()
    uncapped: tuple[str, ...] = ()  # only in a ReadError's draft
    warnings: tuple[Finding, ...] = ()  # those of the instance that this reading found, with their remedies

    @property
    def book(self) -> OrderBook | None:
        return self.instance.book

    @property
    def warnings_with_remedies(self) -> list[str]:
        """All the instance's warnings, which it keeps without the advice on how to read the files."""
        mended = {Finding(found.message, place=found.place): found for found in self.warnings}
        return [mended.get(finding_of(warning), warning) for warning in self.instance.warnings]

    @property
    def counts(self) -> str:
        instance = self.instance
        families = counted(len(instance.families), "family", "families")
        words = f"{counted(len(instance.orders), 'order')} in {families}, "
        words += counted(len(instance.knapsacks), "knapsack")
        return words + (f", {counted(len(instance.rules), 'rule')}" if instance.rules else "")
