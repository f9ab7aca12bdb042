"""An order book as DataFrames to edit, and back."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mkps.book import Family, OrderBook
from mkps.book.checks import TEXT_FIELDS
from mkps.book.dates import read_dates
from mkps.book.model import TABLES
from mkps.book.routing import families_of
from mkps.errors import InputError
from mkps.io.editing.table import EditedTable
from mkps.io.names import name_key, numbered_apart
from mkps.io.read.findings import Log
from mkps.model.rules import Rule

_BY_MACHINE = ("run_time", "profit", "cost")
_DATES = ("due", "earliest", "period")
# The column that names a row. In the orders and the families it stands for the field `name`.
_FIRST_COLUMNS = {"orders": "order", "families": "family", "calendar": "machine"}
# Other columns are shown only if some row has a value in them.
_ALWAYS_SHOWN = {
    "orders": ("name", "due"),
    "items": ("product", "family"),
    "families": ("name", "max_knapsacks"),
    "routing": ("product", "machine", "setup_time", "setup_cost"),
    "calendar": ("machine", "period", "capacity"),
}


def book_to_tables(book: OrderBook, *, every_column: bool = False) -> dict[str, pd.DataFrame]:
    """The book's tables by name, with efficiency in per cent. Every family has a row, filled in or not."""
    listed = {family.name for family in book.families}
    unlisted = [Family(name) for name in dict.fromkeys(families_of(book)) if name not in listed]
    rows = {name: getattr(book, name) for name in TABLES} | {"families": (*book.families, *unlisted)}
    tables = {}
    for name in (
        "orders",
        "routing",
        "calendar",
        "families",
        *["items"] * (bool(book.items) or every_column),
    ):
        fields = [field for field in TABLES[name]._fields if field != "extras"]
        shown = fields if every_column else [*_ALWAYS_SHOWN[name], *_wanted(book, name)]
        columns: dict[str, pd.Series] = {}
        for field in fields:
            cells = [getattr(row, field) for row in rows[name]]
            if field in shown or any(cell not in (None, "", ()) for cell in cells):
                columns |= _columns(_header(name, field), field, cells)
        tables[name] = pd.DataFrame(columns)
    for position, header in enumerate(extra_headers(book)):
        cells = [order.extra(position) for order in book.orders]
        tables["orders"][header] = pd.Series(cells, dtype="string")
    return tables


def book_from_tables(tables: Mapping[str, pd.DataFrame], original: OrderBook) -> OrderBook:
    """The edited book. An order's index says what it was in ``original``, so a new name keeps its rules."""
    log, fields = Log(), {}
    extras = extra_headers(original)
    for name, frame in tables.items():
        before = [order.name for order in original.orders] if name == "orders" else []
        first = _FIRST_COLUMNS.get(name, "product")
        table = EditedTable(name.capitalize(), frame, first, before, log, named=name != "calendar")
        fields[name] = _fields(name, table, extras if name == "orders" else None)
        if name == "orders":
            renamed = table.renamed()
    log.raise_problems()
    _unify_spellings(fields, original)
    if cells := fields["orders"].get("machines"):
        known = {", ".join(order.machines): order.machines for order in original.orders}
        fields["orders"]["machines"] = [
            known.get(cell) or tuple(filter(None, map(str.strip, cell.split(",")))) for cell in cells
        ]
    rows = {
        name: [
            TABLES[name](**dict(zip(columns, row, strict=True)))
            for row in zip(*columns.values(), strict=True)
        ]
        for name, columns in fields.items()
    }
    listed = {family.name for family in original.families}
    rows["families"] = [row for row in rows["families"] if row != Family(row.name) or row.name in listed]
    kept = {order.name for order in rows["orders"]}
    rules = [_renamed(rule, renamed, kept) for rule in original.rules]
    return original.replace(**rows, rules=rules)


def products_without_data(book: OrderBook) -> list[str]:
    """The products of the orders that no route names or, in a book without routes, that have no rate or setup."""
    routed, listed = {route.product for route in book.routing}, {family.name for family in book.families}
    timed = {item.product for item in book.items if item.rate is not None or item.piece_time is not None}
    lacking = {}
    for order, family in zip(book.orders, families_of(book), strict=True):
        product = order.product or family
        if book.routing:
            lacking[product] = not routed & {product, family}
        elif order.run_time is None and product not in timed:
            lacking[product] = True
        elif family not in listed:
            lacking[family] = True
    return [name for name, lacks in lacking.items() if lacks]


def extra_headers(book: OrderBook) -> list[str]:
    """The headers of the orders' extra columns, which differ from those of the other columns."""
    own = ["order", *(field for field in TABLES["orders"]._fields if field not in ("name", "extras"))]
    own += dict.fromkeys(
        f"{field} {machine}"
        for order in book.orders
        for field in _BY_MACHINE
        if isinstance(values := getattr(order, field), Mapping)
        for machine in values
    )
    return numbered_apart([*own, *book.extra_names], [0] * (len(own) + len(book.extra_names)))[len(own) :]


def _wanted(book: OrderBook, table: str) -> tuple[str, ...]:
    """The empty columns in which this book would take a value that it lacks."""
    if table == "routing" and not any(route.piece_time is not None for route in book.routing):
        return ("rate",) * any(order.run_time is None for order in book.orders)
    return ("setup_time", "setup_cost") * (table == "families" and not book.routing)


def _header(table: str, field: str) -> str:
    return _FIRST_COLUMNS[table] if field == "name" else field


def _columns(header: str, field: str, cells: Sequence[Any]) -> dict[str, pd.Series]:
    """One column, and one more for each machine that has values of its own."""
    if field == "machines":
        return {header: pd.Series([", ".join(cell) for cell in cells], dtype="string")}
    if field in TEXT_FIELDS or field == "max_knapsacks":
        return {header: pd.Series([str(cell or "") for cell in cells], dtype="string")}
    own = [cell if isinstance(cell, Mapping) else {} for cell in cells]
    general = [None if isinstance(cell, Mapping) else cell for cell in cells]
    columns = {
        f"{header} {machine}": pd.Series([values.get(machine) for values in own], dtype=float)
        for machine in dict.fromkeys(machine for values in own for machine in values)
    }
    if columns and all(isinstance(cell, Mapping) for cell in cells):
        return columns
    values = pd.Series(general, dtype=float)
    return {header: (100 * values).round(10) if field == "efficiency" else values, **columns}


def _fields(name: str, table: EditedTable, extras: Sequence[str] | None) -> dict[str, list[Any]]:
    """The table's cells by field. ``extras`` are the headers of the orders' extras, and None for other tables."""
    fields: dict[str, list[Any]] = {}
    for field in TABLES[name]._fields:
        header = _header(name, field)
        if header == table.key:
            fields[field] = table.names
        elif field == "extras":
            if extras:
                fields[field] = list(zip(*map(table.texts, extras), strict=True))
        elif extras is not None and field in _BY_MACHINE:
            fields[field] = _by_machine(table, field, extras)
        elif header not in table.frame:
            continue
        elif field in _DATES:
            fields[field] = _dates(table, header)
        elif field in TEXT_FIELDS or field == "machines":
            fields[field] = table.texts(header)
        elif field == "max_knapsacks":
            fields[field] = table.limits()
        else:
            fields[field] = _numbers(table, header)
    return fields


def _numbers(table: EditedTable, header: str) -> list[float | None]:
    values = table.numbers(header, np.nan)
    values = (values / 100).round(12) if header == "efficiency" else values
    return [None if value != value else value for value in values.tolist()]


def _by_machine(table: EditedTable, field: str, extras: Collection[str]) -> list[Any]:
    headers = [
        header for header in table.frame if str(header).startswith(f"{field} ") and header not in extras
    ]
    own = {str(header).partition(" ")[2]: _numbers(table, str(header)) for header in headers}
    general: list[Any] = (
        _numbers(table, field) if field in table.frame else [{} if own else None] * len(table.names)
    )
    return [
        {machine: cells[row] for machine, cells in own.items() if cells[row] is not None} or value
        for row, value in enumerate(general)
    ]


def _dates(table: EditedTable, header: str) -> list[str]:
    """Each cell in the book's spelling. A period may also have a name that is no date."""

    def spelled(cell: str) -> str | None:
        try:
            text = read_dates([cell])[0]
        except InputError:  # day and month could be swapped
            return None
        return cell.strip() if text is None and header == "period" else text

    cells = table.texts(header)
    known = {cell: spelled(cell) for cell in set(cells)}
    wrong = np.array([known[cell] is None for cell in cells], bool)
    table.refuse(wrong, header, "This is not one clear date.", "Write it as in 2027-03-01 or 2027-W09.")
    return [known[cell] or "" for cell in cells]


def _unify_spellings(fields: Mapping[str, dict[str, list[Any]]], original: OrderBook) -> None:
    """A name that was typed with other capitals or spaces becomes the one that the book has."""
    machines = [row.machine for rows in (original.calendar, original.routing) for row in rows]
    products = [row.product for rows in (original.orders, original.routing, original.items) for row in rows]
    for columns, known in (
        (("machine",), machines),
        (("product", "family"), products + families_of(original)),
    ):
        exact = set(known)
        spellings = {name_key(name): name for name in dict.fromkeys(known)}
        for table in fields.values():
            for column in set(columns) & table.keys():
                table[column] = [
                    cell if cell in exact else spellings.setdefault(name_key(cell), cell.strip())
                    for cell in table[column]
                ]


def _renamed(rule: Rule, names: Mapping[str, str], kept: Collection[str]) -> Rule:
    if rule.order is None or rule.order in kept:
        return rule
    return dataclasses.replace(rule, order=names.get(rule.order, rule.order))
