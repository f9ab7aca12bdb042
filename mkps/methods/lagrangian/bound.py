"""The Lagrangian bound of a subproblem."""

import math

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.kernels.knapsack import WORK, Bench, make_bench
from mkps.methods.kernels.lagrangian import volume
from mkps.methods.kernels.lagrangian.filling import Filler, make_filler
from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.methods.kernels.lagrangian.volume import Course, Descent, close_knapsacks, descend
from mkps.methods.lagrangian.choices import Choices
from mkps.methods.lagrangian.subproblem import Subproblem, root_of
from mkps.methods.lagrangian.tune import P

_SAMPLED_PAIRS = 200_000


class Tools:
    """What the bounds and searches on one set of choices share: buffers, first multipliers and step sizes."""

    def __init__(self, choices: Choices, signals: Ints) -> None:
        self.choices, pairs = choices, choices.pairs
        self.filler: Filler = make_filler(pairs)
        self.bench: Bench = make_bench(max(len(self.filler.chosen), len(pairs.capacity)), signals)
        self.root = root_of(choices)
        self.price = price = _common_price(pairs)
        best = _best_gains(pairs, slice(None), price)
        self.first_multipliers = np.where(np.isfinite(best), best, 0).clip(-choices.largest_multiplier, None)
        # An order's multiplier moves in steps that suit what its weight is worth.
        rows, options = len(pairs.limit), np.maximum(np.bincount(pairs.order, minlength=len(pairs.limit)), 1)
        weight = np.bincount(pairs.order, pairs.weight, rows) / options
        self.sizes = (weight / max(weight.sum() / max(1, np.count_nonzero(weight)), 1e-9) + P.floor) ** P.power
        self.typical_weight = max(1.0, weight.sum() / max(1, np.count_nonzero(weight)))
        self.typical = max(1.0, min(price * self.typical_weight, choices.largest_amount), 0.2 * float(np.abs(pairs.profit).sum(dtype=float)) / max(1, len(pairs.order)))
        self.sizes[len(choices.instance.orders) :] = 3


def _best_gains(pairs: Pairs, sample: slice | Ints, price: float) -> Floats:
    """[row] the most that an order earns above the price of its weight."""
    best = np.where(pairs.mandatory, -np.inf, 0.0)
    np.maximum.at(best, pairs.order[sample], pairs.profit[sample] - price * pairs.weight[sample])
    return best


def _common_price(pairs: Pairs) -> float:
    """About the price of capacity at which the orders would just fill all the knapsacks together."""
    stride = 1 + len(pairs.order) // _SAMPLED_PAIRS
    sample = np.flatnonzero(pairs.order % stride == 0)
    capacity = pairs.capacity.sum(dtype=float) / stride * (0.9 if pairs.setup_weight.any() else 1)
    ratios = np.abs(pairs.profit[sample]) / np.maximum(pairs.weight[sample], 1)
    if not ratios.any():
        return 0.0

    def bound(price: float) -> float:
        best = _best_gains(pairs, sample, price)
        return price * capacity + float(best[np.isfinite(best)].sum())

    low, high = 0.0, float(np.quantile(ratios, 0.9))
    for _ in range(12):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, right) if bound(left) <= bound(right) else (left, high)
    return (low + high) / 2


class Bound:
    """A descent of the volume algorithm that can be resumed. All values are in fine units, ``earned`` included."""

    def __init__(self, tools: Tools, sub: Subproblem, multipliers: Floats, stride: float) -> None:
        self.tools, self.sub, pairs = tools, sub, sub.pairs
        rows, knapsacks = np.zeros((4, len(multipliers))), np.zeros((8, len(pairs.capacity)), np.int64)
        rows[volume.MULTIPLIER], rows[volume.SIZE] = multipliers, tools.sizes
        active = np.zeros(len(multipliers), bool)
        active[pairs.order] = active[pairs.setup_row] = True
        active[-1] = False
        self._stride, self._work = stride, 0
        surplus = _mark_closable(pairs, knapsacks[volume.COVERS])
        state = np.array([math.inf, stride, P.blend, 0, 0, 1, -math.inf, 0])
        self.descent = Descent(
            active.nonzero()[0], rows, knapsacks, np.empty(len(pairs.capacity)), np.empty(len(pairs.order), np.int64),
            np.zeros(len(pairs.order)), np.zeros(len(pairs.setup_cost)), np.zeros(len(pairs.order), bool), state, surplus,
        )  # fmt: skip

    @property
    def estimate(self) -> float:
        """The best bound so far, but for the tolerance of the fillings."""
        return self.descent.state[volume.BOUND] + self.sub.earned

    @property
    def multipliers(self) -> Floats:
        return self.descent.rows[volume.MULTIPLIER]

    @property
    def usage(self) -> Floats:
        """[pair] about its value in the optimum of the relaxation."""
        return self.descent.usage / self.descent.state[volume.SCALE]

    @property
    def setup_usage(self) -> Floats:
        return self.descent.setup_usage / self.descent.state[volume.SCALE]

    @property
    def rounds(self) -> int:
        return int(self.descent.state[volume.ROUNDS])

    @property
    def work_per_round(self) -> float:
        return self._work / max(1, self.rounds)

    def found(self) -> Ints | None:
        """The pairs of the best plan that the fillings have formed, if any."""
        return self.descent.found.nonzero()[0] if self.descent.state[volume.FOUND] > -math.inf else None

    def fillings(self) -> Ints:
        """The pairs that the last round used."""
        pairs, counts = self.sub.pairs, self.descent.knapsacks[volume.COUNT]
        first = pairs.first_pair[pairs.first_setup[:-1]]
        return self.descent.fillings[np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)]

    def reversal(self, knapsack: int) -> tuple[bool, float]:
        """Whether a closable knapsack ran in the last round, and how far the bound drops with the opposite."""
        knapsacks, surplus = self.descent.knapsacks, self.descent.surplus
        value, runs = knapsacks[volume.UPPER].copy(), knapsacks[volume.RUNS].copy()
        own, value[knapsack] = int(value[knapsack]), 0
        if runs[knapsack] and (surplus := surplus - int(knapsacks[volume.COVERS, knapsack])) < 0:
            return True, math.inf
        saved = close_knapsacks(self.descent, self.tools.bench, value, surplus) - own * int(runs[knapsack])
        knapsacks[volume.RUNS] = runs
        return bool(runs[knapsack]), max(0, int(knapsacks[volume.SAVED, 0]) - saved)

    def restart(self) -> None:
        """Lengthen steps that have become too short to get anywhere."""
        state = self.descent.state
        state[volume.STRIDE] = max(state[volume.STRIDE], P.restart * self._stride)

    def improve(self, rounds: int, *, enough: float, tolerance: float, work: int = 1 << 60) -> None:
        self._run(rounds, work, enough - self.sub.earned, 0, tolerance, P.effort, P.pat)

    def certify(self, tolerance: float) -> int:
        """A true bound from the best multipliers, at most about the tolerance above the best they give."""
        self._run(0, 0, 0, 0, tolerance, 20 * P.effort, 1)
        descent, pairs = self.descent, self.sub.pairs
        charged = int(self.tools.filler.charge[descent.active] @ pairs.limit[descent.active])
        return self.sub.earned + charged + sum(descent.knapsacks[volume.UPPER].tolist()) + int(descent.knapsacks[volume.SAVED, 0])

    def _run(self, rounds: int, work: int, enough: float, target: float, tolerance: float, effort: int, patience: int) -> None:
        tools, pairs = self.tools, self.sub.pairs
        each = int(min(max(tolerance, 0) / len(pairs.capacity), 2.0**58))
        course = Course(rounds, work, float(enough), float(target), each, effort, patience, tools.choices.largest_multiplier, np.array([P.npow,P.amin,P.green,P.yellow,P.red,P.adec,P.afloor,P.fw],float))
        tools.filler.charge[-1], began = 0, int(tools.bench.signals[WORK])
        descend(pairs, self.descent, tools.filler, tools.bench, course)
        self._work += int(tools.bench.signals[WORK]) - began


def _mark_closable(pairs: Pairs, covers: Ints) -> int:
    """Fill in what each closable knapsack covers, and return how much of that the mandatory orders can spare."""
    if not pairs.mandatory.any():
        return 0
    counts = np.diff(pairs.first_setup)
    lone = np.flatnonzero(counts == 1)
    lone = lone[pairs.setup_cost[pairs.first_setup[lone]] > 0]
    if not len(lone):
        return 0
    room = pairs.capacity * (counts > 0)
    room[lone] -= pairs.setup_weight[pairs.first_setup[lone]]
    covers[lone] = room[lone]
    least = np.where(pairs.mandatory, pairs.capacity.max(), 0)
    np.minimum.at(least, pairs.order, pairs.weight)
    return int(room.sum() - least.sum())
