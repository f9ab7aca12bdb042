"""When a machine works. Times are whole ticks from the midnight before the schedule starts."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from mkps.book.spans import Span, length, merged
from mkps.model.amounts import Ints

NEVER = 1 << 40  # later than any date


class Overtime(NamedTuple):
    """A shift that is opened whole and paid whole, or stays closed.

    ``spans`` is the working time that it adds: the shift from ``start`` to ``end``, less the downtime and less
    the time in which the machine works anyway. Shifts may overlap, and what they share is worked once.
    """

    machine: int
    start: int
    end: int
    cost: int
    spans: tuple[Span, ...]

    @property
    def ticks(self) -> int:
        return length(self.spans)


class Piece(NamedTuple):
    """Overtime that lies whole within each of these ``shifts``, and outside all others."""

    start: int
    end: int
    shifts: list[int]


def pieces_of(overtime: Sequence[Overtime], machine: int) -> list[Piece]:
    """The machine's overtime in order, cut wherever a shift begins or ends."""
    spans = [
        (*span, at) for at, shift in enumerate(overtime) if shift.machine == machine for span in shift.spans
    ]
    cuts = sorted({tick for start, end, _ in spans for tick in (start, end)})
    pieces = [Piece(start, end, []) for start, end in pairwise(cuts)]
    for start, end, shift in spans:
        for piece in pieces[bisect_left(cuts, start) : bisect_left(cuts, end)]:
            piece.shifts.append(shift)
    return [piece for piece in pieces if piece.shifts]


class WorkingTime:
    """Converts between the clock on the wall and a machine's own count of the ticks that it has worked."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.spans = merged(spans)
        self._starts = [start for start, _ in self.spans]
        self._before = [0, *accumulate(end - start for start, end in self.spans)]
        self.total = self._before[-1]

    def worked_by(self, wall: int) -> int:
        at = bisect_right(self._starts, wall) - 1
        return 0 if at < 0 else self._before[at] + min(wall, self.spans[at][1]) - self._starts[at]

    def end_of(self, worked: int) -> int:
        """When this much has been worked, or NEVER. Work that ends with a shift ends then, not at the next one."""
        at = max(0, bisect_left(self._before, worked) - 1)
        return NEVER if at >= len(self.spans) else self._starts[at] + worked - self._before[at]

    def worked_by_each(self, walls: Ints) -> Ints:
        starts, ends = np.array([(-NEVER, -NEVER), *self.spans], np.int64).T
        at = np.searchsorted(starts, walls, "right") - 1
        return np.array([0, *self._before])[at] + np.minimum(walls, ends[at]) - starts[at]

    def ends_of(self, worked: Ints) -> Ints:
        at = np.maximum(np.searchsorted(self._before, worked) - 1, 0)
        return np.minimum(np.array([*self._starts, NEVER])[at] + worked - np.array(self._before)[at], NEVER)

    def start_of(self, worked: int) -> int:
        """When work goes on after this much has been worked, or NEVER."""
        return NEVER if worked >= self.total else self.end_of(worked + 1) - 1
