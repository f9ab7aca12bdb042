"""Each machine's shifts, downtime and overtime over the days that are scheduled, in minutes on the wall clock."""

import math
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from statistics import median_high
from typing import NamedTuple

import numpy as np

from mkps.book import OrderBook
from mkps.book.dates import MINUTES_IN_DAY, day_text, minute_of, parse, weekdays
from mkps.book.spans import Span, length, merged, without
from mkps.book.working_hours import (
    DAY_STARTS,
    USUAL_WORKING_DAYS,
    downtime_of,
    has_shifts,
    regular_shifts,
    shifts_on,
    spread,
    weekday,
)
from mkps.errors import InputError, listed
from mkps.wording.findings import Finding, Remedy

WEEK = 7 * MINUTES_IN_DAY


def moment_of(minute: int) -> datetime:
    return datetime.min + timedelta(minutes=minute - MINUTES_IN_DAY)


def _span_named(spans: Iterable[Span], start: str, end: str = "") -> Span | None:
    """The shift that starts at this time. Of several it is the one with this end, or else the longest."""
    starts, ends = minute_of(start), minute_of(end)
    return max(
        (span for span in spans if span[0] == starts), key=lambda span: (span[1] == ends, span), default=None
    )


class OvertimeShift(NamedTuple):
    """``spans`` is the working time that it adds. One that ``is_booked`` is worked and paid whatever runs."""

    machine: int
    start: int
    end: int
    cost: float
    spans: list[Span]
    is_booked: bool


class PlantCalendar:
    """``working`` is each machine's working time from ``start`` on, without overtime.

    The calendar ends at ``end``. With ``extra_weeks``, each machine's usual week goes on for so long after it.
    """

    def __init__(self, book: OrderBook, extra_weeks: int = 0) -> None:
        self._book, self._horizon = book, (horizon := book.compilation.horizon)
        self.notices: list[Finding] = []
        self.warnings: list[Finding] = []
        self.machines = horizon.machines
        periods = [horizon.days_of(step) for step in horizon.step.tolist()]
        if not all(periods):
            raise InputError(_NO_DATES)
        if book.minutes_per_unit is None:
            raise InputError(
                f"A schedule needs times in hours, minutes or seconds, and these are in {book.wording['weight_unit']}."
            )
        self._unit = book.minutes_per_unit
        self.periods: list[range] = [days for days in periods if days]
        self._days = range(self.periods[0].start, self.periods[-1].stop)
        self.end = self._days.stop * MINUTES_IN_DAY
        self.now = minute_of(book.choices.now)
        self.start = max(self._days.start * MINUTES_IN_DAY, self.now or 0)
        if self.start >= self.end:
            raise InputError(
                Finding(
                    f"The calendar ends on {self.last_day}, before {book.choices.now}.",
                    "calendar ended",
                    remedy=Remedy("Add further periods, or choose a later start.", ("periods", "start")),
                )
            )
        self.frozen_until = minute_of(book.choices.frozen_until, end=True) or 0
        self.lost: list[list[Span]] = []  # the working time that downtime takes
        self.working: list[list[Span]] = []
        self.overtime: list[OvertimeShift] = []
        for m in range(len(self.machines)):
            spans = self._regular(m)
            closed = [(0, self.start), *downtime_of(book.downtime, self.machines[m])]
            self.working.append(without([*spans, *self._going_on(m, spans, extra_weeks)], closed))
            self.lost.append(without(spans, [(0, self.start), *self.working[m]]))
            self._add_overtime(m, spans, [*closed, *self.working[m]])
        self.efficiency = np.array([self._efficiency(machine) for machine in self.machines])
        self._note_blocks()

    @property
    def last_day(self) -> str:
        return day_text(date.fromordinal(self._days[-1]))

    def overtime_named(self, machine: str, start: str, end: str = "") -> OvertimeShift | None:
        own = {
            (shift.start, shift.end): shift
            for shift in self.overtime
            if self.machines[shift.machine] == machine
        }
        return own[span] if (span := _span_named(own, start, end)) else None

    def usual_week(self, m: int) -> int:
        """The machine's working minutes in each week after the calendar's end."""
        return length(self._going_on(m, self._regular(m), 1))

    def weeks_with_downtime(self, m: int, working_weeks: float) -> int:
        """The weeks after the calendar's end in which the machine surely works so many usual weeks."""
        weeks = math.ceil(working_weeks)
        for start, end in without(downtime_of(self._book.downtime, self.machines[m]), [(0, self.end)]):
            if start < self.end + weeks * WEEK:
                weeks += math.ceil((end - start) / WEEK)
        return weeks

    def _regular(self, m: int) -> list[Span]:
        book, machine = self._book, self.machines[m]
        if has_shifts(book.shifts, machine):
            return regular_shifts(book.shifts, machine, self._days)
        return merged(
            span
            for minutes, days in self._hours_by_period(m)
            for span in spread(minutes, days, book.choices.working_days)
        )

    def _efficiency(self, machine: str) -> float:
        """What slows the work within shifts. A calendar's hours have their efficiency taken off already."""
        if not has_shifts(self._book.shifts, machine):
            return 1.0
        rows = [row for row in self._book.calendar if row.machine in ("", machine)]
        if any(row.booked or row.extra for row in rows):
            self.warnings.append(
                Finding(
                    f"Hours that the calendar books or adds on {machine or 'the plant'} do not change its shifts.",
                    "booked hours",
                    remedy=Remedy("Give them as downtime or as shifts."),
                )
            )
        given = {row.efficiency for row in rows if row.efficiency}
        if len(given) > 1:
            self.warnings.append(
                Finding(
                    f"The calendar gives {machine or 'the plant'} several efficiencies, and the lowest is used.",
                    "efficiency",
                )
            )
        return min(given, default=1.0)

    def _hours_by_period(self, m: int) -> list[tuple[float, range]]:
        horizon = self._horizon
        cells = zip(
            horizon.machine_of.tolist(), horizon.period_of.tolist(), horizon.offered.tolist(), strict=True
        )
        return [(max(0, hours) * self._unit, self.periods[p]) for machine, p, hours in cells if machine == m]

    def _going_on(self, m: int, spans: list[Span], weeks: int) -> list[Span]:
        """The working time after the calendar's end: the weekly shifts, or else a week of middling length."""
        if not weeks:
            return []
        weekly = [shift for shift in self._book.shifts if not shift.days or weekdays(shift.days)]
        if has_shifts(weekly, self.machines[m]):
            return regular_shifts(
                weekly, self.machines[m], range(self._days.stop, self._days.stop + 7 * weeks)
            )
        first = self._days.start * MINUTES_IN_DAY
        by_week = [
            [(a - week, b - week) for a, b in without(spans, [(0, week), (week + WEEK, 2 * self.end)])]
            for week in range(first, self.end, WEEK)
        ]
        middling = median_high([length(week) for week in by_week if week] or [0])
        usual = next(week for week in by_week if length(week) == middling)
        last = self.end + weeks * WEEK
        repeated = [(a + week, b + week) for week in range(first, last, WEEK) for a, b in usual]
        return without(repeated, [(0, self.end), (last, 2 * last)])

    def _add_overtime(self, m: int, regular: list[Span], closed: list[Span]) -> None:
        """``closed`` is the time to which overtime adds nothing, since the machine is down or works anyway."""
        book, machine = self._book, self.machines[m]
        offers = [
            (span, shift.overtime_cost)
            for span, shift in shifts_on(book.shifts, machine, self._days)
            if shift.overtime_cost is not None
        ]
        costs: dict[Span, float] = {}  # of two shifts at the same time, the cheaper counts
        for span, cost in sorted([*offers, *self._overtime_hours(machine, regular)]):
            costs.setdefault(span, cost)
        rows = [row for row in book.booked_overtime if row.machine == machine]
        booked = [named for row in rows if (named := _span_named(costs, row.start, row.end))]
        for span, cost in costs.items():
            adds = without([span], closed if span in booked else [*closed, *booked])
            if adds and (span in booked or span[0] >= self.frozen_until):
                self.overtime.append(OvertimeShift(m, *span, cost, adds, span in booked))

    def _overtime_hours(self, machine: str, regular: list[Span]) -> Iterator[tuple[Span, float]]:
        """Overtime that is given as hours: on a period's first free day from 06:00, or else after the day's work."""
        named = dict(zip(self._horizon.periods, self.periods, strict=True))
        for row in self._book.overtime:
            if row.machine not in ("", machine) or not (minutes := int((row.hours or 0) * self._unit + 1e-4)):
                continue
            periods = [named.get(row.period) or self._days_named(row.period)] if row.period else self.periods
            for days in filter(None, periods):
                ends = {day: _work_ends(regular, day) for day in days}
                day = next((day for day in days if not ends[day]), days[-1])
                start = ends[day] or day * MINUTES_IN_DAY + max(0, min(DAY_STARTS, MINUTES_IN_DAY - minutes))
                if self._days.start <= day < self._days.stop + 2:  # the last week end may not be listed
                    yield (start, start + minutes), (row.hours or 0) * (row.cost_per_hour or 0)

    def _days_named(self, period: str) -> range | None:
        when = parse(period)
        if when and when.kind != "number":
            return range(when.value, (minute_of(period, end=True) or 0) // MINUTES_IN_DAY)
        timeline = self._horizon.timeline
        if timeline is None or (step := timeline.step_of(period, last_day=False)) is None:
            raise InputError(
                f"The overtime in {period} falls in no period. Write it like the calendar's periods."
            )
        return timeline.days_of(step)

    def _needs_further_days(self, m: int) -> bool:
        usual = weekdays(self._book.choices.working_days or USUAL_WORKING_DAYS) or ()
        return any(
            minutes > sum(weekday(day) in usual for day in days) * MINUTES_IN_DAY
            for minutes, days in self._hours_by_period(m)
        )

    def _note_blocks(self) -> None:
        by_hours = [
            m for m, machine in enumerate(self.machines) if not has_shifts(self._book.shifts, machine)
        ]
        if not by_hours:
            return
        days = self._book.choices.working_days or USUAL_WORKING_DAYS
        hours = f"the hours are spread over {days}"
        if any(self._needs_further_days(m) for m in by_hours):
            hours += ", and further days where those cannot hold them"
        hours = "each day's hours are" if len(self.periods[0]) == 1 else f"{hours}, and are"
        where = (
            ""
            if len(by_hours) == len(self.machines)
            else f" for {listed([self.machines[m] for m in by_hours])}"
        )
        self.notices.append(
            Finding(
                f"There are no shifts{where}, so {hours} worked in one block from 06:00, or from earlier if it "
                "would pass midnight.",
                "no shifts",
                remedy=Remedy("Give the shifts for true times of day."),
            )
        )
        if overfull := [
            self.machines[m] or "the plant"
            for m in by_hours
            if any(minutes > len(days) * MINUTES_IN_DAY + 1 for minutes, days in self._hours_by_period(m))
        ]:
            self.warnings.append(
                Finding(
                    f"The calendar gives {listed(overfull)} more than 24 hours a day, and the schedule uses 24.",
                    "overfull days",
                    remedy=Remedy("If that is a group of machines, list each of them."),
                )
            )


def _work_ends(regular: list[Span], day: int) -> int:
    """When the last work that begins on this day ends, or 0 on a free day."""
    return max((end for start, end in regular if start // MINUTES_IN_DAY == day), default=0)


_NO_DATES = Finding(
    "A schedule needs dates, and this data has none for its working time.",
    "no dates",
    remedy=Remedy(
        "Give shifts, or a calendar with dates, or the first day and the number of periods.",
        ("start", "periods"),
    ),
)
