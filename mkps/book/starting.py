"""What an order book still lacks, and the rows from which a planner starts to type it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from mkps.book.dates import MINUTES_IN_DAY, spell_clock, spell_minute, spell_weekdays
from mkps.book.horizon import calendar_cell, routed_machines
from mkps.book.merging import machines_of
from mkps.book.model import OrderBook
from mkps.book.routing import families_of
from mkps.book.spans import Span, merged, without
from mkps.book.tables import Availability, Customer, Downtime, Family, Machine, Route, Shift
from mkps.book.working_hours import regular_shifts, spread, weekday
from mkps.errors import InputError

USUAL_SHIFT = Shift("", "Mon-Fri", "06:00", "14:00")
_USUAL_PERIODS = 4
_DAYS_IN = {"day": 1, "week": 7, "month": 365.25 / 12}
_MOST_OFFERED_ROUTES = 200
_UNNAMED = "Knapsack 1"  # what plain tables call the knapsack where they name none
_SOME_WEEK = range(1, 8)  # from a Monday, for periods that have no dates


def has_working_time(book: OrderBook) -> bool:
    return any(row.overtime_cost is None for row in book.shifts) or any(
        row.capacity is not None for row in book.calendar
    )


def products_without_data(book: OrderBook) -> list[str]:
    """The ordered products that no route names or, in a book without routes, that have no rate or setup."""
    routed = {route.product for route in book.routing}
    set_up = {row.name for row in book.families if row.setup_time is not None or row.setup_cost is not None}
    timed = {item.product for item in book.items if item.rate is not None or item.piece_time is not None}
    lacking = {}
    for order, family in zip(book.orders, families_of(book), strict=True):
        product = order.product or family
        if book.routing:
            lacking[product] = not routed & {product, family}
        elif order.run_time is None and product not in timed:
            lacking[product] = True
        elif family not in set_up:
            lacking[family] = True
    return [name for name, lacks in lacking.items() if lacks]


def with_rows_to_fill(
    book: OrderBook, new_products: Sequence[str], hours: str
) -> tuple[OrderBook, dict[str, Sequence[str] | None]]:
    """The book with a row for each value that it lacks, and the tables to ask in, each with its products or None.

    Working time is asked for in the table ``hours``: "shifts" or "calendar".
    """
    asked: dict[str, Sequence[str] | None] = {}
    machines = list(dict.fromkeys([*machines_of(book), *routed_machines(book)]))
    if hours == "shifts":
        named = [name for name in machines if name != _UNNAMED] or ["Machine 1"]
        calendar = [row for row in book.calendar if row != Availability(row.machine)]
        book = book.replace(
            shifts=[*(USUAL_SHIFT._replace(machine=m) for m in named), *book.shifts], calendar=calendar
        )
        asked["shifts"], machines = None, [name for name in machines if name in named]
    elif not has_working_time(book) or any(row == Availability(row.machine) for row in book.calendar):
        book = book.replace(calendar=book.calendar or [Availability(name) for name in machines or [""]])
        asked["calendar"] = None
    products = new_products or (products_without_data(book) if asked or not book.routing else ())
    if products and (book.routing or any(order.run_time is None for order in book.orders)):
        offered = machines if 0 < len(products) * len(machines) <= _MOST_OFFERED_ROUTES else [""]
        routed = {route.product for route in book.routing}
        routes = [Route(name, machine) for name in products if name not in routed for machine in offered]
        book, asked["routing"] = book.replace(routing=[*book.routing, *routes]), products
    elif products:
        asked["families"] = products
    return book, asked


def without_empty_routes(filled: OrderBook, draft: OrderBook) -> OrderBook:
    """Without the routes that were offered and left empty: the product does not run there."""
    given = set(draft.routing)
    return filled.replace(routing=[row for row in filled.routing if row in given or row != Route(*row[:2])])


def blank_rows(book: OrderBook, table: str) -> list[Any]:
    """An empty row for each family, machine or customer that its table does not list. Left empty, it says nothing."""
    row: Any
    if table == "families":
        row, names = Family, families_of(book)
    elif table == "machines":
        row, names = Machine, machines_of(book)
    elif table == "customers":
        row, names = Customer, sorted(customers_of(book))
    else:
        return []
    listed = {row.name for row in getattr(book, table)}
    return [row(name) for name in dict.fromkeys(names) if name not in listed]


def customers_of(book: OrderBook) -> set[str]:
    if (header := book.wording.get("customer")) not in book.extra_names:
        return set()
    position = book.extra_names.index(header)
    return {name for order in book.orders if (name := order.extra(position)).strip()}


def with_dates(book: OrderBook, today: date) -> OrderBook:
    """A book that has no date at all starts next Monday, and runs for four periods."""
    if book.choices.start or book.has_due_dates or any(row.period for row in book.calendar):
        return book
    monday = today + timedelta(days=-today.weekday() % 7)
    return book.replace(start=monday.isoformat(), periods=book.choices.periods or _USUAL_PERIODS)


def with_starting_shifts(book: OrderBook) -> OrderBook:
    """The same hours as shifts, in place of the calendar's. Each machine gets its most usual day.

    Where the periods have dates, a day with less gets downtime, and one with more a shift of its own.
    """
    horizon, rows = book.compilation.horizon, {row[:2]: row for row in book.calendar}
    periods = [horizon.days_of(step) or _SOME_WEEK for step in horizon.step.tolist()]
    is_dated, shifts, downtime = periods[0] is not _SOME_WEEK, [*book.shifts], [*book.downtime]
    for machine in horizon.machines:
        worked: list[Span] = []
        for period, days in zip(horizon.periods, periods, strict=True):
            cell = calendar_cell(rows, machine, period)
            hours = (cell.capacity or 0) * (1 if cell.shifts is None else cell.shifts)
            minutes = hours * (book.minutes_per_unit or 60)
            if minutes > len(days) * MINUTES_IN_DAY:
                raise InputError(
                    f"The capacity of {machine or 'a machine'} is {hours:,.10g}, which is more than a period has "
                    "hours for, so it cannot be made into shifts. Give the time of one machine in one period."
                )
            worked += spread(minutes, days, book.choices.working_days)
        if not (blocks := list(_by_day(worked))):
            continue
        usual = Counter(block[1:] for block in blocks).most_common(1)[0][0]
        days_of_week = sorted({weekday(block[0]) for block in blocks if block[1:] == usual})
        shifts.append(Shift(machine, spell_weekdays(days_of_week), *usual))
        if is_dated:
            regular = regular_shifts(shifts[-1:], machine, range(periods[0].start, periods[-1].stop))
            downtime += [
                Downtime(machine, *map(spell_minute, span)) for span in without(regular, merged(worked))
            ]
            more = _by_day(without(merged(worked), regular))
            shifts += [Shift(machine, date.fromordinal(day).isoformat(), *clock) for day, *clock in more]
    calendar = [row._replace(capacity=None, shifts=None) for row in book.calendar]
    if not (is_dated and horizon.timeline):
        return book.replace(shifts=shifts, calendar=book.calendar if horizon.timeline else _filled(calendar))
    return book.replace(
        shifts=shifts,
        downtime=downtime,
        calendar=_filled(calendar),
        start=date.fromordinal(periods[0].start).isoformat(),
        periods=round((periods[-1].stop - periods[0].start) / _DAYS_IN[horizon.timeline.length]),
        period=horizon.timeline.length,
    )


def _filled(calendar: Iterable[Availability]) -> list[Availability]:
    return [row for row in calendar if row != Availability(*row[:2])]


def _by_day(spans: Iterable[Span]) -> Iterator[tuple[int, str, str]]:
    """The spans cut at midnight: each one's day, start and end."""
    for first, last in spans:
        for day in range(first // MINUTES_IN_DAY, (last - 1) // MINUTES_IN_DAY + 1):
            midnight = day * MINUTES_IN_DAY
            yield (
                day,
                spell_clock(max(first - midnight, 0)),
                spell_clock(min(last - midnight, MINUTES_IN_DAY)),
            )
