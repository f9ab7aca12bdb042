"""Runs on a Dask cluster. Each Dask worker hands its runs to a ``LocalRunner`` of its own."""

import contextlib
import logging
import os
import tempfile
import time
import uuid
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import CancelledError
from pathlib import Path

from filelock import FileLock, Timeout

from mkps.errors import InputError, SolverError
from mkps.experiment.design import PlannedRun
from mkps.experiment.local import LocalRunner
from mkps.experiment.measure import failure
from mkps.experiment.record import Record
from mkps.process import computer
from mkps.solve import available_solvers

try:
    import distributed
except ImportError:
    raise InputError(
        'A cluster needs Dask, which is an extra of mkps. In its folder, run: pip install ".[cluster]"'
    ) from None

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1


class ClusterRunner:
    """Runs up to ``jobs`` solves at once on the workers that the scheduler has at each moment.

    Dask gives the runs of a worker that dies to another.
    """

    def __init__(self, address: str, solvers: Collection[str], jobs: int | None = None) -> None:
        self._address, self._jobs = address, jobs
        for name in ("distributed", "distributed.client"):  # they log tracebacks of what we explain
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
        try:
            self._check_workers(solvers)
        except BaseException:
            self._client.close()
            raise

    def slots(self) -> int:
        with self._connected():
            threads: int = sum(self._client.nthreads().values())
        return min(threads, self._jobs or threads)

    def solve_run(self, run: PlannedRun, should_stop: Callable[[], bool]) -> Record | None:
        with self._connected():
            future = self._client.submit(_solve_run, run, self._jobs, key=f"mkps-{uuid.uuid4().hex}")
            try:
                while not should_stop():
                    with contextlib.suppress(TimeoutError):
                        return future.result(timeout=_POLL_SECONDS)
                return None
            except Exception as error:
                if future.status != "error":
                    raise
                return failure(run, f"The cluster could not run it: {type(error).__name__}: {error}")
            finally:
                future.release()

    def close(self) -> None:
        with contextlib.suppress(SolverError), self._connected():
            self._client.run(_close_processes, on_error="ignore")
        self._client.close(timeout=_CONNECT_SECONDS)

    def _check_workers(self, solvers: Collection[str]) -> None:
        """Raise ``InputError`` if a worker lacks mkps or one of the solvers, which would fail every run."""
        try:
            found = self._client.run(available_solvers)
        except Exception as error:
            raise InputError(
                f"The cluster cannot load mkps ({error}). Install it beside the scheduler and every worker."
            ) from None
        for worker, installed in found.items():
            for solver in set(solvers) - set(installed):
                raise InputError(f"Worker {worker} has no solver {solver!r}, only {', '.join(installed)}.")

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        lost = SolverError(
            f"The connection to the scheduler at {self._address} was lost. "
            "The finished runs are saved: start the experiment again to go on."
        )
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise lost from None


# What follows runs on the Dask workers.


_runners: dict[int | None, LocalRunner] = {}


def _close_processes() -> None:
    for runner in list(_runners.values()):
        runner.close()


def _solve_run(run: PlannedRun, jobs: int | None) -> Record | None:
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def abandoned() -> bool:
        # Dask cannot interrupt a thread. It marks the task when the client lets go of it, or dies.
        return task.state == "cancelled" or worker.status.name in ("closing", "closed")

    while not abandoned():
        for core in _core_locks():
            with contextlib.suppress(Timeout), core:
                return _runners.setdefault(jobs, LocalRunner(jobs)).solve_run(run, abandoned)
        time.sleep(_POLL_SECONDS)
    return None


def _core_locks() -> list[FileLock]:
    """A lock for each core. The workers on one computer share them, however many threads they were given."""
    user = os.getuid() if hasattr(os, "getuid") else "own"  # Windows gives each user a temporary folder
    folder = Path(tempfile.gettempdir()) / f"mkps-cores-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    return [FileLock(folder / f"{core}.lock", timeout=0) for core in range(computer.cores())]
