"""Solving the workspace's data in the background. What is found is kept even if nobody is watching."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from mkps.dashboard.components.tasks import show_failure, watch
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.pool import Job, shared_pool
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.state import SavedRun
from mkps.dashboard.runtime.workspace import Workspace
from mkps.errors import SolverError
from mkps.methods.registry import METHODS, method_name
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.result import Result
from mkps.process.worker import Worker
from mkps.solve import solve

PLAN, COMPARISON = "plan", "comparison"  # the slots
_WAIT_SECONDS = 0.6  # a solve this quick goes straight to its result, without a flash of progress
_COMPILE_SECONDS = 120  # the first solve of a kind compiles its kernels before its clock starts
_LEAST_PATIENCE, _MOST_PATIENCE = 3, 30
_OVERRUN_SHARE, _OVERRUN_SECONDS = 1.2, 30  # past its time limit by this much, a solver has hung


def start_plan(settings: Settings, *, until_stalled: bool | None = None) -> None:
    """Solve the current data. mkps's own methods begin from its best plan, or from the one before it changed.

    With ``until_stalled`` they end once the plan has stopped improving. None is what suits the data.
    """
    space, options = workspace(), dict[str, Any]()
    if not METHODS[settings.method].takes_solver:
        if known := space.better_result or space.result or earlier_result():
            options["start"] = known.plan
        if is_rarely_proved(space.instance) if until_stalled is None else until_stalled:
            options["patience"] = patience_for(space.instance)
    space.save(settings=settings)
    _start(PLAN, [settings], lambda runs: _take(space, runs[0]), **options)


def keep_improving(result: Result, settings: Settings) -> None:
    """Solve on from this result's plan, for the whole time limit."""
    space = workspace()
    space.save(settings=settings)
    _start(PLAN, [settings], lambda runs: _take(space, runs[0]), start=result.plan)


def _take(space: Workspace, run: SavedRun) -> bool:
    """Put the run's plan in use, unless it is worse and is not what the visitor asked another method for."""
    found, current = run.result, space.result
    if current is not None and current.plan.instance == found.plan.instance:
        if found.plan.profit_units < current.plan.profit_units:
            if found.stopped_by == "cancelled" or found.method == current.method:
                return False
        elif not METHODS[found.method].takes_solver or found.method == current.method:
            found = replace(found, bound_units=min(found.bound_units, current.bound_units))
    space.add_result(found, run.settings)
    return True


def is_rarely_proved(instance: Instance) -> bool:
    """Whether a solve is likely to run to its time limit, long after its plan was last improved."""
    return instance.splits or instance.periods is not None


def patience_for(instance: Instance) -> float:
    """The seconds without a better plan after which a solve ends. Larger data improves in slower steps."""
    return round(min(max(len(instance.orders) / 500, _LEAST_PATIENCE), _MOST_PATIENCE))


def timeout_for(time_limit: float) -> float:
    return time_limit * _OVERRUN_SHARE + _OVERRUN_SECONDS + _COMPILE_SECONDS


def earlier_result() -> Result | None:
    """The plan from before the data changed, unless the data is now of another plant or has none of its orders."""
    space = workspace()
    previous, now = space.previous_result, space.instance
    if previous is None:
        return None
    before = previous.plan.instance
    if set(before.machines or before.knapsacks).isdisjoint(now.machines or now.knapsacks):
        return None
    return None if _order_names(before).isdisjoint(_order_names(now)) else previous


def _order_names(instance: Instance) -> set[str]:
    return {order.name for order in instance.book.orders} if instance.book else set(instance.orders)


def start_comparison(entries: Sequence[Settings]) -> None:
    space = workspace()
    _start(COMPARISON, entries, lambda runs: space.set_comparison(runs, entries))


def show_job(slot: str) -> bool:
    """Draw the slot's progress, or what went wrong in it. True while it is queued or running."""
    job = workspace().jobs.get(slot)
    if job is None:
        return False
    if not job.done:
        watch(slot, job)
        return True
    if job.error:
        show_failure(job)
    elif job.stopped and job.progress is None:
        st.caption("Stopped before a new plan was found.")
    elif job.answer is False:
        st.caption("That solve found no better plan than yours, which stays in use.")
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
        st.page_link(
            page_file("plan"),
            label="Lift a rule or a commitment on the Plan page",
            icon=":material/arrow_forward:",
        )
    elif result is None and not running:
        st.info("This starts from a plan, and the current data has none yet.", icon=":material/info:")
        st.button(
            "Solve", type="primary", icon=":material/play_arrow:", on_click=start_plan, args=[space.settings]
        )
    return result


def require_result() -> Result:
    """The current plan. Without one, offer to solve and end the page there."""
    return result_or_offer() or st.stop()


def _start(
    slot: str, entries: Sequence[Settings], keep: Callable[[list[SavedRun]], bool | None], **options: Any
) -> None:
    """Run the entries one after the other in one worker, so that their times can be compared.

    ``keep`` returns False if it does not use the run. ``options`` are further keywords for ``solve``.
    """
    space = workspace()
    instance, key = space.instance, repr(entries)
    if (earlier := space.job_for(slot, key)) and not earlier.done and not earlier.stopped:
        return  # a second click does not restart it

    def work(job: Job, worker: Worker) -> bool | None:
        runs: list[SavedRun] = []
        failures, is_used = [], None
        for number, settings in enumerate(entries, 1):
            if job.stopped:
                break
            name = method_name(settings.method)
            count = f" ({number} of {len(entries)})" if len(entries) > 1 else ""
            job.label = f"Solving with {name}{count}"
            timeout = timeout_for(settings.time_limit)
            try:
                result = job.call(worker, solve, instance, timeout=timeout, **asdict(settings), **options)
            except SolverError as error:
                result = job.progress and replace(job.progress, stopped_by="cancelled")
                kept = " Its best plan until then is kept." if result else ""
                failures.append(f"{name}: {error}{kept}")
            if result and space.jobs.get(slot) is job:
                runs.append(SavedRun(result, settings))
                is_used = keep(runs)
        if failures:
            raise SolverError("\n".join(failures))
        return is_used

    job = Job(key, "Solving", work, instance)
    space.start(slot, job, shared_pool())
    job.wait(_WAIT_SECONDS)
