"""A bounded pool of warm worker processes, shared by all visitors and served in order of arrival."""

import contextlib
import functools
import logging
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

from mkps.book import OrderBook
from mkps.errors import InputError, RuleConflict, SolverError
from mkps.generator.generate import generate
from mkps.methods.registry import METHODS
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.process.computer import cores
from mkps.process.worker import Worker
from mkps.scheduling.result import ScheduleResult
from mkps.solve import solve

Answer = TypeVar("Answer")
_MOST_WORKERS, _MOST_FILE_WORKERS = 4, 2
_MANY_ORDERS, _MANY_PAIRS, _MANY_BYTES = 2_000, 50_000, 100_000
_FILE_SECONDS = 900
_WARM_UP_SECONDS = 600
_STOP_GRACE_SECONDS = 5


def _warm_up_all() -> None:
    """Solve once with each method, so that the first in a comparison does not pay for a cold process."""
    tiny = generate(2, 4, (2, 3), kind="plant")
    for method in METHODS:
        solve(tiny, method, time_limit=5)


class Job:
    """Some work and what has become of it. A pool's thread writes it, and pages read it.

    ``work(job, worker)`` gives the answer. ``key`` identifies the question, and ``instance`` is the
    workspace's data if the question is about that.
    """

    def __init__(
        self, key: str, label: str, work: Callable[["Job", Worker], Any], instance: Instance | None = None
    ) -> None:
        self.key, self.label, self.instance = key, label, instance
        self.progress: Any = None
        self.answer: Any = None
        self.error: str | None = None
        self.exception: Exception | None = None  # what the work raised
        self.stopped = False
        self.started: float | None = None
        self.pool: Pool | None = None
        self._work = work
        self._finished = threading.Event()

    @property
    def done(self) -> bool:
        return self._finished.is_set()

    @property
    def rules_clashed(self) -> bool:
        """Whether the error is one that only other rules or data can mend."""
        return self.error is not None and isinstance(self.exception, RuleConflict)

    def wait(self, seconds: float | None) -> bool:
        return self._finished.wait(seconds)

    def stop(self) -> None:
        """Leave the queue, or ask the running work for the best it has."""
        if not self.done:
            self.stopped = True
            if self.pool and self.pool.withdraw(self):
                self._finished.set()

    def call(
        self,
        worker: Worker,
        function: Callable[..., Any],
        *args: Any,
        as_progress: Callable[[Any], Any] = lambda snapshot: snapshot,
        **kwargs: Any,
    ) -> Any:
        """For the work: run a function in the worker, tied to this job's progress and Stop."""
        self.progress = None
        return worker.call(
            function,
            *args,
            on_progress=lambda snapshot: setattr(self, "progress", as_progress(snapshot)),
            should_stop=lambda: self.stopped,
            stop_grace=_STOP_GRACE_SECONDS,
            **kwargs,
        )

    def run(self, worker: Worker) -> None:
        self.started = time.monotonic()
        try:
            self.answer = self._work(self, worker)
        except (InputError, SolverError) as error:
            self.exception = error
            self.error = None if self.stopped else str(error)
        except Exception as error:  # the pool's thread must outlive any one job
            self.exception = error
            logging.getLogger(__name__).exception("A background job failed")
            self.error = f"This failed with {type(error).__name__}: {error}"
        finally:
            self._finished.set()


class Pool:
    """Runs at most ``size`` jobs at once, each in a process that has called ``prepare``.

    Without ``prepare``, a process only starts with its first job.

    It lasts as long as the server: a worker ends by itself when its parent is gone.
    """

    # Shared by all pools: the first worker compiles the kernels, and the others then find them on disk.
    _preparing = threading.Lock()

    def __init__(self, size: int, prepare: Callable[[], object] | None = _warm_up_all) -> None:
        self.size = size
        self.ready = False
        self._prepare = prepare
        self._queue: deque[Job] = deque()
        self._changed = threading.Condition()
        for _ in range(size):
            threading.Thread(target=self._serve, args=(Worker(),), daemon=True).start()

    def submit(self, job: Job) -> None:
        with self._changed:
            job.pool = self
            self._queue.append(job)
            self._changed.notify()

    def place(self, job: Job) -> int | None:
        """The job's place in the queue, from 1, or None if it is not waiting."""
        with self._changed:
            return self._queue.index(job) + 1 if job in self._queue else None

    def withdraw(self, job: Job) -> bool:
        with self._changed:
            waiting = job in self._queue
            if waiting:
                self._queue.remove(job)
            return waiting

    def _serve(self, worker: Worker) -> None:
        while True:
            if not worker.alive:
                self._warm(worker)
            self._next_job().run(worker)

    def _warm(self, worker: Worker) -> None:
        # What fails here fails again in the first job, which has someone to tell.
        if self._prepare:
            with self._preparing, contextlib.suppress(SolverError, OSError):
                worker.call(self._prepare, timeout=_WARM_UP_SECONDS)
        self.ready = True

    def _next_job(self) -> Job:
        with self._changed:
            self._changed.wait_for(lambda: self._queue)
            return self._queue.popleft()


_starting = threading.Lock()


def shared_pool(*, quick: bool = False) -> Pool:
    """The server's pool, or its lane for sub-second jobs, which long solves never hold up."""
    with _starting:
        usual, lane = _pools()
    return lane if quick else usual


def call_in_worker(function: Callable[..., Answer], *args: Any) -> Answer:
    """Wait for ``function(*args)``, which reads or writes files, without holding up other visitors.

    If an argument is large, the call is made in a process that is kept for files, so the function must be
    importable. Small calls are made on the spot, where they never wait behind large ones.
    """
    if not any(map(_is_large, args)):
        return function(*args)
    job = Job("", "", lambda _, worker: worker.call(function, *args, timeout=_FILE_SECONDS))
    with _starting:
        pool = _file_pool()
    pool.submit(job)
    job.wait(None)
    if job.exception:
        raise job.exception
    return job.answer


def _is_large(value: object) -> bool:
    match value:
        case Instance():
            return len(value.orders) > _MANY_ORDERS or value.units.profit.size > _MANY_PAIRS
        case OrderBook():
            return len(value.orders) > _MANY_ORDERS
        case Plan():
            return _is_large(value.instance)
        case Result():
            return _is_large(value.plan)
        case ScheduleResult():
            return _is_large(value.schedule.shop.book)
        case bytes() | str():
            return len(value) > _MANY_BYTES
        case list() | tuple():
            return any(map(_is_large, value))
    return False


@functools.cache
def _file_pool() -> Pool:
    return Pool(min(_pools()[0].size, _MOST_FILE_WORKERS), prepare=None)


@functools.cache
def _pools() -> tuple[Pool, Pool]:
    asked = os.environ.get("MKPS_WORKERS", "")
    return Pool(max(int(asked), 1) if asked.isdecimal() else min(cores(), _MOST_WORKERS)), Pool(1)
