"""The orders and knapsacks of an instance that the lines of a plan mean."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mkps.errors import listed, shorten
from mkps.io.names import knapsack_key, name_in
from mkps.io.read.findings import Log
from mkps.io.read.plan_entries import Entry, read_entries
from mkps.io.read.plan_files import NameFinder
from mkps.io.read.rows.notes import looks_like_no_name
from mkps.io.read.sources import Source
from mkps.model.instance import Instance
from mkps.model.origins import NO_DATE, Origins
from mkps.wording.findings import Finding, Remedy
from mkps.wording.words import words_of

_REJECTED = frozenset(("", "-", "rejected", "reject", "none", "n/a", "no", "notaccepted", "unassigned"))
Row = tuple[str, str, str, float | None]  # knapsack, family, whole order and quantity


class Match(NamedTuple):
    """An entry of a plan, with the whole orders and the knapsacks that its names could mean."""

    entry: Entry
    orders: list[int]
    knapsacks: list[int]


class PlanNames:
    """Looks up the names in a plan. An order in lots is one whole order, and is found by its own name."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.origins = instance, Origins(instance)
        self._starts = np.searchsorted(self.origins.whole, np.arange(self.origins.count + 1))
        first = self._starts[:-1]
        self.family_of = instance.family_of[first]
        self.order_names = [self.origins.names[j] for j in first] if instance.book else instance.orders
        self._families = NameFinder(instance.families)
        self._knapsacks = NameFinder(instance.knapsacks, knapsack_key)
        self._orders_in: dict[str, NameFinder] = {}

    def parts(self, order: int) -> slice:
        return slice(*self._starts[order : order + 2])

    def lines(self, source: Source, log: Log) -> Iterator[Match]:
        """The entries that place an order."""
        for entry in read_entries(source, self.instance, log):
            knapsacks = self._knapsacks.find(entry.knapsack)
            if not knapsacks and knapsack_key(entry.knapsack) in _REJECTED:
                continue
            orders = self._finder(entry.family).find(entry.order)
            if not orders and (not entry.order or looks_like_no_name(entry.order)):
                log.notice(Finding("Skipped: this row names no order.", place=entry.place))
            else:
                yield Match(entry, orders, knapsacks)

    def row(self, line: Match) -> Row:
        order, family, knapsack = map(name_in, line.entry[1:4])
        if len(line.orders) == 1:
            (j,) = line.orders
            order, family = self.order_names[j], self.instance.families[self.family_of[j]]
        if len(line.knapsacks) == 1:
            knapsack = self.instance.knapsacks[line.knapsacks[0]]
        return knapsack, family, order, line.entry.quantity

    def fault(self, line: Match) -> str:
        """What is wrong with the line by itself, if anything."""
        if len(line.orders) == len(line.knapsacks) == 1:
            return self._misplacement(line.orders[0], line.knapsacks[0]) if self.instance.book else ""
        say = words_of(self.instance).say
        order, family, knapsack = (shorten(name_in(cell)) for cell in line.entry[1:4])
        if not line.orders:
            return f"There is no order {order}" + (f" in {say('family')} {family}." if family else ".")
        if len(line.orders) > 1:
            owners = listed([self.instance.families[self.family_of[j]] for j in line.orders])
            return f"There are several orders {order}, in {owners}. {say('Add a family column.')}"
        return f"There is no {say('knapsack')} {knapsack}. Choose from {listed(self.instance.knapsacks)}."

    def _misplacement(self, order: int, knapsack: int) -> str:
        """Why an order of a book cannot go there, said once for all its lots."""
        instance, origins, part = self.instance, self.origins, self._starts[order]
        if instance.units.order_allowed[part, knapsack] or instance.book is None:
            return ""
        family, choices, step = self.family_of[order], instance.book.choices, origins.step[knapsack]
        late = 0 if origins.due[part] == NO_DATE else int(step - origins.due[part])
        periods = words_of(instance).count(abs(late), "period")
        remedy = None
        if late > choices.late:
            why = f"it would be {periods} late, and the limit is {choices.late}"
            remedy = Remedy("Allow more lateness.", ("late",))
        elif step < origins.earliest[part]:
            why = "that is before its earliest date"
        elif choices.early is not None and -late > choices.early:
            why = f"it would be {periods} early, and the limit is {choices.early}"
            remedy = Remedy("Let orders run earlier.", ("early",))
        else:
            why = "that machine does not make it"
        name = f"{shorten(self.order_names[order])} of {shorten(instance.families[family])}"
        return Finding(f"Order {name} cannot go in {instance.knapsacks[knapsack]}: {why}.", remedy=remedy)

    def _finder(self, family: str) -> NameFinder:
        if family not in self._orders_in:
            among = None
            if family:
                spans = (np.searchsorted(self.family_of, [i, i + 1]) for i in self._families.find(family))
                among = [j for span in spans for j in range(*span)]
            self._orders_in[family] = NameFinder(self.order_names, among=among)
        return self._orders_in[family]
