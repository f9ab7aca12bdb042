"""What is more capacity worth, and where?"""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.changes import SetCapacity, apply_changes
from mkps.analysis.estimate import Estimate, best_profit
from mkps.errors import InputError, RuleConflict
from mkps.instance import Instance
from mkps.result import Result

# In the order they are solved: the first round names the bottleneck, so it comes before any time limit.
STEPS = (1, -1, 2, 3, 4, -2)


class CapacityPoint(NamedTuple):
    """One knapsack with ``steps`` steps more capacity, and all the others as they are."""

    knapsack: str
    steps: int
    capacity: float
    gain: Estimate | None  # None where the rules leave no plan


@dataclass(frozen=True)
class CapacityValues:
    best: Result
    step: float
    points: tuple[CapacityPoint, ...]
    not_reached: int  # points left out for want of time

    @property
    def proved(self) -> bool:
        return not self.not_reached and all(point.gain is None or point.gain.proved for point in self.points)

    @property
    def bottlenecks(self) -> tuple[CapacityPoint, ...]:
        """The knapsacks that gain most from the fewest steps that gain anything. Empty if none gains."""
        scored = {p: (-p.steps, p.gain.value) for p in self.points if p.steps > 0 and p.gain and p.gain.value}
        top = max(scored.values(), default=None)
        return tuple(point for point, score in scored.items() if score == top)

    @property
    def bottlenecks_proved(self) -> bool:
        """Every knapsack was settled up to the bottlenecks' step, whatever became of the other points."""
        steps = self.bottlenecks[0].steps if self.bottlenecks else max(STEPS)
        settled = sum(0 < p.steps <= steps and p.gain is not None and p.gain.proved for p in self.points)
        return settled == steps * len(self.best.plan.instance.knapsacks)


def usual_step(instance: Instance) -> float:
    """A tenth of the mean capacity, as a round number."""
    return float(f"{instance.capacity.mean() / 10:.1g}") or 1.0


def capacity_values(
    instance: Instance,
    step: float | None = None,
    *,
    best: Result | None = None,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> CapacityValues:
    """The best profit with each knapsack in turn from two steps smaller to four steps larger."""
    step = usual_step(instance) if step is None else step
    if not 0 < step < math.inf:
        raise InputError(f"The step in capacity must be a number above 0, not {step!r}.")
    budget = Budget(time_limit, on_progress, should_stop)
    now = [Decimal(instance.units.weight_scale.text(units)) for units in instance.units.capacity]
    trials = [
        (knapsack, steps, float(capacity + steps * Decimal(str(step))))
        for steps in STEPS
        for knapsack, capacity in zip(instance.knapsacks, now, strict=True)
    ]
    trials = [trial for trial in trials if trial[2] >= 0]
    before = budget.baseline(instance, best, left=len(trials) + 1)
    points: list[CapacityPoint] = []
    for done, (knapsack, steps, capacity) in enumerate(trials):
        if budget.spent:
            break
        changed = apply_changes(instance, [SetCapacity(knapsack, capacity)])
        try:
            if result := budget.try_solve(changed, left=len(trials) - done):
                gain = best_profit(result).minus(best_profit(before))
                points.append(
                    CapacityPoint(knapsack, steps, capacity, gain.at_least_zero() if steps > 0 else gain)
                )
        except RuleConflict:
            points.append(CapacityPoint(knapsack, steps, capacity, None))
    return CapacityValues(before, step, tuple(points), len(trials) - len(points))
