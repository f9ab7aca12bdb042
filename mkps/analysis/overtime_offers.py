"""Overtime that a plant could work although its data does not offer it: after the day's work, and on free days."""

from collections.abc import Collection
from datetime import date

import numpy as np

from mkps.book import OrderBook, Shift
from mkps.book.dates import MINUTES_IN_DAY, spell_clock
from mkps.book.working_hours import DAY_STARTS
from mkps.scheduling.problem import CANNOT
from mkps.scheduling.shop import Shop

_AFTER_WORK, _ON_A_FREE_DAY = 2 * 60, 8 * 60
_MOST_DAYS = 21


def with_extra_shifts(shop: Shop, order: int, only: Collection[tuple[str, int]] | None = None) -> OrderBook:
    """The book with such shifts, at no cost, on the order's machines in the weeks before it is due.

    ``only`` limits them to those with this machine and starting minute.
    """
    calendar, shifts = shop.calendar, []
    last = (min(int(shop.due[order]), calendar.end) - 1) // MINUTES_IN_DAY
    for m in np.flatnonzero(shop.problem.run_time[order] != CANNOT).tolist():
        machine = shop.machines[m]
        spans = [*calendar.working[m], *(shift[1:3] for shift in calendar.overtime if shift.machine == m)]
        for day in range(max(calendar.start // MINUTES_IN_DAY, last - _MOST_DAYS), last + 1):
            ends = [end for _, end in spans if (end - 1) // MINUTES_IN_DAY == day]
            start, minutes = (
                (max(ends), _AFTER_WORK) if ends else (day * MINUTES_IN_DAY + DAY_STARTS, _ON_A_FREE_DAY)
            )
            if start >= calendar.start and (only is None or (machine, start) in only):
                begins, ends_at = (
                    spell_clock(minute % MINUTES_IN_DAY) for minute in (start, start + minutes)
                )
                shifts.append(
                    Shift(machine, str(date.fromordinal(start // MINUTES_IN_DAY)), begins, ends_at, 0.0)
                )
    return shop.book.replace(shifts=(*shop.book.shifts, *shifts))
