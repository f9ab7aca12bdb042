"""Changes to a schedule after which the other orders keep their sequence and slide: a breakdown, and a move."""

from datetime import date

import numpy as np

from mkps.book import Downtime, OrderBook
from mkps.book.dates import as_text, minute_of, spell_minute, with_time
from mkps.errors import InputError
from mkps.scheduling import fixing
from mkps.scheduling.earlier import earlier_of, minute_at
from mkps.scheduling.restrictions import OrderKey
from mkps.scheduling.schedule import Schedule, sequences_by_name
from mkps.scheduling.shop import Shop
from mkps.scheduling.timing import Timing
from mkps.wording.findings import Finding, Remedy


def slid(schedule: Schedule, book: OrderBook) -> Schedule:
    """The schedule's sequence on a changed book. Only an order that passes its latest date is dropped.

    Where an order slides past a due date that it may not miss, the book of the result says that all the scheduled
    orders must be made, so that no later search drops one to save another a day.
    """
    from mkps.scheduling.keeping import kept_schedule

    earlier = earlier_of(schedule)
    kept = kept_schedule(fixing.with_scheduled_kept(book, earlier), earlier)
    as_given = Shop(book, kept.shop.leeway)
    is_within_calendar = not kept.shop.leeway.extra_weeks
    if is_within_calendar and not Timing(as_given.problem, kept.sequences).faults:
        return Schedule(as_given, kept.sequences)
    return kept


def broken_down(schedule: Schedule, machine: str, start: str | date, until: str | date) -> Schedule:
    """The machine stands still for that time. What began before it is frozen, since that has happened."""
    shop = schedule.shop
    _check_machine(shop, machine)
    stop = Downtime(machine, as_text(with_time(start)), as_text(with_time(until)))
    book = shop.book.replace(downtime=(*shop.book.downtime, stop))
    begins, stopped = minute_of(stop.start) or 0, Shop(book, shop.leeway)
    orders = [(row.machine, row.family, row.order) for row in schedule]
    timing = Timing(stopped.problem, sequences_by_name(stopped, orders))
    too_late = [
        (row.family, row.order)
        for row in schedule
        if row.machine == machine
        and stopped.minute(int(timing.end[row.position])) > shop.terms.latest[row.position]
    ]
    if begins > max(shop.calendar.frozen_until, shop.calendar.start):
        book = fixing.frozen(schedule, spell_minute(begins), but=too_late).replace(downtime=book.downtime)
    return slid(schedule, book)


def moved(schedule: Schedule, order: OrderKey, machine: str, after: str | None) -> Schedule:
    """The order runs on this machine, and stays there until it is released. ``after`` is as for ``fixing.fixed``."""
    shop = schedule.shop
    _check_machine(shop, machine)
    if (j := shop.position_of(*order)) is None:
        raise InputError(f"There is no order {order[1]}.")
    if np.isnan(shop.book.compilation.operations.run_time[j, shop.machines.index(machine)]):
        raise InputError(
            Finding(f"{machine} does not make {shop.families[j]}.", remedy=Remedy("Add a route on Data."))
        )
    there = [row for row in schedule if row.machine == machine and row.position != j]
    if after and after not in {row.order for row in there}:
        raise InputError(f"{after} is not another order on {machine}.")
    place = [row.order for row in there].index(after) + 1 if after else 0
    behind = [] if after is None else there[place:]
    touched = [*behind[:1], *(row for row in schedule if row.position == j)]
    if any(minute_at(row.changeover_start) < shop.calendar.frozen_until for row in touched):
        until = shop.book.choices.frozen_until
        raise InputError(
            Finding(f"The schedule is frozen until {until}.", "frozen", remedy=Remedy("Unfreeze it first."))
        )
    return slid(schedule, fixing.fixed(shop.book, (shop.families[j], order[1]), machine, after))


def _check_machine(shop: Shop, machine: str) -> None:
    if machine not in shop.machines:
        raise InputError(f"There is no machine {machine}.")
