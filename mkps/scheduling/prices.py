"""A shop's profits and costs as whole numbers, so that a schedule's value and its proof are exact."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

import numpy as np

from mkps.book.dates import MINUTES_IN_DAY
from mkps.errors import InputError
from mkps.model.amounts import Floats, Ints

if TYPE_CHECKING:
    from mkps.scheduling.shop import Shop

_MOST_VALUE = 2**61
_MOST_DECIMALS = 4


class Prices:
    """``profit``, ``changeover``, ``late`` and ``overtime`` are the problem's, in the largest ``unit`` that holds all.

    Where nothing has a price, the ``goal`` is "time": a changeover then costs its time, and ``unit`` is in the book's
    unit of time. ``stock_profit`` and ``booked_overtime`` are the same for every schedule, so the problem lacks them.
    """

    def __init__(self, shop: "Shop", changeover_time: Ints, late_cost: Floats, late_minutes: Ints) -> None:
        operations, calendar = shop.book.compilation.operations, shop.calendar
        earned = 0 if operations.profit is None else operations.profit
        margins, changeovers = earned - operations.cost * shop.terms.share[:, None], shop.changeovers.cost
        overtime = np.array([shift.cost for shift in calendar.overtime], float)
        amounts = [margins, changeovers, overtime, late_cost]
        self.goal: Literal["profit", "cost", "time"] = "profit"
        if operations.profit is None:
            self.goal = "cost" if any(part.any() for part in amounts) else "time"

        days = (
            (calendar.end - min(calendar.start, shop.due.min())) / MINUTES_IN_DAY
            + 7 * shop.leeway.extra_weeks
            + 2
        )
        most = (
            np.abs(margins).max(axis=1).sum()
            + changeovers.max() * len(margins)
            + overtime.sum()
            + late_cost.sum() * days
        )
        fitting = [
            10**places
            for places in range(_MOST_DECIMALS + 1)
            if most * MINUTES_IN_DAY * 10**places < _MOST_VALUE
        ]
        if not fitting:
            raise InputError(
                "The profits and costs are too large to add up exactly. Use a larger unit of money."
            )
        # A minute's lateness costs a 1,440th of a day's, so all else is counted in such parts too.
        factors = [MINUTES_IN_DAY, MINUTES_IN_DAY, MINUTES_IN_DAY, late_minutes]
        whole = [
            np.rint(part * fitting[-1]).astype(np.int64) * by
            for part, by in zip(amounts, factors, strict=True)
        ]
        self.unit = Fraction(1, fitting[-1] * MINUTES_IN_DAY)
        if self.goal == "time":
            whole[1], self.unit = changeover_time, Fraction(shop.duration(1)).limit_denominator(10**6)
        common = math.gcd(*(int(np.gcd.reduce(part, axis=None)) for part in whole)) or 1
        self.unit *= common
        self.profit, self.changeover, shifts, self.late = (
            np.ascontiguousarray(part // common) for part in whole
        )
        is_booked = np.array([shift.is_booked for shift in calendar.overtime], bool)
        self.overtime, self.booked_overtime = shifts[~is_booked], shifts[is_booked]
        self.stock_profit = int(self.profit.max(axis=1)[shop.from_stock].sum())

    def total(self, value: int) -> int:
        """A value of the problem with what is the same for every schedule."""
        return value + self.stock_profit - int(self.booked_overtime.sum())

    def amount(self, units: int) -> float:
        return float(int(units) * self.unit)
