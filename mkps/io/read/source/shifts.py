"""The rows of a table of shifts. A break parts a shift in two."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from mkps.book import Shift
from mkps.book.dates import (
    MINUTES_IN_DAY,
    minute_of,
    minute_of_day,
    parse,
    spell_clock,
    spell_weekdays,
    time_in,
    weekdays,
)
from mkps.book.spans import Span, length, merged, without
from mkps.io.read.roles import Role
from mkps.io.read.rows.table import Rows
from mkps.io.read.tables.days import time_spans
from mkps.io.read.tables.numbers import optional
from mkps.io.read.tables.units import HOURS, MINUTES
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold

_LONGEST_BREAK = 3  # in hours; a larger number without a unit is in minutes


def read_shifts(table: Rows) -> Iterator[list[Shift]]:
    """The shifts of each row, without their machine."""
    texts = table.texts("days", "start", "end", "break_start", "break_end")
    costs, rates = (optional(table.numbers(role)) for role in ("overtime_cost", "overtime_rate"))
    rows = zip(*texts, _break_minutes(table), costs, rates, strict=True)
    for index, (days, start, end, break_start, break_end, minutes, cost, rate) in enumerate(rows):
        if (day := parse(start)) and day.kind == "day" and len(start) > 9:
            if (minute_of(end) or 0) - (minute_of(start) or 0) > MINUTES_IN_DAY:
                message = "{} is more than a day after the start."
                table.fault(index, table.one("end"), message, "Give a row for each day.")
            days, start = start[:10], spell_clock(time_in(start) or 0)
            end = spell_clock(minute_of_day(end) or time_in(end) or 0)
        if minutes and (begins := minute_of_day(break_start)) is not None:
            break_end = spell_clock((begins + minutes) % MINUTES_IN_DAY)
        breaks = _spans(table, index, {"break_start": break_start, "break_end": break_end})
        shifts = []
        for first, last in _spans(table, index, {"start": start, "end": end}):
            middle = (first + last - minutes) // 2
            pauses = [(a + later, b + later) for a, b in breaks for later in (0, MINUTES_IN_DAY)]
            parts = (
                without([(first, last)], merged(pauses or [(middle, middle + minutes)]))
                if pauses or minutes
                else [(first, last)]
            )
            paid = cost if rate is None else round(rate * length(parts) / 60, 9)
            if paid is not None and parts:  # overtime is bought whole, so its breaks come off its end
                parts = [(first, first + length(parts))]
            shifts += [_shift(days, part, paid) for part in parts]
        yield shifts


def _spans(table: Rows, index: int, cells: dict[Role, str]) -> list[Span]:
    """The minutes from a start to an end, which may stand in one cell, and may be after midnight."""
    start, end = cells.values()
    if {fold(start), fold(end)} <= CELL_WORDS["off"]:
        return []
    if not (spans := time_spans(start)):
        if wrong := [role for role, cell in cells.items() if minute_of_day(cell) is None]:
            table.fault(index, table.one(wrong[0]), "{} is no time of day.", "Write it as 06:00.")
            return []
        spans = [(minute_of_day(start) or 0, minute_of_day(end) or 0)]
    starts = [first % MINUTES_IN_DAY for first, _ in spans]
    return [
        (first, first + (last - first - 1) % MINUTES_IN_DAY + 1)
        for first, (_, last) in zip(starts, spans, strict=True)
    ]


def _break_minutes(table: Rows) -> list[int]:
    minutes = np.nan_to_num(table.numbers("break_length"))
    for column in table.all("break_length"):
        usual = column.unit or (MINUTES if minutes.max(initial=0) > _LONGEST_BREAK else HOURS)
        for unit, rows in column.units:
            minutes[rows] *= (unit or usual).size / MINUTES.size
        if not table.one("break_start"):
            message = "A break of {:g} minutes was put in the middle of its shift, and the others alike."
            table.notice(
                column,
                message.format(minutes.max(initial=0)),
                'For another time, add a column "Break start".',
            )
    return [round(own) for own in minutes.tolist()]


def _shift(days: str, span: Span, overtime_cost: float | None) -> Shift:
    """The part of a night shift that follows a break after midnight begins on the next day."""
    first, last = span
    if first >= MINUTES_IN_DAY and (of_week := weekdays(days)):
        days = spell_weekdays(sorted((day + 1) % 7 for day in of_week))
    elif first >= MINUTES_IN_DAY and (when := parse(days)):
        days = date.fromordinal(when.value + 1).isoformat()
    end = last if last == MINUTES_IN_DAY else last % MINUTES_IN_DAY
    return Shift("", days, spell_clock(first % MINUTES_IN_DAY), spell_clock(end), overtime_cost)
