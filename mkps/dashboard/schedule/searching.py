"""Searching for schedules, and asking about them, in the pool's workers."""

import functools
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from mkps.book import OrderBook
from mkps.dashboard.components import solving
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.tasks import Answer, Task, run
from mkps.dashboard.runtime.pool import Job, shared_pool
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import workspace
from mkps.errors import SolverError
from mkps.process.worker import Worker
from mkps.scheduling.earlier import Earlier
from mkps.scheduling.result import ScheduleResult, beside, unproved
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.shop import Shop
from mkps.scheduling.solve import schedule

SEARCH, BOUND = "schedule", "schedule's bound"  # the slots
_REPORT_SECONDS = 0.5
_PATIENCE = 2  # times that of a plan, since a schedule improves in rarer steps
_SHORT_SECONDS = 5.0  # for the search that follows a change
_MOST_ORDERS_IN_QUICK_LANE = 1_500


def start_search(step: str, book: OrderBook | None = None, earlier: Earlier | None = None) -> None:
    """Schedule the book, or the data in use, until the schedule stops improving. ``earlier`` keeps its sequence."""
    space = workspace()
    before = space.instance
    # The book already says which of the earlier orders are to be kept.
    options = {"start": earlier, "keep_orders": False, "patience": _PATIENCE * solving.patience_for(before)}
    _start(
        SEARCH,
        "Scheduling",
        book or before.book,
        lambda found: space.keep_schedule(found, step, before),
        **options,
    )


def keep_improving(saved: SavedSchedule, current: ScheduleResult) -> None:
    """Search on for the whole time limit. Any order that is not fixed may move."""
    space = workspace()

    def keep(found: ScheduleResult) -> bool:
        best = found.best or found
        judged = beside(current.schedule, best, current.bound)
        if is_better := judged.best is None or judged.has_better:
            space.keep_schedule(best, "the improvement", saved.instance)
        else:
            space.judge_schedule(saved, replace(judged, remarks=current.remarks))
        return is_better

    _start(SEARCH, "Improving", saved.instance.book, keep, start=current.schedule)


def keep_change(saved: SavedSchedule, changed: Schedule | ScheduleResult, step: str) -> None:
    """Put a changed schedule in use. If no search made it, a short one then finds how much better any could be."""
    space = workspace()
    st.toast(f"Done: {plain(step)}. Undo is above the chart.", icon=":material/check:")
    if isinstance(changed, ScheduleResult):
        space.keep_schedule(changed, step, saved.instance)
        return
    kept = space.keep_schedule(unproved(changed), step, saved.instance)
    _start(
        BOUND,
        "Finding how much better any schedule could be",
        changed.shop.book,
        lambda found: space.judge_schedule(kept, beside(changed, found.best or found)),
        start=changed,
        **short_search(),
    )


def latest(slot: str) -> Job | None:
    """The slot's job, unless the schedule or the data that it began with is no longer in use."""
    space = workspace()
    job = space.jobs.get(slot)
    if job and slot == SEARCH and not job.done:
        return job  # it is about to replace the schedule
    return job if job and job.key == _schedule_key() and job.instance is space.instance else None


def _schedule_key() -> str:
    saved = workspace().schedule
    return saved.key if saved else ""


def short_search() -> dict[str, Any]:
    return {"time_limit": min(_SHORT_SECONDS, workspace().schedule_seconds), "patience": 2}


def ask(
    slot: str, label: str, function: Callable[..., Answer], of: Schedule, *args: Any, **kwargs: Any
) -> Answer | None:
    """``function(of, ...)``, or None after drawing its progress or its error."""
    return run(slot, Task(function, of, *args, **kwargs), label=label, wait=2, quick=_is_small(of))


def get_ready(to_ask: Schedule) -> None:
    """Load the kernels where the first question will need them."""
    if _is_small(to_ask):
        _warm_quick_lane()


def _is_small(to_ask: Schedule) -> bool:
    return len(to_ask.shop.book.orders) <= _MOST_ORDERS_IN_QUICK_LANE


@functools.cache
def _warm_quick_lane() -> None:
    """Another worker goes first, so that the lane, which those who only plan use too, never has to compile."""

    def first(_: Job, worker: Worker) -> None:
        worker.call(_warm_up)
        shared_pool(quick=True).submit(Job("", "", lambda _, lane: lane.call(_warm_up)))

    shared_pool().submit(Job("", "", first))


def _warm_up() -> None:
    from mkps.scheduling.warm_up import warm_up

    warm_up()


def _start(
    slot: str, label: str, book: OrderBook | None, keep: Callable[[ScheduleResult], object], **options: Any
) -> None:
    space = workspace()
    if slot == SEARCH and (running := space.jobs.get(slot)) and not running.done and not running.stopped:
        return  # a second click does not restart it
    options.setdefault("time_limit", space.schedule_seconds)
    shops: list[Shop] = []

    def receive(snapshot: tuple[Any, ...]) -> ScheduleResult:
        shop, sequences, bound = snapshot
        shops[:] = [shop or shops[0]]
        return ScheduleResult(Schedule(shops[0], sequences), bound, "running", 0.0)

    def work(job: Job, worker: Worker) -> object:
        timeout = solving.timeout_for(options["time_limit"])
        try:
            found = job.call(worker, _search, book, timeout=timeout, as_progress=receive, **options)
        except SolverError:
            if job.progress is None or options.get("start") is not None:
                raise
            found = replace(job.progress, stopped_by="cancelled")
        return keep(found) if space.jobs.get(slot) is job else None

    space.stop_job(BOUND)
    space.start(slot, Job(_schedule_key(), label, work, space.instance), shared_pool())


def _search(book: OrderBook, on_progress: Callable[[Any], None], **options: Any) -> ScheduleResult:
    """In the worker. A shop holds the whole book, so progress sends each only once."""
    sent: Shop | None = None
    sent_at = -math.inf

    def report(result: ScheduleResult) -> None:
        nonlocal sent, sent_at
        best = result.best or result
        shop = best.schedule.shop
        if time.monotonic() > sent_at + _REPORT_SECONDS:
            on_progress((None if shop is sent else shop, best.schedule.sequences, best.bound))
            sent, sent_at = shop, time.monotonic()

    return schedule(book, on_progress=report, **options)
