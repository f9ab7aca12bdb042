"""Rolling the horizon on: the first periods pass, and the orders that were planned in them are made."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import count as count_from
from itertools import islice, takewhile
from typing import Any, NamedTuple

import numpy as np

from mkps.analysis.commitments import first_periods, with_lot_commitments, without_lot_commitments
from mkps.analysis.matching import EarlierPlan, match
from mkps.book import Availability, Order, OrderBook
from mkps.book.dates import parse
from mkps.book.source import source_book, with_rules_that_apply
from mkps.book.timeline import Timeline
from mkps.errors import InputError, listed
from mkps.model.amounts import Flags
from mkps.model.commitments import without_commitments
from mkps.model.instance import Instance, order_keys
from mkps.model.origins import Origins, whole_order_names
from mkps.model.plan import Plan
from mkps.model.timetable import timetable_of
from mkps.wording.words import words_of

_SATURDAY = 5


class Rolled(NamedTuple):
    instance: Instance
    earlier: EarlierPlan  # in the terms of that instance
    notes: tuple[str, ...]


def lists_what_is_open(instance: Instance, current: Plan | Sequence[Sequence[Any]], count: int) -> bool:
    """Whether the data is newer than the plan: it lacks an order, or some pieces, of the periods that passed."""
    past = first_periods(instance, count, "roll past")
    to_come = {name for name, passed in zip(instance.knapsacks, past, strict=True) if not passed}
    now, had = _pieces(instance), defaultdict[tuple[str, str], float](float)
    if isinstance(current, Plan):
        had.update(_pieces(current.instance))
        whole = dict(zip(order_keys(current.instance), whole_order_names(current.instance), strict=True))
        passed = {(family, whole[family, order]) for at, family, order in current if at not in to_come}
    else:
        for _, family, order, *quantity in current:
            had[family, order] += sum(filter(None, quantity))
        passed = {(family, order) for at, family, order, *_ in current if at not in to_come}
    return any(key not in now or 0 < now[key] < had[key] - 1e-6 for key in passed)


def _pieces(instance: Instance) -> dict[tuple[str, str], float]:
    """The quantity of each whole order, by family and name, and 0 for one without and for a single lot."""
    keys, origins = order_keys(instance), Origins(instance)
    wholes = zip(keys, origins.names, origins.cells("quantity"), strict=True)
    return dict.fromkeys(keys, 0.0) | {(key[0], name): quantity or 0 for key, name, quantity in wholes}


def roll_on(instance: Instance, earlier: EarlierPlan, count: int, made: bool) -> Rolled:
    """The data without its first periods and, if ``made``, without the orders that were planned in them."""
    past = first_periods(instance, count, "roll past")
    if not count:
        return Rolled(instance, earlier, ())
    words, periods = words_of(instance), timetable_of(instance).periods
    done = np.append(past, False)[earlier.assignment] & made
    bare, promised = without_lot_commitments(instance)
    rolled, lapsed = _rolled(bare, past, done, count)

    later = timetable_of(rolled).periods
    notes = [f"The plan now runs from {later[0]} to {later[-1]}."]
    added = rolled.book.calendar[len(instance.book.calendar) :] if rolled.book and instance.book else ()
    if usual := [row for row in added if row.capacity and row.period == added[-1].period]:
        hours = listed(
            [" on ".join(filter(None, (words.weight(row.capacity or 0), row.machine))) for row in usual]
        )
        notes.append(f"The calendar ended, so the usual capacities go on to {later[-1]}: {hours}.")
    if len(later) < len(periods):
        notes.append(words.say("The data does not say what follows its last period, so none was added."))
    if names := _made_orders(Origins(instance), done):
        lead = f"Counted as made, and left out: {words.count(len(names), 'order')} planned before {later[0]}."
        notes.append(naming(lead, names))
    if lapsed:
        notes.append(f"Rules that no longer apply: {listed(lapsed)}.")
    still_planned = [
        (knapsack, *key)
        for knapsack, key, is_done in zip(earlier.knapsacks, order_keys(instance), done, strict=True)
        if knapsack is not None and not is_done
    ]
    earlier = match(still_planned, rolled, instance)._replace(gone=earlier.gone)
    if bare is not instance:
        rolled = with_lot_commitments(rolled, earlier, promised)
    return Rolled(rolled, earlier, tuple(notes))


def naming(lead: str, orders: Sequence[str]) -> str:
    """A note that names every one of its orders, however many they are."""
    return f"{lead} {'It is' if len(orders) == 1 else 'They are'} {listed(orders, len(orders))}."


def _made_orders(origins: Origins, done: Flags) -> list[str]:
    """The names of the orders that are made, with the pieces of those that are made in part."""
    in_part = origins.any_part(~done)
    pieces = np.bincount(origins.whole, np.nan_to_num(origins.quantity) * done)
    names, ordered = {}, origins.cells("quantity")
    for j in np.flatnonzero(done).tolist():
        whole = origins.whole[j]
        share = f" ({pieces[whole]:,.10g} of {ordered[j]:,.10g} pieces)" if in_part[whole] else ""
        names[whole] = origins.names[j] + share
    return list(names.values())


def _rolled(instance: Instance, past: Flags, done: Flags, count: int) -> tuple[Instance, list[str]]:
    """The rolled data, and the rules that are lost with a past period although their order is still open."""
    if book := source_book(instance):
        later = _later(book, count).replace(orders=_open_orders(book, Origins(instance), done))
        rolled, dropped = with_rules_that_apply(later, book.rules)
        _check_due_dates(book, later, count)
    else:
        shorter = instance.subset(np.flatnonzero(~done), np.flatnonzero(~past), rules=())
        rolled, dropped = with_rules_that_apply(shorter, instance.rules)
    still_open = {None, *whole_order_names(rolled)}
    return rolled, [
        f'"{rule}"' for rule in without_commitments(dropped) if rule.knapsack and rule.order in still_open
    ]


def _open_orders(book: OrderBook, origins: Origins, done: Flags) -> list[Order]:
    """The orders less what was made of them. What is left of an order in lots keeps its share of the totals."""
    rows = book.compilation.parts.order
    is_open = np.bincount(rows, ~done, len(book.orders)) > 0
    made = np.bincount(rows, np.nan_to_num(origins.quantity) * done, len(book.orders))

    def share_of(total: Any, share: float) -> Any:
        if isinstance(total, dict):
            return {machine: share_of(value, share) for machine, value in total.items()}
        return None if total is None else round(total * share, 6)

    orders = []
    for j in np.flatnonzero(is_open):
        order = book.orders[j]
        if made[j] and order.quantity:
            left = round(order.quantity - made[j], 9)
            totals = {
                key: share_of(getattr(order, key), left / order.quantity)
                for key in ("run_time", "profit", "cost")
            }
            order = order._replace(quantity=left, **totals)
        orders.append(order)
    if not orders:
        raise InputError("Every order was made in the periods that passed, so nothing is left to plan.")
    return orders


def _later(book: OrderBook, count: int) -> OrderBook:
    """The book with a horizon of the same length that starts ``count`` periods later."""
    horizon, choices = book.compilation.horizon, book.choices
    timeline, first, length = horizon.timeline, horizon.periods[count], len(horizon.periods)
    assert timeline is not None
    periods: int | None
    listed_rows = [row for row in book.calendar if row.period]
    has_standard = any(not row.period and row.capacity is not None for row in book.calendar)
    only_adjusts_shifts = book.shifts and all(row.capacity is None for row in listed_rows)
    if not listed_rows or only_adjusts_shifts or (has_standard and choices.periods):
        calendar, periods = list(book.calendar), length
    else:
        missing = length - len(timeline.names[timeline.names.index(first) :])
        added = [
            row._replace(period=name)
            for name in _following(timeline, missing)
            for row in ([Availability()] if has_standard else _usual_rows(listed_rows, timeline, name))
        ]
        calendar, periods = [*book.calendar, *added], choices.periods
    start, numbered = parse(choices.start), parse(first)
    if not (start and start.kind != "number" and numbered and numbered.kind == "number"):
        return book.replace(calendar=calendar, start=first, periods=periods)
    # Numbered periods get their dates from the start, which is the first day of the first that is listed.
    step, day = timeline.step_of(first, last_day=False) or 0, date.fromordinal(start.value)
    while (timeline.step_of(day.isoformat(), last_day=False) or 0) < step:
        day += timedelta(1)
    calendar = [
        row for row in calendar if not row.period or (timeline.step_of(row.period, False) or 0) >= step
    ]
    return book.replace(calendar=calendar, start=day.isoformat(), periods=periods)


def _usual_rows(rows: list[Availability], timeline: Timeline, period: str) -> list[Availability]:
    """For each machine its most frequent row, so that neither a breakdown nor overtime goes on for ever.

    A day follows the same weekday, if the calendar has that twice, and else the working days or the weekends.
    """
    day, by_machine = _weekday(timeline, period), defaultdict(list)
    weekdays = {name: _weekday(timeline, name) for name in timeline.names}
    for row in rows:
        by_machine[row.machine].append(row)
    usual = []
    for own in by_machine.values():
        alike = [row for row in own if weekdays.get(row.period) == day]
        if len(alike) < 2:
            alike = [row for row in own if (weekdays.get(row.period, 0) < _SATURDAY) == (day < _SATURDAY)]
        counts = Counter(row._replace(period="", booked=None, extra=None) for row in alike)
        if counts:
            usual.append(max(counts, key=lambda row: (_hours(row) > 0, counts[row], _hours(row))))
    return usual


def _hours(row: Availability) -> float:
    return math.prod(
        part for part in (row.capacity, row.efficiency, row.shifts, row.speed) if part is not None
    )


def _weekday(timeline: Timeline, period: str) -> int:
    """From 0 for Monday. Every period that is no day counts as a Monday."""
    when = parse(period)
    is_day = timeline.length == "day" and when is not None and when.kind == "day"
    return date.fromordinal(when.value).weekday() if when and is_day else 0


def _following(timeline: Timeline, count: int) -> list[str]:
    """The names of the periods after the last, if they follow a pattern. They skip a free weekend day."""
    worked = {*range(_SATURDAY), *(_weekday(timeline, name) for name in timeline.names)}
    names = map(str, takewhile(bool, map(timeline.name_of, count_from(timeline.steps[-1] + 1))))
    return list(islice((name for name in names if _weekday(timeline, name) in worked), max(count, 0)))


def _check_due_dates(old: OrderBook, new: OrderBook, count: int) -> None:
    """Raise ``InputError`` if a due date such as "3", which counts from the first period, would roll on too."""
    horizon = old.compilation.horizon
    before = {order.due: step for order, step in zip(old.orders, old.compilation.given_due, strict=True)}
    first, last = horizon.step[count], horizon.step[-1]
    for order, step in zip(new.orders, new.compilation.given_due, strict=True):
        if first <= before[due := order.due] <= last and step != before[due] - first:
            raise InputError(
                f"The due date {due} would fall in another period after rolling on. "
                f"Write the due dates like the periods, such as {horizon.periods[0]}."
            )
