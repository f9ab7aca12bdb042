"""A schedule: what runs when on each machine. It cannot be built without being verified against its order book."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mkps.errors import InputError, listed
from mkps.model.frames import Tabular, frame
from mkps.scheduling import causes
from mkps.scheduling.problem import Sequences
from mkps.scheduling.restrictions import OrderKey
from mkps.scheduling.shop import Shop
from mkps.scheduling.timing import Timing
from mkps.wording.findings import Finding, Remedy, finding_of
from mkps.wording.words import Words, words_from

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("machine", "family", "order", "changeover_start", "start", "end", "due", "days_late")
_MOST_FAULTS = 10
ShiftName = tuple[str, ...]  # its machine, its start and, if that is known, its end


class ScheduledOrder(NamedTuple):
    """``changeover_time`` is in the book's unit of time. ``quantity`` is what is made, after stock is taken off."""

    machine: str
    family: str
    order: str
    changeover_start: datetime
    start: datetime
    end: datetime
    due: str
    days_late: float
    product: str
    quantity: float | None
    customer: str
    changes_over: bool
    changeover_from: str  # the family that was on the machine, if that is known
    changeover_time: float
    position: int  # in the book's orders


class OpenedShift(NamedTuple):
    machine: str
    start: datetime
    end: datetime
    cost: float

    @property
    def name(self) -> ShiftName:
        return self.machine, self.start.isoformat(" ", "minutes"), self.end.isoformat(" ", "minutes")


class Rejected(NamedTuple):
    family: str
    order: str
    reason: Finding
    position: int  # in the book's orders


class Totals(NamedTuple):
    """Times are in the book's unit. ``days_late`` is their plain sum, without priorities."""

    scheduled: int
    late: int
    rejected: int
    from_stock: int
    days_late: float
    changeovers: int
    changeover_time: float
    run_time: float
    gross_profit: float  # less the orders' own costs
    changeover_cost: float
    late_cost: float
    overtime_cost: float


class Schedule(Tabular):
    """Iterates over its ``ScheduledOrder`` rows: machine by machine, as they run."""

    def __init__(self, shop: Shop, sequences: Sequences) -> None:
        self.shop, self.sequences = shop, sequences
        self.timing = Timing(shop.problem, sequences)
        if faults := causes.faults_of(shop, self.timing):
            if (more := len(faults) - _MOST_FAULTS) > 0:
                faults[_MOST_FAULTS:] = [Finding(f"There are {more:,} more faults.")]
            raise InputError("\n".join(faults))

    @property
    def words(self) -> Words:
        return words_from({"weight_unit": "hours", **self.shop.book.wording}, self.shop.machines, None)

    @cached_property
    def rows(self) -> tuple[ScheduledOrder, ...]:
        return tuple(row for m in range(len(self.shop.machines)) for row in self._rows_of(m))

    @cached_property
    def overtime(self) -> tuple[OpenedShift, ...]:
        shop = self.shop
        opened = [shop.overtime[at] for at in self.sequences.overtime]
        return tuple(
            OpenedShift(shop.machines[m], shop.time(shop.tick(start)), shop.time(shop.tick(end)), cost)
            for m, start, end, cost, *_ in sorted(
                [*opened, *(s for s in shop.calendar.overtime if s.is_booked)]
            )
        )

    @cached_property
    def rejected(self) -> tuple[Rejected, ...]:
        shop = self.shop
        return tuple(
            Rejected(shop.families[j], shop.book.orders[j].name, reason, j)
            for j, reason in causes.of_rejection(shop, self.timing).items()
        )

    @cached_property
    def late_causes(self) -> dict[int, Finding]:
        """Why each late order is late, by its position in the book's orders."""
        return causes.of_lateness(self.shop, self.timing)

    @property
    def from_stock(self) -> tuple[OrderKey, ...]:
        """The orders that the stock covers whole. They are neither scheduled nor rejected."""
        shop = self.shop
        return tuple(
            (shop.families[j], shop.book.orders[j].name) for j in np.flatnonzero(shop.from_stock).tolist()
        )

    @cached_property
    def totals(self) -> Totals:
        shop, timing, prices = self.shop, self.timing, self.shop.prices
        families = shop.book.compilation.operations.family_of
        changeovers = sum(
            int((np.diff(families[list(orders)]) != 0).sum()) + (shop.families[orders[0]] != first)
            for orders, first in zip(self.sequences.orders, shop.changeovers.first_families, strict=True)
            if orders
        )
        return Totals(
            scheduled=int(timing.runs.sum()),
            late=int((timing.late_steps > 0).sum()),
            rejected=int((~timing.runs & ~shop.from_stock).sum()),
            from_stock=int(shop.from_stock.sum()),
            days_late=int(timing.late_steps @ shop.problem.late_step) / shop.problem.day,
            changeovers=changeovers,
            changeover_time=shop.duration(int(timing.changeover_time.sum())),
            run_time=shop.duration(int(timing.run_time.sum())),
            gross_profit=prices.amount(timing.profit.sum() + prices.stock_profit),
            changeover_cost=0.0 if prices.goal == "time" else prices.amount(timing.changeover_cost.sum()),
            late_cost=prices.amount(timing.late_cost.sum()),
            overtime_cost=prices.amount(timing.overtime_cost + prices.booked_overtime.sum()),
        )

    @property
    def notices(self) -> tuple[str, ...]:
        return self.shop.notices

    @property
    def warnings(self) -> tuple[str, ...]:
        """What in the user's files the schedule does not respect."""
        shop, timing = self.shop, self.timing
        beyond = np.flatnonzero(timing.runs & (timing.end > shop.tick(shop.calendar.end))).tolist()
        nobody_waits = not (self.totals.late or self.totals.rejected)
        warnings = tuple(
            warning
            for warning in shop.warnings
            if not (nobody_waits and finding_of(warning).kind == "priorities")
        )
        if not shop.leeway.extra_weeks or not beyond:
            return warnings
        went_on = Finding(
            f"No schedule was found within the calendar, which ends on {shop.calendar.last_day}. Its usual week was "
            f"taken to go on for {listed([shop.book.orders[j].name for j in beyond])}.",
            "calendar extended",
            remedy=Remedy("Add the later weeks to check these dates.", ("periods",)),
        )
        return (*warnings, went_on)

    def to_frame(self) -> "pd.DataFrame":
        return frame(COLUMNS, (row[: len(COLUMNS)] for row in self.rows))

    def __iter__(self) -> Iterator[ScheduledOrder]:
        return iter(self.rows)

    def __reduce__(self) -> tuple[type, tuple[Shop, Sequences]]:
        return Schedule, (self.shop, self.sequences)

    def _rows_of(self, m: int) -> Iterator[ScheduledOrder]:
        shop, timing, before = self.shop, self.timing, self.shop.changeovers.first_families[m]
        for j, (changeover_start, start) in zip(self.sequences.orders[m], timing.starts(m), strict=True):
            order, family = shop.book.orders[j], shop.families[j]
            days_late = int(timing.late_steps[j] * shop.problem.late_step[j]) / shop.problem.day
            yield ScheduledOrder(
                machine=shop.machines[m],
                family=family,
                order=order.name,
                changeover_start=shop.time(changeover_start),
                start=shop.time(start),
                end=shop.time(int(timing.end[j])),
                due=shop.due_text(j),
                days_late=int(days_late) if days_late.is_integer() else days_late,
                product=order.product or family,
                quantity=order.quantity and round(order.quantity * float(shop.terms.share[j]), 6),
                customer=shop.terms.customers[j],
                changes_over=family != before,
                changeover_from=before,
                changeover_time=shop.duration(int(timing.changeover_time[j])),
                position=j,
            )
            before = family


def sequences_by_name(
    shop: Shop, orders: Iterable[tuple[str, str, str]], overtime: Iterable[ShiftName] = ()
) -> Sequences:
    """From (machine, family, order) as they run, and the overtime shifts that are opened.

    Raises ``InputError`` for a name that the shop does not have.
    """
    lists: dict[str, list[int]] = {machine: [] for machine in shop.machines}
    for machine, family, order in orders:
        if machine not in lists:
            raise InputError(f"Order {order} is on {machine}, and there is no such machine.")
        if (j := shop.position_of(family, order)) is None:
            raise InputError(f"There is no order {order}.")
        lists[machine].append(j)
    opened = set()
    for name in overtime:
        if (shift := shop.calendar.overtime_named(*name)) is None:
            raise InputError(f"{name[0]} has no overtime shift that starts at {name[1]}.")
        if not shift.is_booked:
            opened.add(shop.overtime.index(shift))
    return Sequences(tuple(map(tuple, lists.values())), tuple(sorted(opened)))
