"""Asking a question in the background from a page: its answer, or else its progress and a Stop button."""

import dataclasses
import hashlib
import inspect
import pickle
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import streamlit as st

from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.widgets import progress_metrics
from mkps.dashboard.runtime.pool import Job, shared_pool
from mkps.dashboard.runtime.session import workspace
from mkps.errors import InputError, NoPlanFound
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.process.worker import Worker
from mkps.scheduling.schedule import Schedule
from mkps.wording.numbers import counted

Answer = TypeVar("Answer")
_REFRESH_SECONDS, _REDRAW_SECONDS = 0.5, 2
_USUAL_FIRST_SECONDS = 4


class Task(Generic[Answer]):
    """A call to an importable function. Two tasks have the same ``key`` when they ask the same thing."""

    def __init__(self, function: Callable[..., Answer], /, *args: Any, **kwargs: Any) -> None:
        self.function, self.args, self.kwargs = function, args, kwargs
        self.key = hashlib.sha256(repr(_essence([function, args, kwargs])).encode()).hexdigest()


def run(
    slot: str,
    task: Task[Answer],
    *,
    label: str,
    start: bool = True,
    wait: float = 0.8,
    quick: bool = False,
    timeout: float | None = 600,
    show_progress: Callable[[Any], object] | None = None,
) -> Answer | None:
    """The answer to exactly this task, or None after drawing why there is none yet.

    With ``start``, a task that was not asked before replaces the one in its ``slot``, and the page waits up
    to ``wait`` seconds for it. ``quick`` is for sub-second work, which has a lane of its own.
    """
    space = workspace()

    def work(job: Job, worker: Worker) -> Answer:
        return job.call(worker, _invoke, task.function, task.kwargs, *task.args, timeout=timeout)

    def begin() -> Job:
        about_data = any(arg is space.instance for arg in task.args)
        job = Job(task.key, label, work, space.instance if about_data else None)
        space.start(slot, job, shared_pool(quick=quick))
        job.wait(wait)
        return job

    job = space.job_for(slot, task.key) or (begin() if start else None)
    if job is None:
        return None
    if not job.done:
        watch(slot, job, show_progress)
        return None
    if job.error:
        show_failure(job)
    elif job.stopped:
        st.caption("Stopped early." if job.answer is not None else "Stopped before there was an answer.")
    is_refused = isinstance(job.exception, InputError) and not isinstance(job.exception, NoPlanFound)
    may_differ = job.stopped or (job.error and not is_refused)
    if may_differ and st.button("Try again" if job.error else "Run again", key=f"again-{slot}"):
        begin()
        st.rerun()
    return job.answer


def show_failure(job: Job) -> None:
    show_error(job.exception if isinstance(job.exception, InputError) else job.error or "")


@st.fragment(run_every=_REFRESH_SECONDS)
def watch(slot: str, job: Job, show_progress: Callable[[Any], object] | None = None) -> None:
    """Follow a job without redrawing the page, and redraw the page when it ends."""
    if job.done:
        st.rerun()
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(_status(job), width="stretch")
            st.button(
                "Stop",
                key=f"stop-{slot}",
                icon=":material/stop_circle:",
                on_click=job.stop,
                disabled=job.stopped,
            )
        if (snapshot := job.progress) is not None:
            (show_progress or _show_progress)(snapshot)


@st.fragment(run_every=_REDRAW_SECONDS)
def show_best_so_far(job: Job, noun: str, draw: Callable[[Any], None]) -> None:
    """Below ``watch``: the chart of a running search, which is drawn less often than its figures."""
    if job.progress is not None:
        draw(job.progress)
    elif job.started and time.monotonic() - job.started > _USUAL_FIRST_SECONDS:
        st.caption(
            f"No {noun} yet. The very first one of its kind waits up to a minute for the search to compile."
        )
    st.caption(f"You can leave this page: the search goes on. Stop keeps the best {noun} so far.")


def _status(job: Job) -> str:
    label = f"**{plain(job.label)}**"
    if job.stopped:
        return f"{label} · stopping…"
    if job.pool and (place := job.pool.place(job)):
        if not job.pool.ready:
            return f"{label} · getting the solver ready. The very first time, that takes up to half a minute."
        at_once = counted(job.pool.size, "solve")
        return f"{label} · queued, number {place} in line. This server runs {at_once} at a time."
    return f"{label} · {time.monotonic() - (job.started or time.monotonic()):.0f} s"


def _show_progress(snapshot: object) -> None:
    match snapshot:
        case Result():
            progress_metrics(snapshot)
        case (int(done), int(total)):
            st.progress(min(done / max(total, 1), 1.0), f"{done:,} of {total:,}")
        case float(share):
            st.progress(min(max(share, 0.0), 1.0))


def _invoke(function: Callable[..., Answer], kwargs: dict[str, Any], *args: Any, **hooks: Any) -> Answer:
    """In the worker: hand the function those hooks that it has parameters for."""
    parameters = inspect.signature(function).parameters
    return function(*args, **kwargs, **{name: hook for name, hook in hooks.items() if name in parameters})


def _essence(value: Any) -> object:
    """What identifies an argument, without the caches that a pickle would carry."""
    match value:
        case None | str() | int() | float():
            return value
        case Instance():
            # Using an answer puts its instance in use, so what the fingerprint leaves out counts too. A book is
            # slow to hash, and its identity is not given to another while a job holds it.
            return value.fingerprint, value.name, value.warnings, value.wording, id(value.book)
        case Plan():
            return _essence(value.instance), hashlib.sha256(value.assignment.data).hexdigest()
        case Result():
            return _essence(value.plan), value.bound_units, value.method
        case Schedule():
            return id(value)
        case dict():
            return [(_essence(key), _essence(item)) for key, item in value.items()]
        case list() | tuple():
            return [type(value).__name__, *map(_essence, value)]
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return _essence([type(value), *(getattr(value, field.name) for field in dataclasses.fields(value))])
    return hashlib.sha256(pickle.dumps(value)).hexdigest()
