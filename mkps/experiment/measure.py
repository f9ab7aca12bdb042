"""Carrying out one run. Every runner, here or on a cluster, comes through ``measure``."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from mkps.errors import InputError, SolverError
from mkps.experiment.design import PlannedRun
from mkps.experiment.record import Record, one_line
from mkps.model.instance import Instance
from mkps.model.result import verdict_figures
from mkps.process import computer
from mkps.process.worker import Worker
from mkps.solve import solve

# On top of twice the time limit: starting the process, compiling kernels and generating the instance.
_SPARE_SECONDS = 300


def measure(run: PlannedRun, worker: Worker, jobs: int, should_stop: Callable[[], bool]) -> Record | None:
    """Solve in the worker's process, so that a crash or a hang fails this run and no other.

    A run that is stopped gives None: it would be neither a finished run nor a failed one.
    """
    facts = {
        "jobs": jobs,
        "processor": one_line(computer.processor()),
        "libraries": computer.libraries(run.solver),
    }
    timeout = 2 * run.time_limit + _SPARE_SECONDS
    try:
        figures = worker.call(_figures, run, should_stop=should_stop, stop_grace=0, timeout=timeout)
        record = _record(run, **figures, **facts)
    except (InputError, SolverError) as error:
        record = failure(run, error, **facts)
    return None if should_stop() else record


def failure(run: PlannedRun, error: Exception | str, **facts: Any) -> Record:
    """The record of a run that ended without a plan."""
    return _record(run, status="failed", error=one_line(str(error)), **facts)


def _figures(run: PlannedRun, should_stop: Callable[[], bool]) -> dict[str, Any]:
    instance = run.case.instance()
    choices: dict[str, Any] = {
        key: getattr(run, key) for key in ("solver", "formulation") if getattr(run, key)
    }
    result = solve(
        instance, run.method, time_limit=run.time_limit, gap=run.gap, should_stop=should_stop, **choices
    )
    return {
        **verdict_figures(result),
        "seconds": round(result.seconds, 6),
        "relaxation": result.details.get("relaxation"),
        "family_limits": tuple(result.details.get("family_limits") or ()),
        "families_run": tuple(result.plan.setups.sum(axis=0).tolist()),
        "orders": len(instance.orders),
        "fingerprint": instance.fingerprint,
    }


def _record(run: PlannedRun, **outcome: Any) -> Record:
    case = run.case
    if isinstance(own := case.source, Instance) and (own.goal.kind != "profit" or own.warnings):
        outcome |= {"version": 2, "goal": own.goal.kind, "warnings": one_line(" ".join(own.warnings))}
    return Record(
        instance=case.name,
        method=run.method,
        formulation=run.formulation,
        solver=run.solver,
        knapsacks=case.knapsacks,
        families=case.families,
        group=case.group,
        replicate=case.replicate,
        seed=case.seed,
        recipe=case.recipe,
        time_limit=run.time_limit,
        gap_limit=run.gap,
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        **outcome,
    )
