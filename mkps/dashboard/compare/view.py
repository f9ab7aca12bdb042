"""The parts of the Compare page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from mkps.charts.numbers import amount, duration, percent
from mkps.charts.theme import method_name
from mkps.dashboard.components.widgets import show_table
from mkps.dashboard.runtime.state import SavedRun
from mkps.result import Result
from mkps.settings import FORMULATIONS, Settings

_HYBRIDS = ("hm", "ehm")
_ENDINGS = {"finished": "Finished, not proved", "time_limit": "Hit the time limit", "cancelled": "Stopped"}


def entries(methods: Sequence[str], formulation: str, shared: Settings) -> list[Settings]:
    """A solve for each method; with the formulation "both", two for HM and for EHM."""
    asked = FORMULATIONS if formulation == "both" else (formulation,)
    return [
        replace(shared, method=method, formulation=each)
        for each in asked
        for method in methods
        if method in _HYBRIDS
    ] + [replace(shared, method=method) for method in methods if method not in _HYBRIDS]


def named(runs: Sequence[SavedRun]) -> dict[str, Result]:
    return {_name(run.settings.method, run.settings.formulation): run.result for run in runs}


def show_summary(results: Mapping[str, Result]) -> None:
    best = max(result.objective for result in results.values())
    rows = [
        {
            "Method": name,
            "Profit": amount(result.objective),
            "Behind the best": amount(best - result.objective),
            "Upper bound": amount(result.upper_bound),
            "Gap": percent(result.gap),
            "Time": duration(result.seconds),
            "Outcome": ("Proved optimal" if result.status == "optimal" else _ENDINGS[result.stopped_by])
            + "; greedy plan" * bool(result.details.get("greedy") and result.status != "optimal"),
        }
        for name, result in results.items()
    ]
    about = {
        "Profit": "What the method's plan earns after setup costs.",
        "Behind the best": "How much less that is than the best plan in this table.",
        "Upper bound": "The method has proved that no plan earns more than this.",
        "Gap": "From its profit to its upper bound, as a share of the bound.",
        "Time": "The whole solve, model building included.",
    }
    config = {name: st.column_config.TextColumn(help=text, alignment="right") for name, text in about.items()}
    show_table(pd.DataFrame(rows), column_config=config)


def show_time_gaps(results: Mapping[str, Result]) -> None:
    """The paper's t_Gap, for each formulation in which both HM and EHM ran."""
    for formulation in FORMULATIONS:
        hm, ehm = (results.get(_name(method, formulation)) for method in _HYBRIDS)
        if hm is None or ehm is None:
            continue
        gap = ehm.seconds - hm.seconds
        if hm.stopped_by == ehm.stopped_by == "finished":
            meaning = f"EHM was {'slower' if gap > 0 else 'faster'} than HM in the {formulation} formulation."
        else:
            meaning = f"A {formulation} run was cut short, so this does not say which method is faster."
        st.markdown(
            f"**t_Gap = {'+' * (gap > 0)}{duration(gap)}.** {meaning}",
            help="The paper's measure: EHM's time less HM's. Below zero, EHM was the faster.",
        )


def _name(method: str, formulation: str) -> str:
    return method_name(method) + " (paper)" * (method in _HYBRIDS and formulation == "paper")
