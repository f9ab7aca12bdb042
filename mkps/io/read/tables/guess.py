"""From the grids to the mapping. All that is guessed about tables and columns is guessed here, in this order."""

from collections.abc import Mapping, Sequence
from typing import Any

from mkps.book import OrderBook
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.choices import read_settings
from mkps.io.read.findings import Log
from mkps.io.read.mapping import ColumnMapping, MappedColumn, MappedTable, is_saved_mapping, saved_columns
from mkps.io.read.options import ReadOptions
from mkps.io.read.reading import Column
from mkps.io.read.roles import PLANT_KINDS
from mkps.io.read.rows.table import Rows
from mkps.io.read.tables.completeness import check_complete
from mkps.io.read.tables.known import choose_other_names, known_from, replaces_all
from mkps.io.read.tables.purpose import is_order_book, prepare_book, prepare_instance
from mkps.io.read.tables.quantity import refers_to_quantity, set_aside_quantity
from mkps.io.read.tables.roles import assign_roles
from mkps.io.read.tables.selection import choose_tables
from mkps.io.read.tables.table import Table
from mkps.io.read.tables.unit_columns import choose_units


def make_mapping(
    grids: Sequence[CellGrid],
    options: ReadOptions,
    choices: Mapping[str, Any],
    beside: OrderBook | None,
    log: Log,
) -> ColumnMapping:
    """A saved mapping among the grids gives the roles that its user set, and those that would be guessed otherwise."""
    saved = [column for grid in filter(is_saved_mapping, grids) for column in saved_columns(grid)]
    grids = [grid for grid in grids if not is_saved_mapping(grid)]
    known, given = known_from(options, beside), [column for column in saved if column.chosen]

    def guessed(log: Log) -> ColumnMapping:
        tables = choose_tables(grids, options, given, known, log)
        assign_roles(tables, known)
        settings, wording = read_settings(tables)
        chosen = settings | dict(choices)
        is_book = beside is not None or is_order_book(tables, chosen)
        tables = prepare_book(tables) if is_book else prepare_instance(tables)
        data = [table for table in tables if table.kind not in ("rules", "settings", *PLANT_KINDS)]
        uses_quantity = "lot" in chosen or bool(known.roles & {"rate", "piece_time"})
        uses_quantity |= any(map(refers_to_quantity, data))
        for table in data:
            set_aside_quantity(table, options.quantity, is_book, uses_quantity)
            choose_units(table)
            for column in table.all("max_knapsacks") if options.max_knapsacks else ():
                table.notice(
                    column, "Where this is filled in, it counts in place of the limit that was chosen."
                )
            choose_other_names(table, tables)
            if replaces_all(data, options):
                table.doubts.pop("capacity", None)
        check_complete(tables, bool(options.capacity), is_book, known.roles, log)
        return ColumnMapping(tuple(map(_frozen, tables)), is_book, uses_quantity, chosen, wording)

    corrections = 3 if len(given) < len(saved) else 0  # one may change what is guessed of other columns
    for _ in range(corrections):
        found = {(column.header, column.role) for column in shown_columns(guessed(Log()), Log())}
        if not (differing := [c for c in saved if (c.header, c.role) not in found and c not in given]):
            break
        given += differing
    return guessed(log)


def shown_columns(mapping: ColumnMapping, log: Log) -> tuple[Column, ...]:
    return tuple(
        column for table in mapping.tables for column in Rows.of(table, log).columns(mapping.is_book)
    )


def _frozen(table: Table) -> MappedTable:
    columns = tuple(MappedColumn(**vars(column)) for column in table.fields)
    return MappedTable(table.grid, table.header_row, columns, table.rows, table.kind, table.adds_up)
