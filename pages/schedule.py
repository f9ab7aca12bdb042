"""Schedule the current data by the hour, and answer the day's questions from that schedule."""

from functools import partial

import streamlit as st

from mkps.dashboard.components.plan_or_schedule import explain_profits, show_head
from mkps.dashboard.components.widgets import show_tabs
from mkps.dashboard.data.upload import warn_if_unfinished
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.schedule import lists, searching, view
from mkps.dashboard.schedule.breakdown import show_breakdown
from mkps.dashboard.schedule.carrying_on import offer_to_carry_on
from mkps.dashboard.schedule.chart import show_gantt
from mkps.dashboard.schedule.enquiry import show_enquiry
from mkps.dashboard.schedule.moving import show_moving
from mkps.dashboard.schedule.picking import TAB

space = workspace()
show_head("Schedule", "What runs when on each machine, and when each order is ready.", other="plan")
warn_if_unfinished()
book = view.book_with_dates()
if book is None or view.show_search():
    st.stop()

saved = space.schedule
if saved is None:
    view.offer_to_schedule(book)
    st.stop()
result = saved.result if saved.is_for(space.instance) else None
if result is None:
    offer_to_carry_on(saved, book)
    st.stop()

searching.get_ready(result.schedule)
view.show_buttons(saved, result)
view.show_verdict(saved, result)
show_gantt(result.schedule)
show_tabs(
    {
        "Late orders": partial(lists.show_late, result.schedule),
        "Floor lists": partial(lists.show_floor, result),
        "Find an order": partial(lists.show_orders, result.schedule),
        "Enquiry": partial(show_enquiry, saved, result),
        "Breakdown": partial(show_breakdown, saved, result),
        "Move": partial(show_moving, saved, result),
        "Call list": partial(lists.show_last_calls, saved, result),
        "Assumptions": partial(lists.show_notes, result),
    },
    TAB,
)
explain_profits()
