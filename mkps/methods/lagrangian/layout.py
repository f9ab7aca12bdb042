"""A subproblem's pairs as the tables in which orders are shifted."""

import numpy as np

from mkps.methods.kernels.lagrangian import shifting as cells
from mkps.methods.kernels.lagrangian.shifting import LONGEST_MOVE, NONE, Layout
from mkps.methods.lagrangian.narrowing import best_profits
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.subproblem import Subproblem
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, Evaluation

NO_PLAN = 1 << 62
_UNLIMITED = 1 << 60


class LaidOut:
    """The free orders of a subproblem, by family and knapsack. At first they are all left out.

    A plan earns ``ceiling`` less its loss, in fine units.
    """

    def __init__(self, problem: PairProblem, sub: Subproblem) -> None:
        self._problem, self._sub, pairs = problem, sub, sub.pairs
        knapsacks = len(pairs.capacity)
        self._orders = sub.orders
        number = np.zeros(len(pairs.limit), np.int64)
        number[self._orders] = np.arange(len(self._orders))
        order, knapsack = number[pairs.order], sub.knapsack
        names, first_order, family_of = np.unique(
            problem.instance.family_of[self._orders], return_index=True, return_inverse=True
        )
        family, mandatory = family_of[order], pairs.mandatory[self._orders]

        setup_in = np.full((len(names), knapsacks + 1), NONE)
        setup_in[family, knapsack], setup_in[:, knapsacks] = pairs.setup, len(pairs.setup_cost)
        exists = setup_in != NONE
        batch_in = np.where(exists, exists.cumsum().reshape(exists.shape) - 1, NONE)
        setup, left_out, sizes = setup_in[exists], batch_in[:, knapsacks], exists.sum(axis=1)
        batches = np.zeros((len(setup), 5), np.int64)
        batches[:, cells.WEIGHT] = np.append(pairs.setup_weight, 0)[setup]
        batches[:, cells.LOSS] = np.append(pairs.setup_cost, 0)[setup]
        batches[:, cells.KNAPSACK] = exists.nonzero()[1]
        # The count of the orders left out is one too high, so that their batch never opens or closes.
        batches[left_out, cells.COUNT] = np.bincount(family_of) + 1
        # So is that of a batch that runs in any case, because the subproblem has placed an order in it.
        running = Evaluation(problem.instance, problem.assignment(sub.decisions.placed)).setups[names]
        batches[batch_in[:, :-1][running & exists[:, :-1]], cells.COUNT] = 1

        families = np.zeros((len(names) + 1, 4), np.int64)
        families[1:, cells.FIRST_BATCH] = sizes.cumsum()
        families[:, cells.FIRST_ORDER] = np.append(first_order, len(self._orders))
        families[:-1, cells.SPARE_SETUPS] = pairs.limit[len(problem.instance.orders) + names]
        families[:-1, cells.LISTED] = 1
        batches[families[:-1, cells.FIRST_BATCH], cells.RUNNING] = left_out

        orders = np.zeros((len(self._orders), 6), np.int64)
        orders[:, cells.FAMILY], orders[:, cells.BATCH] = family_of, left_out[family_of]
        orders[:, cells.OPTIONS] = sizes[family_of].cumsum() - 1 - left_out[family_of]
        best = best_profits(pairs)[self._orders]
        options = np.full((sizes[family_of].sum(), 2), NONE)
        own = orders[order, cells.OPTIONS] + batch_in[family, knapsack]
        options[own, cells.WEIGHT], options[own, cells.LOSS] = pairs.weight, best[order] - pairs.profit
        out = orders[:, cells.OPTIONS] + left_out[family_of]
        options[out, cells.WEIGHT], options[out, cells.LOSS] = np.where(mandatory, NONE, 0), best
        self.ceiling = sub.earned + int(best.sum())

        room = np.zeros((knapsacks + 1, 4), np.int64)
        room[:, cells.EXCESS] = -np.append(pairs.capacity, _UNLIMITED)
        room[:, cells.FIRST_MEMBER] = pairs.first_pair[pairs.first_setup]
        room[knapsacks, cells.SIZE] = len(orders)
        members = np.append(np.empty(len(order), np.int64), np.arange(len(orders)))
        orders[:, cells.LISTED_IN], orders[:, cells.PLACE] = knapsacks, len(order) + np.arange(len(orders))
        counters = np.zeros(6, np.int64)
        counters[[cells.TOTAL_LOSS, cells.BEST_LOSS]] = best.sum(), NO_PLAN
        log, price = np.empty((2 * LONGEST_MOVE, 2), np.int64), np.zeros((knapsacks + 1, 2))
        self.layout = Layout(
            orders, options, batches, families, room, members, batch_in, price, log, counters
        )

    def batches_of(self, assignment: Ints) -> Ints:
        """[order] its batch under an assignment, or NONE where the subproblem does not allow that."""
        orders = self.layout.orders
        batch = self.layout.batch_in[orders[:, cells.FAMILY], assignment[self._orders]]
        option = np.where(batch == NONE, 0, orders[:, cells.OPTIONS] + batch)
        return np.where(self.layout.options[option, cells.WEIGHT] == NONE, NONE, batch)

    def best(self) -> Ints:
        """The best assignment that fitted."""
        assignment = self._problem.assignment(self._sub.decisions.placed)
        knapsack = self.layout.batches[self.layout.orders[:, cells.BEST_BATCH], cells.KNAPSACK]
        assignment[self._orders] = np.where(knapsack == len(self._sub.pairs.capacity), NOWHERE, knapsack)
        return assignment
