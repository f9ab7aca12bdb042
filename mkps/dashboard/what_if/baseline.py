"""The plan that the answers are measured against, alone and beside a new one."""

from dataclasses import replace

import streamlit as st

from mkps.charts.numbers import amount, counted
from mkps.dashboard.components.asking import offer_time_limit
from mkps.dashboard.components.side_by_side import show_differences, show_loads
from mkps.dashboard.components.solving import PLAN, show_job, start_plan
from mkps.dashboard.runtime.session import workspace
from mkps.plan import Plan
from mkps.result import Result


def show_baseline(result: Result) -> None:
    plan = result.plan
    with st.container(horizontal=True, vertical_alignment="center"):
        orders = f"{len(plan):,} of {counted(len(plan.instance.orders), 'order')}"
        proved = "proved" if result.status == "optimal" else "**not proved**"
        st.markdown(
            f"Your plan earns **{amount(plan.profit)}** from {orders}, and is {proved} to be the best.",
            width="stretch",
        )
        offer_time_limit()
    if result.status != "optimal" and result.method != "exact" and not show_job(PLAN):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                "Answers are measured against the best plan, which may differ from yours.", width="content"
            )
            exactly = replace(workspace().settings, method="exact", gap=0.0)
            st.button("Switch to the best plan", on_click=start_plan, args=[exactly])


def show_beside(old: Plan, new: Plan, key: str) -> None:
    show_loads({"Old plan": old, "New plan": new}, key)
    st.subheader("What moved", anchor=False)
    show_differences(old, new, ("Old plan", "New plan"))
