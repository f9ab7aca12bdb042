"""The Schedule page after the data has changed: what has become of the orders, and carrying on from the sequence."""

from datetime import UTC, datetime, timedelta

import streamlit as st

from mkps.analysis.carrying_on import likely_now, lost_promises, with_promises
from mkps.book import OrderBook
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.schedule import offers, searching, view
from mkps.dashboard.schedule.breakdown import time_input
from mkps.errors import InputError, listed
from mkps.scheduling.earlier import Standing, standing, with_unfinished_first

_MOST_NAMED = 12


def offer_to_carry_on(saved: SavedSchedule, book: OrderBook) -> None:
    assert saved.instance.book
    st.info(
        "The data has changed since your schedule, which is kept. **Carry on** keeps its sequence and fits the "
        "changes in.",
        icon=":material/update:",
    )
    clock = datetime.now(UTC).replace(tzinfo=None) - timedelta(minutes=st.context.timezone_offset or 0)
    guess, controls = (
        likely_now(book, saved.earlier, clock),
        st.container(horizontal=True, vertical_alignment="bottom"),
    )
    with controls:
        now = time_input(
            "The orders are as of", guess, "carry-on-now", help="Nothing is scheduled before this time."
        )
    wanted = lost = lost_promises(saved.instance.book, book)
    if lost:
        st.markdown(
            "**Promises that this data lacks.** Untick one that was made, or that is listed under another name."
        )
        with st.container(horizontal=True):
            wanted = [
                row
                for row in lost
                if st.checkbox(
                    plain(f"Keep {row.order} for {row.promised}"), True, key=f"keep-{saved.key}-{row[:2]}"
                )
            ]
    book = with_promises(saved.instance.book, book, wanted)
    if book.choices.now or now != likely_now(book, saved.earlier._replace(entries=()), clock):
        book = book.replace(now=now.isoformat(" ", "minutes"))
    book = view.offer_to_release(book)
    try:
        _show_standing(so_far := standing(book, saved.earlier))
    except InputError as error:
        show_error(error)
        return
    with controls:
        st.button(
            "Carry on",
            type="primary",
            icon=":material/play_arrow:",
            on_click=offers.if_current,
            args=[saved, searching.start_search, "carrying on", book, saved.earlier],
        )
        st.button(
            "Schedule afresh",
            help=view.AFRESH,
            on_click=offers.if_current,
            args=[saved, searching.start_search, "scheduling afresh", with_unfinished_first(book, so_far)],
        )
        view.show_options()


def _show_standing(so_far: Standing) -> None:
    groups = {
        "Finished": so_far.finished,
        "Part made": so_far.part_made,
        "Not started": so_far.not_started,
        "New": so_far.new,
    }
    if so_far.withdrawn:
        groups["Gone before their turn"] = so_far.withdrawn
    if not any(groups.values()):
        return
    for column, (title, names) in zip(st.columns(len(groups)), groups.items(), strict=True):
        with column, st.container(border=True, height="stretch"):
            st.metric(
                title,
                f"{len(names):,}",
                help="Still open, though they were to start by now." if title == "Not started" else None,
            )
            st.caption(plain(listed(names, _MOST_NAMED)) if names else "")
            if len(names) > _MOST_NAMED:
                with st.popover("All of them", type="tertiary", key=f"all-{title}"):
                    st.markdown(plain(", ".join(names)))
    on_machines = [
        f"{machine} is on {so_far.under_way[machine][0].order} ({family})"
        if machine in so_far.under_way
        else f"{machine} is set up for {family}"
        for machine, family in so_far.set_up_for.items()
    ]
    if on_machines:
        st.markdown(plain(f"{'. '.join(on_machines)}."))
