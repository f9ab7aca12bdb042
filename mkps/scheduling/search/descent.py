"""Single moves that gain: each rejected, late or faulty order goes to its best place, and shifts open or close."""

from collections.abc import Generator

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.kernels.edits import STEPPED_DOUBT
from mkps.scheduling.problem import FREE
from mkps.scheduling.search.draft import Draft

_PLACES_IN_A_STEP = 30_000  # take a few milliseconds to try
_MOST_PASSES = 50  # moves into idle time gain nothing, and so need not come to an end


def descend(draft: Draft) -> Generator[None, None, None]:
    """Move until nothing gains: first with late costs guessed from their rates, which is faster, then exactly."""
    can_move = (draft.problem.follows == FREE) & draft.can_run.any(axis=1)
    for doubt in (STEPPED_DOUBT, np.inf) if draft.orders["late_price"].any() else (np.inf,):
        draft.prices["doubt"] = doubt
        for _ in range(_MOST_PASSES):
            changed = yield from place(
                draft, np.flatnonzero(can_move & (draft.is_out | draft.is_late_or_at_fault))
            )
            for shift in range(len(draft.shifts)):
                changed += draft.toggle_overtime(shift)
                yield
            if not changed:
                break


def place_missing(draft: Draft) -> Generator[None, None, None]:
    """Put in the required orders that are out."""
    is_missing = draft.is_out & draft.problem.required & (draft.problem.follows < 0)
    if is_missing.any():
        in_turn = draft.in_turn(draft.dates)
        yield from place(draft, in_turn[is_missing[in_turn]])


def place(draft: Draft, orders: Ints) -> Generator[None, None, int]:
    """Put each order at its best place, in short steps. Return how many moved."""
    moved, count = 0, 1 + _PLACES_IN_A_STEP // draft.problem.orders
    for first in range(0, len(orders), count):
        moved += draft.place(orders[first : first + count])
        yield
    return moved
