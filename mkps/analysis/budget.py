"""One time limit and one Stop, shared among the many solves of an analysis."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from mkps.errors import InputError, NoPlanFound
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.solve import solve, warm_up

TIME_LIMIT = Settings.time_limit
_SHORTEST_SOLVE = 0.01
# Where families split, a proof is rare, so a solve ends once its plan has stood for this share of the limit.
_PATIENCE = 1 / 20
_PAIRS_PER_SECOND = 50_000  # large data needs more: a second for so many pairs of an order and a knapsack


class Step(NamedTuple):
    """The solves done, and all those foreseen so far."""

    done: int
    total: int


OnProgress = Callable[[Step], None] | None
ShouldStop = Callable[[], bool] | None


class Budget:
    """Gives each solve of an analysis its share of the time that remains, and reports the progress."""

    def __init__(self, time_limit: float, on_progress: OnProgress, should_stop: ShouldStop) -> None:
        checked = Settings(time_limit=time_limit)
        self._deadline = monotonic() + checked.time_limit
        self._patience = _PATIENCE * checked.time_limit
        self._on_progress, self._should_stop = on_progress, should_stop
        self._done = 0
        self._shortest_useful = 0.0

    @property
    def remaining(self) -> float:
        return self._deadline - monotonic()

    @property
    def spent(self) -> bool:
        return self.remaining <= 0 or bool(self._should_stop and self._should_stop())

    def baseline(self, instance: Instance, known: Result | Plan | None, *, left: int) -> Result:
        """The result that answers are measured against: the caller's, or else a new one."""
        plan = known.plan if isinstance(known, Result) else known
        if plan is not None and plan.instance != instance:
            raise InputError("The result to compare with belongs to other data than this instance.")
        if isinstance(known, Result):
            result = known
        elif known is None:
            result = self.solve(instance, left=left, share=max(1 / left, 1 / 3))
        else:
            result = with_plan(self.solve(instance, left=left, share=1 / 5, start=known), known)
        # Where an even share is too short for a whole solve, some good answers beat many vague ones.
        self._shortest_useful = 4 * result.seconds if result.status == "optimal" else self._patience
        return result

    def solve(
        self,
        instance: Instance,
        *,
        left: int,
        share: float = 0,
        method: str = "exact",
        start: Plan | None = None,
    ) -> Result:
        """Solve with ``share`` of the remaining time, by default an even one among the ``left`` solves to go.

        When nothing remains, this still gives a plan and a true bound.
        """
        if self._on_progress:
            self._on_progress(Step(self._done, self._done + left))
        remaining = self.remaining
        warm_up(method, instance)
        self._deadline += remaining - self.remaining  # compiling does not count
        seconds = max(remaining * (share or 1 / left), min(self._shortest_useful, remaining / min(left, 2)))
        self._done += 1
        patience = max(self._patience, instance.units.profit.size / _PAIRS_PER_SECOND)
        return solve(
            instance,
            method,
            time_limit=max(seconds, _SHORTEST_SOLVE),
            should_stop=self._should_stop,
            start=start,
            patience=patience if instance.splits and method == "exact" else None,
        )

    def try_solve(self, instance: Instance, *, left: int, start: Plan | None = None) -> Result | None:
        """None if time ran out before any plan met the rules: a series keeps its other answers."""
        try:
            return self.solve(instance, left=left, start=start)
        except NoPlanFound:
            return None

    def search_on(self, result: Result, *, left: int, start: Plan | None = None) -> Result:
        """The result with the better plan and bound of itself and one more solve, unless it is proved."""
        if result.status == "optimal" or self.spent:
            return result
        again = self.try_solve(result.plan.instance, left=left, start=start or result.plan)
        if again is None:
            return result
        better = again if again.plan.profit_units > result.plan.profit_units else result
        return replace(better, bound_units=min(again.bound_units, result.bound_units))


def with_plan(result: Result, plan: Plan) -> Result:
    """The result's bound with another plan of its instance, and without the record of the search."""
    if plan is result.plan:
        return result
    return replace(result, plan=plan, stopped_by="finished", progress=(), details={})
