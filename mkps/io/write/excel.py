"""An instance or a plan as a workbook."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from mkps.book.dates import day_text, typed
from mkps.errors import first_few
from mkps.io.names import headers_beside
from mkps.io.write.plan_tables import Columns, for_reading_back, loads, rejected_orders
from mkps.io.write.summary import Line, summary_lines
from mkps.io.write.titles import ColumnTitle, Measure, column_titles, decimals_for
from mkps.io.write.typed_text import with_typed_extras
from mkps.io.write.work_lists import lists_by_machine, orders_in_parts, with_place_once, work_lists
from mkps.io.write.workbook import Workbook
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.timetable import timetable_of
from mkps.wording.words import Words, words_of

SUMMARY, OVERVIEW, REJECTED, LOTS, LOADS = "Summary", "Plan by period", "Rejected", "Lots", "Loads"
_EARLIER_OVERVIEW = "Schedule"  # as released workbooks call that sheet
_MOST_IN_A_CELL = 25  # families in a cell of the overview, where a row's height has a limit


def tables_workbook(tables: Mapping[str, Columns]) -> bytes:
    """A sheet for each table."""
    book = Workbook(streaming=True)
    for name, table in tables.items():
        book.add_table(name, table)
    return book.close()


def plan_workbook(result: Result) -> bytes:
    """A summary, the overview, a list for each machine or knapsack, the rejected orders, lots and loads."""
    plan, instance, book = result.plan, result.plan.instance, Workbook()
    words, dated = words_of(instance), f"Plan of {day_text(date.today())}"
    if result.warnings:
        dated += f". See the warnings in the sheet {SUMMARY}"

    def finish(table: Columns) -> Columns:
        return with_typed_extras(for_reading_back(table, instance), instance)

    def add(name: str, table: Columns, title: Sequence[str], sections: Sequence[int] = ()) -> None:
        add_titled(book, name, table, column_titles(table, instance), title, sections)

    add_summary(book, "Production plan", summary_lines(result), words)
    if instance.periods:
        _add_overview(book, plan, dated)
    for sheet, listed in zip(list_sheets(instance), work_lists(plan, finish), strict=True):
        add(sheet, listed.table, (listed.name, f"{listed.load}. {dated}."), listed.sections)

    rejected, how = finish(rejected_orders(plan)), "move its row to a knapsack's sheet"
    if lists_by_machine(instance):
        empty, how = [None] * len(rejected["order"]), "type its machine and period"
        place = {"machine": empty, "period": empty}
        rejected = place | dict(zip(headers_beside(place, rejected), rejected.values(), strict=True))
    add(REJECTED, rejected, ("Rejected orders", words.say(f"To accept one, {how}.")))
    if in_parts := orders_in_parts(plan):
        add(LOTS, in_parts, ("Orders made in parts", f"{dated}."))
    add(
        LOADS,
        with_place_once(loads(plan), instance),
        ("Loads", words.say(f"What each knapsack holds. {dated}.")),
    )
    return book.close()


def add_summary(book: Workbook, title: str, lines: Iterable[Line], words: Words) -> None:
    units = {"money": words.currency, "weight": words.short_unit}
    rows = [
        (label, value, _number_format([value], measure, units.get(measure, "")))
        for label, value, measure in lines
    ]
    book.add_list(SUMMARY, title, rows)


def add_titled(
    book: Workbook,
    name: str,
    table: Columns,
    titles: Mapping[str, ColumnTitle],
    title: Sequence[str],
    sections: Sequence[int] = (),
    *,
    apart: bool = False,
) -> None:
    """A sheet with the table under these titles. The other arguments are those of ``Workbook.add_table``."""
    formats = {titles[key].text: _number_format(cells, titles[key].measure) for key, cells in table.items()}
    shown = {titles[key].text: cells for key, cells in table.items()}
    book.add_table(name, shown, title, formats, sections, apart=apart)


def overview_sheets(instance: Instance) -> list[str]:
    """The sheets of a plan's workbook that place no order."""
    sheets = [SUMMARY, LOADS]
    if instance.periods:
        sheets += [OVERVIEW, _EARLIER_OVERVIEW]
    return sheets if instance.book is None else [*sheets, LOTS]


def list_sheets(instance: Instance) -> dict[str, str]:
    """The machine or knapsack that each list's sheet is for."""
    owners = timetable_of(instance).machines if lists_by_machine(instance) else instance.knapsacks
    return sheet_names(owners, (*overview_sheets(instance), REJECTED), "Knapsack")


def sheet_names(owners: Iterable[str], others: Iterable[str], unnamed: str) -> dict[str, str]:
    """Each sheet's owner. The sheet has the owner's name, as near as Excel and the other sheets allow."""
    taken, sheets = {name.casefold() for name in (*others, "History")}, {}
    for owner in owners:
        base = "".join(c if c.isprintable() and ord(c) < 0x10000 else " " for c in owner)
        name = base = re.sub(r"[\[\]:*?/\\]|_(?=x[0-9A-Fa-f]{4}_)", "-", base)[:31].strip("' ") or unnamed
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{base[:24]} ({number})"
        taken.add(name.casefold())
        sheets[name] = owner
    return sheets


def _add_overview(book: Workbook, plan: Plan, dated: str) -> None:
    instance, words, table = plan.instance, words_of(plan.instance), timetable_of(plan.instance)
    batches, idle = plan.evaluation.batches(), instance.capacity - plan.loads
    bounds = np.searchsorted(batches.knapsack, np.arange(len(instance.knapsacks) + 1))
    cells = [[""] * len(table.periods) for _ in table.machines]
    for t, (row, column) in enumerate(zip(table.row, table.column, strict=True)):
        own = batches.take(np.arange(bounds[t], bounds[t + 1]))
        runs = zip(own.family, own.order_weight, strict=True)
        lines = [f"{instance.families[i][:60]}: {words.weight(weight)}" for i, weight in runs]
        lines = first_few(lines, _MOST_IN_A_CELL)
        rest = {"setups": own.setup_weight.sum(), "idle": round(idle[t], 2)}
        lines += [f"({name} {words.weight(weight)})" for name, weight in rest.items() if weight]
        cells[row][column] = "\n".join(lines) if lines or instance.units.capacity[t] else "(closed)"
    title = words.say("Plan by period"), words.say(f"What each machine runs in each period. {dated}.")
    book.add_grid(OVERVIEW, title, list(map(typed, table.periods)), table.machines, cells)


def _number_format(cells: Sequence[Any], measure: Measure, unit: str = "") -> str:
    """A column's number format: separators and equal decimals for amounts, and none for what may be names."""
    if measure in ("", "share"):
        return "0.0%" if measure else ""
    number = ("#,##0." + "0" * decimals_for(cells)).removesuffix(".")
    return f'{number} "{unit}"' if unit else number
