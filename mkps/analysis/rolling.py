"""Rolling the horizon on: the first periods pass, and the orders that were planned in them are made."""

from datetime import date, timedelta
from itertools import count as count_from
from itertools import islice, takewhile
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mkps.analysis.changes import without_knapsacks
from mkps.analysis.matching import EarlierPlan, match
from mkps.book import Availability, Order, OrderBook
from mkps.book.dates import parse
from mkps.book.origins import Origins, whole_order_names
from mkps.book.source import source_book, with_rules_that_apply
from mkps.book.timeline import Timeline
from mkps.errors import InputError, listed
from mkps.model.amounts import Flags
from mkps.model.instance import Instance, order_keys
from mkps.model.timetable import timetable_of
from mkps.wording.words import words_of

_SATURDAY = 5


class Rolled(NamedTuple):
    instance: Instance
    earlier: EarlierPlan  # in the terms of that instance
    notes: tuple[str, ...]


def first_periods(instance: Instance, count: int, purpose: str) -> Flags:
    """Which knapsacks lie in the first periods. ``purpose`` is the verb for an error message."""
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
        raise InputError(f"The periods to {purpose} must be a whole number, 0 or more, not {count!r}.")
    if not count:
        return np.zeros(len(instance.knapsacks), bool)
    if instance.periods is None:
        raise InputError(f"This data has no periods to {purpose}.")
    table = timetable_of(instance)
    if count >= len(table.periods):
        total = words_of(instance).count(len(table.periods), "period")
        raise InputError(f"The data has {total}, so there is none left to plan if you {purpose} {count}.")
    return table.column < count


def roll_on(instance: Instance, earlier: EarlierPlan, count: int, made: bool) -> Rolled:
    """The data without its first periods and, if ``made``, without the orders that were planned in them."""
    past = first_periods(instance, count, "roll past")
    if not count:
        return Rolled(instance, earlier, ())
    words, periods, origins = words_of(instance), timetable_of(instance).periods, Origins(instance)
    done = np.append(past, False)[earlier.assignment] & made
    rolled, lapsed = _rolled(instance, past, done, count)

    later = timetable_of(rolled).periods
    notes = [f"The plan now runs from {later[0]} to {later[-1]}."]
    added = rolled.book.calendar[len(instance.book.calendar) :] if rolled.book and instance.book else ()
    if any(row.capacity for row in added):
        notes.append(
            f"The calendar ended, so the capacities of its last {words.period} go on to {later[-1]}."
        )
    if len(later) < len(periods):
        notes.append(words.say("The data does not say what follows its last period, so none was added."))
    if done.any():
        in_part = int((origins.any_part(done) & origins.any_part(~done)).sum())
        orders = words.count(int(origins.any_part(done).sum()), "order") + f" ({in_part:,} in part)" * bool(
            in_part
        )
        notes.append(f"Counted as made, and left out: {orders} planned before {later[0]}.")
    if lapsed:
        notes.append(f"Rules that no longer apply: {listed(lapsed)}.")
    still_planned = [
        (knapsack, *key)
        for knapsack, key, is_done in zip(earlier.knapsacks, order_keys(instance), done, strict=True)
        if knapsack is not None and not is_done
    ]
    return Rolled(rolled, match(still_planned, rolled, instance)._replace(gone=earlier.gone), tuple(notes))


def _rolled(instance: Instance, past: Flags, done: Flags, count: int) -> tuple[Instance, list[str]]:
    """The rolled data, and the rules that are lost with a past period although their order is still open."""
    if book := source_book(instance):
        later = _later(book, count).replace(orders=_open_orders(book, Origins(instance), done))
        rolled, dropped = with_rules_that_apply(later, book.rules)
        _check_due_dates(book, later, count)
    else:
        shorter = without_knapsacks(instance.replace(rules=()), set(np.flatnonzero(past)))
        rolled, dropped = with_rules_that_apply(_without_orders(shorter, done), instance.rules)
    still_open = {None, *whole_order_names(rolled)}
    return rolled, [f'"{rule}"' for rule in dropped if rule.knapsack and rule.order in still_open]


def _without_orders(instance: Instance, out: Flags) -> Instance:
    kept = np.flatnonzero(~out).tolist()
    return instance.replace(
        orders=[instance.orders[j] for j in kept],
        family_of=instance.family_of[kept],
        weight=instance.weight[kept],
        profit=instance.profit[kept],
        extras={column: [cells[j] for j in kept] for column, cells in instance.extras.items()},
    )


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
    if not listed_rows or (has_standard and choices.periods):
        calendar, periods = list(book.calendar), length
    else:
        missing = length - len(timeline.names[timeline.names.index(first) :])
        last = [row._replace(booked=None) for row in listed_rows if row.period == timeline.names[-1]]
        template = [Availability()] if has_standard else last
        added = [row._replace(period=name) for name in _following(timeline, missing) for row in template]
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


def _following(timeline: Timeline, count: int) -> list[str]:
    """The names of the periods after the last, if they follow a pattern. Days skip the weekends if the others do."""

    def on_a_weekend(name: str) -> bool:
        when = parse(name)
        return timeline.length == "day" and bool(
            when and when.kind == "day" and date.fromordinal(when.value).weekday() >= _SATURDAY
        )

    works_weekends = any(map(on_a_weekend, timeline.names))
    names = map(str, takewhile(bool, map(timeline.name_of, count_from(timeline.steps[-1] + 1))))
    return list(islice((name for name in names if works_weekends or not on_a_weekend(name)), max(count, 0)))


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
