"""The plan that changes least beside the plan that earns most, with the price of the difference."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from mkps.analysis.estimate import plan_objective
from mkps.analysis.matching import EarlierPlan
from mkps.analysis.phrases import price_text, titled_plans
from mkps.dashboard.components.escaping import plain
from mkps.model.plan import Plan
from mkps.wording.goal_words import goal_words
from mkps.wording.words import capitalized


def show_alternatives(
    earlier: EarlierPlan,
    least_change: Plan,
    most_profit: Plan,
    *,
    key: str,
    use: Callable[[Plan], None],
    use_help: str,
    current: Plan | None = None,
) -> Plan:
    """A card for each plan, whose button calls ``use``. Returns the plan that the visitor wants to look at."""
    plans = titled_plans(least_change, most_profit)
    for number, (column, (title, plan)) in enumerate(zip(st.columns(2), plans.items(), strict=False)):
        with column, st.container(border=True):
            _show_figures(title, plan, earlier, current)
            st.button(
                "Use this plan",
                key=f"{key}-use-{number}",
                on_click=use,
                args=[plan],
                type="secondary" if number else "primary",
                icon=":material/check:",
                help=use_help,
            )
    if len(plans) == 1:
        return least_change
    st.markdown(plain(price_text(earlier, least_change, most_profit)))
    titles = list(plans)
    shown = st.segmented_control(
        "Look at the plan that", titles, default=titles[0], required=True, key=f"{key}-shown"
    )
    return plans[shown]


def _show_figures(title: str, plan: Plan, earlier: EarlierPlan, current: Plan | None) -> None:
    goal, moves = goal_words(plan.instance), earlier.moves(plan)
    st.markdown(f"**{title}**")
    delta: dict[str, Any] = {}
    if current is not None and (gain := plan_objective(plan) - plan_objective(current)):
        color = "normal" if goal.sign > 0 else "inverse"
        delta = {"delta": goal.amount(goal.sign * gain, signed=True), "delta_color": color}
    with st.container(horizontal=True):
        st.metric(capitalized(goal.noun), goal.level(plan_objective(plan)), **delta)
        st.metric("Orders moved or dropped", f"{moves.moved + moves.dropped:,}")
    st.caption(f"Orders: {earlier.moves_text(plan)}. Setups: {plan.setups.sum():,}.")
