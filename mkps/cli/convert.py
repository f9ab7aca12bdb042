"""``mkps convert``."""

import argparse

from mkps.cli import inputs
from mkps.cli.terminal import tell
from mkps.io.write.formats import INSTANCE_KINDS, kind_of, write


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", "-o", required=True, metavar="FILE", help=".json, .csv or .xlsx; the model as .lp or .mps"
    )
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    kind_of(args.output, INSTANCE_KINDS)
    inputs.check_not_an_input(args.output, args.files)
    write(inputs.instance_from(args), args.output)
    tell(f"Wrote {args.output}.")
    return 0
