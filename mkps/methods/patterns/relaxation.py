"""A quick bound for any method: put a price on capacity, and let each family pick its best knapsack."""

from typing import NamedTuple

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.patterns.problem import Problem
from mkps.model.amounts import Floats


class Relaxation(NamedTuple):
    bound: float
    prices: Floats  # [kind]
    gain: Floats  # [kind, family] at those prices; -inf where the family is not worth running
    weight: Floats  # [kind, family] that it takes at those prices
    excess: Floats  # [kind] weight asked for, less the capacity


def relax(problem: Problem, prices: Floats) -> Relaxation:
    """The Lagrangian relaxation of the capacities (2)."""
    weight, gain = problem.at_prices(prices)
    gain[~problem.worthwhile] = -np.inf
    best, families = gain.argmax(axis=0), np.arange(problem.families)
    running = problem.required | (gain[best, families] > 0)
    capacity = problem.curves.capacity * np.bincount(problem.kind_of).astype(float)
    used = np.bincount(best[running], weight[best, families][running], minlength=len(prices))
    rounding = 1e-14 * (problem.magnitude + prices @ (capacity + used))
    bound = prices @ capacity + gain[best, families][running].sum() + rounding
    return Relaxation(float(bound), prices, gain, weight, used - capacity)


def relax_at_one_price(problem: Problem, clock: Clock) -> Relaxation:
    """The best bound with the same price everywhere, found by intersecting tangents while there is time."""
    ones = np.ones(len(problem.knapsacks_of))
    low = relax(problem, 0 * ones)
    if low.excess.sum() <= 0:
        return low
    high = relax(problem, max(problem.price_grid.max(), 1e-9) * ones)
    best = min(low, high, key=lambda relaxation: relaxation.bound)
    for _ in range(8 if high.excess.sum() <= 0 else 0):
        if clock.stopped:
            break
        falling, rising = low.excess.sum(), -high.excess.sum()
        price = (low.bound - high.bound + falling * low.prices[0] + rising * high.prices[0]) / (
            falling + rising
        )
        middle = relax(problem, max(price, 0.0) * ones)
        low, high = (middle, high) if middle.excess.sum() > 0 else (low, middle)
        best = min(best, middle, key=lambda relaxation: relaxation.bound)
    return best
