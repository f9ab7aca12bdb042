"""Checking a schedule that was edited or made by hand. Only its sequence counts: the times are worked out anew."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

from mkps.book import OrderBook
from mkps.book.dates import minute_of
from mkps.errors import listed
from mkps.io.read.schedule import ListedOrder, ScheduleFile
from mkps.scheduling.causes import faults_of
from mkps.scheduling.earlier import minute_at
from mkps.scheduling.plant_calendar import WEEK
from mkps.scheduling.problem import Sequences
from mkps.scheduling.result import ScheduleResult, beside
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.shop import Leeway, Shop
from mkps.scheduling.timing import Timing
from mkps.wording.findings import Finding, Place

_MOST_WEEKS = 520


@dataclass(frozen=True)
class ScheduleCheck:
    """``schedule`` is None if anything is ``broken``."""

    schedule: Schedule | None
    broken: tuple[Finding, ...]
    notices: tuple[Finding, ...]

    def result(self, found: ScheduleResult) -> ScheduleResult:
        """The checked schedule beside the best of a search, and with that search's bound where it holds."""
        assert self.schedule is not None
        best = found.best or found
        return dataclasses.replace(beside(self.schedule, best), best=best)


def check_schedule(book: OrderBook, file: ScheduleFile) -> ScheduleCheck:
    """The calendar goes on, or promises are missed, only where the schedule that the file came from did so."""
    attempts = []
    for shop in _shops(file.resumed(book), file):
        sequences, places, broken, notices = _sequences(shop, file)
        timing = Timing(shop.problem, sequences)
        for fault, found in zip(timing.faults, faults_of(shop, timing), strict=True):
            broken.append(Finding(found.message, found.kind, places.get(fault.order)))
        if not broken:
            schedule = Schedule(shop, sequences)
            return ScheduleCheck(schedule, (), (*file.notices, *notices, *_retimed(schedule, file)))
        attempts.append(ScheduleCheck(None, tuple(broken), (*file.notices, *notices)))
    return min(attempts, key=lambda attempt: len(attempt.broken))


def _shops(book: OrderBook, file: ScheduleFile) -> Iterator[Shop]:
    from mkps.scheduling.leeway import shops_to_try

    yield (plain := Shop(book))
    ends = [(row, minute_at(row.end)) for row in file.orders if row.end]
    beyond = max((end for _, end in ends), default=0) - plain.calendar.end
    was_late = any(row.promised and end > (minute_of(row.promised, end=True) or end) for row, end in ends)
    if beyond > 0 or was_late or plain.makes_all:
        for shop, _ in shops_to_try(book):
            if shop.leeway.extra_weeks and (was_late or not shop.leeway.late_promises):
                yield shop
    if beyond > 0:
        yield Shop(book, Leeway(min(beyond // WEEK + 2, _MOST_WEEKS), was_late))


def _sequences(
    shop: Shop, file: ScheduleFile
) -> tuple[Sequences, dict[int, Place], list[Finding], list[Finding]]:
    """The sequences, the place of each order in the file, the rows that cannot be used, and notices."""
    lists: dict[str, list[int]] = {machine: [] for machine in shop.machines}
    places, broken, notices = dict[int, Place](), [], []
    for row in file.orders:
        j = shop.position_of(row.family, row.order)
        if j is None:
            broken.append(Finding(_unknown(shop, row), "unknown order", row.place))
        elif j in places:
            broken.append(Finding(f"Order {row.order} is also at {places[j]}.", "repeated", row.place))
        elif row.machine not in lists:
            message = f"Order {row.order} is on {row.machine}, and there is no such machine."
            broken.append(Finding(message, "unknown machine", places.setdefault(j, row.place)))
        else:
            lists[row.machine].append(j)
            places[j] = row.place
    wanted = [shop.calendar.overtime_named(*name) for name in file.overtime]
    for (machine, start, *_), shift in zip(file.overtime, wanted, strict=True):
        if shift is None:
            broken.append(
                Finding(f"{machine} has no overtime shift that starts at {start}.", "unknown overtime")
            )
    opened = [at for at, shift in enumerate(shop.overtime) if shift in wanted]
    if shop.overtime and not any(row.start for row in file.orders) and not file.overtime:
        notices.append(Finding("The file names no overtime, so it stays closed.", "no overtime"))
    return Sequences(tuple(map(tuple, lists.values())), tuple(opened)), places, broken, notices


def _unknown(shop: Shop, row: ListedOrder) -> str:
    if any(order.name == row.order for order in shop.book.orders):
        return f"Several orders are called {row.order}, and the row does not say which family's it is."
    return f"There is no order {row.order}."


def _retimed(schedule: Schedule, file: ScheduleFile) -> list[Finding]:
    ends = {(row.family, row.order): row.end for row in file.orders}
    changed = [row.order for row in schedule if ends.get((row.family, row.order)) not in (None, row.end)]
    return (
        [Finding(f"Ready at another time than the file says: {listed(changed)}.", "retimed")]
        if changed
        else []
    )
