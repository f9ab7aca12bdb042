"""Bin packing as set partitioning, over all the fillings that can be part of a packing."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.bins import Fillings, Items, list_fillings
from mkps.methods.patterns.decomposition.items import ROUNDING, Cut, ItemsAndBins
from mkps.methods.patterns.partition import MAX_ROWS, Partitioning, PartitionSearch
from mkps.model.amounts import Flags, Ints

_WORK_PER_FILLING, _ITEMS_PER_FILLING = 300, 8

PackingSteps = Generator[None, None, Flags | None]  # yields between pieces of work


class Undecided(Exception):
    """A search ended without a packing, and without a proof that there is none."""


class Listed(NamedTuple):
    """A part's rows are its items and then its sizes of bin. A filling's cost is the capacity that it wastes.

    If the largest bin has too many fillings, it has no row, and takes the items that are left over. They fit it
    exactly when the other bins waste no more than all the bins have to spare.
    """

    part: ItemsAndBins
    flags: Flags  # the part within the whole
    sizes: Ints  # rising
    problem: Partitioning

    def search(self, work: float) -> PackingSteps:
        """A packing, or None if there is none. Raises ``Undecided`` once the work is spent."""
        clock, spare = self.part.clock, self.part.capacity.sum() - self.part.weight.sum()
        search, limit = (
            PartitionSearch(self.problem, spare + 0.01, clock, any_solution=True),
            clock.work + work,
        )
        for solution in search.steps():
            if solution is not None:
                return self._packing(solution)
            if clock.work > limit:
                raise Undecided
            yield
        if search.bound <= search.cutoff:
            raise Undecided
        return None

    def _packing(self, solution: Ints) -> Flags:
        count, capacity = len(self.part.weight), self.part.capacity
        packing = np.eye(len(capacity), count + len(capacity), count, dtype=bool)
        vacant = [np.flatnonzero(capacity == size).tolist() for size in self.sizes]
        for column in solution:
            rows = self.problem.column(column)
            packing[vacant[rows[-1] - count].pop() if rows[-1] >= count else 0, rows[rows < count]] = True
        if (packing[:, :count] @ self.part.weight > capacity).any():  # the cutoff is only held to a tolerance
            raise Undecided
        in_whole = np.zeros((len(packing), len(self.flags)), bool)
        in_whole[:, self.flags] = packing
        return in_whole


def list_all(data: ItemsAndBins, flags: Flags, cuts: list[Cut], most: int) -> Listed | None:
    """List the fillings of a part, or return None if they are more than ``most``.

    By weight, and by each cut's values, a bin can fall short of the most that it could hold only by what all the
    bins have to spare.
    """
    part, count = data.part(flags), int(flags[: len(data.weight)].sum())
    sizes, demand = np.unique(part.capacity, return_counts=True)
    if not len(sizes) or count + len(sizes) > MAX_ROWS:
        return None
    values = np.array([part.weight, *(cut.value[flags[: len(data.weight)]] for cut in cuts)], float)
    items = Items(part.weight, part.cell, values, np.array([part.table(value) for value in values]))
    holds = items.table[:, 0, sizes // part.cell]
    holds[0] = np.minimum(holds[0], sizes)
    spare = holds @ demand * (1 + ROUNDING) - values.sum(axis=1)
    fillings = Fillings(
        members=np.empty(_ITEMS_PER_FILLING * most, np.int64),
        ends=np.zeros(most + 1, np.int64),
        chosen=np.empty(count, np.int64),
        missing=np.empty((count + 1, len(values))),
        signals=data.clock.signals,
    )
    listed, takes_rest = 0, False
    for at, size in enumerate(sizes.tolist()):
        fillings.missing[0] = holds[:, at] - spare
        longer = list_fillings(items, fillings, listed, size, count + at, _WORK_PER_FILLING * most)
        takes_rest = 0 < at == len(sizes) - 1 and demand[at] == 1 and not 0 <= longer <= 1.5 * listed
        if not takes_rest and (listed := longer) < 0:
            return None
    rows, ends = fillings.members[: fillings.ends[listed]], fillings.ends[1 : listed + 1]
    waste = np.diff(np.r_[-part.weight, sizes][rows].cumsum()[ends - 1], prepend=0)
    problem = Partitioning(
        rows, ends, waste.astype(float), np.r_[np.ones(count, int), demand[: len(demand) - takes_rest]], count
    )
    return Listed(
        part, flags, sizes, problem.with_slacks(np.arange(count), np.zeros(count)) if takes_rest else problem
    )
