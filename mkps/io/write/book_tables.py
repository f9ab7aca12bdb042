"""An order book as the tables that it is read from."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from mkps.book import Choices, OrderBook
from mkps.book.dates import typed_column
from mkps.io.write.instance_tables import extra_columns, name_cell, settings_table
from mkps.io.write.plan_tables import Columns

_PER_PIECE = {"rate": "pieces per {unit}", "piece_time": "{units} per piece"}
_PIECE_MONEY = {"piece_profit": "profit per piece", "piece_cost": "cost per piece"}
_SETUPS = {"setup_time": "setup {units}", "setup_cost": "setup cost"}
# The header of each field. {unit} and {units} stand for the book's unit of time.
_HEADERS = {
    "orders": {
        "name": "order",
        "product": "product",
        "family": "family",
        "quantity": "quantity",
        "run_time": "total {units}",
        "profit": "total profit",
        "cost": "total cost",
        "due": "due",
        "earliest": "earliest",
        "machines": "allowed machines",
    },
    "items": {"product": "product", "family": "family", **_PER_PIECE, **_PIECE_MONEY},
    "families": {"name": "family", **_SETUPS, "max_knapsacks": "max_knapsacks"},
    "routing": {"product": "product", "machine": "machine", **_PER_PIECE, **_SETUPS, **_PIECE_MONEY},
    "calendar": {
        "machine": "machine",
        "period": "period",
        "capacity": "capacity",
        "speed": "speed",
        "efficiency": "efficiency",
        "shifts": "shifts",
        "booked": "booked",
    },
}
_UNITS_OF_TIME = ("seconds", "minutes", "hours")


def book_tables(book: OrderBook) -> dict[str, Columns]:
    """The tables that have rows, with the columns that have values, and the choices and rules."""
    unit = book.wording.get("weight_unit", "")
    units = unit if unit in _UNITS_OF_TIME else "hours"
    tables: dict[str, Columns] = {}
    for name, headers in _HEADERS.items():
        if rows := getattr(book, name):
            table = tables.setdefault(name.title(), {})
            for field, header in headers.items():
                cells = [getattr(row, field) for row in rows]
                table |= _columns(header.format(unit=units[:-1], units=units), field, cells)
    extras = {name: [order.extra(at) for order in book.orders] for at, name in enumerate(book.extra_names)}
    if book.orders:
        tables["Orders"] |= extra_columns(extras, [row.machine for row in book.calendar])
    chosen = {name: value for name, value in asdict(book.choices).items() if value != getattr(Choices, name)}
    if book.choices.accept_all:
        chosen["accept_all"] = "yes"
    tables |= settings_table(chosen, book.wording, book.warnings)
    if book.rules:
        tables["Rules"] = {"rule": [rule.kind for rule in book.rules]}
        for part in ("family", "knapsack", "order"):
            tables["Rules"][part] = [name_cell(getattr(rule, part) or "") for rule in book.rules]
    return tables


def _columns(header: str, field: str, cells: Sequence[Any]) -> Columns:
    """No column if it would be empty, and one for each machine if some order gives a value for each."""
    if all(cell in (None, "", ()) for cell in cells):
        return {}
    if field in ("due", "earliest", "period"):
        return {header: typed_column(cells)}
    if field == "machines":
        return {header: [", ".join(machines) for machines in cells]}
    if machines := dict.fromkeys(machine for cell in cells if isinstance(cell, dict) for machine in cell):
        return {
            f"{header} {machine}": [cell.get(machine) if isinstance(cell, dict) else cell for cell in cells]
            for machine in machines
        }
    cells = [None if cell == {} else cell for cell in cells]
    return {header: [name_cell(cell) if isinstance(cell, str) else cell for cell in cells]}
