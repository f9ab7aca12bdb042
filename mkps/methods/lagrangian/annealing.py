"""Finding plans by emptying and refilling a few knapsacks at a time."""

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.kernels.lagrangian import refill as cells
from mkps.methods.kernels.lagrangian.refill import UNPLACED, Refill, Schedule, refill
from mkps.methods.lagrangian.bound import Bound, Tools
from mkps.methods.lagrangian.subproblem import Subproblem
from mkps.methods.lagrangian.tune import P

_NO_PLAN = -(1 << 62)


class Annealer:
    """A search among the free pairs of a subproblem, guided by the multipliers of a bound."""

    def __init__(self, tools: Tools, sub: Subproblem, seed: int = 1) -> None:
        self._tools, self.sub, pairs = tools, sub, sub.pairs
        rows, knapsacks, count = len(pairs.limit), len(pairs.capacity), len(pairs.order)
        self._search = search = Refill(
            np.zeros((4, rows), np.int64), np.zeros((3, rows)), np.zeros((5, knapsacks), np.int64),
            np.empty((2, count), np.int64), np.empty(count, np.int64),
            np.repeat(np.arange(knapsacks), np.diff(pairs.first_setup)), np.empty(count), np.zeros(6, np.int64), np.full(1, P.pen),
        )  # fmt: skip
        search.rows[cells.FIRST_OPTION, 1:] = np.bincount(pairs.order, minlength=rows).cumsum()[:-1]
        search.counters[[cells.SEED, cells.BEST]] = seed, _NO_PLAN
        self._load(np.empty(0, np.int64))

    def guide(self, multipliers: Floats, usage: Floats) -> None:
        search, pairs = self._search, self.sub.pairs
        knapsack, knapsacks = search.knapsack_of[pairs.setup], len(pairs.capacity)
        earned = np.bincount(knapsack, usage * (pairs.profit - multipliers[pairs.order]), knapsacks)
        used = np.bincount(knapsack, usage * pairs.weight, knapsacks)
        usual = earned.sum() / used.sum() if used.any() else self._tools.price
        price = (earned + usual * 0.01 * pairs.capacity) / np.maximum(used + 0.01 * pairs.capacity, 1e-9)
        search.merit[:] = pairs.profit - price[knapsack] * pairs.weight
        search.options[:] = np.lexsort((-search.merit, pairs.order))
        if P.binary: search.merit[:] = 1e30
        search.prices[cells.MULTIPLIER] = multipliers
        self.typical = max(earned.sum() / usage.sum(), 0.05 * self._tools.typical) if usage.any() else self._tools.typical
        search.prices[cells.PENALTY] = np.minimum(self.typical * self._tools.sizes, self._tools.choices.largest_multiplier / 1e3)

    def start_from(self, assignment: Ints) -> None:
        """Continue from a plan that agrees with the subproblem's decisions."""
        pairs, knapsack_of = self.sub.pairs, self._search.knapsack_of
        self._load(np.flatnonzero(assignment[pairs.order] == knapsack_of[pairs.setup]))

    def _load(self, chosen: Ints) -> None:
        search, pairs = self._search, self.sub.pairs
        chosen, first = np.sort(chosen), pairs.first_pair[pairs.first_setup[:-1]]
        knapsack, setups = search.knapsack_of[pairs.setup[chosen]], np.unique(pairs.setup[chosen])
        search.knapsacks[cells.SIZE] = sizes = np.bincount(knapsack, minlength=len(first))
        search.members[0, np.arange(len(chosen)) + (first - sizes.cumsum() + sizes)[knapsack]] = chosen
        search.rows[cells.PLACED_AT] = UNPLACED
        search.rows[cells.PLACED_AT, pairs.order[chosen]] = chosen
        search.rows[cells.USED] = np.bincount(pairs.setup_row[setups], minlength=len(pairs.limit))
        search.counters[cells.PROFIT] = pairs.profit[chosen].sum() - pairs.setup_cost[setups].sum()
        search.counters[cells.MISSING] = pairs.mandatory.sum() - pairs.mandatory[pairs.order[chosen]].sum()

    def rebuild(self, *, hastily: bool = False) -> None:
        """Empty all the knapsacks and fill them one by one, unless that gives a worse plan."""
        knapsacks = self._search.knapsacks
        knapsacks[cells.EMPTIED] = sequence = np.arange(knapsacks.shape[1])
        knapsacks[cells.OLD_VALUE, sequence] = np.arange(len(sequence)) + 1
        if hastily:
            self._search.pressure[0] = 3
        self._run(Schedule(0, 0.0, 0, int(self.typical * (0.3 if hastily else P.rtol)), P.reffort, 0.0, 1.0, 0.0, 1))

    def advance(self, work: int, temperature: float) -> None:
        self._run(Schedule(work, temperature * self.typical, P.most, int(P.rtol * self.typical), P.reffort, P.noise, P.share, P.growth, P.contest))

    @property
    def best_value(self) -> float:
        best = int(self._search.counters[cells.BEST])
        return -np.inf if best == _NO_PLAN else best + self.sub.earned

    @property
    def best(self) -> Ints:
        best = self._search.rows[cells.BEST_AT]
        return self._tools.choices.assignment(self.sub.with_placed(best[best != UNPLACED]))

    def _run(self, schedule: Schedule) -> None:
        refill(self.sub.pairs, self._search, self._tools.filler, self._tools.bench, schedule)
