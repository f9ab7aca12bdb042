"""What is more capacity worth, and where?"""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.changes import SetCapacity
from mkps.analysis.estimate import Estimate
from mkps.analysis.series import Variant, each_gain
from mkps.analysis.tables import estimate_cells, gain_columns
from mkps.book.changes import edited
from mkps.errors import InputError
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.model.instance import Instance
from mkps.model.result import Result

# In the order they are solved: the first round names the bottleneck, so it comes before any time limit.
STEPS = (1, -1, 2, 3, 4, -2)


class CapacityPoint(NamedTuple):
    """One knapsack with ``steps`` steps more capacity, and all the others as they are."""

    knapsack: str
    steps: int
    capacity: float
    gain: Estimate | None  # None where the rules leave no plan


@dataclass(frozen=True)
class CapacityValues(Tabular):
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

    def to_frame(self) -> DataFrame:
        """A row for each point. The gain is missing where the rules leave no plan."""
        rows = [(p.knapsack, p.steps, p.capacity, *estimate_cells(p.gain)) for p in self.points]
        return frame(["knapsack", "steps", "capacity", *gain_columns(self.best.plan.instance)], rows)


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
    """The best profit with each knapsack in turn from two steps smaller to four steps larger.

    Args:
        instance: The data as it is today.
        step: The capacity of one step. By default a tenth of the mean capacity, as a round number.
        best: A result of the instance to measure against. Without it, the instance is solved first.
        time_limit: Seconds for the whole analysis.
        on_progress: Called with ``Step(done, total)`` before each solve.
        should_stop: Polled. Once it returns True, the answer so far is returned.
    """
    step = usual_step(instance) if step is None else step
    if not 0 < step < math.inf:
        raise InputError(f"The step in capacity must be a number above 0, not {step!r}.")
    budget = Budget(time_limit, on_progress, should_stop)
    variants = {}
    for t, knapsack in enumerate(instance.knapsacks):
        now = Decimal(instance.units.weight_scale.text(instance.units.capacity[t]))
        for urgency, steps in enumerate(STEPS):
            if (capacity := float(now + steps * Decimal(str(step)))) >= 0:
                edit = partial(edited, changes=[SetCapacity(knapsack, capacity)])
                variants[knapsack, steps, capacity] = Variant(edit, (t,), steps > 0, urgency)
    before = budget.baseline(instance, best, left=len(variants) + 1)
    before = budget.search_on(before, left=5) if best else before
    gains = each_gain(budget, before, list(variants.values()))
    points = [
        CapacityPoint(*point, gains[variant]) for point, variant in variants.items() if variant in gains
    ]
    return CapacityValues(before, step, _never_falling(points), len(variants) - len(points))


def _never_falling(points: list[CapacityPoint]) -> tuple[CapacityPoint, ...]:
    """The points with no gain below that of a smaller capacity, whose plan also fits the larger."""
    raised, smaller = {}, dict[str, Estimate]()
    for point in sorted(points, key=lambda point: point.steps):
        if gain := point.gain:
            floor = smaller.get(point.knapsack, gain)
            value, low = min(max(gain.value, floor.value), gain.high), max(gain.low, floor.low)
            raised[point] = smaller[point.knapsack] = Estimate(value, low, gain.high)
    return tuple(point._replace(gain=raised.get(point)) for point in points)
