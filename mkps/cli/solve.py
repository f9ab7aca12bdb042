"""``mkps solve``."""

import argparse

from mkps.cli import inputs, outputs, running
from mkps.cli.plan_text import loads_text, order_lists
from mkps.cli.terminal import print_json, printable, with_flags
from mkps.io.result_json import result_to_json
from mkps.methods.registry import METHODS
from mkps.methods.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", type=str.lower, choices=METHODS, default=Settings.method, help="(default: %(default)s)"
    )
    running.add_arguments(parser)
    running.add_patience(parser, "plan")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    outputs.add_argument(parser, "write the plan: .csv, .xlsx, .json or .html")
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    settings = running.settings_from(args, args.method)
    outputs.check(args.output, args.files)
    result = running.solve_until_interrupted(inputs.instance_from(args), settings, patience=args.patience)
    try:
        outputs.write_each(result, args.output)
    finally:  # a file that cannot be written must not cost the plan
        if args.json:
            print_json(result_to_json(result))
        else:
            summary = result.summary(with_flags)
            print(printable(summary), loads_text(result.plan), *order_lists(result.plan), sep="\n\n")
    return 0
