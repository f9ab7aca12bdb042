"""``mkps generate``."""

import argparse

from mkps.cli.terminal import print_json, tell
from mkps.errors import InputError
from mkps.experiment.sizes import read_ranges
from mkps.generator.generate import KINDS, PROFITS, generate
from mkps.io.instance_json import instance_to_json
from mkps.io.write.formats import INSTANCE_KINDS, kind_of, write

_OPTIONS = ("seed", "kind", "profits", "setup_cost", "setup_weight", "tightness", "machines", "periods")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    places = parser.add_mutually_exclusive_group(required=True)
    places.add_argument("--knapsacks", type=int, metavar="T")
    places.add_argument("--machines", type=int, metavar="N", help="make an order book, over --periods")
    add("--families", type=int, required=True, metavar="M")
    add(
        "--orders",
        required=True,
        metavar="LO-HI",
        help="the fewest and the most in a family; for an order book, also one number for all its orders",
    )
    add_generator_options(parser)
    add("--output", "-o", metavar="FILE", help=".json, .csv, .xlsx, .lp or .mps (default: JSON on stdout)")


def add_generator_options(parser: argparse._ActionsContainer) -> None:
    add = parser.add_argument
    add(
        "--kind", choices=KINDS, help="; ".join(f"{name}: {kind.description}" for name, kind in KINDS.items())
    )
    add("--profits", choices=PROFITS, help="how a profit follows from the weight (default: by the kind)")
    add("--setup-cost", type=float, metavar="SHARE", help="the mean share of a family's profit")
    add("--setup-weight", type=float, metavar="SHARE", help="the mean share of a family's weight")
    add("--tightness", type=float, metavar="SHARE", help="capacity as a share of the work on offer")
    add(
        "--periods",
        type=int,
        metavar="N",
        help="make an order book over this many weeks, of kind plant, twins, shifts or jobs",
    )
    add("--seed", type=int, metavar="N", help="the same seed gives the same instance (default: 0)")


def run(args: argparse.Namespace) -> int:
    ranges = read_ranges(args.orders, "--orders")
    if len(ranges) != 1:
        raise InputError(f"--orders takes one range here, such as 40-60, not {args.orders!r}.")
    if args.output:
        kind_of(args.output, INSTANCE_KINDS)
    options = {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
    is_total = options.keys() & {"machines", "periods"} and args.orders.strip().isdecimal()
    instance = generate(args.knapsacks, args.families, ranges[0][0] if is_total else ranges[0], **options)
    if args.output:
        write(instance, args.output)
        tell(f"Wrote {args.output}: {instance.name}, {len(instance.orders):,} orders.")
    else:
        print_json(instance_to_json(instance))
    return 0
