"""Solving the workspace's data in the background. What is found is kept even if nobody is watching."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

import streamlit as st

from mkps.charts.theme import method_name
from mkps.dashboard.components.escaping import show_error
from mkps.dashboard.components.tasks import watch
from mkps.dashboard.runtime.pool import Job, shared_pool
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.state import SavedRun
from mkps.errors import SolverError
from mkps.result import Result
from mkps.settings import Settings
from mkps.solve import solve
from mkps.worker import Worker

PLAN, COMPARISON = "plan", "comparison"  # the slots
_WAIT_SECONDS = 0.6  # a solve this quick goes straight to its result, without a flash of progress
_OVERRUN_SHARE, _OVERRUN_SECONDS = 1.2, 30  # past its time limit by this much, a solver has hung


def start_plan(settings: Settings) -> None:
    space = workspace()
    space.save(settings=settings)
    _start(PLAN, [settings], lambda runs: space.add_result(runs[0].result, settings))


def start_comparison(entries: Sequence[Settings]) -> None:
    _start(COMPARISON, entries, workspace().set_comparison)


def show_job(slot: str) -> bool:
    """Draw the slot's progress, or what went wrong in it. True while it is queued or running."""
    job = workspace().jobs.get(slot)
    if job is None:
        return False
    if not job.done:
        watch(slot, job)
        return True
    if job.error:
        show_error(job.error)
    elif job.stopped and job.progress is None:
        st.caption("Stopped before a new plan was found.")
    return False


def rules_clashed() -> bool:
    """Whether the last solve of this data proved that its rules leave no plan, so that another is no use."""
    job = workspace().jobs.get(PLAN)
    return job is not None and job.rules_clashed


def result_or_offer() -> Result | None:
    """The current plan, or None after drawing a Solve button or the solve's progress."""
    space = workspace()
    running = space.result is None and show_job(PLAN)
    result = space.result  # read again: it may have arrived just now
    if result is None and rules_clashed():
        st.page_link("pages/plan.py", label="Remove a rule on the Plan page", icon=":material/arrow_forward:")
    elif result is None and not running:
        st.info("This starts from a plan, and the current data has none yet.", icon=":material/info:")
        st.button(
            "Solve", type="primary", icon=":material/play_arrow:", on_click=start_plan, args=[space.settings]
        )
    return result


def require_result() -> Result:
    """The current plan. Without one, offer to solve and end the page there."""
    return result_or_offer() or st.stop()


def _start(slot: str, entries: Sequence[Settings], keep: Callable[[list[SavedRun]], None]) -> None:
    """Run the entries one after the other in one worker, so that their times can be compared."""
    space = workspace()
    instance, key = space.instance, repr(entries)
    if (earlier := space.job_for(slot, key)) and not earlier.done and not earlier.stopped:
        return  # a second click does not restart it

    def work(job: Job, worker: Worker) -> None:
        runs: list[SavedRun] = []
        failures = []
        for number, settings in enumerate(entries, 1):
            if job.stopped:
                break
            name = method_name(settings.method)
            job.label = f"Solving with {name}" + f" ({number} of {len(entries)})" * (len(entries) > 1)
            timeout = settings.time_limit * _OVERRUN_SHARE + _OVERRUN_SECONDS
            try:
                result = job.call(worker, solve, instance, timeout=timeout, **asdict(settings))
            except SolverError as error:
                result = job.progress and replace(job.progress, stopped_by="cancelled")
                failures.append(f"{name}: {error}" + " Its best plan until then is kept." * bool(result))
            if result and space.jobs.get(slot) is job:
                runs.append(SavedRun(result, settings))
                keep(runs)
        if failures:
            raise SolverError("\n".join(failures))

    job = Job(key, "Solving", work, instance)
    space.start(slot, job, shared_pool())
    job.wait(_WAIT_SECONDS)
