"""What is to be proved. Each goal is a problem whose value is bounded, and what follows from such a bound."""

import math
from dataclasses import replace

import numpy as np

from mkps.model.amounts import Floats
from mkps.scheduling.bound.windows import with_frozen_starts
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import Problem
from mkps.scheduling.working_time import NEVER

_LATE_SHARE = 0.15  # of the gap in value; see ``Value.first_prices``


class Goal:
    """No schedule of ``problem`` with at most the ``allowed`` lateness is worth more than a relaxation's bound."""

    def __init__(self, incumbent: Incumbent, problem: Problem) -> None:
        self.incumbent, self.problem = incumbent, with_frozen_starts(problem)
        self.prices: Floats | None = None  # of its last look at the paths
        profits = float(np.abs(problem.profit).max(axis=1).sum(dtype=float))
        changeover = problem.changeover_cost[np.arange(problem.machines), problem.first_origin].mean()
        self._usual = 1 + 0.1 * (profits + problem.late_cost.sum(dtype=float) + problem.orders * changeover)

    def allowed(self) -> int:
        return 0

    def first_prices(self, gains: Floats) -> Floats:
        """For ``Paths``, from what the orders gain in ``Capacity``."""
        return np.append(gains, 0.0)

    def reached(self) -> int | None:
        """The value of the best schedule."""
        raise NotImplementedError

    @property
    def is_over(self) -> bool:
        raise NotImplementedError

    def _conclude(self, most: int) -> None:
        raise NotImplementedError

    def gap(self, bound: float) -> float:
        """A guess of how far a bound can fall."""
        reached = self.reached()
        return self._usual + 0.1 * abs(bound) if reached is None else max(1.0, bound - reached)

    def report(self, bound: float) -> None:
        if bound == -np.inf:
            self.incumbent.is_impossible = True
        elif math.isfinite(bound):
            self._conclude(math.floor(bound))


class Value(Goal):
    """The most value of the schedules that are at most as late as the best, or of all while there is no best.

    No order of those is later than all of the best one together. A new goal does better once that has halved, or
    once the goal of ``lateness`` has prices to start from.
    """

    def __init__(self, incumbent: Incumbent, lateness: "Lateness | None" = None) -> None:
        problem, best = incumbent.problem, incumbent.best
        self._first_level, self._late_prices = lateness, lateness.useful_prices if lateness else None
        self._lateness = best.score.lateness if best else np.inf
        if best:
            steps = np.minimum(
                best.score.lateness // np.maximum(1, problem.late_weight), NEVER // problem.late_step
            )
            latest = np.where(problem.late_weight > 0, problem.due + steps * problem.late_step, NEVER)
            super().__init__(incumbent, replace(problem, latest=np.minimum(problem.latest, latest[:, None])))
        else:
            super().__init__(incumbent, replace(problem, late_weight=np.zeros_like(problem.late_weight)))

    def allowed(self) -> int:
        return self.incumbent.best.score.lateness if self.incumbent.best else 0

    def reached(self) -> int | None:
        return self.incumbent.best.score.value if self.incumbent.best else None

    def first_prices(self, gains: Floats) -> Floats:
        """Lateness starts at a price at which its own gap makes up a part of the gap in value."""
        prices = super().first_prices(gains)
        if self._late_prices is None or not self.allowed():
            return prices
        slack = max(1, self.allowed() - self.incumbent.least_lateness, self.allowed() / 20)
        rate = _LATE_SHARE * self.gap(self.incumbent.most_value) / slack
        return prices + rate * np.append(self._late_prices[:-1], 1.0)

    @property
    def is_outdated(self) -> bool:
        best = self.incumbent.best
        if best is None or not self.incumbent.problem.late_weight.any():
            return False
        first = self._first_level
        has_news = self._late_prices is None and first is not None and first.useful_prices is not None
        return 2 * best.score.lateness < self._lateness or (has_news and best.score.lateness > 0)

    @property
    def is_over(self) -> bool:
        return self.is_outdated or self.reached() == self.incumbent.most_value

    def _conclude(self, most: int) -> None:
        self.incumbent.bound_value(most)


class Lateness(Goal):
    """The least lateness, as the only cost."""

    def __init__(self, incumbent: Incumbent) -> None:
        super().__init__(
            incumbent, replace(_unpriced(incumbent.problem), late_cost=incumbent.problem.late_weight)
        )

    @property
    def useful_prices(self) -> Floats | None:
        """Its prices, once it has proved some lateness."""
        return self.prices if self.incumbent.least_lateness else None

    def reached(self) -> int | None:
        return -self.incumbent.best.score.lateness if self.incumbent.best else None

    @property
    def is_over(self) -> bool:
        return self.reached() == -self.incumbent.least_lateness

    def _conclude(self, most: int) -> None:
        self.incumbent.bound_lateness(-most)


class Possibility(Goal):
    """Whether there is a schedule at all. Where each required order earns 1 and nothing costs, all earn the same."""

    def __init__(self, incumbent: Incumbent) -> None:
        problem = _unpriced(incumbent.problem)
        super().__init__(incumbent, replace(problem, profit=problem.profit + problem.required[:, None]))
        self._required = int(problem.required.sum())

    def reached(self) -> int:
        return self._required - 1

    @property
    def is_over(self) -> bool:
        return self.incumbent.best is not None or not self._required

    def _conclude(self, most: int) -> None:
        if most < self._required:
            self.incumbent.is_impossible = True


def _unpriced(problem: Problem) -> Problem:
    return replace(
        problem,
        overtime=tuple(shift._replace(cost=0) for shift in problem.overtime),
        changeover_cost=np.broadcast_to(np.int64(0), problem.changeover_cost.shape),
        profit=np.zeros_like(problem.profit),
        late_cost=np.zeros_like(problem.late_cost),
        late_weight=np.zeros_like(problem.late_weight),
    )
