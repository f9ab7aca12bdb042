"""A schedule as CSV and as a workbook. Each has one table that can be edited and read back."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import accumulate, groupby

from mkps.book.dates import day_text
from mkps.io.json_text import clock_text
from mkps.io.names import tell_apart
from mkps.io.write.csv_text import csv_bytes
from mkps.io.write.excel import SUMMARY, add_summary, add_titled, sheet_names
from mkps.io.write.plan_tables import Columns
from mkps.io.write.schedule_summary import schedule_lines
from mkps.io.write.schedule_tables import (
    FloorList,
    extra_columns,
    floor_lists,
    late_list,
    order_list,
    order_positions,
    overtime_list,
    schedule_titles,
)
from mkps.io.write.typed_text import typed_values
from mkps.io.write.workbook import Workbook
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.schedule import COLUMNS, Schedule

SCHEDULE, LATE, OVERTIME = "Schedule", "Late and unmade", "Overtime"
_HOW_TO_EDIT = (
    "To change it, move or delete rows, or change a machine or a sequence number, and have mkps check the file. "
    "Only this sheet is read."
)
_LONGEST_NOTES = 30_000  # letters: a spreadsheet's cell holds no more


def schedule_csv(result: ScheduleResult) -> bytes:
    """A row for each scheduled order. The first row's ``notes`` hold the verdict, the warnings and the notices."""
    schedule, count = result.schedule, len(result.schedule.rows)
    table = _for_reading_back(schedule) | extra_columns(schedule.shop, order_positions(schedule))
    table = {("end" if key == "ready" else key): cells[:count] for key, cells in table.items()}
    table = {key: table.get(key, [None] * count) for key in COLUMNS} | table
    for key in ("changeover_start", "start", "end"):
        table[key] = list(map(clock_text, table[key]))
    table["due"] = [row.due for row in schedule]
    notes = " ".join([*result.summary().splitlines(), *(f"Note: {notice}" for notice in result.notices)])
    table["notes"] = [notes[:_LONGEST_NOTES] if at == 0 else "" for at in range(count)]
    return csv_bytes(table)


def schedule_workbook(result: ScheduleResult) -> bytes:
    """A summary, all orders, the late and unmade ones, the overtime, and a sheet of floor lists for each machine."""
    schedule, words, book = result.schedule, result.words, Workbook()
    dated = f"Schedule of {day_text(date.today())}"

    def add(name: str, table: Columns, title: Sequence[str], sections: Sequence[int] = ()) -> None:
        add_titled(book, name, table, schedule_titles(table, schedule), title, sections)

    add_summary(book, "Production schedule", schedule_lines(result), words)
    orders = _for_reading_back(schedule)
    for key, cells in extra_columns(schedule.shop, order_positions(schedule)).items():
        values = typed_values(cells)
        orders[key] = [values.get(cell) for cell in cells] if values else cells
    add(SCHEDULE, orders, ("All orders", words.say(_HOW_TO_EDIT)))
    see_warnings = f" See the warnings in the sheet {SUMMARY}." if result.warnings else ""
    add(LATE, late_list(schedule), ("Late and unmade orders", f"The worst first. {dated}.{see_warnings}"))
    if schedule.overtime:
        add(OVERTIME, overtime_list(schedule), ("Overtime", f"{dated}."))
    sheets = sheet_names(schedule.shop.machines, (SUMMARY, SCHEDULE, LATE, OVERTIME), "Plant")
    sheet_of = {machine: sheet for sheet, machine in sheets.items()}
    for machine, group in groupby(floor_lists(schedule), lambda floor_list: floor_list.machine):
        days = list(group)
        table = _below_one_another(days)
        firsts = [0, *accumulate(len(day.table["order"]) for day in days[:-1])]
        title = machine or "Plant", f"{dated}. Each day prints on its own page."
        add_titled(
            book, sheet_of[machine], table, schedule_titles(table, schedule), title, firsts, apart=True
        )
    return book.close()


def _below_one_another(lists: list[FloorList]) -> Columns:
    days = [day.start.date() for day in lists for _ in day.table["order"]]
    return {"day": days} | {key: [cell for day in lists for cell in day.table[key]] for key in lists[0].table}


def _for_reading_back(schedule: Schedule) -> Columns:
    """The order list with all that decides its times. That stands on every row, so that any row can be deleted."""
    shop, rows, table = schedule.shop, schedule.rows, order_list(schedule, with_extras=False)
    count = len(table["order"])
    for key, names in (("order", table["order"]), ("family", shop.families), ("machine", shop.machines)):
        table[key] = tell_apart(table[key], list(filter(None, names)))
    set_up = {machine.name: machine.set_up_for for machine in shop.book.machines}
    further: Columns = {
        "changeover_start": [row.changeover_start for row in rows],
        "overtime": _overtime_cells(schedule),
        "set_up_for": [set_up.get(row.machine, "") for row in rows],
        "scheduled_from": [shop.book.choices.now] * len(rows),
        "frozen_until": [shop.book.choices.frozen_until] * len(rows),
    }
    return table | {
        key: [*cells, *[None] * (count - len(rows))] for key, cells in further.items() if any(cells)
    }


def _overtime_cells(schedule: Schedule) -> list[str]:
    """The overtime shifts that each order runs in. One in which nothing runs stands beside the nearest order."""
    rows, cells = schedule.rows, defaultdict[int, list[str]](list)
    places_on = defaultdict[str, list[int]](list)
    for at, row in enumerate(rows):
        places_on[row.machine].append(at)
    for shift in schedule.overtime:
        places = places_on[shift.machine] or list(range(len(rows)))[:1]
        first = bisect_right(places, shift.start, key=lambda at: rows[at].end)
        last = bisect_right(places, shift.end, key=lambda at: rows[at].changeover_start)
        for at in places[first:last] or places[max(first - 1, 0) :][:1]:
            cells[at].append(f"{shift.machine} from {clock_text(shift.start)} to {clock_text(shift.end)}")
    return ["; ".join(cells.get(at, ())) for at in range(len(rows))]
