"""``mkps replan``."""

import argparse
from functools import partial

from mkps.analysis.replan import replan
from mkps.cli import alternatives, inputs
from mkps.io.read.plan import read_earlier_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="plan", required=True, metavar="PLAN", help="the earlier plan: .csv, .xlsx or .json")
    add("--roll", type=int, default=0, metavar="N", help="N periods have passed")
    made = parser.add_mutually_exclusive_group().add_argument
    made(
        "--made",
        action="store_const",
        const=True,
        help="their orders were made (the default, unless the data lacks some of them and so is a fresh export)",
    )
    made(
        "--not-made",
        dest="made",
        action="store_const",
        const=False,
        help="plan again those that the data lists",
    )
    alternatives.add_arguments(parser)
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    alternatives.check_outputs(args)
    instance = inputs.instance_from(args)
    rows = read_earlier_plan(instance, inputs.source(args.plan))
    answer = alternatives.answer_of(args, partial(replan, instance, rows, roll=args.roll, made=args.made))
    proof = (
        "Both plans are proved the best" if answer.proved else "Not proved: these are the best plans found"
    )
    document = {
        "format": "mkps-replanning",
        "version": 1,
        "price": float(answer.price),
        "proved": answer.proved,
        "notes": answer.notes,
    }
    lines = [*answer.notes, f"{proof} of each kind."]
    alternatives.deliver(args, answer.earlier, (answer.least_change, answer.most_profit), lines, document)
    return 0
