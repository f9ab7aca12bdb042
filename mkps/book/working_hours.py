"""When a machine works, in the minutes that ``dates.minute_of`` counts. Days are ranges of ordinals."""

from collections.abc import Iterator, Sequence
from datetime import date

from mkps.book.dates import MINUTES_IN_DAY, minute_of, minute_of_day, weekdays
from mkps.book.spans import Span, merged
from mkps.book.tables import Downtime, Shift

DAY_STARTS = 6 * 60
USUAL_WORKING_DAYS = "Mon-Fri"


def weekday(day: int) -> int:
    return date.fromordinal(day).weekday()


def shifts_on(shifts: Sequence[Shift], machine: str, days: range) -> Iterator[tuple[Span, Shift]]:
    """Each of the machine's shifts that begins on one of these days, overtime included, with its row."""
    for shift in shifts:
        if shift.machine in ("", machine):
            start, end = minute_of_day(shift.start) or 0, minute_of_day(shift.end) or 0
            if end <= start:
                end += MINUTES_IN_DAY
            for day in _days_of(shift, days):
                yield (day * MINUTES_IN_DAY + start, day * MINUTES_IN_DAY + end), shift


def regular_shifts(shifts: Sequence[Shift], machine: str, days: range) -> list[Span]:
    """The machine's shifts that begin on these days, without overtime."""
    return merged(span for span, shift in shifts_on(shifts, machine, days) if shift.overtime_cost is None)


def has_shifts(shifts: Sequence[Shift], machine: str) -> bool:
    """Whether shifts give the machine's working time. Overtime alone is added to the calendar's hours."""
    return any(shift.machine in ("", machine) and shift.overtime_cost is None for shift in shifts)


def downtime_of(downtime: Sequence[Downtime], machine: str) -> list[Span]:
    return merged(
        (minute_of(row.start) or 0, minute_of(row.until or row.start[:10], end=True) or 0)
        for row in downtime
        if row.machine in ("", machine)
    )


def spread(minutes: float, days: range, working_days: str = "") -> list[Span]:
    """A period's working minutes as one equal block on each working day, from 06:00 or so that it ends by midnight.

    Where the working days cannot hold them, further days are used, from the start of the week. What even those
    cannot hold is left out.
    """
    usual = weekdays(working_days or USUAL_WORKING_DAYS) or ()
    worked = [day for day in days if weekday(day) in usual]
    for day in sorted(set(days) - set(worked), key=weekday):
        if minutes > len(worked) * MINUTES_IN_DAY:
            worked.append(day)
    block = min(MINUTES_IN_DAY, int(minutes / max(1, len(worked)) + 1e-4))
    start = min(DAY_STARTS, MINUTES_IN_DAY - block)
    return merged((day * MINUTES_IN_DAY + start, day * MINUTES_IN_DAY + start + block) for day in worked)


def _days_of(shift: Shift, days: range) -> list[int]:
    if not shift.days:
        return list(days)
    if of_week := weekdays(shift.days):
        return [day for day in days if weekday(day) in of_week]
    day = (minute_of(shift.days) or 0) // MINUTES_IN_DAY
    return [day] if day in days else []
