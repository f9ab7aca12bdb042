"""``mkps compare``."""

import argparse

from mkps.charts.numbers import counted
from mkps.cli import inputs, running
from mkps.cli.terminal import print_json, table_text
from mkps.errors import InputError
from mkps.io.result_json import result_to_json
from mkps.registry import METHODS
from mkps.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--methods", default="hm,ehm", metavar="LIST", help=f"of {','.join(METHODS)} (default: %(default)s)"
    )
    running.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print a JSON list of the results")
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    methods = dict.fromkeys(args.methods.lower().replace(",", " ").split())
    if not methods:
        raise InputError(f"--methods takes some of {','.join(METHODS)}.")
    runs = [running.settings_from(args, method) for method in methods]
    instance, results = inputs.instance_from(args), []
    for settings in runs:  # one after the other, so that the times are fair
        results.append(running.solve_until_interrupted(instance, settings))
        if results[-1].stopped_by == "cancelled":
            break
    if args.json:
        print_json("[" + ",\n".join(result_to_json(result).rstrip() for result in results) + "]\n")
    else:
        print(_table(results), *_remarks(results), sep="\n")
    return 0


def _table(results: list[Result]) -> str:
    best, text = max(r.plan.profit_units for r in results), results[0].plan.instance.units.money_scale.text
    table: dict[str, list[str]] = {
        "method": [result.method for result in results],
        "profit": [text(result.plan.profit_units) for result in results],
        "behind best": [text(best - result.plan.profit_units) for result in results],
        "upper bound": [text(result.bound_units) for result in results],
        "gap": [f"{100 * result.gap:.3g}%" for result in results],
        "seconds": [f"{result.seconds:.3f}" for result in results],
        "status": [result.status for result in results],
        "stopped by": [result.stopped_by for result in results],
    }
    return table_text(table, left=("method", "status", "stopped by"))


def _remarks(results: list[Result]) -> list[str]:
    first, remarks = results[0], [""] * (len(results) > 1)
    for other in results[1:]:
        orders = int((other.plan.assignment != first.plan.assignment).sum())
        families = counted(int((other.plan.home != first.plan.home).sum()), "family", "families")
        differ = f"differ in {families} and {counted(orders, 'order')}" if orders else "are the same"
        remarks.append(f"The plans of {first.method} and {other.method} {differ}.")
    seconds = {result.method: result.seconds for result in results}
    if {"hm", "ehm"} <= seconds.keys():
        remarks.append(f"t_Gap, the time of ehm less that of hm: {seconds['ehm'] - seconds['hm']:+.3f} s")
    return remarks
