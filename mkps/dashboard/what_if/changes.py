"""Try changes to the data or the rules, and see the new plan beside the old."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from mkps.analysis.changes import Change, Lift, SetCapacity, SetSetup, TakeOut, setup_costs
from mkps.analysis.what_if import what_if
from mkps.book.changes import describe
from mkps.book.source import own_rules
from mkps.dashboard.components.answer_phrases import span
from mkps.dashboard.components.asking import ask
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.rules import rule_form
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.what_if.answer import show_effect, show_new_plans
from mkps.dashboard.what_if.baseline import commitments
from mkps.model.amounts import Floats
from mkps.model.instance import Instance
from mkps.model.limits import MAX_VALUE
from mkps.model.result import Result
from mkps.wording.words import words_of

_MOST_RULES = 2_000


def show_changes(result: Result) -> None:
    space, instance = workspace(), result.plan.instance
    words = words_of(instance)
    forms: dict[str, Callable[[Instance], Change | None]] = {
        "Change a capacity": _capacity_form,
        "Change a setup": _setup_form,
        words.say("Take a knapsack out"): _take_out_form,
        "Add a rule": lambda instance: rule_form(instance, "what-if-rule"),
    } | ({"Lift a rule": _lift_form} if own_rules(instance) else {})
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
            lead = "And" if number else "What if you"
            st.markdown(f"**{lead}** {plain(describe(change, words))}?", width="content")
            st.button(
                "Remove",
                f"undo-{number}",
                on_click=space.try_changes,
                args=[changes[:number] + changes[number + 1 :]],
                type="tertiary",
                icon=":material/close:",
            )
    keep = commitments(instance)
    if answer := ask(
        "what-if", what_if, changes, solves=3, label="Solve with these changes", best=result, **keep
    ):
        show_effect(answer, "this" if len(changes) == 1 else "these changes")
        show_new_plans(answer.current, answer.least_change, answer.after, "what-if")


def offer_to_try(changes: list[Change]) -> None:
    """A button that leads from an estimate to plans that can be used."""

    def open_tab() -> None:
        workspace().try_changes(changes)
        st.session_state["question"] = "Try a change"

    st.button("See plans with this change", icon=":material/arrow_forward:", on_click=open_tab)


def _subject(change: Change) -> object:
    """What a change is about. A new change replaces an earlier one with the same subject."""
    match change:
        case SetCapacity(knapsack) | TakeOut(knapsack):
            return knapsack
        case SetSetup(family, weight, cost, knapsack, machine):
            return family, weight is None, cost is None, knapsack, machine
    return change


def _capacity_form(instance: Instance) -> Change | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        knapsack = _pick_knapsack(instance, "capacity-of")
        now = instance.capacity[[instance.knapsack_index(knapsack)]]
        capacity = _new_amount(words_of(instance).weight_title("New capacity"), now, knapsack)
        return _offer(None if capacity is None else SetCapacity(knapsack, capacity))


def _setup_form(instance: Instance) -> Change | None:
    if not instance.families:
        return None
    words, units = words_of(instance), instance.units
    field, names = ("machine", instance.machines) if instance.machines else ("knapsack", instance.knapsacks)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        family = st.selectbox(words.say("Family"), instance.families, key="setup-of")
        i = instance.family_index(family)
        allowed = list(dict.fromkeys(names[t] for t in np.flatnonzero(units.family_allowed[i])))
        place = st.selectbox("Where", allowed, None, placeholder=words.say(f"Every {field}"), key="setup-in")
    where = units.family_allowed[i] & (np.array(names) == place if place else True)
    everywhere = place and field == "knapsack" and not instance.weights_differ and not instance.book
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = "The capacity that the setup takes."
        if everywhere:
            about += words.say(" It is the same in every knapsack.")
        weights = units.weight_scale.values(units.setup_weight_in[i, where])
        weight = _new_amount(words.weight_title("New setup weight"), weights, f"{family}-{place}", about)
        costs = setup_costs(instance)[i, where]
        cost = _new_amount(words.money_title("New setup cost"), costs, f"{family}-{place}")
        if weight is None and cost is None:
            return _offer(None)
        return _offer(
            SetSetup(family, weight, cost, **{field: None if everywhere and cost is None else place})
        )


def _take_out_form(instance: Instance) -> Change | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        return _offer(TakeOut(_pick_knapsack(instance, "take-out")))


def _lift_form(instance: Instance) -> Change | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        return _offer(Lift(st.selectbox("Rule", own_rules(instance)[-_MOST_RULES:], key="lift")))


def _pick_knapsack(instance: Instance, key: str) -> str:
    label = words_of(instance).say("Knapsack")
    about = "A line, machine or period." if label == "Knapsack" else None
    return st.selectbox(label, instance.knapsacks, key=key, help=about)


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
