"""Finding plans by emptying and refilling a few knapsacks at a time."""

import math

import numpy as np

from mkps.methods.kernels.lagrangian import refill as cells
from mkps.methods.kernels.lagrangian.refill import MOST_PRESSURE, UNPLACED, Refill, Schedule, refill
from mkps.methods.lagrangian.subproblem import Subproblem
from mkps.methods.lagrangian.tools import Tools
from mkps.model.amounts import Floats, Ints

SECONDS_PER_PAIR = 1e-6  # about what it takes to list the pairs and set a search up
_NO_PLAN = -(1 << 62)
_EFFORT = 10_000  # for one filling
_MOST_EMPTIED = 5


class Annealer:
    """A search among the free pairs of a subproblem, guided by a relaxation's multipliers and usage of pairs.

    ``pressure`` is the first penalty for leaving a mandatory order out, as a share of ``typical``, which is
    what a placed order earns above its multiplier.
    """

    def __init__(
        self,
        tools: Tools,
        sub: Subproblem,
        multipliers: Floats,
        usage: Floats,
        *,
        pressure: float,
        seed: int = 1,
    ) -> None:
        self._tools, self._sub, pairs = tools, sub, sub.pairs
        rows, knapsacks = len(pairs.limit), len(pairs.capacity)
        self._knapsack = knapsack = sub.knapsack
        # A knapsack's price of capacity is what its orders earn above their multipliers, for their weight.
        earned = np.bincount(knapsack, usage * (pairs.profit - multipliers[pairs.order]), knapsacks)
        used, prior = np.bincount(knapsack, usage * pairs.weight, knapsacks), 0.01 * pairs.capacity + 1e-9
        usual = earned.sum() / used.sum() if used.any() else tools.price
        merit = pairs.profit - ((earned + usual * prior) / (used + prior))[knapsack] * pairs.weight
        self.typical = max(earned.sum() / usage.sum(), 0.05 * tools.typical) if usage.any() else tools.typical
        # One sort by order and falling merit: the arc tangent squeezes the merits in between two orders.
        regret = np.arctan((multipliers[pairs.order] - merit) / self.typical) / 4
        options = np.argsort(pairs.order + regret, kind="stable")
        self._search = search = Refill(
            rows=np.zeros((4, rows), np.int64),
            prices=np.empty((2, rows)),
            knapsacks=np.zeros((4, knapsacks), np.int64),
            members=np.empty((2, len(merit)), np.int64),
            options=options,
            option_knapsack=knapsack[options],
            merit=merit,
            counters=np.zeros(4, np.int64),
            pressure=np.zeros(4),
        )
        search.rows[cells.FIRST_OPTION, 1:] = np.bincount(pairs.order, minlength=rows).cumsum()[:-1]
        search.prices[cells.MULTIPLIER] = multipliers
        most = min(1e3 * self.typical, tools.problem.largest_multiplier / MOST_PRESSURE)
        search.prices[cells.PENALTY] = np.minimum(self.typical * tools.step_sizes, most)
        search.pressure[[cells.FACTOR, cells.TYPICAL, cells.MOST_PENALTY]] = pressure, self.typical, most
        search.counters[[cells.SEED, cells.BEST]] = seed, _NO_PLAN
        self._load(np.empty(0, np.int64))

    @property
    def pressure(self) -> float:
        return self._search.pressure[cells.FACTOR]

    @property
    def best_value(self) -> float:
        """In fine units, or -inf while no plan has placed every mandatory order."""
        best = int(self._search.counters[cells.BEST])
        return -math.inf if best == _NO_PLAN else best + self._sub.earned

    @property
    def best(self) -> Ints:
        """The assignment that has the best value."""
        best = self._search.rows[cells.BEST_AT]
        return self._tools.problem.assignment(self._sub.with_placed(best[best != UNPLACED]))

    def start_from(self, assignment: Ints) -> None:
        """Continue from a plan that agrees with the subproblem's decisions."""
        self._load(np.flatnonzero(assignment[self._sub.pairs.order] == self._knapsack))

    def rebuild(self, tolerance: float) -> None:
        """Empty all the knapsacks and fill them one by one, unless that gives a worse plan."""
        knapsacks = self._search.knapsacks
        knapsacks[cells.EMPTIED] = np.arange(knapsacks.shape[1])
        knapsacks[cells.TURN] = knapsacks[cells.EMPTIED] + 1
        self._run(Schedule(0, 0.0, 0, int(tolerance), _EFFORT))

    def advance(self, work: int, temperature: float, tolerance: float) -> None:
        self._run(Schedule(work, float(temperature), _MOST_EMPTIED, int(tolerance), _EFFORT))

    def _load(self, chosen: Ints) -> None:
        search, pairs = self._search, self._sub.pairs
        first = pairs.first_pair[pairs.first_setup[:-1]]
        knapsack, setups = self._knapsack[chosen], np.unique(pairs.setup[chosen])
        search.knapsacks[cells.SIZE] = sizes = np.bincount(knapsack, minlength=len(first))
        search.members[cells.NOW, np.arange(len(chosen)) + (first - sizes.cumsum() + sizes)[knapsack]] = (
            chosen
        )
        search.rows[cells.PLACED_AT] = UNPLACED
        search.rows[cells.PLACED_AT, pairs.order[chosen]] = chosen
        search.rows[cells.SETUPS_USED] = np.bincount(pairs.setup_row[setups], minlength=len(pairs.limit))
        search.counters[cells.PROFIT] = pairs.profit[chosen].sum() - pairs.setup_cost[setups].sum()
        search.counters[cells.MISSING] = pairs.mandatory.sum() - pairs.mandatory[pairs.order[chosen]].sum()

    def _run(self, schedule: Schedule) -> None:
        refill(self._sub.pairs, self._search, self._tools.filler, self._tools.bench, schedule)
