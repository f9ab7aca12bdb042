"""Try changes to the data or the rules, and see the new plan beside the old."""

from dataclasses import replace

import numpy as np
import streamlit as st

from mkps.amounts import Floats
from mkps.analysis.changes import Change, Lift, SetCapacity, SetSetup, TakeOut
from mkps.analysis.what_if import WhatIf, what_if
from mkps.charts.numbers import amount
from mkps.dashboard.components.answer_phrases import show_certainty, span
from mkps.dashboard.components.asking import ask
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.rules import rule_form
from mkps.dashboard.components.widgets import plan_metrics
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.workspace import LONGEST_NAME
from mkps.dashboard.what_if.baseline import show_beside
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.limits import MAX_VALUE
from mkps.plan import Plan
from mkps.result import Result

_KNAPSACK_HELP = "A line, machine or period."


def show_changes(plan: Plan) -> None:
    space, instance = workspace(), plan.instance
    forms = {
        "Change a capacity": _capacity_form,
        "Change a setup": _setup_form,
        "Take a knapsack out": _take_out_form,
        "Pin, bar, accept or reject": lambda instance: rule_form(instance, "what-if-rule"),
    } | ({"Lift a rule": _lift_form} if instance.rules else {})
    with st.container(border=True):
        kind = st.pills(
            "What if you…",
            list(forms),
            default="Change a capacity",
            required=True,
            key="change-kind",
            wrap=True,
            persist_state="session",
        )
        if change := forms[kind](instance):
            others = [other for other in space.tried_changes if _subject(other) != _subject(change)]
            space.try_changes([*others, change])
    changes = space.tried_changes
    if not changes:
        st.info(
            "Add a change above to see the new plan beside the old. Several changes can be tried together."
        )
        return
    for number, change in enumerate(changes):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{'And' if number else 'What if you'}** {plain(str(change))}?", width="content")
            st.button(
                "Remove",
                f"undo-{number}",
                on_click=space.try_changes,
                args=[changes[:number] + changes[number + 1 :]],
                type="tertiary",
                icon=":material/close:",
            )
    if answer := ask("what-if", what_if, changes, solves=1, label="Solve with these changes"):
        _show_answer(answer, changes)


def _subject(change: Change) -> object:
    """A new change replaces an earlier one with the same subject."""
    match change:
        case SetCapacity(knapsack) | TakeOut(knapsack):
            return knapsack
        case SetSetup(family, weight, cost, knapsack):
            return family, weight is None, cost is None, knapsack
    return change


def _capacity_form(instance: Instance) -> Change | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        knapsack = st.selectbox("Knapsack", instance.knapsacks, key="capacity-of", help=_KNAPSACK_HELP)
        capacity = _new_amount(
            "New capacity", instance.capacity[[instance.knapsack_index(knapsack)]], knapsack
        )
        return _offer(None if capacity is None else SetCapacity(knapsack, capacity))


def _setup_form(instance: Instance) -> Change | None:
    if not instance.families:
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        family = st.selectbox("Family", instance.families, key="setup-of")
        i = instance.family_index(family)
        about = "The capacity that the setup takes, such as hours."
        weight = _new_amount("New setup weight", instance.setup_weight[[i]], family, about)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        allowed = [instance.knapsacks[t] for t in np.flatnonzero(instance.units.family_allowed[i])]
        place = st.selectbox("Setup cost in", allowed, None, placeholder="Every knapsack", key="setup-in")
        costs = instance.setup_cost[i, [instance.knapsack_index(place)] if place else slice(None)]
        cost = _new_amount("New setup cost", costs, f"{family}-{place}")
    if weight is None and cost is None:
        return _offer(None)
    return _offer(SetSetup(family, weight, cost, None if cost is None else place))


def _take_out_form(instance: Instance) -> Change | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        return _offer(
            TakeOut(st.selectbox("Knapsack", instance.knapsacks, key="take-out", help=_KNAPSACK_HELP))
        )


def _lift_form(instance: Instance) -> Change | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        return _offer(Lift(st.selectbox("Rule", instance.rules, key="lift")))


def _new_amount(label: str, now: Floats, owner: str, about: str | None = None) -> float | None:
    """None while the box is empty."""
    return st.number_input(
        label,
        0.0,
        MAX_VALUE,
        None,
        step=1.0,
        format="%g",
        placeholder=f"Now {span(now)}",
        key=f"{label}-{owner}",
        help=about,
    )


def _offer(change: Change | None) -> Change | None:
    # Never disabled: a number that is being typed only arrives with the click.
    if not st.button("Add change", icon=":material/add:"):
        return None
    if change is None:
        st.toast("Type the new value first.", icon=":material/edit:")
    return change


def _show_answer(answer: WhatIf, changes: tuple[Change, ...]) -> None:
    gain, these = float(answer.gain.value), "this" if len(changes) == 1 else "these changes"
    effect = f"{'rises' if gain > 0 else 'falls'} by {amount(abs(gain))}" if gain else "stays the same"
    doubt = "" if answer.gain.proved else ", so far as is known"
    st.subheader(f"With {these}, profit {effect}{doubt}.", anchor=False)
    plan_metrics(answer.after.plan, against=answer.before.plan)
    show_certainty(answer.gain, "change in profit")
    show_beside(answer.before.plan, answer.after.plan, "what-if")
    st.subheader("Keep it", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Scenario name", max_chars=LONGEST_NAME, placeholder="Saturday shift", key="what-if-name"
        )
        saving = st.button(
            "Save as a scenario", icon=":material/bookmark_add:", help="Your data stays as it is."
        )
        st.button(
            "Make this my data",
            on_click=_adopt,
            args=[answer.after],
            icon=":material/check:",
            help="The changed data and its plan become the current ones. The Data page can undo that.",
        )
    if saving:
        try:
            workspace().save_scenario(name, answer.after)
            st.success(f"Saved {plain(name)}. Compare it with others on the Scenarios page.")
        except InputError as error:
            show_error(error)


def _adopt(result: Result) -> None:
    space = workspace()
    space.try_changes(())
    space.set_instance(result.plan.instance)
    space.add_result(result, replace(space.settings, method=result.method))
    st.toast("The changes are now part of your data.", icon=":material/check:")
