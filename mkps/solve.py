"""The one entry point to the methods."""

import contextlib
import dataclasses
import os
import threading
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from mkps.instance import Instance
from mkps.registry import METHODS, Method
from mkps.result import Phase, Result
from mkps.settings import Settings

if TYPE_CHECKING:
    from mkps.worker import Worker

# Above this many variables, handing a model over and presolving it can overrun the time limit.
_VARIABLES_IN_PROCESS = 4_000
_idle_workers: list["Worker"] = []
_warming = threading.Lock()
if hasattr(os, "register_at_fork"):  # a forked child must not take over its parent's workers
    os.register_at_fork(after_in_child=_idle_workers.clear)


def solve(
    instance: Instance,
    method: str = "exact",
    *,
    time_limit: float = 60.0,
    gap: float = 0.0,
    solver: str = "highs",
    formulation: str = "compact",
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Find a plan with ``exact``, ``hm``, ``ehm``, ``mip`` or ``search``.

    The solve ends within ``time_limit`` seconds (plus 10% and a second at worst), or once the plan is proved
    to be within the fraction ``gap`` of the best. ``solver`` applies to hm, ehm and mip, and ``formulation``
    to hm and ehm. ``on_progress`` gets the result so far whenever plan or bound improves. ``should_stop`` is
    polled, from another thread too; once it returns True, the best plan so far is returned.

    Raises ``InputError`` for a bad setting or rules that cannot all hold, and ``SolverError`` if a solver fails.
    """
    settings = Settings(method, time_limit, gap, str(solver).lower(), formulation)
    if settings.solver != "highs":
        from mkps.methods.models.solvers import check_installed

        check_installed(settings.solver)
    runner = _solve_in_worker if _can_overrun(instance, settings) else _solve_here
    return runner(instance, settings, on_progress=on_progress, should_stop=should_stop)


def available_solvers() -> list[str]:
    """The MIP solvers that PuLP finds here, HiGHS first."""
    from mkps.methods.models.solvers import installed

    return list(installed())


def warm_up(method: str = "exact") -> None:
    """Import a method and compile or load its kernels, so that no reported time includes that."""
    with _warming:
        _warm_up(METHODS[method])


@cache
def _warm_up(method: Method) -> None:
    from mkps.methods.warm_up import warm_up_kernels

    method.load()
    warm_up_kernels(with_pricing=not method.takes_solver)


def _solve_here(
    instance: Instance,
    settings: Settings,
    on_progress: Callable[[Result], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Result:
    from mkps.methods.core.clock import Clock, Stopped
    from mkps.methods.core.feasibility import required_setups
    from mkps.methods.core.run import Run

    warm_up(settings.method)
    method = METHODS[settings.method].load()
    with Clock(settings.time_limit, should_stop) as clock:
        required = required_setups(instance, clock)
        run = Run(instance, settings, clock, on_progress)
        run.begin(required)
        with contextlib.suppress(Stopped):
            clock.check()
            method(run)
        return run.result(clock.reason or "finished")


def _can_overrun(instance: Instance, settings: Settings) -> bool:
    method = METHODS[settings.method]
    if not method.takes_solver:
        return False
    compact = method.takes_formulation and settings.formulation == "compact"
    variables = len(instance.knapsacks) * (3 * len(instance.families) if compact else len(instance.orders))
    return settings.solver != "highs" or variables > _VARIABLES_IN_PROCESS


def _solve_in_worker(
    instance: Instance,
    settings: Settings,
    on_progress: Callable[[Result], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Result:
    """Solve in a process that is killed if the solver overruns, and then return its last report."""
    from mkps.methods.core.clock import Clock
    from mkps.worker import Worker, WorkerKilled

    try:
        worker = _idle_workers.pop()
    except IndexError:
        worker = Worker()
    latest: list[Result] = []

    def note(result: Result) -> None:
        latest[:] = [result]
        if on_progress:
            on_progress(result)

    def has_to_stop() -> bool:
        return bool(latest) and clock.stopped  # without a first plan there would be nothing to return

    try:
        worker.call(warm_up, settings.method)
        clock = Clock(settings.time_limit, should_stop)
        result = worker.call(
            _solve_here, instance, settings, on_progress=note, should_stop=has_to_stop, stop_grace=0.5
        )
        return (
            dataclasses.replace(result, stopped_by=clock.reason)
            if clock.reason and result.stopped_by == "cancelled"
            else result
        )
    except WorkerKilled:
        last, seconds = latest[0], clock.elapsed
        *done, (name, spent) = last.phases
        return dataclasses.replace(
            last,
            stopped_by=clock.reason or "time_limit",
            seconds=seconds,
            phases=(*done, Phase(name, spent + seconds - last.seconds)),
            progress=(*last.progress, last.progress[-1]._replace(seconds=seconds)),
        )
    finally:
        _idle_workers.append(worker)
