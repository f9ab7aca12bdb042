"""Checking a plan that was edited or made by hand."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from mkps.instance import Instance
from mkps.io.names import knapsack_key, name_in, name_key
from mkps.io.read.findings import Finding, Log, listed, shorten
from mkps.io.read.instance.rows import looks_like_no_name
from mkps.io.read.plan_entries import Entry, read_entries
from mkps.io.read.sources import Source
from mkps.plan import NOWHERE, Plan, violations
from mkps.result import Result, relative_gap

_REJECTED = frozenset(("", "-", "rejected", "reject", "none", "n/a", "no", "notaccepted", "unassigned"))


@dataclass(frozen=True)
class PlanCheck:
    """``plan`` is None if anything is ``broken``."""

    plan: Plan | None
    broken: tuple[str, ...]
    notices: tuple[Finding, ...] = ()

    def shortfall(self, best: Result) -> str:
        """In plain words, how much the plan leaves on the table against a solve of the same instance."""
        if self.plan is None:
            return "The plan is not feasible, so its profit cannot be compared."
        own, found, bound = self.plan.profit_units, best.plan.profit_units, best.bound_units
        text = self.plan.instance.units.money_scale.text
        if own >= bound:
            return "It is proved optimal: no plan earns more."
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

    @cache
    def orders_in(family: str) -> _Finder:
        owners = families.find(family) if family else range(len(instance.families))
        return _Finder(instance.orders, name_key, (j for i in owners for j in instance.orders_of(i)))

    log = Log()
    families, knapsacks = _Finder(instance.families, name_key), _Finder(instance.knapsacks, knapsack_key)
    assignment, broken = np.full(len(instance.orders), NOWHERE), []
    placed: dict[int, Finding] = {}
    for entry in read_entries(source, instance, log):
        places = knapsacks.find(entry.knapsack)
        if not places and knapsack_key(entry.knapsack) in _REJECTED:
            continue
        orders = orders_in(entry.family).find(entry.order)
        if not orders and (not entry.order or looks_like_no_name(entry.order)):
            log.notice(entry.place._replace(message="Skipped: this row names no order."))
        elif fault := _fault(instance, entry, orders, places, placed):
            broken.append(str(entry.place._replace(message=fault)))
        else:
            assignment[orders[0]], placed[orders[0]] = places[0], entry.place
    broken += violations(instance, assignment)
    return PlanCheck(None if broken else Plan(instance, assignment), tuple(broken), tuple(log.notices))


def _fault(
    instance: Instance, entry: Entry, orders: list[int], places: list[int], placed: dict[int, Finding]
) -> str:
    if len(orders) == len(places) == 1 and orders[0] not in placed:
        return ""
    order, family, knapsack = (shorten(name_in(cell)) for cell in entry[1:4])
    if not orders:
        return f"There is no order {order}" + (f" in family {family}." if family else ".")
    if len(orders) > 1:
        owners = listed([instance.families[instance.family_of[j]] for j in orders])
        return f"There are several orders {order}, in {owners}. Add a family column."
    if len(places) != 1:
        return f"There is no knapsack {knapsack}. Choose from {listed(instance.knapsacks)}."
    first = placed[orders[0]]._replace(file=None).place or "another entry"
    return f"Order {order} is in the plan already, in {first}."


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
