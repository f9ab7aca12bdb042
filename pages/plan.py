"""Solve the current data, and see the plan."""

import streamlit as st

from mkps.charts.theme import method_name
from mkps.dashboard.components import settings_form, solving
from mkps.dashboard.components.downloads import plan_downloads
from mkps.dashboard.components.rules import rules_editor
from mkps.dashboard.components.widgets import plan_metrics, show_verdict
from mkps.dashboard.data.upload import warn_if_unfinished
from mkps.dashboard.plan import view
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.scenarios.view import save_form
from mkps.io.write.plan_tables import accepted_orders, loads, rejected_orders
from mkps.registry import METHODS
from mkps.settings import Settings

space = workspace()
st.title("Plan")
st.caption("Which orders to accept and where to run them, for the most profit after setup costs.")
warn_if_unfinished()

last = space.settings
with st.container(horizontal=True, vertical_alignment="bottom"):
    method = st.selectbox(
        "Method",
        list(METHODS),
        index=list(METHODS).index(last.method),
        format_func=method_name,
        key="plan-method",
        help=settings_form.METHODS_HELP,
        width=160,
        persist_state="session",
    )
    time_limit = settings_form.time_limit_input("plan", last)
    with st.popover("More options"):
        solver = settings_form.solver_input("plan", last, [method])
        formulation = settings_form.formulation_input("plan", last, method)
        gap = settings_form.gap_input("plan", last)
    if st.button("Solve", type="primary", icon=":material/play_arrow:"):
        solving.start_plan(Settings(method, time_limit, gap, solver, formulation))
if space.instance.rules:
    clashed = solving.rules_clashed()
    with st.expander(
        f"Rules in force: {len(space.instance.rules):,}",
        expanded=clashed,
        key=f"plan-rules-{clashed}",  # a new key unfolds it
        icon=":material/push_pin:",
    ):
        rules_editor()

if solving.show_job(solving.PLAN):
    st.caption("You can leave this page: the solve goes on. Stop keeps the best plan so far.")
    st.stop()
result = space.result
if result is None:
    if not solving.rules_clashed():
        view.show_question(space)
    st.stop()

plan_metrics(result.plan)
show_verdict(result)
with st.container(horizontal=True, vertical_alignment="center"):
    plan_downloads(result, space.instance.name, "current")
    with st.popover("Save as scenario", icon=":material/bookmark_add:"):
        save_form(result)

charts, accepted, rejected, knapsacks, check = st.tabs(
    ["Charts", "Accepted orders", "Rejected orders", "Knapsacks", "Check an edited plan"],
    key="plan-tab",
    on_change="rerun",
)
if charts.open:
    with charts:
        view.show_charts(result.plan)
if accepted.open:
    with accepted:
        view.show_plan_table(result.plan, accepted_orders, "This plan accepts no order.")
if rejected.open:
    with rejected:
        view.show_plan_table(result.plan, rejected_orders, "Every order is accepted.")
        st.page_link(
            "pages/what_if.py", label="Ask why an order was rejected", icon=":material/arrow_forward:"
        )
if knapsacks.open:
    with knapsacks:
        view.show_plan_table(result.plan, loads)
if check.open:
    with check:
        view.show_plan_check(result)
