"""The time limit and the Stop button, as Python code and kernels see them."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator

import numpy as np

from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.model.result import StoppedBy


class Clock:
    """While it is entered, a thread sets the kernels' halt signal once the solve has to stop."""

    def __init__(
        self, time_limit: float, should_stop: Callable[[], bool] | None = None, patience: float | None = None
    ) -> None:
        self.signals = np.zeros(3, np.int64)
        self.reason: StoppedBy | None = None
        self._time_limit, self._should_stop, self._patience = time_limit, should_stop, patience
        self._started = time.perf_counter()
        self._stalls_at = math.inf
        self._over = threading.Event()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self._time_limit - self.elapsed)

    @property
    def until_stalled(self) -> float:
        """The seconds until the patience runs out, unless there is an improvement."""
        return self._stalls_at - self.elapsed

    @property
    def work(self) -> int:
        """Steps taken, of a few nanoseconds each. Methods share out work, never time, so that they repeat exactly."""
        return int(self.signals[WORK])

    @property
    def stopped(self) -> bool:
        if self.reason is None:
            if self._should_stop and self._should_stop():
                self.stop("cancelled")
            elif not self.remaining:
                self.stop("time_limit")
            elif self.elapsed > self._stalls_at:
                self.stop("stalled")
        return self.reason is not None

    def count(self, work: int) -> None:
        """Count work that was done outside the kernels."""
        self.signals[WORK] += work

    def note_improvement(self) -> None:
        """Begin the wait for a better plan anew. It lasts the patience, or as long as the solve has run."""
        if self._patience is not None:
            self._stalls_at = self.elapsed + max(self._patience, self.elapsed)

    @contextlib.contextmanager
    def without_stalling(self) -> Iterator[None]:
        """Suspend the wait for a better plan, and begin it anew afterwards."""
        patience, self._patience, self._stalls_at = self._patience, None, math.inf
        try:
            yield
        finally:
            self._patience = patience
            self.note_improvement()

    @contextlib.contextmanager
    def part(self, share: float) -> Iterator["Clock"]:
        """A clock for a step that may take this share of the time left. When it runs out, only that step ends."""
        with Clock(share * self.remaining, lambda: self.stopped) as own, contextlib.suppress(Stopped):
            yield own
        self.check()

    def stop(self, reason: StoppedBy) -> None:
        self.reason = self.reason or reason
        self.signals[HALT] = 1

    def check(self) -> None:
        """Leave the method, from any depth, if it has to stop."""
        if self.stopped:
            raise Stopped

    def __enter__(self) -> "Clock":
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def _watch(self) -> None:
        while not self._over.wait(0.02) and not self.stopped:
            pass


class Stopped(Exception):
    """Ends a method early. What it has reported to its run stands."""
