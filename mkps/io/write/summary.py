"""The headline figures of a result, as the workbook and the report list them."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from mkps.book.dates import typed
from mkps.errors import first_few
from mkps.io.write.titles import Measure
from mkps.io.write.work_lists import period_text
from mkps.model.commitment_summary import commitments_of
from mkps.model.commitments import without_commitments
from mkps.model.instance import Instance
from mkps.model.result import Result
from mkps.model.rules import Rule
from mkps.model.timetable import timetable_of
from mkps.model.worth import worth
from mkps.wording.words import words_of

_MOST_RULES = 50
_DUE_DATES = (
    "An order that is not late runs in its due period, or earlier. It may still miss its day, since the plan "
    "does not say when in the period it runs."
)


class Line(NamedTuple):
    label: str
    value: str | float | date | None
    measure: Measure = ""


def summary_lines(result: Result) -> list[Line]:
    """The lines that have a value for this result. There is a profit only where the data has margins."""
    plan, instance, totals = result.plan, result.plan.instance, worth(result.plan)
    words, earns = totals.words, totals.goal == "profit"
    if earns:
        figures = [
            Line("Profit", plan.profit, "money"),
            Line("Profit before setup costs", plan.gross_profit, "money"),
            Line("Setup cost paid", plan.setup_cost, "money"),
        ]
    else:
        figures = [
            Line("Work placed", totals.work, "weight"),
            Line("Work not placed", round(totals.of_work - totals.work, 6), "weight"),
            Line("Cost", totals.cost, "money"),
            Line("Time used, with setups", totals.time_used, "weight"),
        ]
    running = f"{plan.setups.any(axis=1).sum():,} of {len(instance.families):,}"
    is_dated = instance.periods and instance.book and instance.book.has_due_dates
    lines = [
        Line("Data", instance.name),
        Line("Written on", date.today()),
        Line("Horizon", _horizon(instance)),
        *figures,
        Line("Orders accepted" if earns else "Orders placed", f"{totals.orders:,} of {totals.of_orders:,}"),
        Line("Orders placed in part", totals.partly or None),
        Line(
            "Orders late",
            totals.late if totals.late or (instance.book and instance.book.choices.late) else None,
        ),
        Line("Due dates", words.say(_DUE_DATES) if is_dated else None),
        Line(words.say("Families set up"), running),
        Line("Changeovers", totals.changeovers if instance.splits or not earns else None),
        Line("Capacity used", plan.evaluation.utilisation, "share"),
        Line("How good it is", result.verdict()),
        *(Line("Warning", warning) for warning in result.warnings),
        Line("Upper bound on profit", result.upper_bound if earns else None, "money"),
        Line("Method", f"{result.method}, {result.seconds:.2f} s"),
        Line("Choices", _choices(instance)),
        Line("Commitments", commitments_of(instance).summary),
        Line("Rules", rules_text((instance.book or instance).rules)),
    ]
    return [line for line in lines if line.value not in ("", None)]


def _horizon(instance: Instance) -> str:
    if not instance.periods:
        return ""
    periods = timetable_of(instance).periods
    first = period_text(typed(periods[0]))
    return f"{words_of(instance).count(len(periods), 'period')} from {first}"


def _choices(instance: Instance) -> str:
    """What the planner allowed or demanded in the order book, beyond the defaults."""
    if instance.book is None:
        return ""
    choices, words, said = instance.book.choices, words_of(instance), []
    for periods, penalty, how in (
        (choices.late, choices.late_penalty, "late"),
        (choices.early, choices.early_penalty, "early"),
    ):
        if periods is not None and (periods or how == "early"):
            said.append(f"at most {words.count(periods, 'period')} {how}")
        if penalty and periods != 0:
            said.append(f"{100 * penalty:g}% lost for each {words.period} {how}")
    if choices.lot is not None:
        said.append(f"lots of {choices.lot:,.10g}")
    if isinstance(choices.max_knapsacks, int):
        said.append(words.say("a family runs in at most ") + words.count(choices.max_knapsacks, "knapsack"))
    if choices.accept_all:
        said.append("every order must be placed")
    return "; ".join(said)


def rules_text(given: Sequence[Rule]) -> str:
    """The first of the planner's own rules. Those that "accept all" stands for are among the choices."""
    return "; ".join(first_few([str(rule) for rule in without_commitments(given)], _MOST_RULES))
