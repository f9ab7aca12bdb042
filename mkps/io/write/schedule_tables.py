"""A schedule as the tables that sales, the boss and the floor read, each a dict of columns.

A cell is text, a number, a date or a time, and None where there is no value. Columns that the data has no use for
are left out. ``schedule_titles`` gives their titles.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from mkps.book.customers import customer_column
from mkps.book.dates import MINUTES_IN_DAY
from mkps.book.working_hours import has_shifts, shifts_on
from mkps.io.names import headers_beside
from mkps.io.write.plan_tables import Columns
from mkps.io.write.titles import KEYS, ColumnTitle, titles_in
from mkps.scheduling.schedule import Schedule, ScheduledOrder
from mkps.scheduling.shop import Shop
from mkps.wording.dates import short_day, short_time
from mkps.wording.words import Words

TO_BE_MADE, FIXED_MACHINE, FIXED_PLACE = "must be made", "fixed machine", "fixed place"
_BOX = "☐"
_OPTIONAL = ("customer", "quantity", "part", "due", "commitment", "promised")


class FloorList(NamedTuple):
    """What a machine does on one day or in one shift. A night shift belongs to the day on which it begins."""

    machine: str
    start: datetime
    end: datetime
    when: str  # as in "Mon 1 Mar, 06:00 to 22:00"
    table: Columns


def schedule_titles(table: Columns, schedule: Schedule) -> dict[str, ColumnTitle]:
    """A distinct title for each column of one of these tables. The user's own columns keep theirs."""
    return titles_in(table, schedule.words)


def order_list(schedule: Schedule, *, with_extras: bool = True) -> Columns:
    """Every order with its ready date: the scheduled ones as they run, then those left out, then those from stock."""
    shop, rows, causes = schedule.shop, schedule.rows, schedule.late_causes
    positions = order_positions(schedule)
    rest, stocked = positions[len(rows) :], len(schedule.from_stock)
    orders, empty = [shop.book.orders[j] for j in positions], [None] * len(rest)
    commitments, promises = commitments_in(shop)
    table: Columns = {
        "machine": [*(row.machine for row in rows), *empty],
        "sequence": [n for line in schedule.sequences.orders for n in range(1, len(line) + 1)] + [*empty],
        "order": [order.name for order in orders],
        "customer": [shop.terms.customers[j] for j in positions],
        "family": [shop.families[j] for j in positions],
        "product": [order.product or shop.families[j] for order, j in zip(orders, positions, strict=True)],
        "quantity": [*(row.quantity for row in rows), *(order.quantity for order in orders[len(rows) :])],
        "status": ["late" if row.days_late else "on time" for row in rows]
        + ["left out"] * len(schedule.rejected)
        + ["from stock"] * stocked,
        "start": [*(row.start for row in rows), *empty],
        "ready": [*(row.end for row in rows), *empty[stocked:]]
        + [shop.time(shop.tick(shop.calendar.start))] * stocked,
        "due": typed_dates([shop.due_text(j) for j in positions]),
        "days_late": [*(row.days_late for row in rows), *empty],
        "cause": [causes.get(row.position, "") for row in rows]
        + [row.reason for row in schedule.rejected]
        + [""] * stocked,
        "commitment": [commitments.get(j, "") for j in positions],
        "promised": typed_dates([promises.get(j, "") for j in positions]),
    }
    if table["product"] == table["family"]:
        del table["product"]
    table = {key: cells for key, cells in table.items() if key not in _OPTIONAL or any(cells)}
    return table | extra_columns(shop, positions) if with_extras else table


def order_positions(schedule: Schedule) -> list[int]:
    """For each row of ``order_list``, where its order stands in the book."""
    stocked = [schedule.shop.positions[key] for key in schedule.from_stock]
    return [*(row.position for row in schedule), *(row.position for row in schedule.rejected), *stocked]


def late_list(schedule: Schedule) -> Columns:
    """The orders that are not made, by their due dates, and then the late ones, the latest first."""
    table = order_list(schedule, with_extras=False)
    due, status, days = schedule.shop.due[order_positions(schedule)], table["status"], table["days_late"]
    rows = [at for at, cell in enumerate(status) if cell in ("late", "left out")]
    rows.sort(key=lambda at: (status[at] == "late", -(days[at] or 0), due[at]))
    keys = ("order", "customer", "status", "due", "ready", "days_late", "cause")
    return {key: [table[key][at] for at in rows] for key in keys if key in table}


def overtime_list(schedule: Schedule) -> Columns:
    keys = ("machine", "start", "end", "cost")
    return {key: [getattr(shift, key) for shift in schedule.overtime] for key in keys}


def floor_lists(schedule: Schedule, by: Literal["day", "shift"] = "day") -> list[FloorList]:
    """Machine by machine, a list for each day or shift in which something runs. No list shows money.

    An order that runs on several days is on each, with its whole start, end and quantity. ``part`` is about how much
    of it is made in this list's time.
    """
    rows_of = defaultdict[str, list[ScheduledOrder]](list)
    for row in schedule:
        rows_of[row.machine].append(row)
    return [
        found
        for m, name in enumerate(schedule.shop.machines)
        if rows_of[name]
        for found in _lists_of(schedule, m, rows_of[name], by)
    ]


def commitments_in(shop: Shop) -> tuple[dict[int, str], dict[int, str]]:
    """What is fixed about each order that has a commitment, and the promised dates, by position in the book."""
    kinds, promises = {}, {}
    for row in shop.book.fixed_orders:
        if (j := shop.position_of(row.family, row.order)) is not None:
            has_place = row.first or row.after
            kinds[j] = FIXED_PLACE if has_place else FIXED_MACHINE if row.machine else TO_BE_MADE
            promises[j] = row.promised
    return kinds, promises


def extra_columns(shop: Shop, positions: Sequence[int]) -> Columns:
    """The user's own columns, but for the customer. One that is called like one of ours gets a number."""
    book, customer = shop.book, customer_column(shop.book)
    apart = headers_beside(KEYS, book.extra_names)
    return {
        header: [book.orders[j].extra(at) for j in positions]
        for at, (header, name) in enumerate(zip(apart, book.extra_names, strict=True))
        if name != customer
    }


def _lists_of(schedule: Schedule, m: int, rows: list[ScheduledOrder], by: str) -> Iterator[FloorList]:
    shop, timing, words = schedule.shop, schedule.timing, schedule.words
    clock, orders = timing.working_times[m], list(schedule.sequences.orders[m])
    # These count the ticks that the machine has worked, so that closed hours put an order on no list.
    ends = timing.worked[orders]
    starts = ends - timing.run_time[orders]
    begins, starts, ends = (starts - timing.changeover_time[orders]).tolist(), starts.tolist(), ends.tolist()
    whole: Columns = {
        "sequence": list(range(1, len(rows) + 1)),
        **{key: [getattr(row, key) for row in rows] for key in ("start", "end", "order", "product")},
        "quantity": [row.quantity for row in rows],
    }
    has_quantities, due = any(whole["quantity"]), typed_dates([row.due for row in rows])
    cuts = _cuts(shop, m, rows[-1].end.toordinal(), by)
    for opens, closes in pairwise(clock.worked_by(shop.tick(minute)) for minute in cuts):
        shown = range(bisect_right(ends, opens), bisect_left(begins, closes))
        if opens == closes or not shown:
            continue
        table = {key: cells[shown.start : shown.stop] for key, cells in whole.items()}
        if has_quantities:
            table["part"] = [_part(rows[at].quantity, starts[at], ends[at], opens, closes) for at in shown]
        else:
            del table["quantity"]
        table["changeover"] = [
            _changeover(rows[at], words) if begins[at] >= opens or starts[at] > opens else "" for at in shown
        ]
        if any(due):
            table["due"] = due[shown.start : shown.stop]
        table["done"] = [_BOX] * len(shown)
        start, end = shop.time(clock.start_of(opens)), shop.time(clock.end_of(closes))
        yield FloorList(
            shop.machines[m], start, end, f"{short_day(start)}, {start:%H:%M} to {end:%H:%M}", table
        )


def _cuts(shop: Shop, m: int, last_day: int, by: str) -> list[int]:
    """The minutes at which the machine's lists begin. Without shifts those are the midnights."""
    shifts, machine = shop.book.shifts, shop.machines[m]
    days = range(shop.calendar.start // MINUTES_IN_DAY - 1, last_day + 3)
    spans_on = defaultdict[int, list[tuple[int, int]]](list)
    if has_shifts(shifts, machine):
        for span, _ in shifts_on(shifts, machine, days):
            spans_on[span[0] // MINUTES_IN_DAY].append(span)
    cuts, ended = [], 0
    for day in days:
        starts = sorted({start for start, _ in spans_on[day]}) or [max(ended, day * MINUTES_IN_DAY)]
        cuts += starts if by == "shift" else starts[:1]
        ended = max((end for _, end in spans_on[day]), default=0)
    return cuts


def _part(quantity: float | None, start: int, end: int, opens: int, closes: int) -> float | None:
    """The pieces that are made between two ticks. They are rounded so that an order's parts add up to it."""
    if quantity is None:
        return None

    def made_by(tick: int) -> float:
        share = max(tick - start, 0) / (end - start)
        return quantity if share >= 1 else round(quantity * share, 2 if quantity % 1 else 0)

    return round(made_by(closes) - made_by(opens), 6)


def _changeover(row: ScheduledOrder, words: Words) -> str:
    if not row.changes_over:
        return ""
    change = f"{row.changeover_from} to {row.family}" if row.changeover_from else f"Set up for {row.family}"
    if not row.changeover_time:
        return change
    is_same_day = row.changeover_start.date() == row.start.date()
    start = f"{row.changeover_start:%H:%M}" if is_same_day else short_time(row.changeover_start)
    return f"{change}: {words.weight(round(row.changeover_time, 2))} from {start}"


def typed_dates(texts: Sequence[str]) -> list[Any]:
    """Days or times if all the texts are the one or the other, so that a column has one type."""
    lengths = {len(text) for text in texts if text}
    read: Any = date.fromisoformat if lengths == {10} else datetime.fromisoformat if lengths == {16} else str
    try:
        values = {text: read(text) for text in set(texts) if text}
    except ValueError:  # such as a week, or 24:00
        values = {text: text for text in texts if text}
    return [values.get(text) for text in texts]
