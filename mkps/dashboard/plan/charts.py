"""The charts on the Plan page, of the finished plan and of the best plan so far."""

import plotly.graph_objects as go
import streamlit as st

from mkps.charts.period_plan import period_plan_chart, period_ranges
from mkps.charts.plan import load_chart, plan_sections
from mkps.dashboard.components.widgets import plan_metrics, show_chart, show_section
from mkps.dashboard.runtime.session import remember
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.timetable import timetable_of
from mkps.wording.words import words_of

_MANY_FAMILIES = 8  # above it, one family is hard to follow by its colour
_MOST_LIVE_ROWS = 150


def show_charts(plan: Plan) -> None:
    for title, explanation, draw in plan_sections(plan.instance):
        if draw is period_plan_chart:
            _show_period_plan(plan, title, explanation)
        else:
            show_section(title, explanation, remember(title, draw, plan))


def show_plan_so_far(snapshot: Result) -> None:
    """The chart is made anew only when the plan has changed."""
    plan = st.session_state.get("plan-so-far")
    if plan != snapshot.plan:
        plan = st.session_state["plan-so-far"] = snapshot.plan
    plan_metrics(plan)
    if plan.instance.periods or len(plan.instance.knapsacks) <= _MOST_LIVE_ROWS:
        show_chart(remember("so-far", _first_periods_chart, plan), "so-far")


def _first_periods_chart(plan: Plan) -> go.Figure:
    if plan.instance.periods:
        return period_plan_chart(plan, periods=period_ranges(plan.instance)[0])
    return load_chart(plan)


@st.fragment
def _show_period_plan(plan: Plan, title: str, explanation: str) -> None:
    instance = plan.instance
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(title, anchor=False, width="stretch")
            periods, highlight = _pick_periods(instance), _pick_families(instance)
        st.caption(explanation)
        if periods == period_ranges(instance)[0] and not highlight:
            show_chart(remember(title, _first_periods_chart, plan), title)
        else:
            show_chart(period_plan_chart(plan, periods=periods, highlight=highlight), title)


def _pick_periods(instance: Instance) -> range:
    names, ranges = timetable_of(instance).periods, period_ranges(instance)
    if len(ranges) == 1:
        return ranges[0]
    return st.selectbox(
        words_of(instance).say("Periods"),
        ranges,
        format_func=lambda shown: f"{names[shown.start]} to {names[shown.stop - 1]}",
        key=f"period-plan-periods-{hash(names)}",
        label_visibility="collapsed",
        width=250,
    )


def _pick_families(instance: Instance) -> list[int]:
    if len(instance.families) <= _MANY_FAMILIES:
        return []
    label = words_of(instance).say("Follow a family")
    return st.multiselect(
        label,
        range(len(instance.families)),
        format_func=instance.families.__getitem__,
        key=f"period-plan-families-{hash(instance.families)}",
        placeholder=label,
        label_visibility="collapsed",
        width=300,
    )
