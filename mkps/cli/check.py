"""``mkps check``."""

import argparse
from collections.abc import Sequence
from typing import Any, NamedTuple

from mkps.analysis.schedule_check import check_schedule
from mkps.book import OrderBook
from mkps.cli import inputs, outputs, running
from mkps.cli.plan_text import loads_text
from mkps.cli.schedule import schedule_until_interrupted
from mkps.cli.schedule_text import list_texts, verdict_text
from mkps.cli.terminal import (
    print_document,
    printable,
    tell_notices,
    warning_lines,
    with_flags,
)
from mkps.io.read.plan import check_plan
from mkps.io.read.schedule import read_schedule
from mkps.io.read.schedule_rows import holds_schedule
from mkps.io.read.sources import Source
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.worth import objective_of, worth
from mkps.scheduling.solve import book_of

_MOST_LISTED = 50


class _Verdict(NamedTuple):
    """``lines`` are for a terminal, and the rest is for JSON."""

    lines: list[str]
    broken: Sequence[str]
    warnings: Sequence[str]
    figures: dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser, "INSTANCE")
    parser.add_argument(
        "plan",
        metavar="PLAN",
        help="a plan or a schedule that mkps wrote, or a table of orders and where they run",
    )
    running.add_time_limit(parser, "for finding the best one", 10)
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    outputs.add_argument(parser, "write it if it is feasible, as solve or schedule does")


def run(args: argparse.Namespace) -> int:
    settings = Settings(time_limit=args.time_limit)
    outputs.check(args.output, [*args.files, args.plan])
    source = inputs.source(args.plan)
    instance = inputs.instance_from(args, by_period=lambda instance: not holds_schedule(source, instance))
    if holds_schedule(source, instance):
        verdict = _of_schedule(book_of(instance), source, settings, args.output)
    else:
        verdict = _of_plan(instance, source, settings, args.output)
    if args.json:
        head = {"format": "mkps-check", "version": 1, "feasible": not verdict.broken}
        print_document({**head, "broken": verdict.broken, "warnings": verdict.warnings, **verdict.figures})
    else:
        print(printable("\n".join(verdict.lines)))
    return 1 if verdict.broken else 0


def _of_plan(instance: Instance, source: Source, settings: Settings, paths: list[str]) -> _Verdict:
    check = check_plan(instance, source)
    tell_notices(check.notices)
    if (plan := check.plan) is None:
        repair = "To repair it with the fewest changes, give it to mkps replan as --from."
        return _Verdict([*_fault_lines("plan", check.broken), repair], check.broken, instance.warnings, {})
    best = running.solve_until_interrupted(instance, settings, start=plan)
    outputs.write_each(check.result(best) or best, paths)
    figures = {
        "objective": objective_of(instance, plan.assignment),
        "best_objective": best.objective,
        "upper_bound": best.upper_bound,
    }
    lines = [f"The plan is feasible. {_worth_text(plan)}", check.shortfall(best)]
    return _Verdict(
        [*lines, *warning_lines(instance.warnings), "", loads_text(plan)], (), instance.warnings, figures
    )


def _of_schedule(book: OrderBook, source: Source, settings: Settings, paths: list[str]) -> _Verdict:
    check = check_schedule(book, read_schedule(source, book))
    tell_notices(check.notices)
    if (schedule := check.schedule) is None:
        repair = "To repair it and keep its sequence, give it to mkps schedule as --from."
        return _Verdict([*_fault_lines("schedule", check.broken), repair], check.broken, book.warnings, {})
    found = schedule_until_interrupted(schedule.shop.book, time_limit=settings.time_limit, start=schedule)
    result, best = check.result(found), found.best or found
    outputs.write_each(result, paths)
    figures = {
        "objective": result.objective,
        "best_objective": best.objective,
        "upper_bound": result.upper_bound,
        "levels": [level._asdict() for level in result.levels],
        "best_levels": [level._asdict() for level in best.levels],
    }
    is_beaten = best.schedule.timing.score.beats(schedule.timing.score)
    lines = [
        f"The schedule is feasible. {verdict_text(result)}",
        result.price() if is_beaten else "No better schedule was found.",
        *(f"\n{text}" for text in list_texts(schedule, with_sequence=False)),
    ]
    return _Verdict(lines, (), schedule.warnings, figures)


def _fault_lines(subject: str, broken: Sequence[str]) -> list[str]:
    lines = [
        f"The {subject} is not feasible.",
        *(f"- {with_flags(fault)}" for fault in broken[:_MOST_LISTED]),
    ]
    if len(broken) > _MOST_LISTED:
        lines.append(f"... and {len(broken) - _MOST_LISTED:,} more. --json lists them all.")
    return lines


def _worth_text(plan: Plan) -> str:
    instance = plan.instance
    if instance.book is not None:
        return worth(plan).sentence()
    profit = instance.units.money_scale.text(plan.profit_units)
    return f"It earns {profit} from {len(plan):,} of {len(instance.orders):,} orders."
