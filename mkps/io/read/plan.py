"""Checking a plan that was edited or made by hand."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from mkps.book.lots import spread
from mkps.errors import shorten
from mkps.io.names import name_in
from mkps.io.read.findings import Log
from mkps.io.read.plan_entries import Entry
from mkps.io.read.plan_names import Match, PlanNames, Row
from mkps.io.read.sources import Source
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.plan import Plan, violations
from mkps.model.result import Result, relative_gap
from mkps.model.worth import bound_text, change_text, proof_text
from mkps.wording.findings import Finding, Remedy, finding_of
from mkps.wording.words import words_of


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
    log, names, broken = Log(), PlanNames(instance), []
    placed: dict[int, list[Match]] = {}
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
            name = shorten(names.order_names[order])
            broken.append(_at(entry, f"Order {name} has {lots}, which cannot be made as {given}."))
    broken += violations(instance, assignment)
    plan = None if broken else Plan(instance, assignment)
    return PlanCheck(plan, tuple(broken), tuple(log.notices), tuple(map(names.row, given_lines)))


def _at(entry: Entry, fault: str) -> str:
    said = finding_of(fault)
    return Finding(said.message, "plan", entry.place, said.remedy)


def read_earlier_plan(instance: Instance, source: Source) -> list[Row]:
    """The knapsack, family, whole order and quantity of each line of a plan that was made for other data.

    A name is spelled as the instance has it, or as in the file where the instance has none like it.
    """
    names = PlanNames(instance)
    return list(map(names.row, names.lines(source, Log())))


def _repetition(names: PlanNames, line: Match, earlier: list[Match]) -> str:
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


def _wanted(lines: list[Match]) -> dict[int, float]:
    wanted = defaultdict[int, float](float)
    for entry, _, (knapsack,) in lines:
        wanted[knapsack] += entry.quantity or 0
    return wanted
