"""Long computations that take turns."""

from collections.abc import Iterator
from typing import Any

from mkps.methods.core.clock import Clock

_WORK_PER_STEP = 1_000


class Resumable:
    """A generator that yields between small pieces of work, with the work it has done and, in the end, its answer."""

    def __init__(self, steps: Iterator[None], clock: Clock) -> None:
        self._steps, self._clock = steps, clock
        self.work, self.done = 0, False
        self.answer: Any = None

    def step(self) -> None:
        before = self._clock.work
        try:
            next(self._steps)
        except StopIteration as end:
            self.done, self.answer = True, end.value
        self._clock.count(_WORK_PER_STEP)
        self.work += self._clock.work - before
        self._clock.check()
