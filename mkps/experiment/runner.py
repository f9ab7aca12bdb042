"""The loop of an experiment: hand out the runs that are left, and save each as it ends."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Protocol

from mkps.experiment.design import Design, PlannedRun
from mkps.experiment.folder import Folder
from mkps.experiment.progress import ProgressTracker, Tally
from mkps.experiment.record import Record

_TICK_SECONDS = 0.25


class Runner(Protocol):
    """Somewhere to solve: this computer, a cluster, or the dashboard's pool."""

    def slots(self) -> int:
        """How many runs it takes at once just now."""

    def solve_run(self, run: PlannedRun, should_stop: Callable[[], bool]) -> Record | None:
        """The run's record, failed or not, or None if it was stopped. Called from several threads."""

    def close(self) -> None: ...


def run_experiment(
    design: Design,
    folder: Folder,
    runner: Runner,
    *,
    retry_failed: bool = False,
    on_progress: Callable[[Tally], object] = lambda tally: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> None:
    """Do the runs of the design that the folder lacks. However this ends, no solve is left running."""
    runs = design.runs()
    pending = deque(folder.resume(runs, retry_failed=retry_failed))
    tracker = ProgressTracker(runs, folder.records)
    ending = threading.Event()
    ended: queue.SimpleQueue[tuple[threading.Thread, Record | Exception | None]] = queue.SimpleQueue()
    running: dict[threading.Thread, PlannedRun] = {}

    def solve_run(run: PlannedRun) -> None:
        outcome: Record | Exception | None
        try:
            outcome = runner.solve_run(run, ending.is_set)
        except Exception as error:
            outcome = error
        ended.put((threading.current_thread(), outcome))

    next_tick, slots = 0.0, 0
    try:
        while (pending or running) and not should_stop():
            if time.monotonic() >= next_tick:
                next_tick, slots = time.monotonic() + _TICK_SECONDS, runner.slots()
                on_progress(tracker.tally(slots))
            while pending and len(running) < slots:
                # Not an executor's threads: Python waits for those at exit, which would hold up a server's.
                thread = threading.Thread(target=solve_run, args=(pending[0],), daemon=True)
                thread.start()
                running[thread] = pending.popleft()
            try:
                thread, outcome = ended.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                continue
            run = running.pop(thread)
            if isinstance(outcome, Exception):
                raise outcome
            if outcome is None:  # stopped at the other end, as by a worker that is shutting down
                pending.appendleft(run)
            else:
                folder.add(outcome)
                tracker.add(outcome)
    finally:
        ending.set()
        for thread in running:
            thread.join()
    on_progress(tracker.tally(max(slots, 1)))
