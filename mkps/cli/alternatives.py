"""What ``mkps replan`` and ``mkps what-if`` share: their options, and showing and writing their two plans."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from mkps.analysis.budget import Step
from mkps.analysis.matching import EarlierPlan
from mkps.analysis.phrases import price_text, titled_plans
from mkps.analysis.tables import moves_frame, with_remarks
from mkps.cli import outputs, running
from mkps.cli.terminal import (
    print_document,
    printable,
    table_text,
    warning_lines,
)
from mkps.io.result_json import result_document
from mkps.io.write.formats import INSTANCE_KINDS, RESULT_KINDS, kind_of
from mkps.model.commitment_summary import commitments_of
from mkps.model.result import Result
from mkps.model.worth import worth
from mkps.wording.words import words_of

_MOST_LISTED = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--freeze", type=int, default=0, metavar="N", help="keep the first N periods exactly as planned")
    add("--promised", action="store_true", help="keep every order of the plan accepted")
    running.add_time_limit(parser)
    add(
        "--use",
        choices=("least-change", "most-profit"),
        default="least-change",
        help="the plan to list and write (default: %(default)s)",
    )
    outputs.add_argument(parser)
    add("--save-data", metavar="FILE", help="write the data that it is a plan of: .json, .csv or .xlsx")
    add("--json", action="store_true", help="print both plans as JSON")


def check_outputs(args: argparse.Namespace) -> None:
    read = [*args.files, args.plan]
    outputs.check(args.output, read)
    if args.save_data:
        outputs.check([args.save_data], read, INSTANCE_KINDS)


def answer_of(args: argparse.Namespace, analysis: Callable[..., running.Answer]) -> running.Answer:
    def progress(latest: list[Step]) -> str:
        return f"solve {latest[0].done + 1} of about {latest[0].total}" if latest else "starting"

    options = {"freeze": args.freeze, "promised": args.promised, "time_limit": args.time_limit}
    # A result in JSON has no place for commitments, so by itself it stays a result of the data as it was given.
    options["commit"] = bool(args.save_data) or any(
        kind_of(file, RESULT_KINDS) != "json" for file in args.output
    )
    return running.until_interrupted(partial(analysis, **options), progress)


def deliver(
    args: argparse.Namespace,
    earlier: EarlierPlan,
    plans: tuple[Result, Result],
    lines: Sequence[str],
    document: dict[str, Any],
) -> None:
    """Write the chosen one of the two ``plans``, and print both below the ``lines`` or within the ``document``."""
    chosen = plans[1] if args.use == "most-profit" else plans[0]
    try:
        outputs.write_each(chosen, args.output)
        if args.save_data:
            outputs.write_each(chosen.plan.instance, [args.save_data])
    finally:  # a file that cannot be written must not cost the plans
        if args.json:
            for key, result in zip(("least_change", "most_profit"), plans, strict=True):
                document[key] = {"moves": earlier.moves(result.plan)._asdict(), **result_document(result)}
            print_document(document)
        else:
            below = ["", *_comparison(earlier, *plans), "", _moves(earlier, chosen, args.use)]
            print(printable("\n".join([*lines, *below])))


def _comparison(earlier: EarlierPlan, least_change: Result, most_profit: Result) -> list[str]:
    plans, lines = titled_plans(least_change.plan, most_profit.plan), []
    for title, plan in plans.items():
        lines += [f"{title}: {worth(plan).sentence()}", f"  Orders: {earlier.moves_text(plan)}."]
    if len(plans) > 1:
        lines.append(price_text(earlier, least_change.plan, most_profit.plan))
    if summary := commitments_of(most_profit.plan.instance).summary:
        lines.append(f"Commitments: {summary}.")
    return lines + warning_lines(most_profit.warnings)


def _moves(earlier: EarlierPlan, chosen: Result, name: str) -> str:
    moves = with_remarks(moves_frame(earlier, chosen.plan), chosen.plan).fillna("-")
    if moves.empty:
        return f"In the {name} plan every order stays where it is."
    more = f"\n... and {len(moves) - _MOST_LISTED:,} more." if len(moves) > _MOST_LISTED else ""
    say = words_of(chosen.plan.instance).say
    table = {say(str(column)): cells.tolist() for column, cells in moves[:_MOST_LISTED].items()}
    return f"The {name} plan:\n{table_text(table, left=list(table))}{more}"
