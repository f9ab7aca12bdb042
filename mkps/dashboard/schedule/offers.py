"""A changed schedule on offer: whom it would make you call, and the button that keeps it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from mkps.analysis.calls import CallList, calls
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.tasks import Task, run
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import is_up_to_date, remember, workspace
from mkps.dashboard.schedule import searching
from mkps.dashboard.schedule.lists import show_calls
from mkps.dashboard.schedule.picking import TAB
from mkps.scheduling.result import ScheduleResult, beside
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.solve import schedule


class Offer(NamedTuple):
    title: str
    text: str
    label: str  # of the button that keeps it
    changed: Schedule | ScheduleResult


def if_current(saved: SavedSchedule, action: Callable[..., object], *args: Any) -> None:
    """For a callback: act only on the schedule that this tab was showing."""
    if not is_up_to_date():
        return
    if (now := workspace().schedule) and now.key == saved.key:
        action(*args)
    else:
        st.toast(
            "That was not done, because the schedule has changed meanwhile. This tab now shows the change."
        )


def show_offers(
    saved: SavedSchedule, now: Schedule, offers: list[Offer], step: str, key: str = "tab"
) -> None:
    """A card for each offer, and the call list of one of them. ``key`` tells the offers on one page apart."""
    lists = {}
    for number, (column, offer) in enumerate(zip(st.columns(len(offers)), offers, strict=True)):
        found = lists[offer.title] = remember(f"calls-{key}-{number}", _calls_to_make, now, offer.changed)
        with column, st.container(border=True, height="stretch", vertical_alignment="distribute"):
            st.markdown(
                f"**{plain(offer.title)}**  \n{plain(offer.text)}  \n:small[{plain(found.summary())}]"
            )
            st.button(
                offer.label,
                key=f"keep-{offer.label}-{step}",
                type="secondary" if number else "primary",
                icon=":material/check:",
                on_click=if_current,
                args=[saved, _keep, saved, offer.changed, step, found],
            )
    if titles := [title for title, found in lists.items() if found]:
        shown = next((title for title in titles if any(call.is_bad_news for call in lists[title])), titles[0])
        if len(offers) > 1:
            shown = st.segmented_control(
                "Call list of", titles, default=shown, required=True, key=f"calls-{step}"
            )
        show_calls(lists[shown], key)


def _keep(saved: SavedSchedule, changed: Schedule | ScheduleResult, step: str, to_call: CallList) -> None:
    searching.keep_change(saved, changed, step)
    if any(call.is_bad_news for call in to_call):
        st.session_state[TAB] = "Call list"


def show_slid_and_better(saved: SavedSchedule, now: Schedule, slid: Schedule, step: str) -> None:
    """The schedule that keeps its sequence, and beside it a better one as soon as a short search has found that."""
    cards, task = st.container(), Task(_with_best, slid, **searching.short_search())
    label = "Looking for a better schedule that moves more"
    judged = run("better schedule", task, label=label, wait=0, show_progress=bool)
    text, better = "The other orders keep their sequence and slide.", []
    if judged and judged.best and judged.has_better:
        better.append(Offer("Move more", judged.price(), "Use the better one", judged.best))
    elif judged:
        text = f"{text} {judged.price()}"
    with cards:
        show_offers(
            saved, now, [Offer("Keep the sequence", text, "Keep this", judged or slid), *better], step
        )


def _with_best(slid: Schedule, should_stop: Callable[[], bool], **options: Any) -> ScheduleResult:
    found = schedule(slid.shop.book, start=slid, should_stop=should_stop, **options)
    return beside(slid, found.best or found)


def _calls_to_make(now: Schedule, changed: Schedule | ScheduleResult) -> CallList:
    """Without an enquiry's own order, which its card tells of."""
    found = calls(now, changed.schedule if isinstance(changed, ScheduleResult) else changed)
    return CallList(call for call in found if (call.family, call.order) in now.shop.positions)
