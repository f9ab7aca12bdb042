"""Which of the tables in the files are used."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from mkps.errors import listed
from mkps.io.names import knapsack_key
from mkps.io.read.accounting import report_table
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.findings import Log, Question, located, refusal
from mkps.io.read.mapping import SavedColumn
from mkps.io.read.options import ReadOptions
from mkps.io.read.roles import NAME_ROLES, Kind
from mkps.io.read.tables.counts import name_counts
from mkps.io.read.tables.details import name_own_columns, stock_column
from mkps.io.read.tables.headings import heading_of, mentions, unit_in
from mkps.io.read.tables.kinds import (
    drop_false_headings,
    find_product_tables,
    holds_resources,
    lists_orders,
    made_columns,
    read_by_kind,
    settle_kind,
    split_off_capacities,
)
from mkps.io.read.tables.known import Known, machine_keys, made_keys, recognise_names
from mkps.io.read.tables.layout import find_tables
from mkps.io.read.tables.matrices import straighten
from mkps.io.read.tables.plant import split_off_plant
from mkps.io.read.tables.remaining import name_made_and_open
from mkps.io.read.tables.table import Field, Table, any_offers, of_kind, row_text
from mkps.io.read.tables.vocabulary import CHOSEN, SENSES, USUAL, pattern, squash
from mkps.wording.findings import Finding, Remedy

_OF_ORDERS = ("due", "earliest", "latest", "quantity", "ordered", "made", "late_cost")
_COUNT = re.compile(f"(?:{pattern('number_of')})?(?:{pattern('counted_orders')})")


def mapped_headers(options: ReadOptions) -> frozenset[str]:
    return frozenset(squash(text) for key in options.columns for text in (key, key.partition(": ")[2])) - {""}


def choose_tables(
    grids: Sequence[CellGrid], options: ReadOptions, saved: Sequence[SavedColumn], known: Known, log: Log
) -> list[Table]:
    """The tables to read, each with its kind. Every other table is accounted for in the log."""
    tables, alone = [], []
    for grid in _wanted_sheets(grids, options.sheets, log):
        found = find_tables(
            grid, mapped_headers(options) | {squash(column.header) for column in saved} - {""}, log
        )
        tables += found
        if grid.sheet is None and len(found) == 1:
            alone += found
        elif grid.sheet is None and not found:
            log.problem(_no_header(grid))
        elif not found:
            log.skip(grid.finding("Skipped: the sheet holds no table."))
    _apply_saved(tables, saved)
    _apply_mapping(tables, options.columns, log)
    for table in tables:
        name_own_columns(table)
    tables, plant = split_off_plant(tables, known)
    for table in tables:
        drop_false_headings(table)
        name_counts(table, tables)
        name_made_and_open(table)
    recognise_names(tables, known)
    tables = straighten(tables, known)
    for table in tables:
        settle_kind(table)
    for table in filter(stock_column, tables):
        ordered = made_keys([other for other in tables if other is not table]) | known.made
        if ordered & made_keys([table]) and not table.offers("due", "profit", "weight"):
            table.kind = "families"
    find_product_tables(tables, known.has_book)
    _review_knapsack_tables(tables, known)
    _place_strays(tables, alone, known)
    tables += [row for table in tables if (row := split_off_capacities(table))]
    if strays := [table for table in tables if not table.kind]:
        used = [table for table in tables if table.kind]
        numbers = [table.keys(column) for table in used for column in table.offers("order")]
        names = made_keys(used).union(machine_keys(used), *numbers)
        for table in strays:
            report_table(table, names, log)
    if not options.sheets:
        visible = {_subject(table) for table in tables if not table.grid.hidden}
        copies = [
            table for table in tables if table.grid.hidden and table.kind and _subject(table) in visible
        ]
        _skip(copies, "the sheet is hidden", log)
    _sort_out_orders(of_kind(tables, "orders"), log)
    orders = of_kind(tables, "orders", "details")
    timed = any_offers(orders, "weight", "rate") or any_offers(tables, "rate") or not orders
    for table in tables:
        read_by_kind(table, timed)
    tables = [table for table in tables if table.kind]
    if not options.sheets:
        _ask_which_sheet(tables, log)
    return tables + plant


def _subject(table: Table) -> tuple[str, bool, bool]:
    """Equal for a table and an old copy of it."""
    is_lookup = table.kind == "families"
    return table.kind, is_lookup and bool(table.offers("knapsack")), is_lookup and holds_resources(table)


def _wanted_sheets(grids: Sequence[CellGrid], sheets: Sequence[str], log: Log) -> list[CellGrid]:
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    for sheet in sheets:
        if sheet.casefold() not in map(str.casefold, names):
            mend = f"The sheets are {listed(names, 20)}." if names else "Only workbooks have sheets."
            raise refusal(f"There is no sheet {sheet}.", mend=mend)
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
    uses = Counter(squash(column.header) for _, column in fields)
    for label, column in fields:
        column.address = label if uses[squash(column.header)] > 1 else ""
    for key, choice in mapping.items():
        named = [column for label, column in fields if key in (label, column.header)]
        named = named or [column for _, column in fields if squash(column.header) == squash(key)]
        if not named:
            mend = f"The columns are {listed([column.header for _, column in fields], 20)}."
            log.column_problem(located(f"There is no column {key} to use as {choice}.", mend=mend))
        # Week may be the due date in the orders and the period in the calendar.
        if choice in _OF_ORDERS:
            named = [
                c for table in filter(_may_list_orders, tables) for c in table.fields if c in named
            ] or named
        for column in named:
            _give_role(column, choice)


def _may_list_orders(table: Table) -> bool:
    return bool(
        lists_orders(table) or table.offers("profit") or not table.offers("capacity", "rate", "weight")
    )


def _apply_saved(tables: Sequence[Table], saved: Sequence[SavedColumn]) -> None:
    """Files are renamed from week to week, so among several with a header its table is known by its other headers."""
    for entry in saved:
        header = squash(entry.header)
        owners = [(_likeness(t, entry), c) for t in tables for c in t.fields if squash(c.header) == header]
        best = max((likeness for likeness, _ in owners), default=(0, False))
        for likeness, column in owners:
            if likeness == best and 2 * best[0] >= len(entry.beside):
                _give_role(column, entry.role)


def _likeness(table: Table, entry: SavedColumn) -> tuple[int, bool]:
    shared = entry.beside & {squash(column.header) for column in table.fields}
    return len(shared), table.grid.label == entry.table


def _give_role(column: Field, choice: str) -> None:
    said, _, knapsack = choice.partition(" ")
    role, sense = (SENSES[said], said) if said in SENSES and said != "days" else (said, "")
    same = column.heading.role == role
    unit = column.heading.unit if same else unit_in(column.header, role)
    if same and not sense and role not in NAME_ROLES:
        sense = column.heading.sense
    column.rename(role=role, rank=CHOSEN, rest=knapsack, unit=unit, tail="", sense=sense)


def _review_knapsack_tables(tables: list[Table], known: Known) -> None:
    """One that names the orders' families says where they run. One without names, beside one with, is a stray."""
    made = made_keys(of_kind(tables, "orders")) | known.made
    lists = of_kind(tables, "knapsacks")
    for table in lists if len(lists) > 1 else ():  # the hours of setters or operators are no machine's
        crews = [c for c in table.fields if mentions(c.header, "crew") and not table.holds_numbers(c)]
        if crews and not crews[0].chosen and all(column.names_periods for column in table.offers("knapsack")):
            message = f"Not respected: the hours of {listed(table.distinct(crews[0]))}, since crews are not planned."
            table.warn(crews[0], message)
            tables.remove(table)
    for table in lists:
        if table.offers("knapsack") and any(
            table.names_mostly(column, made) for column in made_columns(table)
        ):
            table.kind = "families"
        elif (
            not table.offers("knapsack", "order") and not table.fields[0].heading.role and len(table.rows) > 1
        ):
            table.kind = "" if any_offers(lists, "knapsack") else table.kind


def _place_strays(tables: list[Table], alone: list[Table], known: Known) -> None:
    """Tables that must be meant for something get a kind, so that their missing columns are asked for."""
    strays = [table for table in tables if not table.kind]
    machines = machine_keys(tables) | known.knapsacks
    for table in strays:
        says_where = table.offers("allowed", "barred") or machines & _header_keys(table)
        if kind := _kind_of_glossary(table, tables):
            table.kind = kind
        elif says_where and made_columns(table) and not lists_orders(table):
            table.kind = "families"
    unplaced = [table for table in strays if not table.kind]
    if unplaced and not known.has_book and not of_kind(tables, "orders"):
        max(unplaced, key=lambda table: len(table.rows) * len(table.fields)).kind = "orders"
    made = made_keys(of_kind(tables, "orders")) | known.made
    has_profits = any_offers(tables, "profit")
    has_capacities = any_offers(tables, "capacity") or bool(known.knapsacks)
    has_costs = any_offers(tables, "setup_cost")
    for table in (table for table in strays if not table.kind):
        meant = table in alone or any(table.holds_numbers(column) for column in table.fields[1:20])
        places = table.offers("knapsack", "allowed") or machines & _header_keys(table)
        if table.offers("order", rank=USUAL) and (places or (meant and not has_profits)):
            table.kind = "orders"
        elif made_columns(table) and made and not made & made_keys([table]):
            continue
        elif meant and made_columns(table) and (table in alone or not has_costs):
            table.kind = "families"
        elif not has_capacities and (table in alone or (meant and table.offers("knapsack"))):
            table.kind = "knapsacks"


def _header_keys(table: Table) -> set[str]:
    return {knapsack_key(column.header) for column in table.fields}


def _kind_of_glossary(table: Table, tables: Sequence[Table]) -> Kind:
    """A list of machines or products whose codes one table uses, and whose names another does."""
    others = [other for other in tables if other.kind]
    texts = [
        column for column in table.fields[:20] if len(table.distinct(column)) == len(table.sample(column))
    ]
    for own, names in (
        (table.offers("knapsack"), machine_keys(others)),
        (made_columns(table), made_keys(others)),
    ):
        if own and len({frozenset(table.keys(column) & names) for column in texts} - {frozenset()}) > 1:
            return "knapsacks" if own[0].heading.role == "knapsack" else "families"
    return ""


def _skip(tables: list[Table], why: str, log: Log) -> None:
    for table in tables:
        table.kind = ""
        headers = listed([column.header for column in table.fields], 5)
        finding = table.about(None, f"Skipped the table of {headers}: {why}.")
        (log.notice if any(map(table.holds_numbers, table.fields[:20])) else log.skip)(finding)


def _sort_out_orders(tables: list[Table], log: Log) -> None:
    """Beside the orders themselves, tables with profits are a price list, a summary or a pivot table."""
    for table in tables:
        table.kind = "details" if _adds_details(table, tables) else table.kind
    tables = of_kind(tables, "orders")
    lists = [
        table
        for table in tables
        if table.offers("order") and table.offers("weight", "rate", "quantity") and len(table.rows)
    ]
    summaries = [table for table in lists if _counts_orders(table) and not holds_resources(table)]
    if len(summaries) < len(lists):
        _skip(summaries, "it sums up the orders", log)
        lists = [table for table in lists if table.kind]
    others = [table for table in tables if table.kind and table not in lists] if lists else []
    priced = any_offers(lists, "profit")
    for table in others:
        if table.offers("order") and (not priced or (lists_orders(table) and not table.offers("profit"))):
            table.kind = "details"
        elif holds_resources(table) and not table.offers("order", rank=USUAL):
            table.kind = "families" if table.offers("family") else "knapsacks"
        elif not len(table.rows) or (table.grid.sheet and not table.offers("order", rank=USUAL)):
            _skip([table], "it lists no orders", log)


def _adds_details(table: Table, tables: list[Table]) -> bool:
    """Whether a table gives other values for the orders of one that has their families, or else their weights."""

    def precedence(own: Table) -> tuple[bool, bool, bool, int]:
        timed = bool(own.offers("weight", "quantity")) or heading_of(own.grid.title).role == "weight"
        return bool(made_columns(own)) and timed, bool(made_columns(own)), timed, -tables.index(own)

    def numbers(own: Table) -> set[str]:
        return set().union(*map(own.keys, own.offers("order")))

    main, named = max(tables, key=precedence), numbers(table)
    repeats = any(table.offers(role) and main.offers(role) for role in ("weight", "profit", "quantity"))
    return table is not main and not repeats and 2 * len(named & numbers(main)) > len(named)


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
        lists = [table for table in of_kind(in_sheets, "orders") if table.grid.file == file]
        rivals = list(dict.fromkeys(str(table.grid.sheet) for table in lists))
        if len(rivals) > 1:
            others = list(dict.fromkeys(t.grid.sheet for t in in_sheets if t.grid.sheet not in rivals))
            choices = {(sheet, *others): f"Only {sheet}" for sheet in rivals}
            choices[*rivals, *others] = "All of them"
            mend = Remedy("Name those to read.", ("sheets",), (rivals[0], *map(str, others)))
            message = f"Several sheets hold orders: {listed(rivals)}."
            first_rows = {t.grid.sheet: row_text(t.grid, t.rows[0]) for t in lists if len(t.rows)}
            examples = {(sheet, *others): first_rows.get(sheet, "") for sheet in rivals}
            question = Question("sheets", "Which sheet's orders should be planned?", choices, examples)
            log.ask(question, located(message, file, mend=mend))
