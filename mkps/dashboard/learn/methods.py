"""HM and EHM step by step, on what a real run of each recorded."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mkps.analysis.walkthrough import Walkthrough, is_solved, walk_through
from mkps.charts.plan import plan_chart
from mkps.charts.steps import ladder_chart, relaxed_chart, shares_chart
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.learn import formulas
from mkps.dashboard.learn.cases import pick_case, work_out
from mkps.dashboard.learn.controls import OWN, choose_step
from mkps.dashboard.learn.display import project, project_table
from mkps.errors import listed
from mkps.methods.registry import method_name
from mkps.model.result import Result
from mkps.model.starts import start_text
from mkps.wording.numbers import amount
from mkps.wording.words import words_of

_NOT_REACHED = (
    "The run did not get this far: time ran out, the model is too large, or the limits and your rules leave "
    "no solution."
)
_WITHOUT_MARGINS = {"work": "the work it places", "cost": "its cost, negated", "time": "its time, negated"}
_PARTIAL_LPS = {
    "shortlist": "The whole LP would take too long, so it was solved on a shortlist of each order's places.",
    "estimate": "The LP was not solved in the time, so these values of y are an estimate from another relaxation.",
}
_BOOK_HEIGHT = 520  # an order book's charts have many rows, and a legend
_SOLVES = 200  # HM and EHM can take as long as so many exact solves


def show_methods(tools: DeltaGenerator) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        step = choose_step(list(STEPS), "step")
        case, instance = pick_case("methods", tools, "limits-help", "limits-cut", OWN)
    if walk := work_out("methods", case, walk_through, instance, solves=_SOLVES, label="Run HM and EHM"):
        with st.container(gap="xsmall"):
            STEPS[step](walk)
        notes = []
        if counts := _WITHOUT_MARGINS.get(instance.goal.kind):
            notes.append(f"Without margins, what a plan earns here is {counts}.")
        if any(result.stopped_by != "finished" for result in (walk.hm, walk.ehm, walk.best)):
            notes.append("**Not proved.** A run was cut short, so these are the steps as far as it got.")
        if notes:
            st.caption(" ".join(notes))


def _model(walk: Walkthrough) -> None:
    st.subheader("Two kinds of choice: which setups, and which orders", anchor=False)
    left, right = st.columns(2, vertical_alignment="center")
    instance = walk.best.plan.instance
    wider = instance.splits or instance.weights_differ
    left.latex(formulas.WIDER_MODEL if wider else formulas.MODEL)
    right.markdown(formulas.WIDER_LETTERS if wider else formulas.LETTERS)
    st.markdown(
        "Deciding both at once is hard. **HM**, the hybrid method, settles the setups first on an easier "
        "model, and the orders afterwards (steps 4 to 6). **EHM**, its enhanced form, first limits how many "
        "families each knapsack may run (steps 2 and 3), which leaves fewer choices to search."
    )


def _fractional(walk: Walkthrough) -> None:
    st.subheader("EHM starts by letting everything be a fraction", anchor=False)
    st.latex(formulas.LP)
    details = walk.ehm.details
    if details.get("lp_setups") is None:
        st.info(_NOT_REACHED)
        return
    outcome = _PARTIAL_LPS.get(details.get("lp_source", ""), "")
    if details["lp_value"] is not None:
        outcome = (
            f"It earns **{amount(details['lp_value'])}**. No real plan earns more: it could choose that too."
        )
    st.markdown(f"This linear programme (LP) may pay half a setup to run half a family. {outcome}")
    project(shares_chart(walk.best.plan.instance, details["lp_setups"]), "lp-shares", _height(walk, 260))


def _limits(walk: Walkthrough) -> None:
    st.subheader("Count the families the LP uses, and allow no more", anchor=False)
    st.latex(formulas.LIMITS)
    if (limits := walk.ehm.details.get("family_limits")) is None:
        st.info(_NOT_REACHED)
        return
    best, say = f"the {_best_name(walk)}", words_of(walk.best.plan.instance).say
    table = {
        say("Knapsack"): walk.best.plan.instance.knapsacks,
        say("Families in the LP"): [", ".join(shares) for shares in walk.ehm.details["lp_setups"]],
        "Limit d": limits,
        say(f"Families in {best}"): walk.families_in_best,
    }
    project_table(pd.DataFrame(table), _height(walk, 220))
    if np.greater(walk.families_in_best, limits).any():
        st.warning(f"The limits are a guess, and here they rule out {best}, which needs more families.")
    else:
        st.success(f"The limits are a guess, and here a safe one: {best} keeps them.")


def _relaxed(walk: Walkthrough) -> None:
    st.subheader("Make the setups whole, and let only the orders be cut", anchor=False)
    instance = walk.best.plan.instance
    _explain_crossing(walk)
    for result in _side_by_side(walk, "relaxed_weights"):
        st.markdown(f"${formulas.RP if result is walk.hm else formulas.RP_V}$")
        earns = f"**{amount(result.details['relaxation'])}**"
        if is_solved(result):
            st.markdown(f"With cut orders it earns {earns}.")
        else:
            st.markdown(f"**Not solved.** The best solution found so far earns {earns} with cut orders.")
        chart = relaxed_chart(instance, result.details["relaxed_weights"])
        project(chart, f"relaxed-{result.method}", _height(walk, 210))
    st.markdown(
        "This is the relaxed problem, RP; with EHM's limits it is called RP-V. An order that is cut to fit "
        "cannot really be run, so only the setups $y$ are kept."
    )


def _residual(walk: Walkthrough) -> None:
    st.subheader("With the setups fixed, each knapsack is a problem of its own", anchor=False)
    st.latex(formulas.RESIDUAL)
    instance = walk.best.plan.instance
    for result in _side_by_side(walk, "residual_capacities"):
        residual = np.array(result.details["residual_capacities"])
        table = {
            words_of(instance).say("Knapsack"): instance.knapsacks,
            words_of(instance).say("Families"): [
                ", ".join(names) or "none" for names in result.details["relaxed_setups"]
            ],
            "Capacity − setups = r′": [
                f"{amount(capacity)} − {amount(capacity - left)} = {amount(left)}"
                for capacity, left in zip(instance.capacity, residual, strict=True)
            ],
        }
        project_table(pd.DataFrame(table), _height(walk, 170))
    st.markdown(
        "The residual capacity $r'_t$ is filled with whole orders of those families. That is a plain 0-1 "
        "knapsack problem, and is solved exactly."
    )


def _plans(walk: Walkthrough) -> None:
    st.subheader("Whole orders may leave gaps that cut orders filled", anchor=False)
    for result in _side_by_side(walk):
        promised = result.details.get("relaxation") if is_solved(result) else None
        earns = f"The plan earns **{amount(result.objective)}**"
        earns += "." if promised is None else f", against {amount(promised)} with cut orders."
        if result.details.get("greedy"):
            earns += " It is a greedy one, as the method found none better."
        if _has_other_setups(result):
            earns += " It comes from other setups than those of step 4, which earned less with whole orders."
        st.markdown(f"{earns} {start_text(result.plan, result.details)}")
        if dropped := result.details.get("dropped_families"):
            st.markdown(f"Closed again, for not paying their setup: {plain(listed(dropped))}.")
        project(plan_chart(result.plan), f"plan-{result.method}", _height(walk, 250))


def _ladder(walk: Walkthrough) -> None:
    st.subheader(_outcome(walk), anchor=False)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        project(ladder_chart(walk.ladder), "ladder", 380)
    with right:
        st.markdown(f"${formulas.LADDER}$")
        st.markdown(
            "The more freedom a model has, the more it earns. The LP cuts setups and orders, RP only "
            "orders, and a plan nothing. RP-V has no fixed place, as its limits can forbid the best plan."
        )
        shown = {rung.name for rung in walk.ladder}
        if missing := [name for name in ("LP", "RP", "RP-V") if name not in shown]:
            st.info(f"Not solved in whole, and so left out: {listed(missing)}.")
        if walk.limits_cut_optimum:
            st.warning(
                "Here RP-V lies **below** the optimum, which proves that no optimal plan keeps the limits."
            )
        elif walk.limits_help:
            st.success("Here the limits forbid the setups that misled HM: those need cut orders to pay.")


def _best(walk: Walkthrough) -> None:
    best = (
        "optimum"
        if walk.best.status == "optimal"
        else "plan found"
        if walk.best_is_beaten
        else "best plan found"
    )
    st.subheader(f"The {best}, by the exact method, earns {amount(walk.best.objective)}", anchor=False)
    project(plan_chart(walk.best.plan), "plan-best", _height(walk, 380))


def _best_name(walk: Walkthrough) -> str:
    if walk.best.status == "optimal":
        return "best plan"
    return "exact method's plan" if walk.best_is_beaten else "best plan found"


def _explain_crossing(walk: Walkthrough) -> None:
    if walk.relaxations_cross:
        st.info(
            "RP-V shows more than RP only because RP is not solved: HM's solver ended before it reached a solution "
            "as good as EHM's. Every solution of RP-V is one of RP too, so RP's optimum is at least as high."
        )


def _has_other_setups(result: Result) -> bool:
    """Whether the best plan that a run saw has setups that its best relaxed solution lacks."""
    chosen, names = result.details.get("relaxed_setups"), result.plan.instance.families
    if not chosen or result.details.get("greedy"):
        return False
    return any(names[i] not in chosen[t] for i, t in np.argwhere(result.plan.setups))


def _height(walk: Walkthrough, usual: int) -> int:
    return _BOOK_HEIGHT if walk.best.plan.instance.periods else usual


def _outcome(walk: Walkthrough) -> str:
    lead, short = walk.ehm.objective - walk.hm.objective, walk.best.objective - walk.ehm.objective
    if walk.limits_cut_optimum:
        return f"The limits cut off the optimum, and EHM falls {amount(short)} short"
    if walk.limits_help:
        return f"The limits help: EHM earns {amount(lead)} more than HM"
    if lead:
        return f"EHM earns {amount(abs(lead))} {'more' if lead > 0 else 'less'} than HM"
    return "HM and EHM earn the same"


def _side_by_side(walk: Walkthrough, needed: str | None = None) -> Iterator[Result]:
    """Each run inside a column of its own, if it recorded the ``needed`` detail."""
    for column, result in zip(st.columns(2, border=True), (walk.hm, walk.ehm), strict=True):
        with column, st.container(gap="xsmall"):
            st.markdown(f"**{method_name(result.method)}**")
            if needed and result.details.get(needed) is None:
                st.info(_NOT_REACHED)
            else:
                yield result


STEPS = {
    "Model": _model,
    "LP": _fractional,
    "Limits": _limits,
    "Setups": _relaxed,
    "Room": _residual,
    "Plans": _plans,
    "Ladder": _ladder,
    "Best": _best,
}
