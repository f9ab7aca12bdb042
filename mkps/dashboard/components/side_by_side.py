"""Plans next to each other: their loads, and what differs between them."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from mkps.analysis.difference import FamilyChange, difference
from mkps.analysis.estimate import plan_objective
from mkps.analysis.matching import match
from mkps.analysis.tables import with_remarks
from mkps.charts.plan import plan_chart
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_chart, show_table
from mkps.dashboard.runtime.session import remember
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.wording.goal_words import goal_words
from mkps.wording.numbers import counted
from mkps.wording.words import words_of


def show_loads(plans: Mapping[str, Plan], key: str) -> None:
    """Each plan's chart under its name: plans by period one below the other, loads two to a row and on one scale."""
    named = list(plans.items())
    widest = max(float(plan.instance.capacity.max()) for plan in plans.values()) or 1
    across = 1 if any(plan.instance.periods for plan in plans.values()) else 2
    for first in range(0, len(named), across):
        for number, column in enumerate(st.columns(across)[: len(named) - first], first):
            name, plan = named[number]
            goal, figure = goal_words(plan.instance), remember(f"{key}-{number}", plan_chart, plan)
            with column:
                st.markdown(f"**{plain(name)}** · {goal.noun} {goal.level(plan_objective(plan))}")
                show_chart(
                    figure if across == 1 else figure.update_xaxes(range=[0, widest]), f"{key}-{number}"
                )


def show_differences(before: Plan, after: Plan, names: tuple[str, str] = ("Before", "After")) -> None:
    change, instance = remember("difference", difference, before, after), after.instance
    first, second = (f"**{plain(name)}**" for name in names)
    if before.instance.goal.kind == instance.goal.kind:
        gain = plan_objective(after) - plan_objective(before)
        lead = f"{second} {goal_words(instance).does(gain)} {'than' if gain else 'as'} {first}"
    else:
        lead = f"{second} has another goal than {first}"
    if change.orders.empty:
        st.markdown(f"{lead}. Every order is in the same place in both.")
        return
    gone = len((earlier := remember("moves", match, before, instance)).gone)
    missing = (
        f" {counted(gone, 'order')} of {first} {'is' if gone == 1 else 'are'} not in its data."
        if gone
        else ""
    )
    st.markdown(f"{lead}. Orders: {earlier.moves_text(after)}.{missing}")
    families = pd.DataFrame(change.families, columns=list(FamilyChange._fields)).astype(
        {"profit_change": float}
    )
    if change.profit_change is None:
        families = families.drop(columns="profit_change")
    by_order, by_family = st.tabs(["By order", words_of(instance).say("By family")])
    with by_order:
        show_order_changes(change.orders, after, names)
    with by_family:
        _show_changes(families.fillna({"before": "not set up", "after": "not set up"}), instance, names)


def show_order_changes(orders: pd.DataFrame, plan: Plan, names: tuple[str, str]) -> None:
    """The orders that the plan changes, with what it places of them only in part, or late."""
    table = with_remarks(orders, plan).fillna({"before": "not placed", "after": "not placed"})
    _show_changes(table, plan.instance, names)


def _show_changes(table: pd.DataFrame, instance: Instance, names: tuple[str, str]) -> None:
    words = words_of(instance)
    titles = {
        "family": words.say("Family"),
        "weight": words.weight_title("Weight"),
        "profit_change": words.money_title("Profit change"),
    }
    headings = {
        key: st.column_config.TextColumn(name) for key, name in zip(("before", "after"), names, strict=True)
    }
    show_table(table.rename(columns=titles), column_config=headings)


def pick_two(names: Sequence[str], key: str, noun: str = "plan") -> tuple[str, str]:
    """Two different names out of at least two."""
    with st.container(horizontal=True):
        first = st.selectbox(f"First {noun}", names, key=f"{key}-from", width=300)
        second = st.selectbox(
            f"Second {noun}", [name for name in names if name != first], key=f"{key}-to", width=300
        )
    return first, second
