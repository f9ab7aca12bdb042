"""The best schedule and the best bounds so far. The search and the bound report here, from any thread."""

import threading
from collections.abc import Callable

import numpy as np

from mkps.model.result import relative_gap
from mkps.scheduling.problem import CANNOT, Problem, Score, Sequences
from mkps.scheduling.timing import Timing


class Incumbent:
    """``best`` is the timing of the best schedule, or None before the first one.

    No schedule has less lateness than ``least_lateness``. None that is at most as late as the best has more value
    than ``most_value``. ``is_impossible`` is set once it is proved that there is no schedule at all.
    """

    def __init__(
        self, problem: Problem, gap: float = 0.0, on_change: Callable[[], None] | None = None
    ) -> None:
        self.problem, self._gap, self._on_change = problem, gap, on_change
        self.best: Timing | None = None
        self.is_impossible = False
        self.least_lateness = 0
        lowest = np.iinfo(np.int64).min
        profits = np.where(problem.run_time == CANNOT, lowest, problem.profit).max(axis=1, initial=lowest)
        counts = (profits > 0) | (problem.required & (profits > lowest))
        self.most_value = int(profits[counts].sum())
        self._lock = threading.Lock()

    def offer(self, sequences: Sequences, wins_ties: bool = False) -> bool:
        """Keep these sequences if they are a schedule and beat the best one, and say whether they were kept."""
        timing = Timing(self.problem, sequences)
        if timing.faults:
            return False
        with self._lock:
            if self.best is not None and not timing.score.beats(self.best.score):
                is_tie = timing.score == self.best.score and sequences != self.best.sequences
                if not (wins_ties and is_tie):
                    return False
            self.best = timing
        self._changed()
        return True

    def bound_lateness(self, least: int) -> None:
        with self._lock:
            if least <= self.least_lateness:
                return
            self.least_lateness = least
        self._changed()

    def bound_value(self, most: int) -> None:
        """Note a bound that holds for every schedule, or for every one that is at most as late as the best."""
        with self._lock:
            if most >= self.most_value:
                return
            self.most_value = most
        self._changed()

    @property
    def bound(self) -> Score:
        return Score(self.least_lateness, self.most_value)

    @property
    def is_settled(self) -> bool:
        """Whether the best schedule is within the wanted gap on both levels, or there is proved to be none."""
        if self.best is None:
            return self.is_impossible
        lateness, value = self.best.score
        return (
            relative_gap(-lateness, -self.least_lateness) <= self._gap >= relative_gap(value, self.most_value)
        )

    def _changed(self) -> None:
        if self._on_change:
            self._on_change()
