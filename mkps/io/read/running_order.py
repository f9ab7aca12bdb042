"""The order in which an edited table means a machine's rows to run.

A planner may move rows, change their sequence numbers, or only sort the table to look at it. The times that the rows
still carry tell which it was, since nobody edits those.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby, pairwise
from typing import NamedTuple

_ROWS_FOR_A_STRAY = 10  # with more strays than one in so many rows, the table was sorted by something else


class Placed(NamedTuple):
    machine: str
    number: float | None
    start: datetime | None
    end: datetime | None


def running_order(rows: Sequence[Placed]) -> list[int]:
    """The rows' positions: machine by machine, as they run."""
    places_on = defaultdict[str, list[int]](list)
    for at, row in enumerate(rows):
        places_on[row.machine].append(at)
    blocks = [[at for at, _ in block] for _, block in groupby(enumerate(rows), lambda pair: pair[1].machine)]
    is_by_machine = len(blocks) <= len(places_on) + 2 * max(1, len(rows) // _ROWS_FOR_A_STRAY)
    alone = {block[0] for block in blocks if len(block) == 1}
    ordered = []
    for places in places_on.values():
        if all(rows[at].number is None for at in places):
            ordered += places
        elif is_by_machine and _numbers_are_as_written([rows[at] for at in places]):
            ordered += _by_place(rows, places, alone)
        else:
            ordered += _by_number(rows, places)
    return ordered


def _numbers_are_as_written(rows: list[Placed]) -> bool:
    """Rows whose times overlap are passed over, since one of them came from another machine."""
    timed = sorted(
        (row.start, row.end, row.number) for row in rows if row.start and row.end and row.number is not None
    )
    clashing = {
        at + step for at, (one, other) in enumerate(pairwise(timed)) if other[0] < one[1] for step in (0, 1)
    }
    numbers = [number for at, (_, _, number) in enumerate(timed) if at not in clashing]
    return bool(timed) and all(one < other for one, other in pairwise(numbers))


def _by_place(rows: Sequence[Placed], places: list[int], alone: set[int]) -> list[int]:
    """As the rows stand. One that stands among other machines' rows goes in by its number, or else last."""
    strays = [at for at in places if at in alone or (rows[at].start is None and rows[at].number is not None)]
    ordered = [at for at in places if at not in set(strays)] if strays else places
    for stray in strays:
        number = rows[stray].number
        later = (n for n, at in enumerate(ordered) if number is not None and (rows[at].number or 0) >= number)
        ordered.insert(next(later, len(ordered)), stray)
    return ordered


def _by_number(rows: Sequence[Placed], places: list[int]) -> list[int]:
    """Of two equal numbers, the one that was changed takes the place: it started later if it moved up."""

    def rank(at: int) -> tuple[float, float]:
        number, start = rows[at].number, rows[at].start
        return float("inf") if number is None else number, (
            datetime.max - (start or datetime.max)
        ).total_seconds()

    return sorted(places, key=rank)
