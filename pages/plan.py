"""Solve the current data, and see the plan."""

from functools import partial

import streamlit as st

from mkps.dashboard.components import solving
from mkps.dashboard.components.downloads import result_downloads
from mkps.dashboard.components.plan_or_schedule import explain_profits, show_head
from mkps.dashboard.components.tasks import show_best_so_far
from mkps.dashboard.components.widgets import plan_metrics, show_tabs, show_verdict
from mkps.dashboard.data.upload import warn_if_unfinished
from mkps.dashboard.plan import again, charts, commitments, controls, tables, view
from mkps.dashboard.plan.check import show_plan_check
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.scenarios.view import save_button

space = workspace()
show_head("Plan", view.goal_caption(space.instance), other="schedule")
warn_if_unfinished()
settings = controls.solve_controls()
controls.show_rules()
commitments.show_commitments()
if commitments.carry_plan_over():
    st.stop()

if solving.show_job(solving.PLAN):
    if job := space.jobs.get(solving.PLAN):
        show_best_so_far(job, "plan", charts.show_plan_so_far)
    st.stop()
result, earlier = space.result, solving.earlier_result()
if result is None:
    if view.show_ways_out():
        st.stop()
    if earlier is None:
        view.show_question()
    else:
        again.offer_after_change(earlier)
    st.stop()

plan_metrics(result.plan)
show_verdict(result)
explain_profits()
controls.offer_better_plan(result)
with st.container(horizontal=True, vertical_alignment="center"):
    controls.offer_to_keep_improving(result, settings)
    result_downloads(result, space.instance.name, "current")
    save_button(result)
    commitments.offer_to_commit(result)

tabs = {
    "Charts": partial(charts.show_charts, result.plan),
    "Accepted orders": partial(tables.show_accepted, result.plan),
    "Rejected orders": partial(tables.show_rejected, result.plan),
    "Loads": partial(tables.show_load_table, result.plan),
    "Check an edited plan": partial(show_plan_check, result),
}
if earlier is not None or space.instance.periods:
    tabs["Plan again"] = partial(again.show_tab, result, earlier)
show_tabs(tabs, "plan-tab")
