"""An earlier schedule beside newer orders: what is finished, what is under way, and what is on each machine."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from mkps.book import OrderBook
from mkps.book.dates import MINUTES_IN_DAY, minute_of
from mkps.book.routing import families_of
from mkps.book.tables import FixedOrder, Machine
from mkps.errors import listed
from mkps.scheduling.problem import CANNOT
from mkps.scheduling.restrictions import OrderKey
from mkps.scheduling.schedule import Schedule, ShiftName
from mkps.scheduling.shop import Shop
from mkps.wording.findings import Finding


class Entry(NamedTuple):
    """An order of an earlier schedule. ``start`` is when its changeover begins, if a file gives that."""

    machine: str
    family: str
    order: str
    start: datetime | None = None


class Earlier(NamedTuple):
    """An earlier schedule by its names, so that it outlives its data."""

    entries: tuple[Entry, ...]
    overtime: tuple[ShiftName, ...] = ()
    now: str = ""  # the time from which it was scheduled, if that was given

    def holds(self, keys: Sequence[OrderKey]) -> list[bool]:
        """Whether it has each of a book's orders. A name alone finds an order that shares it with no other."""
        own, names = {entry[1:3] for entry in self.entries}, {entry.order for entry in self.entries}
        counts = Counter(name for _, name in keys)
        return [
            key in own or ("", key[1]) in own or (key[1] in names and counts[key[1]] == 1) for key in keys
        ]


class Standing(NamedTuple):
    """What has become of an earlier schedule, by the orders' names.

    An order that the book no longer lists is ``finished`` if it was to start by now, and else ``withdrawn``. One that
    is ``not_started`` was to start by now, and the book shows nothing of it made. ``new`` ones were not in it.
    """

    finished: tuple[str, ...]
    withdrawn: tuple[str, ...]
    part_made: tuple[str, ...]
    not_started: tuple[str, ...]
    new: tuple[str, ...]
    set_up_for: dict[str, str]  # by machine
    under_way: dict[str, list[Entry]]  # by machine, the orders that it is taken to be working on
    behind: list[Entry]  # the orders that were not started, and that no latest date rules out

    def remarks(self) -> list[Finding]:
        groups = {
            "No longer in the orders, and taken as finished": self.finished,
            "No longer in the orders, though they were not to start yet": self.withdrawn,
            "Part made, and first on their machines": self.part_made,
            "Still open though they were to start by now, so they go first": self.not_started,
        }
        return [Finding(f"{text}: {listed(names)}.", "carried on") for text, names in groups.items() if names]


def earlier_of(schedule: Schedule) -> Earlier:
    return Earlier(
        tuple(Entry(row.machine, row.family, row.order, row.changeover_start) for row in schedule),
        tuple(shift.name for shift in schedule.overtime),
        schedule.shop.book.choices.now,
    )


def standing(book: OrderBook, earlier: Earlier) -> Standing:
    """As of the book's ``now``. The orders decide what is open, whatever the earlier schedule expected."""
    compiled, has_moved_on = book.compilation, book.choices.now != earlier.now
    now = (minute_of(book.choices.now) or 0) if has_moved_on else 0
    families = families_of(book)
    positions = {key: j for j, key in enumerate(zip(families, (o.name for o in book.orders), strict=True))}
    positions |= {("", name): j for (_, name), j in positions.items()}
    can_run = dict(zip(compiled.horizon.machines, ~np.isnan(compiled.operations.run_time.T), strict=True))
    shop = cache(lambda: Shop(book))
    shows_progress = any(order.made is not None for order in book.orders)
    finished, withdrawn, part_made, not_started = (list[str]() for _ in range(4))
    set_up_for, under_way, behind = dict[str, str](), dict[str, list[Entry]](), []
    for entry in earlier.entries:
        machine, j = entry.machine, positions.get((entry.family, entry.order))
        was_to_start = entry.start is not None and minute_at(entry.start) < now
        if j is None:
            (finished if was_to_start else withdrawn).append(entry.order)
            if was_to_start and machine not in under_way:
                set_up_for[machine] = entry.family
            continue
        order, entry = book.orders[j], entry._replace(family=families[j])
        if not (was_to_start or (now and order.made)) or machine not in can_run or not can_run[machine][j]:
            continue
        (part_made if order.made else not_started).append(entry.order)
        # Where the orders give no quantities made, the first open one is taken to be on the machine.
        is_on = order.made or (not shows_progress and machine not in under_way)
        if is_on and (not order.latest or _meets_latest(shop(), [*under_way.get(machine, []), entry])):
            under_way.setdefault(machine, []).append(entry)
            set_up_for[machine] = under_way[machine][0].family
        elif not order.latest:
            behind.append(entry)
    known = {positions.get((entry.family, entry.order)) for entry in earlier.entries}
    new = tuple(order.name for j, order in enumerate(book.orders) if j not in known)
    set_up_for = {machine: family for machine, family in set_up_for.items() if family}
    return Standing(
        tuple(finished),
        tuple(withdrawn),
        tuple(part_made),
        tuple(not_started),
        new,
        set_up_for,
        under_way,
        behind,
    )


def _meets_latest(shop: Shop, entries: list[Entry]) -> bool:
    """Whether the last of these orders can end by its latest date, if they go first on their machine."""
    problem, m = shop.problem, shop.machines.index(entries[0].machine)
    orders = [shop.positions[entry.family, entry.order] for entry in entries]
    run_times, latest = problem.run_time[orders, m], shop.tick(int(shop.terms.latest[orders[-1]]))
    if run_times[-1] == CANNOT:
        return False
    end = problem.working_time(m, range(len(problem.overtime))).end_of(int(run_times.clip(0).sum()))
    return min(end, shop.tick(shop.calendar.end) + problem.day) <= latest


def with_unfinished_first(book: OrderBook, now: Standing) -> OrderBook:
    """The book with each machine's setup, the orders under way fixed first, and those behind to be made."""
    machines = {row.name: row for row in book.machines}
    for name, family in now.set_up_for.items():
        machines[name] = machines.get(name, Machine(name))._replace(set_up_for=family)
    names = {order.name for order in book.orders}
    fixed = fixed_rows(book)
    for machine, entries in now.under_way.items():
        # The places that were fixed on this machine lie behind it now.
        fixed |= {
            key: row._replace(first=False, after="")
            for key, row in fixed.items()
            if row.machine == machine
            and (row.first or row.after not in names or row.after in {e.order for e in entries})
        }
        for at, entry in enumerate(entries):
            row = fixed.pop((entry.family, entry.order), FixedOrder(entry.order, entry.family))
            fixed[entry.family, entry.order] = row._replace(
                machine=machine, first=not at, after=entries[at - 1].order if at else ""
            )
    for entry in now.behind:
        fixed.setdefault((entry.family, entry.order), FixedOrder(entry.order, entry.family))
    if (tuple(machines.values()), tuple(fixed.values())) == (book.machines, book.fixed_orders):
        return book
    return book.replace(machines=tuple(machines.values()), fixed_orders=tuple(fixed.values()))


def fixed_rows(book: OrderBook) -> dict[OrderKey, FixedOrder]:
    family_of = dict(zip((order.name for order in book.orders), families_of(book), strict=True))
    return {(row.family or family_of.get(row.order, ""), row.order): row for row in book.fixed_orders}


def minute_at(moment: datetime) -> int:
    return moment.toordinal() * MINUTES_IN_DAY + 60 * moment.hour + moment.minute
