"""The trade-off over weeks: fewer setups, against running orders early or late."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mkps.analysis.sweep import sweep
from mkps.charts.timing import batching_cost_chart, timing_chart
from mkps.dashboard.components.answer_phrases import show_unproved
from mkps.dashboard.learn.cases import quickly
from mkps.dashboard.learn.controls import in_link
from mkps.dashboard.learn.display import project, show_data
from mkps.dashboard.learn.weeks_case import DUE, HOURS_A_WEEK, SETUP_HOURS, paint_shop, timing_of
from mkps.wording.numbers import counted

_DEAREST_SETUP = 40
_CHART_HEIGHT = 300


def show_weeks(tools: DeltaGenerator) -> None:
    st.markdown(
        f"A mixer has {HOURS_A_WEEK} hours a week, and each paint is due every week. A setup takes "
        f"{SETUP_HOURS} hours. **How often should it set up?**"
    )
    first, second, third = st.columns(3, gap="medium")
    setup = first.slider("Cost of a setup", 1, _DEAREST_SETUP, 10, **in_link("weeks-setup"))
    early = second.slider("Cost of an hour's work a week early", 1, 5, 2, **in_link("weeks-early"))
    late = third.slider("Cost of an hour's work a week late", 1, 10, 3, **in_link("weeks-late"))
    instance = paint_shop(early, late)
    with tools:
        show_data(instance)
    # With a setup cost of 1, the sweep's multiplier is the setup cost, and its plans are all that are ever best.
    if not (answer := quickly("weeks", sweep, instance, _DEAREST_SETUP)):
        return
    chosen, timings = answer.at(setup), [timing_of(stretch.plan) for stretch in answer.stretches]
    costs = {own.setups: (setup * own.setups, early * own.early, late * own.late) for own in timings}
    best = timing_of(chosen.plan).setups
    left, right = st.columns(2)
    with left:
        project(timing_chart(chosen.plan, DUE), "weeks-timing", _CHART_HEIGHT)
    with right:
        project(batching_cost_chart(costs, best), "weeks-costs", _CHART_HEIGHT)
    for_setups, for_early, for_late = costs[best]
    st.markdown(
        f"**The best plan has {counted(best, 'setup')}** and costs {sum(costs[best])}: {for_setups} for setups, "
        f"{for_early} for running early and {for_late} for running late. A dot is an order, and its line leads to the "
        "week in which it is due. A bar is the best plan with so many setups."
    )
    if not answer.proved:
        show_unproved("Time ran out, so a cheaper plan may exist.")
