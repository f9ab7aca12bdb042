"""A changed schedule on offer: whom it would make you call, and the button that keeps it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from mkps.analysis.calls import CallList, calls
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.tasks import Task, run
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import is_up_to_date, remember, workspace
from mkps.dashboard.schedule import searching
from mkps.dashboard.schedule.lists import show_calls
from mkps.scheduling.result import ScheduleResult, beside
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.solve import schedule

Changed = Schedule | ScheduleResult


def question(saved: SavedSchedule, name: str, asked: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
    """What was last ``asked`` in a form. It lapses when the schedule changes."""
    if asked:
        st.session_state[f"schedule-{name}-asked"] = saved.key, asked
    key, last = st.session_state.get(f"schedule-{name}-asked", ("", None))
    return last if key == saved.key else None


def forget_question(name: str) -> None:
    st.session_state.pop(f"schedule-{name}-asked", None)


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


def keep_button(
    label: str, saved: SavedSchedule, changed: Changed, step: str, *, primary: bool = True
) -> None:
    st.button(
        label,
        key=f"keep-{label}-{step}",
        type="primary" if primary else "secondary",
        icon=":material/check:",
        on_click=if_current,
        args=[saved, searching.keep_change, saved, changed, step],
    )


def show_offers(
    saved: SavedSchedule, now: Schedule, offers: dict[str, tuple[str, str, Changed]], step: str
) -> None:
    """A card for each title with its text, its button's label and its schedule, and the call list of one of them."""
    lists = {
        title: remember(f"calls-{number}", _calls_to_make, now, _schedule_of(changed))
        for number, (title, (_, _, changed)) in enumerate(offers.items())
    }
    for number, (column, (title, (text, label, changed))) in enumerate(
        zip(st.columns(len(offers)), offers.items(), strict=True)
    ):
        with column, st.container(border=True, height="stretch", vertical_alignment="distribute"):
            st.markdown(f"**{plain(title)}**  \n{plain(text)}  \n:small[{plain(lists[title].summary())}]")
            keep_button(label, saved, changed, step, primary=not number)
    titles = [title for title, found in lists.items() if found]
    if len(titles) > 1 or (titles and len(offers) > 1):
        titles = [
            st.segmented_control(
                "Call list of", titles, default=titles[0], required=True, key=f"calls-{step}"
            )
        ]
    if titles:
        show_calls(lists[titles[0]], "offered")


def show_slid_and_better(saved: SavedSchedule, now: Schedule, slid: Schedule, step: str) -> None:
    """The schedule that keeps its sequence, and beside it a better one as soon as a short search has found that."""
    offers: dict[str, tuple[str, str, Changed]] = {}
    cards = st.container()
    task = Task(_with_best, slid, **searching.short_search())
    judged = run(
        "better schedule",
        task,
        label="Looking for a better schedule that moves more",
        wait=0,
        show_progress=bool,
    )
    lead = "The other orders keep their sequence and slide."
    offers["Keep the sequence"] = lead, "Keep this", judged or slid
    if judged and judged.best and judged.has_better:
        offers["Move more"] = judged.price(), "Use the better one", judged.best
    elif judged:
        offers["Keep the sequence"] = f"{lead} {judged.price()}", "Keep this", judged
    with cards:
        show_offers(saved, now, offers, step)


def _with_best(slid: Schedule, should_stop: Callable[[], bool], **options: Any) -> ScheduleResult:
    found = schedule(slid.shop.book, start=slid, should_stop=should_stop, **options)
    return beside(slid, found.best or found)


def _calls_to_make(now: Schedule, changed: Schedule) -> CallList:
    """Without an enquiry's own order, which its card tells of."""
    return CallList(call for call in calls(now, changed) if (call.family, call.order) in now.shop.positions)


def _schedule_of(changed: Changed) -> Schedule:
    return changed.schedule if isinstance(changed, ScheduleResult) else changed
