"""Two of the schedules on the Scenarios page, side by side."""

import streamlit as st

from mkps.analysis.calls import calls
from mkps.charts.gantt import extent, gantt_chart
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.side_by_side import pick_two
from mkps.dashboard.components.widgets import show_chart, show_unrespected
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import remember, workspace
from mkps.dashboard.scenarios.view import is_in_use
from mkps.dashboard.schedule.lists import show_calls


def show_side_by_side(current: SavedSchedule | None) -> None:
    saved = {name: run for name, run in workspace().scenarios.items() if isinstance(run, SavedSchedule)}
    if current and not any(map(is_in_use, saved.values())):
        saved.setdefault("The current schedule", current)
    results = {name: each.result for name, each in saved.items() if each.result}
    if len(results) < 2:
        return
    st.subheader("Schedules side by side", anchor=False)
    first, second = names = pick_two(list(results), "schedules", "schedule")
    schedules = [results[name].schedule for name in names]
    starts, ends = zip(*map(extent, schedules), strict=True)
    for number, name in enumerate(names):
        result = results[name]
        st.markdown(f"**{plain(name)}** · {plain(result.headline())}  \n:small[{plain(result.verdict())}]")
        show_chart(gantt_chart(schedules[number], window=(min(starts), max(ends))), f"schedules-{number}")
    show_unrespected(f"{plain(second)} does not respect this:", results[second].warnings)
    found = remember("calls-of-scenarios", calls, *schedules)
    st.markdown(f"With **{plain(second)}** in place of **{plain(first)}**: {plain(found.summary())}")
    show_calls(found, "scenarios")
