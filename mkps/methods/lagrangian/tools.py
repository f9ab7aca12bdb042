"""What the bounds and searches on one problem share: buffers, first multipliers, and the scale of its numbers."""

import numpy as np

from mkps.methods.kernels.knapsack import make_bench
from mkps.methods.kernels.lagrangian.filling import make_filler
from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.subproblem import Subproblem, root_of
from mkps.model.amounts import Floats, Ints

_SAMPLED_PAIRS = 100_000
_SHARE_FOR_ORDERS = 0.9  # of the capacity, where setups take some
_FAMILY_STEP_SIZE = 3
_PRICE_STEPS = 12


class Tools:
    """``typical`` is about how much a decision on one order is worth. Steps and temperatures follow it.

    With ``narrowed``, that subproblem takes the place of the whole.
    """

    def __init__(self, problem: PairProblem, signals: Ints, narrowed: Subproblem | None = None) -> None:
        self.problem, pairs = problem, (narrowed or problem).pairs
        self.root = narrowed or root_of(problem)
        self.filler = make_filler(problem.pairs)
        self.bench = make_bench(max(len(self.filler.chosen), len(pairs.capacity)), signals)
        self.price = _common_price(pairs)
        self.first_multipliers = _best_gains(pairs, self.price).clip(-problem.largest_multiplier, None)
        self.best_profits = _best_gains(pairs, 0.0)  # the multipliers if capacity were free

        options = np.bincount(pairs.order, minlength=len(pairs.limit))
        weight = np.bincount(pairs.order, pairs.weight, len(options)) / np.maximum(options, 1)
        self.typical_weight = max(1.0, weight.sum() / max(1, np.count_nonzero(options)))
        self.step_sizes = weight / self.typical_weight + 0.1  # [row] a heavy order's multiplier moves faster
        self.step_sizes[len(problem.instance.orders) :] = _FAMILY_STEP_SIZE
        regret = (self.best_profits @ options - pairs.profit.sum(dtype=float)) / max(1, len(pairs.order))
        setup = pairs.setup_cost.sum(dtype=float) / max(1, len(pairs.setup_cost))
        # Profits themselves are no measure: without margins they dwarf all that is to be decided.
        self.typical = max(
            1.0, min(self.price * self.typical_weight, problem.largest_amount), 0.2 * regret, 0.1 * setup
        )


def _best_gains(pairs: Pairs, price: float) -> Floats:
    """[row] the most that an order earns above the price of its weight. An optional order can earn nothing."""
    best = np.where(pairs.mandatory, -np.inf, 0.0)
    np.maximum.at(best, pairs.order, pairs.profit - price * pairs.weight)
    return np.where(best > -np.inf, best, 0.0)


def _common_price(pairs: Pairs) -> float:
    """About the price of capacity at which the orders would just fill all the knapsacks together."""
    stride = 1 + len(pairs.order) // _SAMPLED_PAIRS
    kept = np.flatnonzero(pairs.order % stride == 0)
    sample = pairs._replace(order=pairs.order[kept], weight=pairs.weight[kept], profit=pairs.profit[kept])
    ratios = np.abs(sample.profit) / np.maximum(sample.weight, 1)
    if not ratios.any():
        return 0.0
    # The sample gets the share of the capacity that it has of the weight.
    share = (sample.weight.sum(dtype=float) + 1) / (pairs.weight.sum(dtype=float) + 1)
    capacity = (
        share * pairs.capacity.sum(dtype=float) * (_SHARE_FOR_ORDERS if pairs.setup_weight.any() else 1)
    )

    def bound(price: float) -> float:
        return price * capacity + float(_best_gains(sample, price).sum())

    low, high = 0.0, float(np.quantile(ratios, 0.9))
    free = bound(low)
    if bound(high * (2 / 3) ** _PRICE_STEPS / 2) > free + 1e-12 * abs(free):  # it rises from the start
        return low
    for _ in range(_PRICE_STEPS):  # the bound is convex in the price
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, right) if bound(left) <= bound(right) else (left, high)
    return min(low, high, key=bound)
