"""Runs in this computer's own processes."""

from collections.abc import Callable

from mkps.experiment.design import PlannedRun
from mkps.experiment.measure import measure
from mkps.experiment.record import Record
from mkps.process import computer
from mkps.process.worker import Worker


class LocalRunner:
    """Runs up to ``jobs`` solves at once, and never more than there are cores. Its processes stay warm."""

    def __init__(self, jobs: int | None = None) -> None:
        self._jobs = min(jobs or computer.cores(), computer.cores())
        self._idle: list[Worker] = []

    def slots(self) -> int:
        return self._jobs

    def solve_run(self, run: PlannedRun, should_stop: Callable[[], bool]) -> Record | None:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = Worker()
        try:
            return measure(run, worker, self._jobs, should_stop)
        finally:
            self._idle.append(worker)

    def close(self) -> None:
        idle, self._idle = self._idle, []
        for worker in idle:
            worker.close()
