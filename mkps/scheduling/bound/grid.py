"""A machine's working time, overtime included, cut into cells."""

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.bound.windows import OpenTime
from mkps.scheduling.kernels.lanes import LANES
from mkps.scheduling.kernels.paths import ROW
from mkps.scheduling.problem import Problem


class Grid:
    """Row r is the moment at which cell r ends, and row 0 is the start. A time counts as the first row not before it.

    ``LANES`` whole cells make a ``block`` of ticks. A cell is all regular time or all within one span of overtime,
    so some are shorter. Between the rows of the start and the end of some work lie at least its ``cells`` of open
    cells. Empty cells fill up the last block of each span of overtime, and of the grid.

    ``walls`` [row] is the earliest end in each cell, and ``first_with`` the first row with so many regular cells.
    """

    def __init__(self, problem: Problem, machine: int, block: int) -> None:
        self._time = time = OpenTime(problem, machine)
        self._block = block
        # Places are counted in parts of a tick, of which a cell has ``block``.
        ends, overtime, count, done = [np.zeros(1, np.int64)], [], 1, 0
        for start, end, cost in [*time.overtime, (time.total, time.total, 0.0)]:
            regular, extra = self._cut(done, start), self._cut(start, end)
            first, done = count + len(regular), end
            count = -(-(first + len(extra)) // LANES) * LANES
            ends += [regular, extra, np.full(count - first - len(extra), end * LANES)]
            overtime.append((first, count, cost))
        self._ends = np.concatenate(ends)
        self.rows = rows = np.zeros(count, ROW)
        is_regular = np.arange(count) > 0
        for first, stop, cost in overtime[:-1]:
            is_regular[first:stop] = False
            rows["cells"][stop - 1], rows["cost"][stop - 1] = stop - first, cost
        rows["regular"] = np.cumsum(is_regular)
        self.first_with = np.minimum(np.searchsorted(rows["regular"], np.arange(count)), count - 1)
        self.walls = np.append(0, time.end_of(self._ends[:-1] // LANES + 1))

    def _cut(self, start: int, end: int) -> Ints:
        return np.minimum(np.arange(start * LANES, end * LANES, self._block) + self._block, end * LANES)

    def cells(self, ticks: np.ndarray) -> Ints:
        return (ticks * LANES // self._block).astype(np.int64)

    def row_of(self, walls: Ints) -> Ints:
        return np.searchsorted(self._ends, self._time.worked_by(walls) * LANES)
