"""``mkps check`` for a schedule."""

import argparse
import json
from typing import Any

from mkps.analysis.schedule_check import check_schedule
from mkps.book import OrderBook
from mkps.cli.schedule import schedule_until_interrupted
from mkps.cli.schedule_text import list_texts, verdict_text
from mkps.cli.terminal import print_json, printable, tell, with_flags
from mkps.io.read.schedule import read_schedule
from mkps.io.read.sources import Source
from mkps.io.write.formats import write

_MOST_LISTED = 50


def run(args: argparse.Namespace, book: OrderBook, source: Source) -> int:
    check = check_schedule(book, read_schedule(source, book))
    for notice in check.notices:
        tell(f"Note: {notice}")
    verdict: dict[str, Any] = {
        "format": "mkps-check",
        "version": 1,
        "feasible": check.schedule is not None,
        "broken": check.broken,
        "warnings": check.schedule.warnings if check.schedule else book.warnings,
    }
    if check.schedule is None:
        lines = [
            "The schedule is not feasible.",
            *(f"- {with_flags(fault)}" for fault in check.broken[:_MOST_LISTED]),
        ]
        if len(check.broken) > _MOST_LISTED:
            lines.append(f"... and {len(check.broken) - _MOST_LISTED:,} more. --json lists them all.")
        lines.append("To repair it and keep its sequence, give it to mkps schedule as --from.")
    else:
        found = schedule_until_interrupted(
            check.schedule.shop.book, time_limit=args.time_limit, start=check.schedule
        )
        result, best = check.result(found), found.best or found
        for output in args.output:
            write(result, output)
            tell(f"Wrote {output}.")
        verdict |= {
            "objective": result.objective,
            "best_objective": best.objective,
            "upper_bound": result.upper_bound,
            "levels": [level._asdict() for level in result.levels],
            "best_levels": [level._asdict() for level in best.levels],
        }
        is_beaten = best.schedule.timing.score.beats(check.schedule.timing.score)
        lines = [
            f"The schedule is feasible. {verdict_text(result)}",
            result.price() if is_beaten else "No better schedule was found.",
            *(f"\n{text}" for text in list_texts(check.schedule, with_sequence=False)),
        ]
    if args.json:
        print_json(json.dumps(verdict, ensure_ascii=False, indent=1) + "\n")
    else:
        print(printable("\n".join(lines)))
    return int(check.schedule is None)
