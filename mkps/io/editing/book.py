"""An order book as DataFrames to edit, and back. The columns follow from those that the book declares."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from itertools import repeat
from operator import attrgetter
from typing import Any

import pandas as pd

from mkps.book import OrderBook
from mkps.book.columns import Column
from mkps.book.model import TABLES
from mkps.book.source import dropped_rule, with_rules_that_apply
from mkps.book.starting import blank_rows
from mkps.io.editing.edits import Frames, column_name
from mkps.io.editing.table import EditedTable
from mkps.io.names import headers_beside, name_key
from mkps.io.read.findings import Log
from mkps.model.instance import Instance

# The columns of these tables that are shown even if no row has a value in them. Other tables show all theirs.
_ALWAYS_SHOWN = {
    "orders": ("name", "due"),
    "items": ("product", "family"),
    "families": ("name",),
    "routing": ("product", "machine", "setup_time", "setup_cost"),
    "calendar": ("machine", "period", "capacity"),
}
_FIRST_TABLES = ("orders", "routing", "calendar", "shifts", "families")


def columns_in(table: str) -> dict[str, Column]:
    """What the columns of a grid hold, by their headers."""
    return {column_name(table, field): column for field, column in TABLES[table].columns.items()}


def to_frames(book: OrderBook, every_column: bool, also: Collection[str]) -> Frames:
    frames = {}
    for name in dict.fromkeys([*_FIRST_TABLES, *TABLES]):
        if not (getattr(book, name) or name in ("routing", "families", *also)):
            continue
        rows, columns = [*getattr(book, name), *blank_rows(book, name)], dict[str, pd.Series]()
        for field, column in TABLES[name].columns.items():
            cells = [getattr(row, field) for row in rows]
            is_wanted = every_column or field in _ALWAYS_SHOWN.get(name, [field]) or f"{name} {field}" in also
            if field != "extras" and (
                is_wanted or _is_needed(book, name, field) or any(map(column.is_given, cells))
            ):
                columns |= _series(column_name(name, field), column, cells)
        frames[name] = pd.DataFrame(columns)
    for position, header in enumerate(extra_headers(book)):
        frames["orders"][header] = pd.Series([order.extra(position) for order in book.orders], dtype="string")
    return frames


def from_frames(frames: Frames, original: OrderBook, log: Log) -> Instance:
    book = book_from_frames(frames, original, log)
    instance, dropped = with_rules_that_apply(book, book.rules)
    for rule in dropped:
        log.notice(dropped_rule(rule))
    return instance


def book_from_frames(frames: Frames, original: OrderBook, log: Log) -> OrderBook:
    """The edited book, which may not compile yet."""
    fields, renamed = {}, {}
    for name, frame in frames.items():
        before = [row[0] for row in getattr(original, name)]
        first = column_name(name, TABLES[name].key[0])
        table = EditedTable(TABLES[name].title, frame, first, before, log, named=False)
        fields[name], renamed[name] = _fields(name, table, original), table.renamed()
    log.raise_problems()
    _unify_spellings(fields, original)
    changes: dict[str, Any] = {}
    for name, columns in fields.items():
        cells = (columns.get(field, repeat(column.default)) for field, column in TABLES[name].columns.items())
        rows = map(TABLES[name].row._make, zip(*cells, strict=False))
        offered = set(blank_rows(original, name))
        changes[name] = [row for row in rows if row not in offered] if offered else list(rows)
    kept = {order.name for order in changes["orders"]}
    changes["rules"] = [
        rule
        if rule.order is None or rule.order in kept
        else dataclasses.replace(rule, order=renamed["orders"].get(rule.order, rule.order))
        for rule in original.rules
    ]
    return original.replace(**changes)


def extra_headers(book: OrderBook) -> list[str]:
    """The headers of the orders' extra columns, which differ from those of the other columns."""
    columns = TABLES["orders"].columns
    own = [column_name("orders", field) for field in columns if field != "extras"]
    own += dict.fromkeys(
        f"{field} {machine}"
        for field in (field for field, column in columns.items() if column.by_machine)
        for values in map(attrgetter(field), book.orders)
        if isinstance(values, dict)
        for machine in values
    )
    return headers_beside(own, book.extra_names)


def _is_needed(book: OrderBook, table: str, field: str) -> bool:
    """Whether this is the column in which the book would take a value that it lacks."""
    if (table, field) == ("routing", "rate"):
        return all(route.piece_time is None for route in book.routing) and any(
            order.run_time is None for order in book.orders
        )
    if TABLES[table].columns[field].kind == "limit":
        return True
    has_setups = any(route.setup_time is not None or route.setup_cost is not None for route in book.routing)
    return table == "families" and field.startswith("setup") and not has_setups


def _series(header: str, column: Column, cells: Sequence[Any]) -> dict[str, pd.Series]:
    """One column, and one more for each machine that has values of its own. Fractions are in per cent."""
    if column.kind == "flag":
        return {header: pd.Series(cells, dtype="boolean")}
    if column.kind != "number":
        texts = [", ".join(cell) if column.kind == "texts" else str(cell or "") for cell in cells]
        return {header: pd.Series(texts, dtype="string")}
    own = [cell if isinstance(cell, dict) else {} for cell in cells]
    by_machine = {
        f"{header} {machine}": pd.Series([values.get(machine) for values in own], dtype=float)
        for machine in dict.fromkeys(machine for values in own for machine in values)
    }
    if by_machine and all(isinstance(cell, dict) for cell in cells):
        return by_machine
    values = pd.Series([None if isinstance(cell, dict) else cell for cell in cells], dtype=float)
    return {header: (100 * values).round(10) if column.unit == "fraction" else values, **by_machine}


def _fields(name: str, table: EditedTable, original: OrderBook) -> dict[str, list[Any]]:
    """The table's cells by field."""
    fields: dict[str, list[Any]] = {}
    extras = extra_headers(original) if name == "orders" else []
    for field, column in TABLES[name].columns.items():
        header = column_name(name, field)
        if field == "extras":
            fields |= {field: list(zip(*map(table.texts, extras), strict=True))} if extras else {}
        elif column.by_machine:
            fields[field] = _by_machine(table, column, extras)
        elif header in table.frame and column.kind == "texts":
            known = {", ".join(getattr(row, field)): getattr(row, field) for row in getattr(original, name)}
            fields[field] = [
                known.get(cell) or tuple(filter(None, map(str.strip, cell.split(","))))
                for cell in table.texts(header)
            ]
        elif header in table.frame:
            cells = table.cells(header, column)
            fields[field] = table.names if header == table.key else cells
    return fields


def _by_machine(table: EditedTable, column: Column, extras: Collection[str]) -> list[Any]:
    own = {
        header.partition(" ")[2]: table.cells(header, column)
        for header in map(str, table.frame)
        if header.startswith(f"{column.field} ") and header not in extras
    }
    general: list[Any] = [{} if own else None] * len(table.names)
    if column.field in table.frame:
        general = table.cells(column.field, column)
    if not own:
        return general
    return [
        {machine: cells[row] for machine, cells in own.items() if cells[row] is not None} or value
        for row, value in enumerate(general)
    ]


def _unify_spellings(fields: Mapping[str, dict[str, list[Any]]], original: OrderBook) -> None:
    """A name that was typed with other capitals or spaces becomes the one that the book has."""
    naming = [
        (name, field, column.refers_to)
        for name, table in TABLES.items()
        for field, column in table.columns.items()
        if column.refers_to and column.kind == "text"
    ]
    known = dict.fromkeys(
        (what, getattr(row, field)) for name, field, what in naming for row in getattr(original, name)
    )
    spellings = {(what, name_key(cell)): cell for what, cell in known}
    for name, field, what in naming:
        if cells := fields.get(name, {}).get(field):
            fields[name][field] = [
                cell if (what, cell) in known else spellings.setdefault((what, name_key(cell)), cell.strip())
                for cell in cells
            ]
