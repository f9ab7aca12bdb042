"""Checking a plan that was edited or made by hand."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mkps.book.lots import spread
from mkps.errors import listed, shorten
from mkps.io.names import knapsack_key, name_in, name_key
from mkps.io.read.findings import Log
from mkps.io.read.plan_entries import Entry, read_entries
from mkps.io.read.rows.notes import looks_like_no_name
from mkps.io.read.sources import Source
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.origins import NO_DATE, Origins
from mkps.model.plan import Plan, violations
from mkps.model.result import Result, relative_gap
from mkps.model.worth import bound_text, change_text, proof_text
from mkps.wording.findings import Finding, Remedy, finding_of
from mkps.wording.words import words_of

_REJECTED = frozenset(("", "-", "rejected", "reject", "none", "n/a", "no", "notaccepted", "unassigned"))
Row = tuple[str, str, str, float | None]  # knapsack, family, whole order and quantity


@dataclass(frozen=True)
class PlanCheck:
    """``plan`` is None if anything is ``broken``."""

    plan: Plan | None
    broken: tuple[str, ...]
    notices: tuple[Finding, ...] = ()
    rows: tuple[Row, ...] = ()  # what the file places, from which ``replan`` can repair it

    def result(self, best: Result) -> Result | None:
        """The plan as a result that can be written, with the bound from a solve of the same instance."""
        if self.plan is None:
            return None
        return Result("by hand", self.plan, best.bound_units, "finished", 0.0)

    def shortfall(self, best: Result) -> str:
        """In plain words, how much the plan leaves on the table against a solve of the same instance."""
        if self.plan is None:
            return "The plan is not feasible, so its profit cannot be compared."
        plan, instance = self.plan, self.plan.instance
        own, found, bound = plan.profit_units, best.plan.profit_units, best.bound_units
        words, scale = words_of(instance), instance.units.money_scale

        def text(amount: int) -> str:
            return words.money(scale.value(amount)) if words.currency else scale.text(amount)

        if own >= bound:
            return f"It is proved optimal: {proof_text(instance)}."
        if instance.goal.kind != "profit":
            if own >= found:
                return f"No better plan was found: {bound_text(plan, bound)}."
            other = "The best plan" if best.status == "optimal" else "A plan found"
            return f"{other} does better: {change_text(plan, best.plan)}."
        if own >= found:
            return f"No better plan was found. The best possible earns at most {text(bound - own)} more."
        short = f"{text(found - own)} ({100 * relative_gap(own, found):.3g}%) on the table"
        if best.status == "optimal":
            return f"It leaves {short}: the best plan earns {text(found)}."
        return (
            f"It leaves at least {short}, and at most {text(bound - own)}: a plan found earns {text(found)}."
        )


def check_plan(instance: Instance, source: Source) -> PlanCheck:
    """Read a plan and find all that it breaks. Raises ``ReadError`` if the file holds no plan."""
    log, names, broken = Log(), _PlanNames(instance), []
    placed: dict[int, list[_Match]] = {}
    given_lines = list(names.lines(source, log))
    for line in given_lines:
        if fault := names.fault(line) or _repetition(names, line, placed.get(line.orders[0], [])):
            broken.append(_at(line.entry, fault))
        else:
            placed.setdefault(line.orders[0], []).append(line)
    assignment = np.full(len(instance.orders), NOWHERE)
    for order, lines in placed.items():
        parts, (entry, _, (knapsack,)) = names.parts(order), lines[0]
        sizes = names.origins.quantity[parts].tolist()
        if len(sizes) == 1 or entry.quantity is None:
            assignment[parts] = knapsack
            if entry.quantity is not None and abs(entry.quantity - sizes[0]) > 1e-6 * sizes[0]:
                message = f"The order is not cut into lots, so all its {sizes[0]:.15g} pieces count here."
                log.notice(Finding(message, place=entry.place))
        elif (places := spread(sizes, _wanted(lines))) is not None:
            assignment[parts] = places
        else:
            given = " + ".join(f"{line.entry.quantity:.15g}" for line in lines)
            lots = f"{sum(sizes):.15g} pieces in lots of {sizes[0]:.15g}"
            message = (
                f"Order {shorten(names.order_names[order])} has {lots}, which cannot be made as {given}."
            )
            broken.append(_at(entry, message))
    broken += violations(instance, assignment)
    return PlanCheck(
        None if broken else Plan(instance, assignment),
        tuple(broken),
        tuple(log.notices),
        tuple(map(names.row, given_lines)),
    )


def _at(entry: Entry, fault: str) -> str:
    said = finding_of(fault)
    return Finding(said.message, "plan", entry.place, said.remedy)


def read_earlier_plan(instance: Instance, source: Source) -> list[Row]:
    """The knapsack, family, whole order and quantity of each line of a plan that was made for other data.

    A name is spelled as the instance has it, or as in the file where the instance has none like it.
    """
    names = _PlanNames(instance)
    return list(map(names.row, names.lines(source, Log())))


class _Match(NamedTuple):
    """An entry of a plan, with the whole orders and the knapsacks that its names could mean."""

    entry: Entry
    orders: list[int]
    knapsacks: list[int]


class _PlanNames:
    """Looks up the names in a plan. An order in lots is one whole order, and is found by its own name."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.origins = instance, Origins(instance)
        self._starts = np.searchsorted(self.origins.whole, np.arange(self.origins.count + 1))
        first = self._starts[:-1]
        self.family_of = instance.family_of[first]
        self.order_names = [self.origins.names[j] for j in first] if instance.book else instance.orders
        self._families = _Finder(instance.families, name_key)
        self._knapsacks = _Finder(instance.knapsacks, knapsack_key)
        self._orders_in: dict[str, _Finder] = {}

    def parts(self, order: int) -> slice:
        return slice(*self._starts[order : order + 2])

    def lines(self, source: Source, log: Log) -> Iterator[_Match]:
        """The entries that place an order."""
        for entry in read_entries(source, self.instance, log):
            knapsacks = self._knapsacks.find(entry.knapsack)
            if not knapsacks and knapsack_key(entry.knapsack) in _REJECTED:
                continue
            orders = self._finder(entry.family).find(entry.order)
            if not orders and (not entry.order or looks_like_no_name(entry.order)):
                log.notice(Finding("Skipped: this row names no order.", place=entry.place))
            else:
                yield _Match(entry, orders, knapsacks)

    def row(self, line: _Match) -> Row:
        order, family, knapsack = map(name_in, line.entry[1:4])
        if len(line.orders) == 1:
            order, family = (
                self.order_names[line.orders[0]],
                self.instance.families[self.family_of[line.orders[0]]],
            )
        if len(line.knapsacks) == 1:
            knapsack = self.instance.knapsacks[line.knapsacks[0]]
        return knapsack, family, order, line.entry.quantity

    def fault(self, line: _Match) -> str:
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

    def _finder(self, family: str) -> "_Finder":
        if family not in self._orders_in:
            among = None
            if family:
                spans = (np.searchsorted(self.family_of, [i, i + 1]) for i in self._families.find(family))
                among = [j for span in spans for j in range(*span)]
            self._orders_in[family] = _Finder(self.order_names, name_key, among)
        return self._orders_in[family]


def _repetition(names: _PlanNames, line: _Match, earlier: list[_Match]) -> str:
    """Only an order in lots may have several lines, each with its quantity."""
    if not earlier:
        return ""
    parts = names.parts(line.orders[0])
    in_lots = parts.stop - parts.start > 1
    if in_lots and None not in (line.entry.quantity, earlier[0].entry.quantity):
        return ""
    first = str(earlier[0].entry.place._replace(file=None)) or "another entry"
    remedy = None
    if in_lots:
        remedy = Remedy("Give each row its quantity.")
    elif line.entry.quantity:
        remedy = Remedy("To split it, make it in lots.", ("lot",))
    message = f"Order {shorten(name_in(line.entry.order))} is in the plan already, in {first}."
    return Finding(message, remedy=remedy)


def _wanted(lines: list[_Match]) -> dict[int, float]:
    wanted = defaultdict[int, float](float)
    for entry, _, (knapsack,) in lines:
        wanted[knapsack] += entry.quantity or 0
    return wanted


class _Finder:
    """Finds the positions of the names that a cell could mean: those spelled exactly so, or else nearly."""

    def __init__(
        self, names: Sequence[str], key: Callable[[str], str], among: Iterable[int] | None = None
    ) -> None:
        self._key = key
        self._exact, self._near = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for position in range(len(names)) if among is None else among:
            self._exact[names[position]].append(position)
            self._near[self._nearly(names[position])].append(position)

    def find(self, cell: str) -> list[int]:
        exact = self._exact.get(name_in(cell)) or self._exact.get(cell)
        return exact or (self._near.get(self._nearly(cell), []) if cell else [])

    def _nearly(self, cell: str) -> str:
        key = self._key(cell)
        return key.lstrip("0") if key.isdecimal() else key  # a spreadsheet saves 007 as 7
