"""The rows of the plant's tables: shifts, downtime, changeovers, overtime, machines and customers."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mkps.book import Changeover, Customer, Downtime, Machine, OvertimeHours, Shift
from mkps.book.dates import (
    MINUTES_IN_DAY,
    minute_of,
    minute_of_day,
    spell_minute,
)
from mkps.errors import listed, shorten
from mkps.io.names import Names, knapsack_key, name_in, split_names
from mkps.io.read.declared import OWN_HEADERS, declared_rows
from mkps.io.read.roles import Role
from mkps.io.read.rows.table import Rows
from mkps.io.read.source.shifts import read_shifts
from mkps.io.read.tables.headings import mentions
from mkps.io.read.tables.numbers import CLOCK, optional, significant
from mkps.io.read.tables.priorities import priority_weights
from mkps.io.read.tables.units import HOURS, SIZE_UNITS
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold
from mkps.model.amounts import Floats

_LONG_CHANGEOVER = 12  # in hours; if most are longer, they are likelier minutes


def read_plant(tables: Sequence[Rows], machines: Names, made: Names, unit: str) -> dict[str, list[Any]]:
    """The rows of each kind of table. Their times are brought to ``unit``."""
    found: dict[str, list[Any]] = {}
    for table in tables:
        if table.kind == "declared":
            found |= declared_rows(table, unit)
            continue
        rows = _Reader(table, machines, made, unit)
        found.setdefault(table.kind, []).extend(getattr(rows, table.kind)())
    for kind, size in (("changeovers", 3), ("machines", 1), ("customers", 1)):
        if kind in found:
            found[kind] = _joined(found[kind], size, next(t for t in tables if t.kind == kind))
    return found


def _joined(rows: list[Any], size: int, table: Rows) -> list[Any]:
    """One row for each key, which is the first ``size`` fields. Times and costs may come from two matrices."""
    joined: dict[tuple[str, ...], Any] = {}
    for row in rows:
        if (first := joined.setdefault(row[:size], row)) is not row:
            given = {
                name: value
                for name, value in row._asdict().items()
                if value is not None and value is not False
            }
            if any(getattr(first, name) not in (None, False, value) for name, value in given.items()):
                message = f"Two rows of the {table.kind} differ for {listed(list(filter(None, row[:size])))}."
                table.problem(None, message, "Keep one, or add a column that names the machine.")
            joined[row[:size]] = first._replace(**given)
    return list(joined.values())


def priorities(table: Rows) -> Floats:
    """Each row's priority as a weight, or NaN."""
    if (column := table.one("priority")) is None:
        return np.full(len(table.rows), np.nan)
    cells = table.cells(column).tolist()
    weights = priority_weights(list(dict.fromkeys(cells)), column.header)
    if weights is None:
        mend = "Write them all as numbers, as A, B, C, or as High, Medium, Low."
        table.problem(column, "These priorities have no order that is known.", mend)
    elif weights and column.header not in OWN_HEADERS:
        ordered = sorted(weights, key=lambda cell: -weights[cell])
        shown = listed([f"{shorten(cell, 20)} = {weights[cell]:g}" for cell in ordered], 6)
        mend = 'For other weights, give them in a column "Priority weight".'
        table.notice(
            column, f"Priorities were read as weights, of which a larger matters more: {shown}.", mend
        )
    return np.array([(weights or {}).get(cell, np.nan) for cell in cells], float)


def late_costs(table: Rows) -> Floats:
    """Each row's cost for a day late, or NaN."""
    if (column := table.one("late_cost")) is None:
        return np.full(len(table.rows), np.nan)
    times = {"day": 1, "week": 1 / 7, "hour": 24, "minute": MINUTES_IN_DAY}
    per = next((span for span in times if mentions(column.header, span)), None)
    if per is None:
        table.notice(column, "Taken as the cost of each day late.")
    return significant(column.values * times[per or "day"])


class _Reader:
    """Reads one table. Each kind has the method of its name."""

    def __init__(self, table: Rows, machines: Names, made: Names, unit: str) -> None:
        self._table, self._machines, self._made = table, machines, made
        self._unit = next((own for own in SIZE_UNITS.values() if own.name == unit), HOURS)

    def _names(self, role: Role, names: Names) -> list[list[str]]:
        """For each row, the names in its cell as the other tables spell them. An empty name is any."""

        def spelled(cell: str) -> list[str]:
            if names.find(cell) is None and fold(cell) in {*CELL_WORDS["anywhere"], "", "-"}:
                return [""]
            parts = split_names(cell, names) if names is self._machines else [cell]
            return [name_in(part) if (code := names.find(part)) is None else names[code] for part in parts]

        cells = self._table.names(role)
        found = {cell: spelled(cell) for cell in set(cells)}
        return [found[cell] for cell in cells]

    def _each(self, *values: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        """The row's position, its machine and its values, once for each machine that it names."""
        table, machines = self._table, self._names("knapsack", self._machines)
        title = knapsack_key(table.grid.title)
        titled = [
            name for name in self._machines.all() if len(name) > 1 and title.endswith(knapsack_key(name))
        ]
        if titled and not table.one("knapsack"):  # a sheet for each machine
            machines = [[max(titled, key=len)]] * len(machines)
        for index, (own, *row) in enumerate(zip(machines, *values, strict=True)):
            yield from ((index, machine, *row) for machine in own)

    def _numbers(self, role: Role) -> list[float | None]:
        return optional(self._table.numbers(role))

    def _times(self, role: Role) -> list[float | None]:
        table = self._table
        if (column := table.one(role)) is None:
            return self._numbers(role)
        values = column.values.copy()
        for own, rows in column.units:
            unit = own or column.unit or self._unit
            if unit != CLOCK and not unit.measures & self._unit.measures:
                table.refuse(rows, column, f"{{}} is in {unit.name}.", f"Give it in {self._unit.name}.")
            values[rows] = significant(values[rows] * unit.size / self._unit.size)
        bare = not column.heading.unit and len(column.units) == 1 and (column.unit or self._unit) == HOURS
        if (
            bare
            and role == "setup_weight"
            and 2 * (column.values > _LONG_CHANGEOVER).sum() > (values > 0).sum()
        ):
            message = "No unit is given, so this was taken as hours, though it may be in minutes."
            table.warn(column, message, 'Add it to the header, as in "(min)".')
        return optional(values)

    def _fault(self, index: int, role: Role, message: str, mend: str) -> None:
        self._table.fault(index, self._table.one(role), message, mend)

    def shifts(self) -> Iterator[Shift]:
        for _, machine, shifts in self._each(list(read_shifts(self._table))):
            yield from (shift._replace(machine=machine) for shift in shifts)

    def downtime(self) -> Iterator[Downtime]:
        texts = self._table.texts("down_from", "down_until", "start", "end")
        for index, machine, first, last, start, end, length in self._each(*texts, self._times("booked")):
            if length and (minute := minute_of(first)):
                last = spell_minute(minute + round(length * self._unit.size / 60))
            if last and not first:
                self._fault(index, "down_from", "The start is missing.", "Fill it in.")
            elif first:
                if (begins := minute_of_day(start)) is not None and (day := minute_of(first)):
                    ends = minute_of_day(end)
                    if ends is not None:
                        overnight = MINUTES_IN_DAY if not last and ends <= begins else 0
                        last = spell_minute((minute_of(last) or day) + ends + overnight)
                    first = spell_minute(day + begins)
                row = Downtime(machine, first, last)
                if row.fault():
                    self._fault(index, "down_until", "{} is before the start.", "Correct one of them.")
                yield row

    def changeovers(self) -> Iterator[Changeover]:
        table, banned = self._table, np.zeros(len(self._table.rows), bool)
        for column in table.all("setup_weight", "setup_cost"):
            banned |= table.says(column, CELL_WORDS["forbidden"])
        for column in table.all("forbidden"):
            is_ban = mentions(column.header, "forbidden") or not mentions(column.header, "permitted")
            banned |= table.says(column, CELL_WORDS["yes" if is_ban else "no"] | {"forbidden"})
        if not table.all("setup_weight", "setup_cost", "forbidden"):
            banned[:] = mentions(table.grid.title, "forbidden")
            if not banned.any():
                table.warn(None, "Not respected: no column gives the time or the cost of these changeovers.")
        ends = self._names("before", self._made), self._names("after", self._made)
        rows = self._each(*ends, self._times("setup_weight"), self._numbers("setup_cost"), banned.tolist())
        for _, machine, (before,), (after,), time, cost, forbidden in rows:
            on_diagonal = bool(before) and before == after and not (time or cost)
            if not on_diagonal and (forbidden or time is not None or cost is not None):
                yield Changeover(machine, before, after, time, cost, forbidden)

    def overtime(self) -> Iterator[OvertimeHours]:
        values = self._times("overtime_hours"), self._numbers("overtime_rate"), self._numbers("overtime_cost")
        for _, machine, period, hours, rate, cost in self._each(self._table.names("period"), *values):
            if hours:
                rate = rate and rate * self._unit.size / HOURS.size if self._is_hourly() else rate
                yield OvertimeHours(
                    machine, name_in(period), hours, cost / hours if cost is not None else rate
                )

    def _is_hourly(self) -> bool:
        return not any(mentions(column.header, "minute") for column in self._table.all("overtime_rate"))

    def machines(self) -> Iterator[Machine]:
        for _, machine, (made,) in self._each(self._names("set_up_for", self._made)):
            if machine and made and fold(made) not in CELL_WORDS["off"]:
                yield Machine(machine, made)

    def customers(self) -> Iterator[Customer]:
        table = self._table
        weights = optional(priorities(table))
        costs = optional(late_costs(table))
        for name, weight, cost in zip(table.names("customer"), weights, costs, strict=True):
            if name:
                yield Customer(name_in(name), weight, cost)
