"""The plan that the answers start from."""

from typing import Any

import streamlit as st

from mkps.analysis.estimate import plan_objective
from mkps.dashboard.components.asking import offer_time_limit
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.replanning import commitment_inputs
from mkps.dashboard.components.widgets import show_warnings
from mkps.model.commitment_summary import commitments_of
from mkps.model.instance import Instance
from mkps.model.result import Result
from mkps.model.worth import worth
from mkps.wording.goal_words import goal_words


def show_baseline(result: Result) -> None:
    plan, goal = result.plan, goal_words(result.plan.instance)
    totals = worth(plan)
    with st.container(horizontal=True, vertical_alignment="center"):
        orders = f"{totals.orders:,} of {goal.words.count(totals.of_orders, 'order')}"
        proved = "proved" if result.status == "optimal" else "**not proved**"
        level = goal.level(plan_objective(plan))
        st.markdown(
            f"Your plan {goal.verb} **{level}** with {orders}, and is {proved} to be the best.",
            width="stretch",
        )
        offer_time_limit()
    if summary := commitments_of(plan.instance).summary:
        st.caption(
            f":material/lock: Every answer keeps your commitments (see the Plan page): {plain(summary)}."
        )
    show_warnings(plan.instance)


def commitments(instance: Instance) -> dict[str, Any]:
    """What the answers must keep of the current plan, as keywords."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        return commitment_inputs(instance, "what-if")
