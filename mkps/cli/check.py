"""``mkps check``."""

import argparse
import json

from mkps.cli import check_schedule, inputs, running
from mkps.cli.plan_text import loads_text
from mkps.cli.terminal import print_json, printable, tell, with_flags
from mkps.io.read.plan import check_plan
from mkps.io.read.schedule_rows import holds_schedule
from mkps.io.write.formats import RESULT_KINDS, kind_of, write
from mkps.methods.settings import Settings
from mkps.model.plan import Plan
from mkps.model.worth import objective_of, worth
from mkps.scheduling.solve import book_of

_MOST_LISTED = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser, "INSTANCE")
    parser.add_argument(
        "plan",
        metavar="PLAN",
        help="a plan or a schedule that mkps wrote, or a table of orders and where they run",
    )
    parser.add_argument(
        "--time-limit",
        type=float,
        default=10,
        metavar="SECONDS",
        help="for finding the best one (default: 10)",
    )
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument(
        "--output",
        "-o",
        action="append",
        default=[],
        metavar="FILE",
        help="write it if it is feasible, as solve or schedule does",
    )


def run(args: argparse.Namespace) -> int:
    settings = Settings(time_limit=args.time_limit)
    for output in args.output:
        kind_of(output, RESULT_KINDS)
        inputs.check_not_an_input(output, [*args.files, args.plan])
    source = inputs.source(args.plan)
    instance = inputs.instance_from(args, by_period=lambda instance: not holds_schedule(source, instance))
    if holds_schedule(source, instance):
        return check_schedule.run(args, book_of(instance), source)
    check = check_plan(instance, source)
    for notice in check.notices:
        tell(f"Note: {notice}")
    verdict = {
        "format": "mkps-check",
        "version": 1,
        "feasible": check.plan is not None,
        "broken": check.broken,
        "warnings": instance.warnings,
    }
    warnings = [printable(f"Warning: {with_flags(warning)}") for warning in instance.warnings]
    if (plan := check.plan) is None:
        lines = [
            "The plan is not feasible.",
            *(f"- {printable(with_flags(fault))}" for fault in check.broken[:_MOST_LISTED]),
        ]
        if len(check.broken) > _MOST_LISTED:
            lines.append(f"... and {len(check.broken) - _MOST_LISTED:,} more. --json lists them all.")
        lines.append("To repair it with the fewest changes, give it to mkps replan as --from.")
    else:
        best = running.solve_until_interrupted(instance, settings, start=plan)
        for output in args.output:
            write(check.result(best) or best, output)
            tell(f"Wrote {output}.")
        verdict |= {
            "objective": objective_of(instance, plan.assignment),
            "best_objective": best.objective,
            "upper_bound": best.upper_bound,
        }
        lines = [
            f"The plan is feasible. {_worth_text(plan)}",
            check.shortfall(best),
            *warnings,
            "",
            loads_text(plan),
        ]
    if args.json:
        print_json(json.dumps(verdict, ensure_ascii=False, indent=1) + "\n")
    else:
        print(*lines, sep="\n")
    return int(plan is None)


def _worth_text(plan: Plan) -> str:
    instance = plan.instance
    if instance.book is not None:
        return worth(plan).sentence()
    profit = instance.units.money_scale.text(plan.profit_units)
    return f"It earns {profit} from {len(plan):,} of {len(instance.orders):,} orders."
