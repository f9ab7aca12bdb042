"""Giving a book dates and shifts where it has only capacities, so that it can be scheduled."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from mkps.book.dates import MINUTES_IN_DAY, spell_clock, spell_minute, spell_weekdays
from mkps.book.horizon import calendar_cell
from mkps.book.model import OrderBook
from mkps.book.spans import Span, merged, without
from mkps.book.tables import Availability, Downtime, Shift
from mkps.book.working_hours import regular_shifts, spread, weekday
from mkps.errors import InputError

_USUAL_PERIODS = 4
_DAYS_IN = {"day": 1, "week": 7, "month": 365.25 / 12}
_SOME_WEEK = range(1, 8)  # from a Monday, for periods that have no dates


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
            shifts += [
                Shift(machine, date.fromordinal(day).isoformat(), start, end) for day, start, end in more
            ]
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
