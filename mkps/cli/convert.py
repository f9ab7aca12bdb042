"""``mkps convert``."""

import argparse

from mkps.cli import inputs, outputs
from mkps.io.write.formats import INSTANCE_KINDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", "-o", required=True, metavar="FILE", help=".json, .csv or .xlsx; the model as .lp or .mps"
    )
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    outputs.check([args.output], args.files, INSTANCE_KINDS)
    outputs.write_each(inputs.instance_from(args), [args.output])
    return 0
