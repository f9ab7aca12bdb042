"""How far an experiment is, and how long the rest will take."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from statistics import fmean
from typing import NamedTuple

from mkps.experiment.design import PlannedRun
from mkps.experiment.record import Record

_OVERHEAD_SECONDS = 0.02  # generating an instance and saving its row, roughly


class Tally(NamedTuple):
    done: int
    total: int
    failed: int = 0
    at_limit: int = 0
    seconds_left: float | None = None
    waiting: bool = False  # for a cluster that has no worker

    def __str__(self) -> str:
        parts = [f"{self.done:,} of {self.total:,} runs"]
        if self.waiting:
            parts.append("waiting for a worker to join the cluster")
        elif self.seconds_left is not None and self.done < self.total:
            parts.append(f"about {_roughly(self.seconds_left)} left")
        if self.at_limit:
            parts.append(f"{self.at_limit:,} at the time limit")
        if self.failed:
            parts.append(f"{self.failed:,} failed")
        return ", ".join(parts)


class ProgressTracker:
    """Forecasts each run from finished ones like it, since one method can take 1,000 times another's time."""

    def __init__(
        self, runs: Sequence[PlannedRun], saved: Sequence[Record], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._kinds = {
            run.key: (run.key[1:], (run.case.knapsacks, run.case.families, run.case.group)) for run in runs
        }
        self._pending = Counter(self._kinds.values())
        self._seconds: defaultdict[Hashable, list[float]] = defaultdict(list)
        self._tally = Tally(0, len(runs))
        for record in saved:
            if record.key in self._kinds:
                self._count(record)
        self._clock = clock
        self._started = self._latest = clock()
        self._work = 0.0  # seconds of solving done since then

    def add(self, record: Record) -> None:
        self._work += self._count(record)
        self._latest = self._clock()

    def tally(self, slots: int) -> Tally:
        if not slots or not self._seconds:
            return self._tally._replace(waiting=not slots)
        means = {kind: fmean(seconds) for kind, seconds in self._seconds.items()}
        work = sum(
            count * means.get((variant, size), means.get(variant, means[None]))
            for (variant, size), count in self._pending.items()
        )
        # Until the pace has been seen for a while, start-up would distort it.
        seen = self._latest - self._started
        pace = seen / self._work if self._work > 10 * slots else 1 / slots
        return self._tally._replace(seconds_left=max(work * pace - (self._clock() - self._latest), 1))

    def _count(self, record: Record) -> float:
        variant, size = kind = self._kinds[record.key]
        seconds = (record.seconds or 0) + _OVERHEAD_SECONDS
        self._pending[kind] -= 1
        for likeness in ((variant, size), variant, None):
            self._seconds[likeness].append(seconds)
        done, total, failed, at_limit, *_ = self._tally
        self._tally = Tally(done + 1, total, failed + record.failed, at_limit + record.at_limit)
        return seconds


def _roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
