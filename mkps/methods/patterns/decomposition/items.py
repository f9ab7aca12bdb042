"""The problem as items and bins, and the cuts that any packing obeys."""

from typing import NamedTuple

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.core.eligibility import has_single_orders
from mkps.methods.kernels.bins import fill_table
from mkps.methods.patterns.problem import Problem
from mkps.model.amounts import Flags, Floats, Ints

_MOST_CELLS, _LARGEST_TABLE = 4_096, 2_000_000
ROUNDING = 1e-11  # more than a sum over the items can be off by, as a share of it


class Cut(NamedTuple):
    """Whatever values the items are given, those that are packed are worth at most what the bins can hold."""

    value: Floats  # [item], not negative
    most: float


class ItemsAndBins(NamedTuple):
    """Items by falling weight, and bins by falling capacity.

    Flags for the items followed by flags for the bins describe a *part* of the problem. A *filling* is a part with
    one bin and items that fit it, and a packing is a table with a filling in each row.
    """

    weight: Ints
    profit: Ints
    required: Flags
    family: Ints  # [item]
    capacity: Ints
    knapsack: Ints  # [bin]
    clock: Clock

    @property
    def cell(self) -> int:
        """The weight of one cell of a table."""
        cells = min(_MOST_CELLS, _LARGEST_TABLE // (1 + len(self.weight)))
        return 1 + int(self.capacity[0]) // cells

    def part(self, flags: Flags) -> "ItemsAndBins":
        """The problem of packing all the items of this part in its bins."""
        items, bins = np.split(flags, [len(self.weight)])
        weight, required = self.weight[items], np.ones(items.sum(), bool)
        return ItemsAndBins(
            weight, weight, required, self.family[items], self.capacity[bins], self.knapsack[bins], self.clock
        )

    def table(self, value: Floats) -> Floats:
        """[item, cells] at least the most value that the items from one on can put in so many cells."""
        table = np.empty((len(value) + 1, self.capacity[0] // self.cell + 1))
        table[-1] = 0
        fill_table(self.weight // self.cell, value, table)
        self.clock.count(10_000 + table.size // 4)
        return table

    def usable_capacity(self) -> Ints:
        """[bin] its capacity, less what no set of items can fill."""
        if self.cell > 1:
            return self.capacity
        return self.table(self.weight.astype(float))[0, self.capacity].astype(np.int64)


def items_and_bins(problem: Problem, clock: Clock) -> ItemsAndBins | None:
    """None unless each family is one order, which weighs and earns the same in every knapsack that it fits."""
    curves = problem.curves
    families = np.flatnonzero(problem.worthwhile.any(axis=0))
    if not len(families) or not has_single_orders(problem.instance) or problem.needs_order.any():
        return None
    largest = curves.capacity.argmax()
    families = families[
        np.lexsort((curves.setup_cost[largest, families], -curves.setup_weight[largest, families]))
    ]
    weight, cost = curves.setup_weight[largest, families], curves.setup_cost[largest, families]
    same = (curves.setup_weight[:, families] == weight) & (curves.setup_cost[:, families] == cost)
    allowed = problem.allowed[:, families]
    if (allowed != (weight <= curves.capacity[:, None])).any() or (allowed & ~same).any():
        return None
    capacity = curves.capacity[problem.kind_of]
    knapsacks = np.argsort(-capacity, kind="stable")
    return ItemsAndBins(
        weight, -cost, problem.required[families], families, capacity[knapsacks], knapsacks, clock
    )
