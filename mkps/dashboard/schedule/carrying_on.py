"""The Schedule page after the data has changed: what has become of the orders, and carrying on from the sequence."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import streamlit as st

from mkps.analysis.carrying_on import likely_now, lost_promises, with_promises
from mkps.book import OrderBook
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.widgets import show_table
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.schedule import offers, searching, view
from mkps.dashboard.schedule.forms import time_input
from mkps.errors import InputError, listed
from mkps.scheduling.earlier import Standing, standing, with_unfinished_first
from mkps.scheduling.fixing import with_scheduled_kept
from mkps.scheduling.plant_calendar import PlantCalendar, moment_of
from mkps.wording.dates import short_date, short_time

_MOST_NAMED = 5


def offer_to_carry_on(saved: SavedSchedule, book: OrderBook) -> None:
    old = saved.instance.book
    assert old
    st.info(
        "The data has changed since your schedule, which is kept. **Carry on** keeps its sequence and fits the "
        "changes in.",
        icon=":material/update:",
    )
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        book = _as_of_now(book, saved)
    try:
        book = _with_promises(old, book, saved)
        so_far = standing(book, saved.earlier)
        PlantCalendar(book)
    except InputError as error:
        show_error(error)
        with controls:
            view.show_options()
        return
    afresh, kept = with_unfinished_first(book, so_far), with_scheduled_kept(book, saved.earlier)
    has_moved_on = book.choices.now != saved.earlier.now
    if kept != book and st.checkbox("Keep every scheduled order, even if it becomes late", has_moved_on):
        book = kept
    if view.wants_release(book):
        book = afresh = view.without_commitments(book)
    with controls:
        st.button(
            "Carry on",
            type="primary",
            icon=":material/play_arrow:",
            on_click=offers.if_current,
            args=[saved, searching.start_search, "carrying on", book, saved.earlier],
        )
        view.afresh_button(saved, afresh)
        view.show_options()
    if has_moved_on and book.items == old.items and any(item.stock for item in book.items):
        st.warning(
            "The stock on hand is still that of your last schedule, so what was taken from it would count twice. "
            "Upload or type today's stock on Data.",
            icon=":material/inventory_2:",
        )
    _show_standing(so_far, old)


def _as_of_now(book: OrderBook, saved: SavedSchedule) -> OrderBook:
    clock = datetime.now(UTC).replace(tzinfo=None) - timedelta(minutes=st.context.timezone_offset or 0)
    guess = likely_now(book, saved.earlier, clock)
    now = time_input(
        "The orders are as of", guess, "carry-on-now", help="Nothing is scheduled before this time."
    )
    was = moment_of(PlantCalendar(book).start)
    is_unmoved = now == was and all(not entry.start or entry.start >= now for entry in saved.earlier.entries)
    return book if is_unmoved else book.replace(now=now.isoformat(" ", "minutes"))


def _with_promises(old: OrderBook, book: OrderBook, saved: SavedSchedule) -> OrderBook:
    wanted, now = [], moment_of(PlantCalendar(book).start)
    for row in lost_promises(old, book):
        label = f"Keep {row.order}, promised for {short_date(row.promised)}, though this data lacks it"
        ends = [one.end for one in saved.result.schedule if one.order == row.order] if saved.result else []
        if ends and ends[0] <= now:
            label += f". It was to be ready on {short_time(ends[0])}: untick it if it was made."
        about = "Untick it if it was made, or is now listed under another name."
        if st.checkbox(plain(label), True, key=f"keep-{saved.key}-{row[:2]}", help=about):
            wanted.append(row)
    return with_promises(old, book, wanted)


def _show_standing(so_far: Standing, old: OrderBook) -> None:
    known = {order.name for order in old.orders}
    groups = {
        "Finished": so_far.finished,
        "Part made": so_far.part_made,
        "Not started, though it was their turn": so_far.not_started,
        "New": [name for name in so_far.new if name not in known],
        "Gone before their turn": so_far.withdrawn,
    }
    lines = [
        f"- **{title}: {len(names):,}.** {plain(listed(names, _MOST_NAMED))}"
        for title, names in groups.items()
        if names
    ]
    on_machines = [
        f"{machine} is on {so_far.under_way[machine][0].order} ({family})"
        if machine in so_far.under_way
        else f"{machine} is set up for {family}"
        for machine, family in so_far.set_up_for.items()
    ]
    if on_machines:
        lines.append(f"- **On the machines.** {plain('. '.join(on_machines))}.")
    st.markdown("\n".join(lines))
    if any(len(names) > _MOST_NAMED for names in groups.values()):
        with st.expander("All these orders"):
            rows = [(name, title) for title, names in groups.items() for name in names]
            show_table(pd.DataFrame(rows, columns=["order", "status"]))
