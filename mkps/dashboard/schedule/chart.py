"""The Gantt chart with its controls: the stretch of time, and the product or customer to follow."""

from datetime import datetime, timedelta
from itertools import groupby

import plotly.graph_objects as go
import streamlit as st

from mkps.book.working_hours import shifts_on
from mkps.charts.gantt import extent, gantt_chart
from mkps.dashboard.components.widgets import show_chart
from mkps.dashboard.runtime.session import kept, remember
from mkps.dashboard.schedule.picking import TAB, pick, picked_position, row_of
from mkps.scheduling.plant_calendar import moment_of
from mkps.scheduling.schedule import Schedule, ScheduledOrder
from mkps.wording.dates import short_day, short_time

Window = tuple[datetime, datetime]
_CHART, _BROUGHT_INTO_VIEW = "schedule-chart", "schedule-in-view"


def show_gantt(schedule: Schedule) -> None:
    zooms, groups = remember("zooms", _zooms, schedule), remember("followed", _groups, schedule)
    picked = picked_position(schedule.shop) if st.session_state.get(TAB) == "Move" else None
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            zoom = st.segmented_control(
                "Zoom", list(zooms), default="Week" if "Week" in zooms else "All", required=True,
                label_visibility="collapsed", **kept(f"schedule-zoom-{len(zooms)}"),
            )  # fmt: skip
            window = _window_input(zooms[zoom], zoom, row_of(schedule, picked))
            followed = st.selectbox(
                "Follow", list(groups), None, placeholder="Follow a product or a customer",
                label_visibility="collapsed", **kept("schedule-follow"),
            )  # fmt: skip
        figure = remember("gantt", _figure, schedule, window, groups.get(followed or ""), picked)
        show_chart(figure, _CHART, on_select=lambda: _pick(schedule), selection_mode="points")


def _figure(schedule: Schedule, window: Window, followed: list[int] | None, picked: int | None) -> go.Figure:
    return gantt_chart(schedule, window=window, highlight=followed, marked=picked)


def _pick(schedule: Schedule) -> None:
    for point in st.session_state[_CHART].selection.points:
        if isinstance(j := point.get("customdata"), int):
            pick(schedule.shop, j)


def _window_input(windows: dict[str, Window], zoom: str, picked: ScheduledOrder | None) -> Window:
    """The view goes to an order when it is picked or has moved, and can then be led away from it."""
    if zoom == "All":
        return next(iter(windows.values()))
    key = f"schedule-{zoom}-{next(iter(windows))}"  # a schedule that starts at another time is shown from its start
    last = st.session_state.get(_BROUGHT_INTO_VIEW)
    st.session_state[_BROUGHT_INTO_VIEW] = zoom, picked
    if picked and last != (zoom, picked):
        showing = [
            label for label, (start, end) in windows.items() if start < picked.end and end > picked.start
        ]
        if showing and st.session_state.get(key) not in showing:
            st.session_state[key] = showing[0]
    return windows[st.selectbox(zoom, list(windows), label_visibility="collapsed", width=240, **kept(key))]


def _zooms(schedule: Schedule) -> dict[str, dict[str, Window]]:
    """The stretches of each length in which a machine works, by their labels. Each is cut to the working time."""
    shop, (first, last) = schedule.shop, extent(schedule)
    days = range(first.toordinal(), last.toordinal())
    spans = {(shop.time(a), shop.time(b)) for clock in schedule.timing.working_times for a, b in clock.spans}
    by_day = {}
    for midnight in (datetime.fromordinal(day) for day in days):
        end = midnight + timedelta(days=1)
        if within := [(max(a, midnight), min(b, end)) for a, b in spans if a < end and b > midnight]:
            by_day[f"{short_day(midnight)} {midnight.year}"] = min(within)[0], max(b for _, b in within)
    weeks = [list(week) for _, week in groupby(by_day.values(), lambda day: day[0].isocalendar()[:2])]
    by_week = {
        f"Week of {short_day(week[0][0])} {week[0][0].year}": (_midnight(week[0][0]), week[-1][1])
        for week in weeks
    }
    shifts = sorted({span for m in shop.machines for span, _ in shifts_on(shop.book.shifts, m, days)})
    by_shift = {
        f"{short_time(start)} to {end:%H:%M}": (start, end)
        for start, end in ((moment_of(a), moment_of(b)) for a, b in shifts)
        if any(a < end and b > start for a, b in spans)
    }
    zooms = {"All": {"": (first, last)}, "Week": by_week, "Day": by_day, "Shift": by_shift}
    return {zoom: windows for zoom, windows in zooms.items() if windows}


def _midnight(moment: datetime) -> datetime:
    return moment.replace(hour=0, minute=0)


def _groups(schedule: Schedule) -> dict[str, list[int]]:
    """The positions of the orders of each thing that can be followed."""
    groups: dict[str, list[int]] = {}
    for row in schedule:
        names = {"Customer": row.customer, "Product": row.product, "Family": row.family}
        if row.product == row.family:
            del names["Family"]
        for kind, name in names.items():
            if name:
                groups.setdefault(f"{kind}: {name}", []).append(row.position)
    return dict(sorted(groups.items()))
