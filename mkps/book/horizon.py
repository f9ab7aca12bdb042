"""The knapsacks of an order book: each machine in each period, with its capacity and speed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mkps.book.dates import parse
from mkps.book.tables import Availability
from mkps.book.timeline import Timeline, first_period
from mkps.errors import InputError, listed
from mkps.model.amounts import Ints
from mkps.model.limits import MAX_KNAPSACKS, check_size

if TYPE_CHECKING:
    from mkps.book.model import OrderBook

NO_DATE = 1 << 40  # the step of a due date that was not given


class Horizon:
    """The machines and periods that are planned. Where the book has no machines or no periods, the one name is "".

    The knapsacks come machine by machine. ``step`` counts each period from the first, gaps included.
    """

    def __init__(self, book: "OrderBook") -> None:
        self.notices: list[str] = []
        self.timeline: Timeline | None = None
        self._first_step = 0
        if not any(row.capacity is not None for row in book.calendar):
            raise InputError(
                "There is no capacity: give a calendar with the hours of each machine or period."
            )
        steps = self._plan_periods(book)
        rows = {(row.machine, row.period): row for row in book.calendar}
        named, routed = _machines(book.calendar), _routed_machines(book)
        machines = list(dict.fromkeys([*named, *routed])) or [""]
        check_size(len(named or machines) * len(steps), 0, 0)
        cells = [calendar_cell(rows, machine, period) for machine in machines for period in steps]
        cells = [cell for cell in cells if cell.capacity is not None]
        if not cells:
            raise InputError("The calendar gives no capacity for the periods to plan.")

        self.machines = tuple(dict.fromkeys(cell.machine for cell in cells))
        self.periods = tuple(steps)
        self.step: Ints = np.array(list(steps.values())) - self._first_step
        self.knapsacks = _knapsack_names(cells)
        self.machine_of = _positions([cell.machine for cell in cells], self.machines)
        self.period_of = _positions([cell.period for cell in cells], self.periods)
        self.speed = np.array([cell.speed or 1.0 for cell in cells])
        offered = np.array([_offered(cell) for cell in cells])
        self.capacity = np.floor(np.maximum(offered, 0) * 1e6 + 1e-4) / 1e6
        if overbooked := [self.knapsacks[t] for t in np.flatnonzero(offered < -1e-9)]:
            self.notices.append(
                f"More is booked than is available, so nothing is planned in {listed(overbooked)}."
            )
        if closed := [machine for machine in machines if machine not in self.machines]:
            self.notices.append(
                f"The calendar has no capacity for {listed(closed)}, so nothing is planned there."
            )
        if routed and not named:
            self.notices.append(
                "The calendar names no machine, so each machine was given all of its capacity."
            )

    def steps_of(self, texts: Sequence[str], names: Sequence[str], field: str) -> Ints:
        """The step of each order's "due" or "earliest" date: below 0 before the first period, NO_DATE for none."""
        steps = {"": NO_DATE}
        for text in dict.fromkeys(texts):
            if text and self.timeline:
                step = self.timeline.step_of(text, last_day=field == "due")
                if step is None:
                    raise InputError(
                        f"The {field} date of order {names[texts.index(text)]} is {text!r}, which falls in no "
                        f"period. Write it like the calendar's periods, such as {self.periods[0]}."
                    )
                steps[text] = step - self._first_step
        return np.array([steps.get(text, NO_DATE) for text in texts], np.int64)

    def _plan_periods(self, book: "OrderBook") -> dict[str, int]:
        """The periods to plan, in order, with their steps on the timeline."""
        choices = book.choices
        given = list(dict.fromkeys(row.period for row in book.calendar if row.period))
        if not given and not choices.periods and not choices.start:
            return {"": 0}
        dues = {order.due for order in book.orders} - {""}
        dates = (dues | {order.earliest for order in book.orders}) - {""}
        self.timeline = timeline = Timeline(given or [first_period(dues, choices)], dates, choices)
        self.notices += timeline.notices
        start = timeline.step_of(choices.start, last_day=False) if choices.start else 0
        if start is None:
            raise InputError(
                f"The start {choices.start} falls in no period. Write it like {timeline.names[0]}."
            )
        # A row without a period gives a capacity to periods that the calendar does not list.
        has_standard = any(not row.period and row.capacity is not None for row in book.calendar)
        if has_standard and (choices.periods or not given):
            due_steps = [timeline.step_of(due, last_day=True) or 0 for due in dues]
            count = choices.periods or max([start, *due_steps]) - start + 1
            if count > MAX_KNAPSACKS:
                raise InputError(
                    f"{count:,} periods are too many. Give {MAX_KNAPSACKS:,} at most (--periods)."
                )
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
            self.notices.append(
                f"The calendar has only {len(steps)} of the {choices.periods} periods to plan."
            )
        if not given and not choices.start and any(map(parse, dues)):
            self.notices.append(f"No start was given (--start), so the first period is {timeline.names[0]}.")
        self._first_step = next(iter(steps.values()))
        return steps


def _machines(rows: Sequence[Availability]) -> list[str]:
    return list(dict.fromkeys(row.machine for row in rows if row.machine))


def _routed_machines(book: "OrderBook") -> list[str]:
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
