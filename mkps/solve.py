"""The one entry point to the methods."""

import contextlib
import dataclasses
import os
from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING

from mkps.errors import InputError
from mkps.methods.committed import solve_committed
from mkps.methods.registry import METHODS
from mkps.methods.settings import Settings
from mkps.methods.warm_up import Traits, traits_of, warm_up_method
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Phase, Result

if TYPE_CHECKING:
    from mkps.process.worker import Worker

# Above this many variables, handing a model over and presolving it can overrun the time limit.
_VARIABLES_IN_PROCESS = 4_000
_idle_workers: list["Worker"] = []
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
    start: Plan | None = None,
    patience: float | None = None,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Find a plan, and a true bound on what any plan can earn.

    Args:
        instance: The data, from ``read``, ``generate`` or ``Instance``.
        method: ``exact``, ``hm``, ``ehm``, ``mip`` or ``search``.
        time_limit: The solve ends within this many seconds, plus 10% and a second at worst.
        gap: The solve ends once the plan is proved to be within this fraction of the best.
        solver: The MIP solver of hm, ehm and mip.
        formulation: ``compact`` or ``paper``, for hm and ehm.
        start: An earlier plan to begin from. Its orders and knapsacks are matched by name, and it is repaired
            if the data has changed. The result never earns less than a start that is feasible.
        patience: The solve ends once the plan has not improved notably for this many seconds, nor in the
            second half of the time so far.
        on_progress: Called with the result so far whenever plan or bound improves.
        should_stop: Polled, from another thread too. Once it returns True, the best plan so far is returned.

    Raises:
        InputError: A setting is bad. Its subclass ``RuleConflict`` means that the rules are proved to leave
            no plan, and ``NoPlanFound`` that the solve ended before it found one.
        SolverError: A MIP solver failed.
    """
    if start is not None and not isinstance(start, Plan):
        raise InputError(f"The start must be a plan, such as result.plan, not a {type(start).__name__}.")
    if patience is not None and not (isinstance(patience, Real) and patience > 0):
        raise InputError(f"The patience must be a number of seconds above 0, not {patience!r}.")
    settings = Settings(method, time_limit, gap, str(solver).lower(), formulation)
    if settings.solver != "highs":
        from mkps.methods.models.solvers import check_installed

        check_installed(settings.solver)
    solve_it = _solve_in_worker if _can_overrun(instance, settings) else _solve_here
    return solve_committed(
        solve_it, instance, settings, start, patience, on_progress=on_progress, should_stop=should_stop
    )


def available_solvers() -> list[str]:
    """The MIP solvers that PuLP finds here, HiGHS first."""
    from mkps.methods.models.solvers import installed

    return list(installed())


def warm_up(method: str = "exact", instance: Instance | None = None) -> None:
    """Import a method and compile or load its kernels, so that no reported time includes that.

    The kernels are those that the instance needs, or without one those of the paper's problem.
    """
    warm_up_method(method, Traits() if instance is None else traits_of(instance))


def _solve_here(
    instance: Instance,
    settings: Settings,
    start: Plan | None,
    patience: float | None,
    on_progress: Callable[[Result], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Result:
    warm_up(settings.method, instance)
    from mkps.methods.core.clock import Clock, Stopped
    from mkps.methods.core.run import Run
    from mkps.methods.first_plan import begin
    from mkps.methods.last_steps import finish

    method = METHODS[settings.method].load()
    with Clock(settings.time_limit, should_stop, patience) as clock:
        run = Run(instance, settings, clock, on_progress)
        begin(run, start)
        with contextlib.suppress(Stopped):
            clock.check()
            method(run)
        finish(run)
        del run.engine  # they refer to each other, which would keep the engine's large tables alive
        return run.result(clock.reason or "finished")


def _can_overrun(instance: Instance, settings: Settings) -> bool:
    method = METHODS[settings.method]
    if not method.takes_solver:
        return False
    compact = method.takes_formulation and settings.formulation == "compact" and not instance.splits
    variables = len(instance.knapsacks) * (3 * len(instance.families) if compact else len(instance.orders))
    return settings.solver != "highs" or variables > _VARIABLES_IN_PROCESS


def _solve_in_worker(
    instance: Instance,
    settings: Settings,
    start: Plan | None,
    patience: float | None,
    on_progress: Callable[[Result], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Result:
    """Solve in a process that is killed if the solver overruns, and then return its last report."""
    from mkps.methods.core.clock import Clock
    from mkps.methods.last_steps import is_fixed_by_paper, with_gaps_filled
    from mkps.process.worker import Worker, WorkerKilled

    try:
        worker = _idle_workers.pop()
    except IndexError:
        worker = Worker()
    latest: list[Result] = []

    def note(result: Result) -> None:
        if not latest or result.objective > latest[0].objective:
            clock.note_improvement()
        latest[:] = [result]
        if on_progress:
            on_progress(result)

    def has_to_stop() -> bool:
        return bool(latest) and clock.stopped  # without a first plan there would be nothing to return

    try:
        worker.call(warm_up_method, settings.method, traits_of(instance))
        clock = Clock(settings.time_limit, should_stop, patience)
        result = worker.call(
            _solve_here,
            instance,
            settings,
            start,
            patience,
            on_progress=note,
            should_stop=has_to_stop,
            stop_grace=0.5,
        )
        return (
            dataclasses.replace(result, stopped_by=clock.reason)
            if clock.reason and result.stopped_by == "cancelled"
            else result
        )
    except WorkerKilled:
        last, seconds = latest[0], clock.elapsed
        if not is_fixed_by_paper(instance, settings):
            last = dataclasses.replace(last, plan=with_gaps_filled(last.plan))
        *done, (name, spent) = last.phases
        return dataclasses.replace(
            last,
            stopped_by=clock.reason or "time_limit",
            seconds=seconds,
            phases=(*done, Phase(name, spent + seconds - last.seconds)),
            progress=(*last.progress, last.progress[-1]._replace(seconds=seconds, objective=last.objective)),
        )
    finally:
        _idle_workers.append(worker)
