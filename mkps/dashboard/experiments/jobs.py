"""Experiments that go on in the server's background, whatever their visitor clicks or closes."""

import contextlib
import logging
import os
import threading
from collections.abc import Callable
from pathlib import Path

from mkps.dashboard.experiments.store import StoredExperiment
from mkps.dashboard.runtime.pool import Job, Pool, shared_pool
from mkps.errors import InputError, SolverError
from mkps.experiment.design import Design, PlannedRun
from mkps.experiment.folder import open_folder
from mkps.experiment.measure import failure, measure
from mkps.experiment.progress import Tally
from mkps.experiment.record import Record
from mkps.experiment.runner import Runner, run_experiment
from mkps.process import computer

_POLL_SECONDS = 0.1


class PoolRunner:
    """Queues each run on the server's pool, so that visitors' solves and experiments share its bound."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._at_once = min(pool.size, computer.cores())

    def slots(self) -> int:
        return max(self._at_once - 1, 1)  # a planner's solve should not have to wait for a long run

    def solve_run(self, run: PlannedRun, should_stop: Callable[[], bool]) -> Record | None:
        job = Job("", "Experiment", lambda _, worker: measure(run, worker, self._at_once, should_stop))
        self._pool.submit(job)
        while not job.wait(_POLL_SECONDS):
            if should_stop():
                job.stop()
        return failure(run, job.error) if job.error else job.answer

    def close(self) -> None:
        """Does nothing, because the pool belongs to the server."""


class BackgroundExperiment:
    """One experiment's thread. Pages read its ``tally``, and its ``error`` once it has ended."""

    def __init__(self, experiment: StoredExperiment, design: Design) -> None:
        self.experiment = experiment
        self.tally: Tally | None = None
        self.error: str | None = None
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self._work, args=(design,), daemon=True)

    def _work(self, design: Design) -> None:
        path = self.experiment.folder
        try:
            with contextlib.closing(_runner(design)) as runner, open_folder(path, private=True) as folder:
                run_experiment(
                    design,
                    folder,
                    runner,
                    retry_failed=True,
                    on_progress=lambda tally: setattr(self, "tally", tally),
                    should_stop=self.stopping.is_set,
                )
        except (InputError, SolverError) as error:
            self.error = str(error)
        except Exception as error:  # nobody else would tell the visitor
            logging.getLogger(__name__).exception("An experiment failed")
            self.error = f"The experiment ended with {type(error).__name__}. Its finished runs are saved."


_latest: dict[Path, BackgroundExperiment] = {}  # by store
_starting = threading.Lock()


def start(experiment: StoredExperiment) -> None:
    """Do the runs that the experiment lacks, and those that failed."""
    design = experiment.design()
    with _starting:
        if running(experiment.folder.parent):
            raise InputError("A workspace runs one experiment at a time: stop the other, or let it end.")
        _latest[experiment.folder.parent] = background = BackgroundExperiment(experiment, design)
        background.thread.start()


def running(store_folder: Path) -> BackgroundExperiment | None:
    background = _latest.get(store_folder)
    return background if background and background.thread.is_alive() else None


def last_error(experiment: StoredExperiment) -> str | None:
    background = _latest.get(experiment.folder.parent)
    return background.error if background and background.experiment == experiment else None


def _runner(design: Design) -> Runner:
    """The cluster that the server's environment names, or else the server's pool. Visitors cannot name one."""
    if address := os.environ.get("MKPS_SCHEDULER"):
        from mkps.experiment.cluster import ClusterRunner

        return ClusterRunner(address, design.solvers)
    return PoolRunner(shared_pool())
