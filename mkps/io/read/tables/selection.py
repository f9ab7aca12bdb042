"""Which of the tables in the files are used."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.findings import Finding, Log, Question, ReadOptions, listed, refusal
from mkps.io.read.tables.headings import unit_in
from mkps.io.read.tables.kinds import holds_resources, settle_kind, split_off_capacities
from mkps.io.read.tables.layout import find_tables
from mkps.io.read.tables.table import Table, row_text
from mkps.io.read.tables.vocabulary import CHOSEN, USUAL, squash

_COUNT = re.compile(r"(?:noof|numberof)?(?:order|job|item)s")


def mapped_headers(options: ReadOptions) -> frozenset[str]:
    return frozenset(squash(text) for key in options.columns for text in (key, key.partition(": ")[2])) - {""}


def choose_tables(grids: Sequence[CellGrid], options: ReadOptions, log: Log) -> list[Table]:
    tables, alone = [], []
    for grid in _wanted_sheets(grids, options.sheets, log):
        found = find_tables(grid, mapped_headers(options), log)
        tables += found
        if grid.sheet is None and len(found) == 1:
            alone += found
        elif grid.sheet is None and not found:
            log.problem(_no_header(grid))
        elif not found:
            log.skip(grid.finding("Skipped: the sheet holds no table."))
    _apply_mapping([table for table in tables if not table.grid.own], options.columns, log)
    for table in tables:
        settle_kind(table)
    _place_strays(tables, alone)
    tables += [row for table in tables if (row := split_off_capacities(table))]
    _skip([table for table in tables if not table.kind], "its columns are not those that mkps reads", log)
    if not options.sheets:
        visible = {table.kind for table in tables if not table.grid.hidden} - {""}
        _skip([t for t in tables if t.grid.hidden and t.kind in visible], "the sheet is hidden", log)
    _sort_out_orders([table for table in tables if table.kind == "orders"], log)
    tables = [table for table in tables if table.kind]
    if not options.sheets:
        _ask_which_sheet(tables, log)
    return tables


def _wanted_sheets(grids: Sequence[CellGrid], sheets: Sequence[str], log: Log) -> list[CellGrid]:
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    for sheet in sheets:
        if sheet.casefold() not in map(str.casefold, names):
            mend = f"The sheets are {listed(names, 20)}." if names else "Only workbooks have sheets."
            raise refusal(Finding(f"There is no sheet {sheet}.", mend=mend))
    wanted = {sheet.casefold() for sheet in sheets}
    left_out = [grid for grid in grids if sheets and grid.sheet and grid.sheet.casefold() not in wanted]
    for grid in left_out:
        log.skip(grid.finding("Skipped: the sheet was not chosen."))
    return [grid for grid in grids if grid not in left_out]


def _no_header(grid: CellGrid) -> Finding:
    rows = np.flatnonzero(grid.counts)
    if not len(rows):
        return grid.finding("The file is empty.")
    message = f'No header with data below it was found. The file starts "{row_text(grid, rows[0])}".'
    return grid.finding(
        message, mend="Put a row of names, such as order, family, weight, profit, above the data."
    )


def _apply_mapping(tables: Sequence[Table], mapping: Mapping[str, str], log: Log) -> None:
    """A key is a header, or "table: header" where two tables use the same header for different things."""
    fields = [(f"{table.grid.label}: {column.header}", column) for table in tables for column in table.fields]
    for key, choice in mapping.items():
        named = [column for label, column in fields if key in (label, column.header)]
        named = named or [column for _, column in fields if squash(column.header) == squash(key)]
        if not named:
            mend = f"The columns are {listed([column.header for _, column in fields], 20)}."
            log.column_problem(Finding(f"There is no column {key} to use as {choice}.", mend=mend))
        role, _, knapsack = choice.partition(" ")
        for column in named:
            unit = column.heading.unit if column.heading.role == role else unit_in(column.header, role)
            column.heading = column.heading._replace(
                role=role, rank=CHOSEN, rest=knapsack, unit=unit, tail=""
            )


def _place_strays(tables: list[Table], alone: list[Table]) -> None:
    """Tables that must be meant for something get a kind, so that their missing columns are asked for."""
    strays = [table for table in tables if not table.kind]
    if strays and not any(table.kind == "orders" for table in tables):
        max(strays, key=lambda table: len(table.rows) * len(table.fields)).kind = "orders"
    has_profits = any(table.offers("profit") for table in tables)
    has_capacities = any(table.offers("capacity") for table in tables)
    has_costs = any(table.offers("setup_cost") for table in tables)
    for table in (table for table in strays if not table.kind):
        meant = table in alone or any(table.holds_numbers(column) for column in table.fields[1:20])
        if meant and table.offers("order", rank=USUAL) and not has_profits:
            table.kind = "orders"
        elif meant and table.offers("family") and (table in alone or not has_costs):
            table.kind = "families"
        elif table in alone or (meant and table.offers("knapsack") and not has_capacities):
            table.kind = "knapsacks"


def _skip(tables: list[Table], why: str, log: Log) -> None:
    for table in tables:
        table.kind = ""
        finding = table.about(
            None, f"Skipped the table of {listed([c.header for c in table.fields], 5)}: {why}."
        )
        (log.notice if any(map(table.holds_numbers, table.fields[:20])) else log.skip)(finding)


def _sort_out_orders(tables: list[Table], log: Log) -> None:
    """Beside the orders themselves, tables with profits are a price list, a summary or a pivot table."""
    lists = [
        table for table in tables if table.offers("order") and table.offers("weight") and len(table.rows)
    ]
    summaries = [table for table in lists if _counts_orders(table) and not holds_resources(table)]
    if len(summaries) < len(lists):
        _skip(summaries, "it sums up the orders", log)
        lists = [table for table in lists if table.kind]
    others = [table for table in tables if table.kind and table not in lists] if lists else []
    priced = any(table.offers("profit") for table in lists)
    for table in others:
        if not priced and table.offers("order"):
            table.kind = "profits"
        elif holds_resources(table) and not table.offers("order", rank=USUAL):
            table.kind = "families" if table.offers("family") else "knapsacks"
        elif not len(table.rows) or (table.grid.sheet and not table.offers("order", rank=USUAL)):
            _skip([table], "it lists no orders", log)


def _counts_orders(table: Table) -> bool:
    """Whether there is a row for each family or knapsack, and Orders says how many it has."""
    counts = all(
        _COUNT.fullmatch(squash(column.header)) and all(map(str.isdecimal, table.distinct(column)))
        for column in table.offers("order")
    )
    groups = table.offers("family", "knapsack")
    return counts and any(len(table.distinct(column)) == len(table.rows) for column in groups)


def _ask_which_sheet(tables: list[Table], log: Log) -> None:
    """Two sheets of orders are as often two weeks, or an old copy, as two halves of one list."""
    in_sheets = [table for table in tables if table.grid.sheet]
    for file in dict.fromkeys(table.grid.file for table in in_sheets):
        rivals = list(
            dict.fromkeys(str(t.grid.sheet) for t in in_sheets if t.grid.file == file and t.kind == "orders")
        )
        if len(rivals) > 1:
            others = list(dict.fromkeys(t.grid.sheet for t in in_sheets if t.grid.sheet not in rivals))
            choices = {(sheet, *others): f"Only {sheet}" for sheet in rivals}
            choices[*rivals, *others] = "All of them"
            flags = " ".join(f'--sheet "{sheet}"' for sheet in (rivals[0], *others))
            message = f"Several sheets hold orders: {listed(rivals)}."
            question = Question("sheets", "Which sheet's orders should be planned?", choices)
            log.ask(question, Finding(message, file, mend=f"Name those to read, as in {flags}."))
