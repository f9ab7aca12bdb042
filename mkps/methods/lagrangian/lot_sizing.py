"""Each family as a lot-sizing problem of its own, where every order is mandatory.

Setups stay whole, and the rest is relaxed, so that every plan is among the solutions:

- An order has a *size*, and may be divided. A batch holds the sizes that would fit if it had its knapsack to itself.
- A family's batches are sorted by period. An order may use any batch up to the last one that is open to it.
- Sizes are counted in cells, with what is due rounded down and what a batch holds rounded up.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.lagrangian.lot_sizing import IDLE, Lots, size_lots
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.subproblem import Subproblem
from mkps.model.amounts import Flags, Floats
from mkps.model.origins import Origins

ROUNDING = 1e-9  # a share that covers the errors of floating point
# With many batches there are fewer cells: as many states as if there were this many, and at most these in a family.
_USUAL_BATCHES, _MOST_STATES = 50_000, 2_000_000


class Batches:
    """The batches that a subproblem's orders may run in, sorted by family and period. Tables are [batch]."""

    def __init__(self, problem: PairProblem, sub: Subproblem) -> None:
        pairs, rows = sub.pairs, len(sub.pairs.limit)
        family = problem.instance.family_of[pairs.order]
        begins = (np.diff(pairs.setup, prepend=-1) != 0) | (np.diff(family, prepend=-1) != 0)
        setup, family = pairs.setup[begins], family[begins]
        knapsack = problem.setup_knapsack[sub.setups[setup]]
        turn = np.lexsort((Origins(problem.instance).step[knapsack], family))
        self.of_pair = batch = np.argsort(turn)[begins.cumsum() - 1]
        self.setup, self.knapsack = setup[turn], knapsack[turn]
        self.family = np.unique(family[turn], return_inverse=True)[1]
        self.first = np.searchsorted(self.family, np.arange(self.family[-1] + 2))  # [family + 1]
        self.setup_weight, self.setup_cost = pairs.setup_weight[self.setup], pairs.setup_cost[self.setup]

        # Any sizes are valid. These come close to the proportions of the weights in every knapsack.
        weight = np.bincount(pairs.order, pairs.weight, rows)
        mean = weight / np.maximum(np.bincount(pairs.order, minlength=rows), 1)
        pace = np.bincount(batch, pairs.weight) / np.maximum(np.bincount(batch, mean[pairs.order]), 1)
        size = np.rint(weight / np.maximum(np.bincount(pairs.order, pace[batch], rows), ROUNDING)).clip(1)
        self.size: Floats = size[pairs.order]  # [pair]
        self.rate = np.full(len(turn), np.inf)  # the least weight for a unit of size
        np.minimum.at(self.rate, batch, pairs.weight / self.size)

        last = np.zeros(rows, np.int64)  # [row] the last batch that is open to the order
        np.maximum.at(last, pairs.order, batch)
        due = np.bincount(last[pairs.mandatory], size[pairs.mandatory], len(turn))
        self.due = np.concatenate([own.cumsum() for own in np.split(due, self.first[1:-1])])
        self.demand = self.due[self.first[1:] - 1]  # [family]
        room = pairs.capacity[self.knapsack] - self.setup_weight
        self.holds = np.clip(room / np.maximum(self.rate, 1e-100), 1, self.demand[self.family])


class Lotting(NamedTuple):
    """The cheapest batches. No plan's batches cost less."""

    cost: float
    runs: Flags  # [batch]
    size: Floats  # [batch]


class LotSizer:
    """Solves the lot-sizing problems with about this many cells in each family's largest batch."""

    def __init__(self, batches: Batches, cells_in_batch: int) -> None:
        first, counts = batches.first, np.diff(batches.first)
        cells = cells_in_batch * batches.demand / np.maximum.reduceat(batches.holds, first[:-1])
        most_cells = np.minimum(cells_in_batch * _USUAL_BATCHES / first[-1], _MOST_STATES / counts)
        cells = np.ceil(np.minimum(cells, most_cells)).astype(np.int64)
        self._cell, self._demand = (batches.demand / cells)[batches.family], batches.demand[batches.family]
        due = (batches.due / self._cell * (1 - ROUNDING)).astype(np.int64)
        due[first[1:] - 1] = cells
        self._lots = Lots(
            first_batch=first,
            needed=first[:-1] + np.add.reduceat(batches.due == 0, first[:-1], dtype=np.int64),
            most=(batches.holds / self._cell * (1 + ROUNDING)).astype(np.int64) + 1,
            due=due,
            table=np.empty(int(((counts + 2) * (cells + 1)).max())),
        )
        self.states = int(counts @ cells)

    def cheapest(self, fixed: Floats, each: Floats) -> Lotting:
        """A batch that runs costs ``fixed``, which is not negative, and ``each`` for a unit of size."""
        made = np.empty(len(fixed), np.int64)
        cost = size_lots(self._lots, fixed, each * self._cell, made)
        error = ROUNDING * (fixed.sum() + np.abs(each) @ self._demand)
        return Lotting(cost - error, made != IDLE, made.clip(0) * self._cell)
