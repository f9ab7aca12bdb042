"""The parts of the Compare page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.settings_form import solver_name
from mkps.dashboard.components.widgets import show_table, show_warnings
from mkps.dashboard.runtime.state import SavedRun
from mkps.methods.registry import METHODS, method_name
from mkps.methods.settings import FORMULATIONS, Settings
from mkps.model.comparison import Comparison
from mkps.model.result import Result
from mkps.model.starts import start_text
from mkps.model.worth import worth
from mkps.wording.numbers import duration, percent
from mkps.wording.words import capitalized

_HYBRIDS = ("hm", "ehm")
_ENDINGS = {"time_limit": "hit the time limit", "cancelled": "stopped", "stalled": "stopped improving"}


def entries(methods: Sequence[str], formulation: str, shared: Settings) -> list[Settings]:
    """A solve for each method; with the formulation "both", two for HM and for EHM."""
    asked = FORMULATIONS if formulation == "both" else (formulation,)
    return [
        replace(shared, method=method, formulation=each)
        for each in asked
        for method in methods
        if METHODS[method].takes_formulation
    ] + [replace(shared, method=method) for method in methods if not METHODS[method].takes_formulation]


def named(runs: Sequence[SavedRun]) -> dict[str, Result]:
    return {_name(run.settings.method, run.settings.formulation): run.result for run in runs}


def form_of(asked: Sequence[Settings]) -> tuple[list[str], str]:
    """The methods and the formulation that give these entries; without any, those to begin with."""
    asked = [entry for entry in asked if entry.method in METHODS]
    formulations = {entry.formulation for entry in asked if METHODS[entry.method].takes_formulation}
    methods = list(dict.fromkeys(entry.method for entry in asked)) or [*_HYBRIDS, "exact"]
    return methods, "both" if len(formulations) > 1 else next(iter(formulations), Settings.formulation)


def show_settings(runs: Sequence[SavedRun], asked: Sequence[Settings]) -> None:
    """What the runs on show were given, whatever the form says now, and the methods that have no run."""
    shared, (methods, formulation) = runs[0].settings, form_of(asked)
    given = [
        f"at most {shared.time_limit:g} s for each method",
        f"an acceptable gap of {100 * shared.gap:g}%",
    ]
    if any(METHODS[method].takes_solver for method in methods):
        given.append(f"the solver {solver_name(shared.solver)}")
    if any(METHODS[method].takes_formulation for method in methods):
        given.append("both formulations" if formulation == "both" else f"the {formulation} formulation")
    st.caption(f"Run with {', '.join(given[:-1])} and {given[-1]}.")
    done = [run.settings for run in runs]
    if missing := ", ".join(_name(entry.method, entry.formulation) for entry in asked if entry not in done):
        was_stopped = runs[-1].result.stopped_by == "cancelled" and done == list(asked[: len(done)])
        cause = "Stop skipped" if was_stopped else "The comparison ended without a plan from"
        st.info(f"{cause} {missing}. Press **Compare** to run them all.", icon=":material/skip_next:")


def show_summary(results: Mapping[str, Result]) -> None:
    """A row for each method, under a line on the best bound."""
    comparison = Comparison(results)
    goal = comparison.goal
    noun, spent = capitalized(goal.noun), _spent_column(comparison)
    rows = [
        {
            "Method": name,
            noun: goal.level(result.objective),
            **({spent[0]: spent[1][name]} if spent else {}),
            "Behind the best": goal.level(goal.sign * (comparison.best.objective - result.objective)),
            "Gap": percent(comparison.gap(name)),
            "Outcome": _outcome(comparison, name),
            "Time": duration(result.seconds),
            "Its own bound": goal.level(result.upper_bound),
        }
        for name, result in results.items()
    ]
    about = {
        noun: "Of the method's plan, setups included.",
        "Behind the best": "How far that is from the best plan in this table.",
        "Gap": "From its plan to the best bound that any method proved, as a share of that bound.",
        "Time": "The whole solve, model building included.",
        "Its own bound": f"The {goal.bound_name} that this method proved alone. It says nothing about its plan.",
    } | (
        {spent[0]: "Of plans that place the same work, the one with less of this is better."} if spent else {}
    )
    config = {name: st.column_config.TextColumn(help=text, alignment="right") for name, text in about.items()}
    st.markdown(plain(comparison.sentence()))
    show_table(pd.DataFrame(rows), column_config=config)
    for name, result in results.items():
        if variables := result.details.get("model_too_large"):
            st.info(f"{name} did not run: its model would have {variables:,} variables. Try Exact.")
        elif started := start_text(result.plan, result.details):
            st.caption(f"**{name}.** {started}")
    show_warnings(comparison.instance)


def _spent_column(comparison: Comparison) -> tuple[str, dict[str, str]] | None:
    """Where the goal is to place the work, the heading and the cells of what decides between equal plans."""
    if comparison.instance.goal.kind != "work":
        return None
    totals = {name: worth(result.plan) for name, result in comparison.results.items()}
    if any(own.cost is None for own in totals.values()):
        return "Time used", {name: own.words.weight(own.time_used) for name, own in totals.items()}
    return "Cost", {name: own.words.money(own.cost or 0) for name, own in totals.items()}


def _outcome(comparison: Comparison, name: str) -> str:
    result = comparison.results[name]
    if comparison.judged(name).status == "optimal":
        return "Proved optimal" if result.status == "optimal" else f"Proved optimal, by {comparison.prover}"
    remarks = ["Not optimal" if comparison.is_beaten(name) else "Not proved", _ENDINGS.get(result.stopped_by)]
    if result.details.get("greedy"):
        remarks.append("greedy plan")
    return "; ".join(filter(None, remarks))


def show_time_gaps(results: Mapping[str, Result]) -> None:
    """The paper's t_Gap, for each formulation in which both HM and EHM ran."""
    for formulation in FORMULATIONS:
        hm, ehm = (results.get(_name(method, formulation)) for method in _HYBRIDS)
        if hm is None or ehm is None:
            continue
        gap = ehm.seconds - hm.seconds
        if (
            hm.stopped_by == ehm.stopped_by == "finished"
            and "model_too_large" not in hm.details | ehm.details
        ):
            meaning = f"EHM was {'slower' if gap > 0 else 'faster'} than HM in the {formulation} formulation."
        else:
            meaning = f"A {formulation} run was cut short, so this does not say which method is faster."
        st.markdown(
            f"**t_Gap = {'+' if gap > 0 else ''}{duration(gap)}.** {meaning}",
            help="The paper's measure: EHM's time less HM's. Below zero, EHM was the faster.",
        )


def _name(method: str, formulation: str) -> str:
    takes_formulation = method in METHODS and METHODS[method].takes_formulation
    return (
        f"{method_name(method)} (paper)"
        if takes_formulation and formulation == "paper"
        else method_name(method)
    )
