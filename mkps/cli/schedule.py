"""``mkps schedule``."""

import argparse
from functools import partial

from mkps.cli import inputs, running
from mkps.cli.terminal import print_json, printable, tell
from mkps.io.schedule_json import schedule_to_json
from mkps.io.write.formats import RESULT_KINDS, kind_of, write
from mkps.methods.settings import Settings
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.solve import schedule


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--time-limit",
        type=float,
        default=Settings.time_limit,
        metavar="SECONDS",
        help="(default: %(default)g)",
    )
    add("--gap", type=float, default=0.0, metavar="FRACTION", help="stop once proved this close to the best")
    add(
        "--patience", type=float, metavar="SECONDS", help="end once the schedule has not improved for so long"
    )
    add("--now", metavar="TIME", help='schedule from this time on, as in "2027-03-08 06:00"')
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "--output",
        "-o",
        action="append",
        default=[],
        metavar="FILE",
        help="write it: .csv, .xlsx, .json or .html",
    )
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    for output in args.output:
        kind_of(output, RESULT_KINDS)
        inputs.check_not_an_input(output, args.files)
    options = {name: getattr(args, name) for name in ("time_limit", "gap", "patience", "now")}
    result = running.until_interrupted(partial(schedule, inputs.instance_from(args), **options), _progress)
    try:
        for output in args.output:
            write(result, output)
            tell(f"Wrote {output}.")
    finally:  # a file that cannot be written must not cost the schedule
        if args.json:
            print_json(schedule_to_json(result))
        else:
            print(printable(result.summary()))
    return 0


def _progress(latest: list[ScheduleResult]) -> str:
    if not latest:
        return "Starting (the first run compiles, which takes some seconds)"
    return f"At most {100 * latest[0].gap:.3g}% from the best: {latest[0].headline()}"
