"""An order book as the tables that it is read from."""

from collections.abc import Sequence
from typing import Any

from mkps.book import OrderBook
from mkps.book.choices import CHOICES
from mkps.book.columns import Column
from mkps.book.dates import typed_column
from mkps.book.model import TABLES
from mkps.io.write.instance_tables import extra_columns, name_cell, settings_table
from mkps.io.write.plan_tables import Columns


def book_tables(book: OrderBook) -> dict[str, Columns]:
    """The tables that have rows, with the columns that have values, and the choices and rules."""
    tables: dict[str, Columns] = {}
    for name, table in TABLES.items():
        for column in table.columns.values():
            cells = [getattr(row, column.field) for row in getattr(book, name)]
            if column.field != "extras" and any(map(column.is_given, cells)):
                header = column.header_in(book.wording.get("weight_unit", ""))
                tables.setdefault(table.title, {}).update(_columns(header, column, cells))
    extras = {name: [order.extra(at) for order in book.orders] for at, name in enumerate(book.extra_names)}
    if book.orders:
        tables["Orders"] |= extra_columns(
            extras, [row.machine for row in book.calendar] + [row.machine for row in book.shifts]
        )
    chosen = {
        name: "yes" if CHOICES[name].kind == "flag" else value for name, value in book.choices.made().items()
    }
    tables |= settings_table(chosen, book.wording, book.warnings)
    if book.rules:
        tables["Rules"] = {"rule": [rule.kind for rule in book.rules]}
        for part in ("family", "knapsack", "order"):
            tables["Rules"][part] = [name_cell(getattr(rule, part) or "") for rule in book.rules]
    return tables


def _columns(header: str, column: Column, cells: Sequence[Any]) -> Columns:
    """One column, or one for each machine if some row gives a value for each."""
    if column.kind in ("date", "moment", "period", "days", "clock"):
        return {header: typed_column(cells)}
    if column.kind == "texts":
        return {header: [", ".join(texts) for texts in cells]}
    if column.kind == "flag":
        return {header: ["yes" if cell else "no" for cell in cells]}
    if machines := dict.fromkeys(machine for cell in cells if isinstance(cell, dict) for machine in cell):
        return {
            f"{header} {machine}": [cell.get(machine) if isinstance(cell, dict) else cell for cell in cells]
            for machine in machines
        }
    cells = [None if cell == {} else cell for cell in cells]
    return {header: [name_cell(cell) if isinstance(cell, str) else cell for cell in cells]}
