"""``mkps compare``."""

import argparse
from dataclasses import replace

from mkps.cli import inputs, running
from mkps.cli.terminal import print_json, printable, table_text, warning_lines
from mkps.errors import InputError
from mkps.experiment.sizes import read_words
from mkps.io.read.cells.grid import number_text
from mkps.io.result_json import result_to_json
from mkps.methods.registry import METHODS
from mkps.model.comparison import Comparison
from mkps.model.result import Result
from mkps.model.starts import start_text
from mkps.model.worth import change_text
from mkps.wording.numbers import counted
from mkps.wording.words import words_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    running.add_methods(parser)
    running.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print a JSON list of the results")
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    methods = read_words(args.methods)
    if not methods:
        raise InputError(f"--methods takes some of {','.join(METHODS)}.")
    runs = [running.settings_from(args, method) for method in methods]
    instance, results = inputs.instance_from(args), []
    for settings in runs:  # one after the other, so that the times are fair
        results.append(running.solve_until_interrupted(instance, settings))
        if results[-1].stopped_by == "cancelled":
            break
    comparison = Comparison({result.method: result for result in results})
    if args.json:
        print_json("[" + ",\n".join(_json(comparison, result.method) for result in results) + "]\n")
    else:
        print(printable("\n".join([_table(comparison), "", comparison.sentence(), *_remarks(results)])))
    return 0


def _json(comparison: Comparison, method: str) -> str:
    """The method's own result, with what the best bound says of its plan among the details."""
    result, judged = comparison.results[method], comparison.judged(method)
    compared = {
        "upper_bound": judged.upper_bound,
        "gap": judged.gap,
        "status": judged.status,
        "proved_by": comparison.prover,
    }
    return result_to_json(replace(result, details=result.details | {"compared": compared})).rstrip()


def _table(comparison: Comparison) -> str:
    results, goal, instance = comparison.results, comparison.goal, comparison.instance

    def text(of_units: int, in_work: float) -> str:
        """With every digit, and no separators."""
        if instance.goal.kind == "work":
            return number_text(round(in_work, 6))
        return instance.units.money_scale.text(goal.sign * of_units)

    best, sign = comparison.best, goal.sign
    rows = [
        {
            "method": method,
            goal.noun: text(result.plan.profit_units, result.objective),
            "behind best": text(
                sign * (best.plan.profit_units - result.plan.profit_units), best.objective - result.objective
            ),
            "gap": f"{100 * comparison.gap(method):.3g}%",
            "status": comparison.judged(method).status,
            "seconds": f"{result.seconds:.3f}",
            "stopped by": result.stopped_by,
            "its own bound": text(result.bound_units, result.upper_bound),
        }
        for method, result in results.items()
    ]
    return table_text(
        {key: [row[key] for row in rows] for key in rows[0]}, left=("method", "status", "stopped by")
    )


def _remarks(results: list[Result]) -> list[str]:
    first, remarks = results[0], []
    instance = first.plan.instance
    for other in results[1:]:
        orders = int((other.plan.assignment != first.plan.assignment).sum())
        families = words_of(instance).count(
            int((other.plan.setups != first.plan.setups).any(axis=1).sum()), "family"
        )
        differ = f"differ in {families} and {counted(orders, 'order')}" if orders else "are the same"
        if orders and instance.goal.kind == "work":
            differ += f" ({other.method}: {change_text(first.plan, other.plan)})"
        remarks.append(f"The plans of {first.method} and {other.method} {differ}.")
    for result in results:
        if variables := result.details.get("model_too_large"):
            remarks.append(f"{result.method} did not run: its model would have {variables:,} variables.")
        elif started := start_text(result.plan, result.details):
            remarks.append(f"{result.method}: {started}")
    seconds = {result.method: result.seconds for result in results}
    if {"hm", "ehm"} <= seconds.keys():
        remarks.append(f"t_Gap, the time of ehm less that of hm: {seconds['ehm'] - seconds['hm']:+.3f} s")
    return remarks + warning_lines(instance.warnings)
