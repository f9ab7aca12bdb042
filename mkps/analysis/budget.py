"""One time limit and one Stop, shared among the many solves of an analysis."""

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from mkps.errors import InputError, RuleConflict
from mkps.instance import Instance
from mkps.result import Result
from mkps.settings import Settings
from mkps.solve import solve, warm_up

TIME_LIMIT = Settings.time_limit
_SHORTEST_SOLVE = 0.01


class Step(NamedTuple):
    """The solves done, and all those foreseen so far."""

    done: int
    total: int


OnProgress = Callable[[Step], None] | None
ShouldStop = Callable[[], bool] | None


class Budget:
    def __init__(self, time_limit: float, on_progress: OnProgress, should_stop: ShouldStop) -> None:
        checked = Settings(time_limit=time_limit)
        warm_up()
        self._deadline = monotonic() + checked.time_limit
        self._on_progress, self._should_stop = on_progress, should_stop
        self._done = 0
        self._enough_for_a_proof = 0.0

    @property
    def remaining(self) -> float:
        return self._deadline - monotonic()

    @property
    def spent(self) -> bool:
        return self.remaining <= 0 or bool(self._should_stop and self._should_stop())

    def baseline(self, instance: Instance, known: Result | None, *, left: int) -> Result:
        """The result that answers are measured against: the caller's, or else a new one."""
        if known is not None and known.plan.instance != instance:
            raise InputError("The result to compare with belongs to other data than this instance.")
        result = known or self.solve(instance, left=left, share=max(1 / left, 1 / 3))
        if result.status == "optimal":
            # Where an even share is too short for a proof, some proved answers beat many vague ones.
            self._enough_for_a_proof = 4 * result.seconds
        return result

    def solve(self, instance: Instance, *, left: int, share: float = 0, method: str = "exact") -> Result:
        """Solve with ``share`` of the remaining time, by default an even one among the ``left`` solves to go.

        When nothing remains, this still gives a plan and a true bound.
        """
        if self._on_progress:
            self._on_progress(Step(self._done, self._done + left))
        remaining = self.remaining
        seconds = min(remaining, max(remaining * (share or 1 / left), self._enough_for_a_proof))
        self._done += 1
        limit = max(seconds, _SHORTEST_SOLVE)
        return solve(instance, method, time_limit=limit, should_stop=self._should_stop)

    def try_solve(self, instance: Instance, *, left: int) -> Result | None:
        """None if time ran out before any plan met the rules: a series keeps its other answers."""
        try:
            return self.solve(instance, left=left)
        except RuleConflict:
            raise
        except InputError:
            return None
