"""A schedule from a file, by its names: perhaps edited, and perhaps older than the order book."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from mkps.book import OrderBook
from mkps.book.dates import AmbiguousDates, minute_of, read_dates, spell_clock, time_in
from mkps.book.routing import families_of
from mkps.book.tables import BookedOvertime, FixedOrder, Machine
from mkps.io.names import name_in
from mkps.io.read.findings import Log, refusal
from mkps.io.read.plan_files import NameFinder
from mkps.io.read.running_order import Placed, running_order
from mkps.io.read.schedule_rows import Row, read_rows
from mkps.io.read.sources import Source
from mkps.io.write.schedule_tables import FIXED_MACHINE, FIXED_PLACE, TO_BE_MADE
from mkps.scheduling.earlier import Earlier, Entry
from mkps.scheduling.plant_calendar import PlantCalendar, moment_of
from mkps.wording.findings import Finding, Place, Remedy

_DATED = ("changeover_start", "start", "end", "promised", "scheduled_from", "frozen_until")


class ListedOrder(NamedTuple):
    """The names are spelled as in the book, where it has them."""

    machine: str
    family: str
    order: str
    start: datetime | None  # of its changeover
    end: datetime | None
    commitment: str
    promised: str
    place: Place


@dataclass(frozen=True)
class ScheduleFile:
    """``orders`` stand machine by machine, as they run."""

    orders: tuple[ListedOrder, ...]
    overtime: tuple[tuple[str, ...], ...]
    now: str
    frozen_until: str
    set_up_for: dict[str, str]
    notices: tuple[Finding, ...]

    @property
    def earlier(self) -> Earlier:
        return Earlier(tuple(Entry(*row[:4]) for row in self.orders), self.overtime, self.now)

    def resumed(self, book: OrderBook) -> OrderBook:
        """The book as it was scheduled: from the same time on, with the same setups and commitments."""
        is_later = bool(self.now) and self.now != book.choices.now
        machines = {row.name: row for row in book.machines}
        for name, family in self.set_up_for.items():
            if name in book.compilation.horizon.machines and (is_later or name not in machines):
                machines[name] = machines.get(name, Machine(name))._replace(set_up_for=family)
        # Overtime that begins in the frozen time can only have been booked.
        limit = minute_of(self.frozen_until, end=True) or 0
        booked = [BookedOvertime(*shift) for shift in self.overtime if (minute_of(shift[1]) or 0) < limit]
        own, listed = list(book.fixed_orders), self._commitments(book)
        winners, others = (listed, own) if is_later or self.frozen_until else (own, listed)
        taken = {row.order for row in winners}
        if is_later:  # the places that the book fixes lay before that time
            others = [row._replace(first=False, after="") for row in others]
        return book.replace(
            now=self.now or book.choices.now,
            frozen_until=self.frozen_until or book.choices.frozen_until,
            machines=tuple(machines.values()),
            fixed_orders=(*winners, *(row for row in others if row.order not in taken)),
            booked_overtime=tuple(dict.fromkeys([*book.booked_overtime, *booked])),
        )

    def with_promises(self, book: OrderBook) -> OrderBook:
        """The book with the dates that the file promises, where it has no commitment of its own for the order."""
        taken = {row.order for row in book.fixed_orders}
        promises = [
            FixedOrder(row.order, row.family, promised=row.promised)
            for row in self._commitments(book)
            if row.promised and row.order not in taken
        ]
        return book.replace(fixed_orders=(*book.fixed_orders, *promises)) if promises else book

    def _commitments(self, book: OrderBook) -> list[FixedOrder]:
        known = set(zip(families_of(book), (order.name for order in book.orders), strict=True))
        rows, last = dict[tuple[str, str], FixedOrder](), dict[str, str]()
        for row in self.orders:
            if (row.family, row.order) not in known or row.machine not in book.compilation.horizon.machines:
                continue
            fixed = FixedOrder(row.order, row.family, promised=row.promised)
            if row.commitment in (FIXED_MACHINE, FIXED_PLACE):
                fixed = fixed._replace(machine=row.machine)
            if row.commitment == FIXED_PLACE:
                fixed = fixed._replace(first=row.machine not in last, after=last.get(row.machine, ""))
            if row.promised or row.commitment in (TO_BE_MADE, FIXED_MACHINE, FIXED_PLACE):
                rows.setdefault((row.family, row.order), fixed)
            last[row.machine] = row.order
        return list(rows.values())


def read_schedule(source: Source, book: OrderBook) -> ScheduleFile:
    """A row without a machine is an order that is left out."""
    log = Log()
    rows, overtime, set_up_for = read_rows(source, book, log)
    machines = book.compilation.horizon.machines
    rows = [row for row in rows if row.cells["machine"] or ("" in machines and _is_to_run(row))]
    dates = _dates({row.cells.get(role, "") for row in rows for role in _DATED}, book)
    machine_of, key_of = NameFinder(machines).spelled, _order_finder(book)
    orders, placed, setups = [], [], defaultdict[str, Counter[str]](Counter)
    for row in rows:
        cells, machine = row.cells, machine_of(row.cells["machine"])
        when = {role: dates[cells.get(role, "")] for role in _DATED}
        start, end = _moment(when["changeover_start"] or when["start"]), _moment(when["end"])
        family, order = key_of(cells.get("family", ""), cells["order"])
        commitment = cells.get("commitment", "").casefold()
        orders.append(
            ListedOrder(machine, family, order, start, end, commitment, when["promised"], row.place)
        )
        placed.append(Placed(machine, _number(row), start, end))
        if "set_up_for" in cells:
            setups[machine][name_in(cells["set_up_for"])] += 1
    set_up_for |= {
        machine: family for machine, seen in setups.items() if (family := seen.most_common(1)[0][0])
    }
    now, frozen_until = (
        max((dates[row.cells.get(role, "")] for row in rows), default="")
        for role in ("scheduled_from", "frozen_until")
    )
    if len(frozen_until) == len("2027-03-01"):  # a spreadsheet drops the time at midnight
        frozen_until += " 00:00"
    if unread := next(
        (row for row in rows if row.cells.get("start") and not dates[row.cells["start"]]), None
    ):
        log.notice(Finding("The start is no date, so only the sequence is read.", place=unread.place))
    ordered = tuple(orders[at] for at in running_order(placed))
    return ScheduleFile(ordered, tuple(overtime), now, frozen_until, set_up_for, tuple(log.notices))


def _is_to_run(row: Row) -> bool:
    """In a plant whose one machine has no name, an order that is left out has neither a number nor a start."""
    marks = [row.cells[role] for role in ("sequence", "start") if role in row.cells]
    return not marks or any(marks)


def _number(row: Row) -> float | None:
    if not (cell := name_in(row.cells.get("sequence", ""))):
        return None
    if re.fullmatch(r"\d{1,3}(,\d{3})+", cell):
        cell = cell.replace(",", "")
    if not re.fullmatch(r"-?\d{1,12}([.,]\d*)?", cell):
        remedy = Remedy("Type a number, or leave it empty.")
        raise refusal(Finding(f"The sequence {cell} is no number.", place=row.place, remedy=remedy))
    return float(cell.replace(",", "."))


def _dates(cells: set[str], book: OrderBook) -> dict[str, str]:
    """Each cell in the book's spelling, or "". Where day and month could be swapped, the book's calendar decides."""
    texts = list(cells)
    try:
        days = read_dates(texts)
    except AmbiguousDates:
        start = PlantCalendar(book).start
        days = min(
            (read_dates(texts, day_first) for day_first in (True, False)),
            key=lambda days: sum(abs((minute_of(day) or start) - start) for day in days if day),
        )
    spelled = {}
    for text, day in zip(texts, days, strict=True):
        if not day or minute_of(day) is None:
            spelled[text] = ""
        else:
            spelled[text] = day if (minute := time_in(text)) is None else f"{day} {spell_clock(minute)}"
    return spelled


def _moment(text: str) -> datetime | None:
    minute = minute_of(text) if text else None
    return None if minute is None else moment_of(minute)


def _order_finder(book: OrderBook) -> Callable[[str, str], tuple[str, str]]:
    """Gives the family and the name of an order. The family's cell matters only where two orders share a name."""
    keys = list(zip(families_of(book), (order.name for order in book.orders), strict=True))
    orders = NameFinder([name for _, name in keys])
    families = NameFinder(list(dict.fromkeys(family for family, _ in keys)))

    def find(family_cell: str, order_cell: str) -> tuple[str, str]:
        found = orders.find(order_cell)
        return (
            keys[found[0]] if len(found) == 1 else (families.spelled(family_cell), orders.spelled(order_cell))
        )

    return find
