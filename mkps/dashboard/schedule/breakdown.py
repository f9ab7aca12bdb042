"""The Breakdown tab: a machine stands still for a time."""

from datetime import timedelta

import streamlit as st

from mkps.analysis.sliding import broken_down
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import kept
from mkps.dashboard.schedule import offers, searching
from mkps.dashboard.schedule.forms import question, time_input
from mkps.scheduling.result import ScheduleResult
from mkps.wording.dates import short_time


def show_breakdown(saved: SavedSchedule, result: ScheduleResult) -> None:
    schedule = result.schedule
    first = min((row.changeover_start for row in schedule), default=schedule.shop.time(0))
    with st.form("breakdown", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        machine = st.selectbox("Machine", schedule.shop.machines, **kept("breakdown-machine"))
        start = time_input("Down from", first, "breakdown-from")
        until = time_input("Down until", first + timedelta(days=1), "breakdown-until")
        pressed = st.form_submit_button("See what slides", type="primary")
    if not (asked := question(saved, "breakdown", (machine, start, until) if pressed else None)):
        st.caption(
            "What began before the breakdown stays as it is. Nothing changes until you keep an answer."
        )
        return
    machine, start, until = asked
    if until <= start:
        st.warning("“Down until” must be later than “Down from”.", icon=":material/edit:")
        return
    name = machine or "the machine"
    freezing = " Keeping an answer also freezes all that begins before that." if start > first else ""
    st.caption(plain(f"Asked: {name} is down from {short_time(start)} until {short_time(until)}.{freezing}"))
    if slid := searching.ask("breakdown", "Sliding the orders", broken_down, schedule, *asked):
        offers.show_slid_and_better(saved, schedule, slid, f"the breakdown of {name}")
