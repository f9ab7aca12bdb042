"""The knapsacks of an order book: each machine in each period, with its capacity and speed."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from mkps.book.dates import MINUTES_IN_DAY, minute_of, parse, weekdays
from mkps.book.spans import length, without
from mkps.book.tables import Availability
from mkps.book.timeline import Timeline, first_period
from mkps.book.working_hours import downtime_of, has_shifts, regular_shifts, spread
from mkps.errors import InputError, listed
from mkps.model.amounts import Ints
from mkps.model.limits import MAX_KNAPSACKS
from mkps.model.origins import NO_DATE
from mkps.wording.findings import Finding, Remedy

if TYPE_CHECKING:
    from mkps.book.model import OrderBook

_A_MONDAY = date(2001, 1, 1).toordinal()  # where periods have no dates, a week's shifts count from here
_DAYS_IN = {"day": 1, "week": 7, "month": 28}


class Horizon:
    """The machines and periods that are planned. Where the book has no machines or no periods, the one name is "".

    The knapsacks come machine by machine. ``step`` counts each period from the first, gaps included. ``offered``
    is each knapsack's ``capacity`` before downtime comes off the calendar's hours and ``extra`` is added.
    """

    def __init__(self, book: "OrderBook") -> None:
        self.notices: list[str] = []
        self.timeline: Timeline | None = None
        self._book, self._first_step = book, 0
        self._shifts = [row for row in book.shifts if row.overtime_cost is None and book.minutes_per_unit]
        self._rows = {(row.machine, row.period): row for row in book.calendar}
        if not self._shifts and not any(row.capacity is not None for row in book.calendar):
            raise InputError(
                f"Shifts need run times in hours, minutes or seconds, not in {book.wording['weight_unit']}."
                if book.shifts and not book.minutes_per_unit
                else "There is no capacity: give shifts, or a calendar with the hours of each machine or period."
            )
        steps = self._plan_periods()
        named = _machines([row.machine for row in book.calendar] + [row.machine for row in self._shifts])
        if has_shifts(self._shifts, ""):
            named = _machines([*named, *(machine.name for machine in book.machines)])
        routed = routed_machines(book)
        machines = _machines([*named, *routed]) or [""]
        _check_knapsacks(len(named or machines), len(steps))
        cells = [self._cell(machine, period, steps[period]) for machine in machines for period in steps]
        cells = [cell for cell in cells if cell.capacity is not None]
        if not cells:
            raise InputError("The calendar gives no capacity for the periods to plan.")

        self.machines = tuple(dict.fromkeys(cell.machine for cell in cells))
        self.periods = tuple(steps)
        self.step: Ints = np.array(list(steps.values()))
        self.knapsacks = _knapsack_names(cells)
        self.machine_of = _positions([cell.machine for cell in cells], self.machines)
        self.period_of = _positions([cell.period for cell in cells], self.periods)
        self.speed = np.array([cell.speed or 1.0 for cell in cells])
        offered = np.array([_offered(cell) for cell in cells])
        self.offered = np.maximum(offered, 0)
        running = [self._share_running(cell, steps[cell.period]) for cell in cells]
        capacity = self.offered * running + [cell.extra or 0 for cell in cells]
        self.capacity = np.floor(np.maximum(capacity, 0) * 1e6 + 1e-4) / 1e6
        if overbooked := [self.knapsacks[t] for t in np.flatnonzero(offered < -1e-9)]:
            message = f"More is booked than is available, so nothing is planned in {listed(overbooked)}."
            self._note("overbooked", message)
        if closed := [machine for machine in machines if machine not in self.machines]:
            lacks = "There are no shifts or hours" if self._shifts else "The calendar has no capacity"
            self._note("no-capacity", f"{lacks} for {listed(closed)}, so nothing is planned there.")
        if routed and not named and not self._shifts:
            self._note(
                "shared-calendar",
                "The calendar names no machine, so each machine was given all of its capacity.",
            )
        with_hours = _machines([row.machine for row in book.calendar if row.capacity is not None])
        if both := [machine for machine in with_hours if has_shifts(self._shifts, machine)]:
            self._note(
                "shifts-win", f"The shifts were used in place of the calendar's hours for {listed(both)}."
            )

    def days_of(self, step: int) -> range | None:
        """The days of the period at any step, as ordinals. None if the periods have no dates."""
        return self.timeline.days_of(step + self._first_step) if self.timeline else None

    def steps_of(self, field: str) -> Ints:
        """The step of one of each order's dates, such as "due": below 0 before the first period, NO_DATE for none."""
        texts, steps = [getattr(order, field) for order in self._book.orders], {"": NO_DATE}
        for text in dict.fromkeys(texts):
            if text and self.timeline:
                step = self.timeline.step_of(text, last_day=field != "earliest")
                if step is None:
                    raise InputError(
                        f"The {field} date of order {self._book.orders[texts.index(text)].name} is {text!r}, which "
                        f"falls in no period. Write it like the calendar's periods, such as {self.periods[0]}."
                    )
                steps[text] = step - self._first_step
        return np.array([steps.get(text, NO_DATE) for text in texts], np.int64)

    def _note(self, kind: str, message: str, remedy: Remedy | None = None) -> None:
        self.notices.append(Finding(message, kind, remedy=remedy))

    def _cell(self, machine: str, period: str, step: int) -> Availability:
        """The calendar's values, with the machine's shifts less its downtime as the capacity if it has shifts.

        A shift that passes midnight counts on each day for the hours that it has there.
        """
        book, cell = self._book, calendar_cell(self._rows, machine, period)
        if not has_shifts(self._shifts, machine):
            return cell
        count = _DAYS_IN[(self.timeline and self.timeline.length) or book.choices.period]
        days = self.days_of(step) or range(_A_MONDAY + step * count, _A_MONDAY + (step + 1) * count)
        first, last = days.start * MINUTES_IN_DAY, days.stop * MINUTES_IN_DAY
        closed = [(0, first), (last, last + MINUTES_IN_DAY), *downtime_of(book.downtime, machine)]
        worked = without(regular_shifts(self._shifts, machine, range(days.start - 1, days.stop)), closed)
        return cell._replace(capacity=length(worked) / (book.minutes_per_unit or 1), shifts=None)

    def _share_running(self, cell: Availability, step: int) -> float:
        """The share of a calendar's hours that downtime leaves, with the hours spread as a schedule spreads them."""
        book, days = self._book, self.days_of(step)
        if not (book.downtime and days and book.minutes_per_unit) or has_shifts(self._shifts, cell.machine):
            return 1.0
        blocks = spread(_offered(cell) * book.minutes_per_unit, days, book.choices.working_days)
        running = without(blocks, downtime_of(book.downtime, cell.machine))
        return length(running) / length(blocks) if blocks else 1.0

    def _plan_periods(self) -> dict[str, int]:
        """The periods to plan, in order, with their steps."""
        book, choices = self._book, self._book.choices
        given = list(dict.fromkeys(row.period for row in book.calendar if row.period))
        dues = {order.due for order in book.orders} - {""}
        dates = {text for order in book.orders for text in (order.due, order.earliest, order.latest)} - {""}
        # Where no calendar lists the periods, they must cover these dates.
        covered = self._dates_of_shifts(dates) if self._shifts else dues
        has_own_hours = any(row.period and row.capacity is not None for row in book.calendar)
        if self._shifts and covered and not has_own_hours:
            # The calendar's rows only adjust the shifts, unless they are finer than the periods would be.
            usual = Timeline([first_period(covered, choices)], dates, choices)
            if len({_period_name(usual, text) for text in given}) == len(given):
                given = []
        if not (given or choices.periods or choices.start or (self._shifts and covered)):
            if self._shifts:
                message = f"There are no dates, so the shifts of one {choices.period} are planned."
                self._note(
                    "one-period", message, Remedy("For more, give the number of periods.", ("periods",))
                )
            return {"": 0}
        self.timeline = timeline = Timeline(given or [first_period(covered, choices)], dates, choices)
        self.notices += timeline.notices
        start = timeline.step_of(choices.start, last_day=False) if choices.start else 0
        if start is None:
            raise InputError(
                f"The start {choices.start} falls in no period. Write it like {timeline.names[0]}."
            )
        # Shifts, or a row without a period, give a capacity to periods that the calendar does not list.
        has_standard = self._shifts or any(
            not row.period and row.capacity is not None for row in book.calendar
        )
        if has_standard and (choices.periods or not given):
            last = max([start, *(timeline.step_of(text, last_day=True) or 0 for text in covered)])
            if self._shifts and dues & covered:
                last = max(
                    last, *((timeline.step_of(due, last_day=True) or 0) + choices.late for due in dues)
                )
            count = choices.periods or last - start + 1
            _check_knapsacks(1, count)
            named = {timeline.name_of(step): step for step in range(start, start + count)}
            steps = {name: step for name, step in named.items() if name}
        else:
            later = [pair for pair in zip(timeline.names, timeline.steps, strict=True) if pair[1] >= start]
            steps = dict(later[: choices.periods])
        if not steps:
            raise InputError(
                f"The calendar ends with {timeline.names[-1]}, before the start {choices.start}."
            )
        if choices.periods and len(steps) < choices.periods:
            self._note(
                "short-calendar",
                f"The calendar has only {len(steps)} of the {choices.periods} periods to plan.",
            )
        if not given and not choices.start and any(map(parse, covered)):
            message = f"No start was given, so the first period is {timeline.names[0]}."
            self._note("no-start", message, Remedy("For another, give the start.", ("start",)))
        if not given:
            self._rows = {
                (machine, _period_name(timeline, text)): row for (machine, text), row in self._rows.items()
            }
        self._first_step = next(iter(steps.values()))
        return {name: step - self._first_step for name, step in steps.items()}

    def _dates_of_shifts(self, of_orders: set[str]) -> set[str]:
        """The dates that the periods must cover: those of the shifts if each has one, and else the orders'."""
        dated = [row for row in self._shifts if row.days and not weekdays(row.days)]
        if len(dated) < len(self._shifts) and of_orders:
            return of_orders
        mornings = [
            (minute_of(row.days, end=True) or 0) // MINUTES_IN_DAY
            for row in dated
            if "00:00" < row.end <= row.start
        ]
        return {row.days for row in dated} | {date.fromordinal(day).isoformat() for day in mornings}


def _check_knapsacks(machines: int, periods: int) -> None:
    if machines * periods > MAX_KNAPSACKS:
        message = f"Too many knapsacks: {machines * periods:,}, and the limit is {MAX_KNAPSACKS:,}."
        fewer = Remedy(
            f"Plan at most {MAX_KNAPSACKS // machines:,} of the {periods:,} periods.", ("start", "periods")
        )
        raise InputError(Finding(message, "too-large", remedy=fewer if machines <= MAX_KNAPSACKS else None))


def _period_name(timeline: Timeline, text: str) -> str:
    step = timeline.step_of(text, last_day=False) if text else None
    return text if step is None else timeline.name_of(step) or text


def _machines(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, names)))


def routed_machines(book: "OrderBook") -> list[str]:
    machines = dict.fromkeys(route.machine for route in book.routing if route.machine)
    for order in book.orders:
        for value in (order.run_time, order.profit, order.cost, order.machines):
            if value and isinstance(value, dict | tuple):
                machines |= dict.fromkeys(value)
    return list(machines)


def calendar_cell(rows: dict[tuple[str, str], Availability], machine: str, period: str) -> Availability:
    """Each value from the most specific row that gives it. Between a machine's row and a period's, the tighter."""
    blank = Availability()
    own, of_machine, of_period, general = (
        rows.get(key, blank) for key in ((machine, period), (machine, ""), ("", period), ("", ""))
    )
    values = {}
    for field in Availability._fields[2:]:
        shared = [value for row in (of_machine, of_period) if (value := getattr(row, field)) is not None]
        tighter = (max if field == "booked" else min)(shared, default=getattr(general, field))
        values[field] = tighter if getattr(own, field) is None else getattr(own, field)
    return Availability(machine, period, **values)


def _offered(cell: Availability) -> float:
    factors = [factor for factor in (cell.capacity, cell.efficiency, cell.shifts) if factor is not None]
    return float(np.prod(factors)) - (cell.booked or 0)


def _knapsack_names(cells: Sequence[Availability]) -> tuple[str, ...]:
    """As in "Press 1 2027-W09". A period that is a bare number is set off, as in "Press 1 / 9"."""
    return tuple(
        (" / " if cell.period.isdecimal() else " ").join(filter(None, cell[:2])) or "Capacity"
        for cell in cells
    )


def _positions(names: Sequence[str], among: Sequence[str]) -> Ints:
    position = {name: at for at, name in enumerate(among)}
    return np.array([position[name] for name in names], np.int64)
