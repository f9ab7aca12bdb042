"""The records as a DataFrame, with what only several runs can tell: the optimum and the gap to it."""

import re
from collections.abc import Sequence

import pandas as pd

from mkps.experiment.record import COLUMNS, Record
from mkps.methods.registry import METHODS, method_name
from mkps.methods.settings import Settings

_FIGURES = ("objective", "upper_bound", "seconds", "relaxation", "orders")


def to_frame(records: Sequence[Record]) -> pd.DataFrame:
    """A row for each run, by method and then by instance. The columns of runs.csv, and these:

    ``variant``: the method's name, with its formulation and solver unless they are the defaults.
    ``best``: the most that any run earned on the instance. ``optimum``: the same if proved, else NaN.
    ``shortfall``: how far the plan is below the optimum, in per cent. ``failed`` and ``at_limit``.
    """
    ordered = sorted(records, key=_place)
    runs = pd.DataFrame([vars(record) for record in ordered], columns=list(COLUMNS))
    runs = runs.astype(dict.fromkeys(_FIGURES, float)).assign(
        variant=[variant_name(record.method, record.formulation, record.solver) for record in ordered],
        failed=[record.failed for record in ordered],
        at_limit=[record.at_limit for record in ordered],
    )
    runs["best"] = runs.objective.groupby(runs.instance).transform("max")
    runs["optimum"] = runs.objective.where(runs.status == "optimal").groupby(runs.instance).transform("max")
    runs["shortfall"] = percent_below(runs.optimum, runs.objective)
    return runs


def variant_name(method: str, formulation: str, solver: str) -> str:
    return method_name(method) + qualifier(formulation, solver)


def qualifier(formulation: str, solver: str) -> str:
    chosen = [] if formulation in ("", Settings.formulation) else [formulation]
    if solver not in ("", Settings.solver):
        chosen.append(solver.upper())
    return f" ({', '.join(chosen)})" if chosen else ""


def percent_below(reference: pd.Series, value: pd.Series) -> pd.Series:
    """100 (reference - value) / |reference|. NaN where the reference is unknown, or zero and not met."""
    return (100 * (reference - value) / reference.abs().where(reference != 0)).mask(reference == value, 0.0)


def natural_order(text: str) -> list[str]:
    """Sorts "90-110" before "100-120", and "week 9" before "week 10"."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", text)]


def _place(record: Record) -> tuple[object, ...]:
    choices = qualifier(record.formulation, record.solver)
    return choices, list(METHODS).index(record.method), natural_order(record.instance)
