"""The rows of a schedule's file, as text: our JSON, CSV or workbook, or any table of machines and orders."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from mkps.book import OrderBook
from mkps.book.dates import as_text
from mkps.io.names import knapsack_key, name_in, name_key
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.cells.opening import open_file
from mkps.io.read.findings import Log, refusal
from mkps.io.read.plan_files import as_cell, document_in, opened, report_in
from mkps.io.read.plan_workbook import is_our_workbook
from mkps.io.read.sources import Source, fetch
from mkps.io.read.tables.headings import header_score, heading_of
from mkps.io.read.tables.vocabulary import squash
from mkps.io.result_json import FORMAT as PLAN_FORMAT
from mkps.io.schedule_json import FORMAT
from mkps.io.write.schedule_files import LATE, SCHEDULE
from mkps.model.instance import Instance
from mkps.wording.findings import Place

_HEADER_WITHIN = 20  # rows from the top
_HEADERS = {
    "machine": "machine",
    "order": "order",
    "family": "family",
    "sequence": "sequence seq seqno sequenceno sequencenumber position pos rank runorder reihenfolge folge",
    "changeover_start": "changeoverstart",
    "start": "start starts starttime begin plannedstart",
    "end": "end ends endtime ready finish plannedend",
    "commitment": "commitment",
    "promised": "promised promisedfor",
    "overtime": "overtime",
    "set_up_for": "setupfor setupatfirstfor",
    "scheduled_from": "scheduledfrom",
    "frozen_until": "frozenuntil",
    "knapsack": "knapsack",
}
_ROLE_OF = {header: role for role, headers in _HEADERS.items() for header in headers.split()}
_SHIFT = re.compile(r"(.*?) ?from ({0})(?: to ({0}))?(?:; |$)".format(r"\d{4}-\d\d-\d\d \d\d:\d\d"))


class Row(NamedTuple):
    place: Place
    cells: dict[str, str]  # by role


class ScheduleRows(NamedTuple):
    rows: list[Row]
    overtime: list[tuple[str, ...]]  # the machine, start and end of each shift
    set_up_for: dict[str, str]  # by machine, where the rows do not say it


def read_rows(source: Source, book: OrderBook, log: Log) -> ScheduleRows:
    file, content = opened(source, "schedule", log)
    if isinstance(content, bytes):
        return _json_rows(file, document_in(file, content, "schedule", FORMAT))
    tables = list(_tables(content, book))
    if not tables:
        mend = "Give a row for each order, as they run, under the headers machine and order."
        raise refusal("No table has an order and a machine column.", file, mend=mend)
    rows = [row for table in tables for row in table.rows()]
    shifts = [found for row in rows for found in _SHIFT.findall(name_in(row.cells.get("overtime", "")))]
    return ScheduleRows(rows, list(dict.fromkeys(shifts)), {})


def holds_schedule(source: Source, instance: Instance) -> bool:
    """Whether the file is a schedule, and no plan. A plan says the knapsack or the period of each order."""
    file, data = fetch(source)
    if report := report_in(data):
        return report == "schedule"
    content = open_file(file, data, None, header_score, Log())
    if isinstance(content, bytes):
        document = document_in(file, content, "schedule", PLAN_FORMAT, FORMAT)
        rows = document.get("schedule")
        is_list = content.lstrip().startswith(b"[")
        if not is_list or not rows or not isinstance(rows[0], dict):
            return not is_list and rows is not None
        return (
            instance.book is not None
            and "machine" in rows[0]
            and rows[0].keys().isdisjoint({"knapsack", "period"})
        )
    if instance.book is None or is_our_workbook(content):
        return False
    machines = set(map(knapsack_key, instance.machines or ()))
    machine_periods = set(map(knapsack_key, instance.knapsacks)) - machines
    has_periods = len(set(instance.periods or ())) > 1
    for table in _tables(content, instance.book):
        if "changeover_start" in table.columns:
            return True
        if has_periods and any(knapsack_key(row.cells["machine"]) in machine_periods for row in table.rows()):
            return False
        is_sequenced = "sequence" in table.columns or "start" in table.columns
        if table.columns.keys().isdisjoint({"knapsack", "period"}) and (is_sequenced or has_periods):
            return True
    return False


def _json_rows(file: str, document: dict[str, Any]) -> ScheduleRows:
    def objects(key: str, *needed: str) -> Iterator[Row]:
        if not isinstance(entries := document.get(key, [] if key == "overtime" else None), list):
            raise refusal(f'There is no "{key}" list in this file.', file)
        for number, entry in enumerate(entries, 1):
            if not isinstance(entry, dict) or not entry.keys() >= set(needed):
                mend = 'Give an object with "{}" and "{}".'.format(*needed)
                raise refusal(f'Entry {number} of "{key}" cannot be used.', file, mend=mend)
            yield Row(Place(f"{file}, entry {number}"), {role: _cell(value) for role, value in entry.items()})

    if document.get("version", 1) not in (1, "1"):
        raise refusal("This schedule is from a later version of mkps.", file, mend="Update mkps.")
    shared = {
        "scheduled_from": _cell(document.get("now")),
        "frozen_until": _cell(document.get("frozen_until")),
    }
    set_up_for = document.get("set_up_for")
    return ScheduleRows(
        [Row(place, cells | shared) for place, cells in objects("schedule", "machine", "order")],
        [
            (name_in(cells["machine"]), cells["start"], cells.get("end", ""))
            for _, cells in objects("overtime", "machine", "start")
        ],
        {name: as_text(family) for name, family in set_up_for.items()}
        if isinstance(set_up_for, dict)
        else {},
    )


def _cell(value: object) -> str:
    return as_cell(value) if isinstance(value, str) else as_text(value)


class _Table(NamedTuple):
    grid: CellGrid
    top: int
    columns: dict[str, int]
    machine: str  # of every row, where there is no such column

    def rows(self) -> Iterator[Row]:
        header = self.grid.cells[self.top].tolist()
        for at, line in enumerate(self.grid.cells[self.top + 1 :].tolist(), self.top + 1):
            if line[self.columns["order"]] and line != header:
                cells = {role: line[column] for role, column in self.columns.items()}
                yield Row(self.grid.finding("", at).place, {"machine": self.machine} | cells)


def _tables(grids: list[CellGrid], book: OrderBook) -> Iterator[_Table]:
    """Of our own workbook, only one sheet counts. In another, a sheet may be named after its machine."""
    if {SCHEDULE, LATE} <= {grid.sheet for grid in grids}:
        grids = [grid for grid in grids if grid.sheet == SCHEDULE]
    machines = {name_key(name): name for name in book.compilation.horizon.machines}
    orders = {name_key(order.name) for order in book.orders}
    for grid in grids:
        only = next(iter(machines.values())) if len(machines) == 1 else None
        own = machines.get(name_key(grid.sheet), only) if grid.sheet else only
        for top in range(min(_HEADER_WITHIN, len(grid.cells))):
            if grid.counts[top] > 1 or grid.cells.shape[1] == 1:
                columns = _columns(grid, top, set(machines), orders, book)
                if "order" in columns and ("machine" in columns or own is not None):
                    yield _Table(grid, top, columns, own or "")
                    break


def _columns(
    grid: CellGrid, top: int, machines: set[str], orders: set[str], book: OrderBook
) -> dict[str, int]:
    """Each role's column, if this row is the header. The first of a name counts, since the user's own come last."""
    headers, columns = grid.cells[top].tolist(), dict[str, int]()
    own = set(book.extra_names)
    is_ours = any(_ROLE_OF.get(squash(header)) == "changeover_start" for header in headers)
    past_ours = False
    for at, header in enumerate(headers):
        role = _ROLE_OF.get(squash(header))
        past_ours = past_ours or (is_ours and header in own and "changeover_start" in columns)
        if role and not (past_ours and header in own):
            columns.setdefault(role, at)
    guesses = {
        at: heading_of(header) for at, header in enumerate(headers) if header and at not in columns.values()
    }
    for role, names, meaning in (("order", orders, "order"), ("machine", machines, "knapsack")):
        hits = {
            at: sum(name_key(cell) in names for cell in grid.cells[top + 1 : top + 500, at].tolist())
            for at, heading in guesses.items()
            if name_key(headers[at]) not in names and (role == "machine" or heading.role in (meaning, None))
        }
        named = [at for at in hits if guesses[at].role == meaning and guesses[at].sense in ("", "machine")]
        if role not in columns and (found := [at for at in hits if hits[at]] or named):
            columns[role] = max(found, key=lambda at: (hits[at], at in named))
            del guesses[columns[role]]
    for at, heading in guesses.items():
        if heading.role == "family" or headers[at].casefold() == book.wording.get("family"):
            columns.setdefault("family", at)
        if heading.role == "knapsack" and heading.sense == "period":
            columns.setdefault("period", at)
    return columns
