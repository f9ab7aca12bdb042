"""The lines of a plan file: one of our own exports, or any table with orders and knapsacks."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from mkps.book.dates import as_text, read_dates
from mkps.errors import InputError
from mkps.io.json_text import is_text
from mkps.io.names import literal, name_in, name_key
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.findings import Log, refusal
from mkps.io.read.plan_files import as_cell, document_in, opened
from mkps.io.read.plan_places import KnapsackFinder
from mkps.io.read.plan_workbook import Entry, has_quantities, is_our_workbook, no_quantity, workbook_entries
from mkps.io.read.roles import NAME_ROLES
from mkps.io.read.sources import Source
from mkps.io.read.tables.layout import find_tables
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import PLAIN
from mkps.io.result_json import FORMAT
from mkps.io.write.excel import list_sheets
from mkps.io.write.work_lists import lists_by_machine
from mkps.model.instance import Instance
from mkps.wording.findings import Place


def read_entries(source: Source, instance: Instance, log: Log) -> Iterator[Entry]:
    file, content = opened(source, "plan", log)
    if isinstance(content, bytes):
        return _json_entries(file, content, instance)
    if is_our_workbook(content):
        return workbook_entries(content, instance, log)
    return _table_entries(file, content, instance, log)


def _json_entries(file: str, data: bytes, instance: Instance) -> Iterator[Entry]:
    places, with_quantities = KnapsackFinder(instance), has_quantities(instance)
    entries = document_in(file, data, "plan", FORMAT).get("plan")
    if not isinstance(entries, list):
        raise refusal('There is no "plan" list in this file.', file)
    for number, entry in enumerate(entries, 1):
        usable = isinstance(entry, dict) and "order" in entry
        if usable and "knapsack" not in entry and (usable := entry.keys() >= {"machine", "period"}):
            entry["knapsack"] = name_in(places.find(as_text(entry["machine"]), as_text(entry["period"])))
        values = [entry.get(role) for role in NAME_ROLES] if usable else []
        names = ["" if name is None else str(name) if type(name) is int else name for name in values]
        if not names or not all(map(is_text, names)):
            mend = 'Give an object with the names of "order", "family" and "knapsack".'
            raise refusal(f"Entry {number} of the plan cannot be used.", file, mend=mend)
        cells = list(map(as_cell, names))
        place = Place(f"{file}, entry {number}")
        quantity = _quantity(as_text(entry.get("quantity")), place) if with_quantities else None
        yield Entry(place, cells[0], cells[1], cells[2], quantity)


def _table_entries(file: str, grids: list[CellGrid], instance: Instance, log: Log) -> Iterator[Entry]:
    """A sheet that is named after a knapsack needs no knapsack column."""
    sheets = {} if lists_by_machine(instance) else list_sheets(instance)
    by_sheet, found = {sheet.casefold(): knapsack for sheet, knapsack in sheets.items()}, False
    for grid in grids:
        own = by_sheet.get((grid.sheet or "").casefold())
        tables = [table for table in find_tables(grid, frozenset(), Log()) if _is_plan(table, own)]
        if not tables and grid.sheet is not None:
            log.notice(grid.finding("Skipped: the sheet has no order and knapsack columns."))
        for table in tables:
            found = True
            if own:
                places = [name or literal(own) for name in table.names("knapsack")]
            else:
                places = _by_machine_and_period(table, instance) or _knapsacks(table, log)
            amounts = table.offers("quantity") if has_quantities(instance) else []
            pieces = table.cells(amounts[0]).tolist() if amounts else [""] * len(places)
            lines = zip(
                table.rows.tolist(), table.names("order"), table.names("family"), places, pieces, strict=True
            )
            for row, order, family, knapsack, cell in lines:
                place = grid.finding("", row).place
                quantity = _quantity(cell, place) if order and knapsack else None
                yield Entry(place, order, family, knapsack, quantity)
    if not found:
        mend = "Give a row for each accepted order, under the headers order and knapsack (or line)."
        raise refusal("No table has an order and a knapsack column.", file, mend=mend)


def _is_plan(table: Table, own_knapsack: str | None) -> bool:
    """Gives the columns their roles. On a knapsack's sheet, a column such as Week is one of the user's extras."""
    for role in NAME_ROLES:
        offers = table.offers(role, rank=PLAIN) if own_knapsack and role == "knapsack" else table.offers(role)
        if offers:
            max(offers, key=lambda column: column.heading.rank).role = role
    return bool(table.one("order") and (own_knapsack or table.one("knapsack")))


def _by_machine_and_period(table: Table, instance: Instance) -> list[str] | None:
    """The knapsacks, if a column holds the instance's machines and another its periods."""
    if not instance.machines or not instance.periods:
        return None
    machines, periods = set(map(name_key, instance.machines)), set(instance.periods)
    find, knapsacks = cache(KnapsackFinder(instance).find), set(instance.knapsacks)
    columns = [column for column in table.fields if column.heading.role == "knapsack"]
    machine = max(columns, key=lambda column: sum(name_key(cell) in machines for cell in table.cells(column)))
    owners = [name_in(cell) for cell in table.cells(machine).tolist()]

    def found(column: Field) -> list[str]:
        cells = [name_in(cell) for cell in table.cells(column).tolist()]
        with suppress(InputError):  # dates are read together, since one may show which way round all are
            dates = zip(cells, read_dates(cells), strict=True)
            cells = [cell if cell in periods else date or cell for cell, date in dates]
        return list(map(find, owners, cells))

    readings = [found(column) for column in columns if column is not machine and column.heading.rank < PLAIN]
    best = max(readings, key=lambda names: sum(name_in(name) in knapsacks for name in names), default=[])
    if knapsacks.isdisjoint(map(name_in, best)):
        return None
    if (whole := table.all("knapsack")[0]).heading.rank < PLAIN or whole is machine:
        return best
    for index, (cell, name) in enumerate(zip(table.names("knapsack"), best, strict=True)):
        if cell and name_key(name_in(cell)) != name_key(name_in(name)):
            message = "The knapsack {} is not the one that the row's machine and period name."
            raise refusal(table.at(index, whole, message, "Change both, or delete this column."))
    return None


def _quantity(cell: str, place: Place) -> float | None:
    if re.fullmatch(r"\d{1,3}([, '\xa0]\d{3})+(\.\d+)?", cell):
        cell = re.sub(r"[^\d.]", "", cell)
    if cell and not re.fullmatch(r"\d{1,16}([.,]\d+)?(e[+-]?\d\d?)?", cell):
        raise no_quantity(place)
    return float(cell.replace(",", ".")) if cell else None


def _knapsacks(table: Table, log: Log) -> list[str]:
    """An empty cell rejects the order, unless the first column names each knapsack once, above its orders."""
    cells, column = table.names("knapsack"), table.all("knapsack")[0]
    named = list(filter(None, cells))
    is_typed_once = 1 < len(named) == len(set(named)) <= len(cells) / 2
    if is_typed_once and column is table.fields[0] and cells[0]:
        log.notice(table.about(column, "Each knapsack is typed once, and was taken for the rows below it."))
        above = ""
        return [above := cell or above for cell in cells]
    table.log = log
    table.remark(~table.filled(column), column, "The knapsack is empty, so the order counts as rejected.")
    return cells
