"""The capacities of an instance or the calendar of an order book, from whichever tables give them."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from mkps.book import Availability, Choices
from mkps.book.dates import read_dates
from mkps.book.horizon import calendar_cell
from mkps.book.timeline import Timeline
from mkps.io.names import Names, knapsack_key
from mkps.io.read.roles import CALENDAR_ROLES, Role
from mkps.io.read.rows.given import given_knapsacks, keep_spellings
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.source.assembly import Assembly
from mkps.io.read.source.facts import FactGrid
from mkps.io.read.source.orders import Keyed
from mkps.io.read.tables.numbers import significant
from mkps.io.read.tables.table import any_has
from mkps.model.amounts import Floats, Ints
from mkps.model.limits import check_calendar_size

_EFFECTS = {
    "speed": "divides the run times",
    "booked": "comes off the capacity",
    "extra_hours": "adds to the capacity",
}


def read_capacities(found: Assembly) -> Floats:
    """One for each knapsack of an instance, or NaN: they are a calendar without periods."""
    rows = {row[:2]: row for row in read_calendar(found)}
    return np.array([calendar_cell(rows, name, "").capacity for name in found.knapsacks.all()], float)


def read_calendar(found: Assembly) -> list[Availability]:
    """The tables' rows, in which the capacities that were given beside the files prevail."""
    calendar, given = _listed(found.parts, found.knapsacks, found.periods), found.rows.capacities
    if not len(given.rows):
        return calendar
    if not any_has(found.rows.data, "capacity"):  # the given ones replace those that are kept
        calendar = list({row[:2]: row for row in (*found.beside.calendar, *calendar)}.values())
    return with_given_capacities(calendar, given, found.given_names, found.knapsacks)


def _listed(parts: Sequence[Keyed], machines: Names, periods: Names) -> list[Availability]:
    """A row for each machine and period, or either alone, for which some value is given."""
    check_calendar_size(len(machines), len(periods))
    values = {role: FactGrid(role, machines.all(), periods.all()) for role in CALENDAR_ROLES}
    listed_periods = {p for rows in parts if rows.table.one("capacity") for p in rows.period.tolist()} - {-1}
    for rows in parts:
        table, period = rows.table, _within(rows, listed_periods, periods)
        if table.kind == "knapsacks" and (capacity := table.one("capacity")) and not capacity.knapsack:
            message = "No capacity is given here, so nothing is planned in it."
            table.remark(capacity.empty, capacity, message)
        lists_bookings = table.kind == "knapsacks" and not table.one("capacity")
        summed = ("capacity", "booked") if table.adds_up else ("booked",) if lists_bookings else ()
        for column in (column for role in CALENDAR_ROLES for column in _combined(table, role)):
            in_calendar = (period >= 0) | (rows.period < 0)
            cells = values[column.role].cells(rows.places(column, machines), period, in_calendar)
            if column.role in summed:
                column.values = _sums(column.values, cells)
            values[column.role].add(table, column, cells)
    numbers = np.stack([facts.values.reshape(facts.shape) for facts in values.values()], axis=-1)
    shifts = numbers[..., CALENDAR_ROLES.index("shifts")]
    by_days = shifts[:-1, -1:] * shifts[-1:, :-1]  # a machine's shifts a day, times a period's days
    shifts[:-1, :-1] = np.where(np.isnan(shifts[:-1, :-1]), by_days, shifts[:-1, :-1])
    machine_names, period_names = [*machines.all(), ""], [*periods.all(), ""]
    given = np.argwhere(np.isfinite(numbers).any(axis=2)).tolist()
    return [Availability(machine_names[m], period_names[p], *numbers[m, p].tolist()) for m, p in given]


def _within(rows: Keyed, listed_periods: set[int], periods: Names) -> Ints:
    """Each row's period. A day of downtime belongs to the week that has the capacity, or to none (-1)."""
    strangers = set(rows.period.tolist()) - listed_periods - {-1}
    if not strangers or not listed_periods or not rows.table.all(*CALENDAR_ROLES):
        return rows.period
    timeline = Timeline(
        [periods[p] for p in sorted(listed_periods)], [periods[p] for p in strangers], Choices()
    )
    at_step = {step: periods.add(name) for step, name in zip(timeline.steps, timeline.names, strict=True)}
    steps = {p: timeline.step_of(periods[p], last_day=False) for p in strangers}
    unmatched = np.isin(rows.period, [p for p, step in steps.items() if step is None])
    column = rows.table.one("period")
    rows.table.refuse(
        unmatched, column, "{} falls in no period.", "Write it like the periods of the capacities."
    )
    held_by = {p: -1 if step is None else at_step.get(step, -1) for p, step in steps.items()}
    return np.array([held_by.get(p, p) for p in rows.period.tolist()], np.int64)


def _sums(values: Floats, cells: Ints) -> Floats:
    """In each row with a number, the sum of all rows for its cell."""
    given = np.isfinite(values)
    _, same = np.unique(cells, return_inverse=True)
    sums = np.bincount(same, np.where(given, values, 0)).astype(float)
    return np.where(given, significant(sums)[same], values)


def _combined(table: Rows, role: Role) -> list[Typed]:
    """Several factors, such as shifts and days, multiply. Several kinds of booked hours add up."""
    columns = table.all(role)
    if role == "capacity":
        for column, pause in product(columns, table.all("break_length")):
            column.values = significant(np.maximum(column.values - np.nan_to_num(pause.values), 0))
            table.notice(pause, f"It comes off {column.header}.")
        return columns
    for column in columns:
        table.notice(column, f"It {_EFFECTS.get(role, 'multiplies the capacity')}.")
    if len(columns) < 2:
        return columns
    stacked: Floats = np.column_stack([column.values for column in columns])
    total = np.nansum(stacked, axis=1) if role == "booked" else np.nanprod(stacked, axis=1)
    columns[0].values = np.where(np.isnan(stacked).all(axis=1), np.nan, significant(total))
    return columns[:1]


def with_given_capacities(
    calendar: Sequence[Availability], given: Rows, given_names: Sequence[str], machines: Names
) -> list[Availability]:
    """A value holds for a machine in each period in which it has a capacity, for a period, or for one knapsack."""

    periods = list(dict.fromkeys(row.period for row in calendar if row.period))
    places = [(machine, "") for machine in machines.all()]
    if given_names or not places:
        places += [("", period) for period in periods]
    if given_names:
        places += [row[:2] for row in calendar if row.machine and row.period]
    names = Names(lambda name: knapsack_key(name.replace(" / ", " ")))
    place_of = dict(
        zip(keep_spellings([" ".join(filter(None, own)) for own in places], names), places, strict=True)
    )
    spelled = read_dates(given_names, day_first=True)
    asked = [date if date in periods else name for name, date in zip(given_names, spelled, strict=True)]
    codes = given_knapsacks(given, asked, names)
    rows = {(row.machine, row.period): row for row in calendar}
    for code, capacity in zip(codes, given.fields[0].values.tolist(), strict=True):
        if np.isnan(capacity):  # it is reported as no number
            continue
        machine, period = place_of.get(code, (names[code], ""))
        staffed = (
            key for key, row in rows.items() if row.capacity is not None and not np.isnan(row.capacity)
        )
        covered = [key for key in staffed if machine in ("", key[0]) and period in ("", key[1])]
        # Where only the periods have capacities, a machine's own must stand in each of them to prevail.
        covered = covered or [(machine, key[1]) for key in rows if machine and not key[0] and key[1]]
        for key in covered or [(machine, period)]:
            rows[key] = rows.get(key, Availability(*key))._replace(capacity=capacity)
    return list(rows.values())
