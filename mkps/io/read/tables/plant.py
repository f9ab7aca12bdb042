"""Recognising the tables about the plant: shifts, downtime, changeovers, overtime, machines and customers.

Start, To and Days mean something else in each of them, so a table is known by its headers and its cells together.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from mkps.book.dates import MINUTES_IN_DAY, minute_of_day, time_in, weekdays
from mkps.io.names import knapsack_key
from mkps.io.read.declared import declared_table
from mkps.io.read.roles import VALUE_ROLES, Kind, Role
from mkps.io.read.tables.days import is_date, time_spans
from mkps.io.read.tables.details import customer_column, late_cost_column, priority_column
from mkps.io.read.tables.headings import Heading, heading_of, mentions, unit_in, words_in
from mkps.io.read.tables.kinds import made_columns, products
from mkps.io.read.tables.known import Known, machine_keys, made_keys
from mkps.io.read.tables.matrices import unpivoted
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.units import HOURS
from mkps.io.read.tables.vocabulary import CELL_WORDS, PLAIN, USUAL, pattern

Found = dict[Role, Field | None]


def split_off_plant(tables: Sequence[Table], known: Known) -> tuple[list[Table], list[Table]]:
    """The other tables, and those of the plant with their roles. A calendar may give up columns to one of those."""
    machines = machine_keys(tables) | known.knapsacks
    made = made_keys(tables) | known.made
    others, plant = [], []
    for table in tables:
        finder = _Finder(table, machines, made)
        whole = finder.declared() or finder.changeovers() or finder.shifts() or finder.customers()
        parts = [whole] if whole else list(finder.parts())
        plant += parts
        if not parts or (not whole and finder.gives_more()):
            others.append(table)
        elif not whole:
            parts[0].fields += [_with_role(c, "ignore") for c in table.fields if not finder.is_shared(c)]
    return others, plant


class _Finder:
    """Looks for the plant's columns in one table. ``machines`` and ``made`` are the keys of the names in all."""

    def __init__(self, table: Table, machines: set[str], made: set[str]) -> None:
        self.table, self._machines, self._made = table, machines, made
        self._shared: list[Field] = []
        self._columns = [] if self._lists_orders() else table.fields[:1000]
        self._machine = self._find("knapsack", self._names_machines)

    def _lists_orders(self) -> bool:
        table = self.table
        amounts = [
            column for column in table.offers("quantity", "profit", rank=USUAL) if not column.heading.rest
        ]
        return bool(
            table.order_numbers() or amounts or (made_columns(table) and table.offers("due", rank=USUAL))
        )

    def _find(self, role: Role, fits: Callable[[Field], object], *taken: Field | None) -> Field | None:
        """The column that the user gave this role, or else the first that fits it."""
        free = [column for column in self._columns if column not in taken]
        chosen = [c for c in free if c.chosen and c.heading.role == role and not c.names_periods]
        return next(iter(chosen), None) or next((c for c in free if not c.chosen and fits(c)), None)

    def _names_machines(self, column: Field) -> bool:
        if column.heading.role == "knapsack":
            return column.heading.sense == "machine" or column.heading.rank == PLAIN
        return not self.table.offers("knapsack", rank=USUAL) and self.table.names_mostly(
            column, self._machines
        )

    def _is_dated(self, column: Field) -> bool:
        return self.table.holds(column, is_date)

    def _has_clock_times(self, column: Field) -> bool:
        return self.table.holds(column, lambda cell: ":" in cell)

    def _is_amount(self, column: Field) -> bool:
        return self.table.holds_numbers(column) or not self.table.distinct(column)

    def _whole(self, kind: Kind, roles: Found, table: Table | None = None) -> Table:
        table = table or self.table
        role_of = {column: role for role, column in roles.items() if column}
        return replace(
            table, kind=kind, fields=[_with_role(c, role_of.get(c, "ignore")) for c in table.fields]
        )

    def declared(self) -> Table | None:
        table = self.table
        if not declared_table([column.header for column in table.fields]):
            return None
        return replace(
            table, kind="declared", fields=[replace(column, role="declared") for column in table.fields]
        )

    def changeovers(self) -> Table | None:
        return None if self.table.offers("capacity", rank=USUAL) else self._matrix() or self._pairs()

    def _matrix(self) -> Table | None:
        """The same names down the side and across the top. The corner or the title says what the numbers are."""
        table = self.table
        for side in self._columns[:2]:
            names = table.keys(side) - self._machines
            across = [column for column in table.fields if knapsack_key(column.header) in names]
            if len(across) < 2 or 2 * len(across) < len(table.fields) - 1:
                continue
            above = " ".join(
                table.grid.cells[max(table.header_row - 3, 0) : table.header_row, :4].ravel().tolist()
            )
            label = f"{side.header} {above} {table.grid.title}"
            role: Role = "setup_cost" if mentions(label, "money") else "setup_weight"
            units = (
                unit_in(text, role) for text in (side.header, *re.findall(r"\(.*?\)|[^\W\d_]{3,}", label))
            )
            across = [
                c for c in table.fields if c in across or (c.position > side.position and self._is_amount(c))
            ]
            long = unpivoted(table, across, Heading(), role)
            *others, top, value = long.fields
            value.rename(unit=next(filter(None, units), None))
            down = others[table.fields.index(side)]
            if re.match(rf"(?i)\W*({pattern('destination')})\b", side.header):
                down, top = top, down
            machine = next((c for c in others if self._machine and c.header == self._machine.header), None)
            return self._whole(
                "changeovers", {"knapsack": machine, "before": down, "after": top, role: value}, long
            )
        return None

    def _pairs(self) -> Table | None:
        table = self.table

        def is_end(column: Field, group: str) -> bool:
            is_value = column.heading.role in (*VALUE_ROLES, "setup") and table.holds_numbers(column)
            is_time = self._is_dated(column) or table.holds(
                column, lambda cell: ":" in cell or weekdays(cell)
            )
            is_code = not table.holds_numbers(column) or table.keys(column) & self._made
            return mentions(column.header, group) and bool(is_code) and not is_value and not is_time

        before = self._find("before", lambda column: is_end(column, "before"), self._machine)
        after = self._find("after", lambda column: is_end(column, "after"), self._machine, before)
        ends = (self._machine, before, after)
        cost = self._find(
            "setup_cost", lambda c: mentions(c.header, "money") or c.heading.role == "setup_cost", *ends
        )
        time = self._find("setup_weight", self._is_changeover_time, *ends, cost)
        ban = self._find("forbidden", lambda c: mentions(c.header, "forbidden", "permitted"), *ends)
        values: Found = {"setup_weight": time, "setup_cost": cost, "forbidden": ban}
        if before and after:
            is_joined = not self._made or any(table.keys(end) & self._made for end in (before, after))
            is_plain = all(words_in(end.header)[0] in ("from", "to") for end in (before, after))
            fits = bool(table.keys(before) & table.keys(after)) and not table.holds_ticks(before)
            fits |= any(values.values()) and (is_joined or is_plain) and not table.offers("rate")
        else:  # as mkps writes them, where every row is from or to anything
            fits = any(values.values()) and any(
                end and end.header in ("from", "to") for end in (before, after)
            )
        roles: Found = {"knapsack": self._machine, "before": before, "after": after}
        return self._whole("changeovers", roles | values) if fits else None

    def _is_changeover_time(self, column: Field) -> bool:
        is_named = unit_in(column.header, "weight") or mentions(column.header, "changeover")
        return column.heading.role in ("setup", "setup_weight", "weight") or bool(
            is_named and self._is_amount(column)
        )

    def shifts(self) -> Table | None:
        table = self.table
        period = self._period()
        hours = [c for c in table.offers("capacity", "weight", rank=USUAL) if not mentions(c.header, "break")]
        if hours and not self._days():  # times of day then only say when those hours are
            is_calendar = not any(weekdays(column.header) for column in self._columns)
        else:
            is_calendar = bool(hours and period and not table.holds(period, weekdays))
        if made_columns(table) or is_calendar or self._says_downtime(cells=False):
            return None
        named = mentions(
            " ".join([table.grid.title, *(c.header for c in self._columns)]), "shift", "overtime"
        )
        week = [column for column in self._columns if weekdays(column.header) and len(column.header) > 1]
        if len(week) > 1 and any(table.holds(column, time_spans) for column in week):
            long = unpivoted(table, week, Heading("days", PLAIN), "start")
            long.rows = long.rows[~long.says(long.fields[-1], CELL_WORDS["off"])]
            return _Finder(long, self._machines, self._made)._shift_roles(long.fields[-1], None)

        def is_time(column: Field, group: str) -> bool:
            if not mentions(column.header, group) or mentions(column.header, "changeover"):
                return False
            if self._is_dated(column):
                return named and table.holds(column, lambda cell: time_in(cell) is not None)
            is_sure = named or bool(self._days()) or self._has_clock_times(column)
            return is_sure and table.holds(column, lambda cell: minute_of_day(cell) is not None)

        start = self._find(
            "start",
            lambda column: is_time(column, "start") or table.holds(column, time_spans),
            *self._breaks(),
        )
        end = self._find("end", lambda column: is_time(column, "end"), start, *self._breaks())
        if not start or not (end or table.holds(start, time_spans)):
            return None
        if len(week) > 1 and all(map(table.holds_ticks, week)):
            long = unpivoted(table, week, Heading("days", PLAIN), "ignore")
            long.rows = long.rows[long.says(long.fields[-1], CELL_WORDS["yes"])]
            long.fields.pop()
            return _Finder(long, self._machines, self._made).shifts()
        return self._shift_roles(start, end)

    def _breaks(self) -> list[Field]:
        return [column for column in self._columns if mentions(column.header, "break")]

    def _break_roles(self) -> Found:
        """A break needs both its ends, or a length. Any other column about breaks is warned of."""
        table, breaks = self.table, self._breaks()

        def is_length(column: Field) -> bool:
            """Neither 12:00, which is a time of day, nor a bare 2, which may count the breaks."""
            numbers = table.sample_numbers(column)
            if self._has_clock_times(column):
                return bool((numbers <= 3 * HOURS.size).any() and not (numbers > 3 * HOURS.size).any())
            is_count = table.holds(column, lambda cell: cell in ("1", "2", "3", "4")) and not unit_in(
                column.header, "weight"
            )
            return (
                table.holds_numbers(column) and not is_count and not mentions(column.header, "start", "end")
            )

        first = self._find(
            "break_start",
            lambda c: c in breaks and (mentions(c.header, "start") or table.holds(c, time_spans)),
        )
        last = self._find("break_end", lambda c: first and c in breaks and mentions(c.header, "end"), first)
        length = self._find("break_length", lambda c: not last and c in breaks and is_length(c), first)
        is_whole = first and (last or length or table.holds(first, time_spans))
        return {"break_start": first if is_whole else None, "break_end": last, "break_length": length}

    def _days(self, *taken: Field | None) -> Field | None:
        def fits(column: Field) -> bool:
            is_day = self.table.holds(column, lambda cell: weekdays(cell) or is_date(cell))
            is_span = mentions(column.header, "start", "end", "shift") and not mentions(column.header, "day")
            return column.heading.role == "days" or (not is_span and is_day) or column.heading.sense == "days"

        return self._find("days", fits, self._machine, *taken)

    def _shift_roles(self, start: Field, end: Field | None) -> Table:
        table = self.table
        times = zip(table.sample(start), table.sample(end or start), strict=True)
        spans = [
            time_spans(first) or [(minute_of_day(first) or 0, minute_of_day(last) or 0)]
            for first, last in times
        ]
        lengths = [sum((last - first - 1) % MINUTES_IN_DAY + 1 for first, last in own) / 60 for own in spans]
        for column in table.offers("weight", "capacity"):  # hours that only repeat the times
            column.harmless = table.sample_numbers(column).tolist() == lengths
        cost = self._find(
            "overtime_cost", lambda c: mentions(c.header, "overtime") and mentions(c.header, "money")
        )
        hourly = self._find("overtime_rate", lambda c: c is cost and mentions(c.header, "hourly"))
        roles: Found = {"knapsack": self._machine, "days": self._days(start, end), "start": start, "end": end}
        return self._whole(
            "shifts", {**roles, **self._break_roles(), "overtime_cost": cost, "overtime_rate": hourly}
        )

    def customers(self) -> Table | None:
        table = self.table
        lists_products = products(table) or table.offers("family", rank=PLAIN)
        if not self._columns or lists_products or not (name := customer_column(table)):
            return None
        values: Found = {
            "priority": priority_column(table, of_customers=True),
            "late_cost": late_cost_column(table),
        }
        return self._whole("customers", {"customer": name, **values}) if any(values.values()) else None

    def parts(self) -> Iterator[Table]:
        """The tables that some of the columns make. Those columns leave the table, and the shared ones stay."""
        finders: dict[Kind, Callable[[], Found]] = {
            "machines": self._set_ups,
            "overtime": self._overtime,
            "downtime": self._downtime,
        }
        for kind, find in finders.items():
            if any((own := find()).values()):
                shared: Found = {
                    "knapsack": self._machine,
                    "period": self._period() if kind == "overtime" else None,
                }
                self._shared += filter(None, shared.values())
                fields = [_with_role(column, role) for role, column in (shared | own).items() if column]
                self.table.fields = [column for column in self.table.fields if column not in own.values()]
                self._columns = self.table.fields
                yield replace(self.table, kind=kind, fields=fields)

    def is_shared(self, column: Field) -> bool:
        return column in self._shared

    def gives_more(self) -> bool:
        """Whether the columns that are left still give a capacity or the like."""
        return any(map(self.table.distinct, self.table.offers(*VALUE_ROLES, "setup", "allowed", "barred")))

    def _period(self) -> Field | None:
        periods = [column for column in self._columns if column.names_periods]
        return max(periods, key=self._is_dated, default=None)

    def _set_ups(self) -> Found:
        is_list = self._machine and not self.table.offers("rate")
        return {
            "set_up_for": self._find("set_up_for", lambda c: is_list and mentions(c.header, "set_up_for"))
        }

    def _overtime(self) -> Found:
        titled = mentions(self.table.grid.title, "overtime") and not self.table.offers("capacity", rank=USUAL)

        def is_about(column: Field) -> bool:
            is_value = (
                self.table.holds_numbers(column) and not column.names_periods and column is not self._machine
            )
            return is_value and (titled or mentions(column.header, "overtime"))

        rate = self._find("overtime_rate", lambda c: is_about(c) and mentions(c.header, "money"))
        hours = self._find("overtime_hours", lambda c: is_about(c) and not self.table.holds_ticks(c), rate)
        if hours and rate is None:
            rate = self._find(
                "overtime_rate", lambda c: not self.table.offers("capacity") and mentions(c.header, "money")
            )
        if rate and not rate.chosen and not mentions(rate.header, "hourly"):
            return {"overtime_hours": hours, "overtime_cost": hours and rate}
        return (
            {"overtime_hours": hours, "overtime_rate": hours and rate} if not made_columns(self.table) else {}
        )

    def _says_downtime(self, cells: bool) -> bool:
        table = self.table
        texts = [
            table.grid.title,
            *(column.header for column in self._columns if column.heading.role != "status"),
        ]
        if cells:
            texts += [cell for column in self._columns[:20] for cell in table.distinct(column)[:20]]
        return any(mentions(text, "downtime") for text in texts)

    def _downtime(self) -> Found:
        """Dates in a table about downtime, or in a calendar under headers that say so. Hours alone are bookings."""
        table = self.table
        amounts = [
            c for c in table.offers("capacity", "weight", "booked", "rate", "shifts") if not self._is_dated(c)
        ]
        dates = [c for c in self._columns if self._is_dated(c) and not mentions(c.header, "past")]
        titled = mentions(table.grid.title, "downtime")
        is_calendar = any(
            c.heading.role not in (("booked", "weight") if titled else ("booked",)) for c in amounts
        )
        is_calendar |= (
            sum(not c.heading.role and table.holds_numbers(c) and c not in dates for c in self._columns) > 1
        )
        if made_columns(table) or is_calendar or not (dates and self._says_downtime(cells=True)):
            dates = [column for column in dates if mentions(column.header, "downtime")]
        until = self._find("down_until", lambda column: column in dates and mentions(column.header, "end"))
        start = self._find("down_from", lambda column: column in dates, until)
        if start and len(amounts) == 1 and not (is_calendar or until) and table.holds(start, time_in):
            return {"down_from": start, "booked": amounts[0]}  # from a time of day, for so long
        if start is None or (amounts and not is_calendar and not until and not start.chosen):
            return {}

        def clock(role: Role) -> Field | None:
            named = [c for c in self._columns if mentions(c.header, role) and c not in dates]
            return self._find(role, lambda c: c in named and self._has_clock_times(c))

        if not is_calendar:  # a duration beside both ends says nothing more
            for column in amounts:
                column.heading, column.harmless = Heading(), True
        return {"down_from": start, "down_until": until, "start": clock("start"), "end": clock("end")}


def _with_role(column: Field, role: Role) -> Field:
    unit = column.heading.unit if column.heading.role == role else None
    unit = unit or unit_in(
        column.header, "weight" if role in ("overtime_hours", "booked", "break_length") else role
    )
    if role in ("setup_weight", "booked", "break_length"):
        unit = unit or heading_of(column.header).unit
    return replace(column, role=role, heading=column.heading._replace(unit=unit))
