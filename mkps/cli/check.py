"""``mkps check``."""

import argparse
import json

from mkps.cli import inputs, running
from mkps.cli.solve import loads_text
from mkps.cli.terminal import print_json, printable, tell
from mkps.io.read.plan import check_plan
from mkps.settings import Settings

_MOST_LISTED = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser, "INSTANCE")
    parser.add_argument(
        "plan", metavar="PLAN", help="a plan that mkps wrote, or a table of orders and knapsacks"
    )
    parser.add_argument(
        "--time-limit",
        type=float,
        default=10,
        metavar="SECONDS",
        help="for finding the best plan (default: 10)",
    )
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")


def run(args: argparse.Namespace) -> int:
    settings = Settings(time_limit=args.time_limit)
    instance = inputs.instance_from(args)
    check = check_plan(instance, inputs.source(args.plan))
    for notice in check.notices:
        tell(f"Note: {notice}")
    verdict = {
        "format": "mkps-check",
        "version": 1,
        "feasible": check.plan is not None,
        "broken": check.broken,
    }
    if (plan := check.plan) is None:
        lines = [
            "The plan is not feasible.",
            *(f"- {printable(fault)}" for fault in check.broken[:_MOST_LISTED]),
        ]
        if len(check.broken) > _MOST_LISTED:
            lines.append(f"... and {len(check.broken) - _MOST_LISTED:,} more. --json lists them all.")
    else:
        best, text = running.solve_until_interrupted(instance, settings), instance.units.money_scale.text
        verdict |= {
            "objective": plan.profit,
            "best_objective": max(best.objective, plan.profit),
            "upper_bound": best.upper_bound,
        }
        worth = f"{text(plan.profit_units)} from {len(plan):,} of {len(instance.orders):,} orders"
        lines = [f"The plan is feasible. It earns {worth}.", check.shortfall(best), "", loads_text(plan)]
    if args.json:
        print_json(json.dumps(verdict, ensure_ascii=False, indent=1) + "\n")
    else:
        print(*lines, sep="\n")
    return int(plan is None)
