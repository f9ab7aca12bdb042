"""Telling tables of orders, families or products, knapsacks, rules and settings apart by their columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mkps.book.dates import parse, read_dates
from mkps.io.read.roles import SETUP_ROLES, Kind
from mkps.io.read.tables.headings import Heading, heading_of
from mkps.io.read.tables.table import C, Field, Table, TableView, any_offers
from mkps.io.read.tables.vocabulary import CELL_WORDS, CHOSEN, PLAIN, USUAL, WORDS, fold, pattern, squash


def settle_kind(table: Table) -> None:
    """The kind stays empty if the columns fit none."""
    table.kind = _kind(table)
    if not table.kind:
        _turn_capacity_row(table)


def drop_false_headings(table: Table) -> None:
    """Finish, Ready and Required are dates only if their cells are, and State is a status only if its cells are."""
    known = CELL_WORDS["open"] | CELL_WORDS["closed"]
    for column in (column for column in table.offers("operation") if not column.chosen):  # Stage, in sales
        said = set(map(fold, table.distinct(column)))
        if said & CELL_WORDS["closed"] and 2 * len(said & known) > len(said):
            column.heading = Heading("status", USUAL)
    for column in (column for column in table.offers("due", "earliest", "status") if not column.chosen):
        heading, cells = column.heading, table.distinct(column)[:50]
        if heading.role == "status":
            fits = squash(column.header) not in WORDS["also_regions"] or any(
                fold(cell) in known for cell in cells
            )
        else:
            says_date = (heading.role, heading.rank) == ("due", PLAIN) or re.search(
                pattern("date_stems"), fold(column.header)
            )
            moments = [parse(text) for text in read_dates(cells, day_first=True) if text]
            fits = bool(says_date) or any(when and when.kind != "number" for when in moments)
        if not fits:
            column.heading = Heading()


def read_by_kind(table: Table, orders_are_timed: bool) -> None:
    """Give headers such as Name, Hours and Cost the meaning that they have in this kind of table."""
    if table.kind == "families":
        _fill_role(table, "family", [c for c in table.offers("order") if not products(table)])
        is_item_table = table.offers("profit") or (products(table) and table.offers("family", rank=USUAL))
        if orders_are_timed and not (is_item_table or table.offers("rate") or _per_piece(table, "weight")):
            _fill_role(table, "setup_weight", table.offers("weight"))
            _fill_role(table, "setup_cost", [c for c in table.offers("cost") if c.heading.basis != "piece"])
    elif table.kind == "knapsacks":
        _fill_role(table, "knapsack", table.offers("order"))
        _fill_role(table, "capacity", [c for c in table.offers("weight") if c.heading.basis != "piece"])
    if table.kind != "orders":  # Hours per shift
        _fill_role(table, "capacity", [c for c in table.offers("weight") if c.heading.is_for_part])


def products(table: TableView[C]) -> list[C]:
    return [column for column in table.offers("order") if column.heading.sense == "product"]


def made_columns(table: TableView[C]) -> list[C]:
    """The columns that may name what is made: a product or a family."""
    return [*products(table), *table.offers("family")]


def holds_resources(table: Table) -> bool:
    return bool(table.offers("setup", *SETUP_ROLES, "capacity"))


def lists_orders(table: Table) -> bool:
    """Whether there is an order's number, a quantity or a due date, which a list of products would not have."""
    quantities = [
        column
        for column in table.offers("quantity")
        if column.heading.sense in ("", "open") and not column.heading.rest
    ]
    return bool(table.order_numbers() or quantities or table.offers("due", rank=USUAL))


def find_product_tables(tables: Sequence[Table], beside_book: bool) -> None:
    """A table with hours and margins by product is an item table if other orders name these products."""
    orders = [table for table in tables if table.kind == "orders" and lists_orders(table)]
    named = {key for table in orders for column in _text_columns(table) for key in table.keys(column)}
    for table in tables:
        if table.kind in ("orders", "") and not lists_orders(table) and len(table.rows):
            refers = any(table.keys(column) & named for column in made_columns(table))
            per_piece = _per_piece(table, "weight", "profit", "cost") or bool(table.offers("rate"))
            if (refers and _adds_to(table, orders)) or (per_piece and (beside_book or (refers and orders))):
                table.kind = "families"


def _text_columns(table: Table) -> list[Field]:
    """All that could name a product, which the order's own number does not."""
    return [*made_columns(table), *(column for column in table.fields[:40] if not column.heading.role)]


def _adds_to(table: Table, orders: Sequence[Table]) -> bool:
    """Whether a table has more than the orders do. A pivot table or a second list of orders has not."""
    lacking = [role for role in ("weight", "profit", "family") if not any_offers(orders, role)]
    return bool(table.offers(*lacking)) or (not table.offers("weight") and holds_resources(table))


def _per_piece(table: Table, *roles: str) -> bool:
    return any(column.heading.basis == "piece" for column in table.offers(*roles))


def _kind(table: Table) -> Kind:
    offers = table.offers
    if offers("setting") and len(table.fields) == 2:
        return "settings"
    if offers("profit", rank=USUAL) or (offers("profit") and offers("weight")):
        return "orders"
    if offers("rule") and not offers("weight"):
        return "rules"
    routes = offers("rate") or _per_piece(table, "weight") or (offers("knapsack") and not offers("capacity"))
    if made_columns(table) and routes and not lists_orders(table) and not offers("cost"):
        return "families"
    if offers("order", rank=USUAL) or (
        made_columns(table) and lists_orders(table) and not offers("setup", *SETUP_ROLES)
    ):
        return "orders" if offers("weight", "quantity") or holds_resources(table) else ""
    if products(table) and offers("quantity") and lists_orders(table):
        return "orders"
    if made_columns(table) and routes:
        return "families"
    if offers("knapsack", rank=USUAL) and offers("capacity") and not offers("family", rank=USUAL):
        return "knapsacks"
    if (
        offers("knapsack")
        and not made_columns(table)
        and offers("weight", "speed", "efficiency", "booked", "shifts", "rate")
    ):
        return "knapsacks"
    if offers("setup", *SETUP_ROLES) or (offers("family") and offers("weight", "cost", "max_knapsacks")):
        return "families" if made_columns(table) or not offers("knapsack") else "knapsacks"
    if offers("capacity", rank=USUAL) or (offers("knapsack", "order") and offers("capacity")):
        return "knapsacks"
    return "knapsacks" if offers("knapsack") and offers("weight") else ""


def _fill_role(table: Table, role: str, stand_ins: list[Field]) -> None:
    if not table.offers(role):
        for column in stand_ins:
            column.rename(role=role, sense="")


def _turn_capacity_row(table: Table) -> None:
    """The knapsacks' names across the top, and one row that is labelled Capacity, or whose sheet is."""
    if len(table.rows) != 1 or not table.fields:
        return
    columns, label = table.fields[1:], heading_of(table.sample(table.fields[0])[0])
    if label.role in ("capacity", "weight") and not label.rest:
        table.fields[0].heading = Heading()
    else:
        columns, label = table.fields, heading_of(table.grid.title)
        if label.role != "capacity" or label.rest or not all(map(table.holds_numbers, columns)):
            return
    table.kind = "knapsacks"
    for column in columns:
        column.heading = label._replace(role="capacity", rest=column.header, tail="")


def split_off_capacities(table: Table) -> Table | None:
    """A row labelled Capacity, above or below the orders, with a number under each knapsack's profits."""
    grid = table.grid
    ends = [*table.rows[:1], *table.rows[-3:]] if table.kind == "orders" else []
    for row in ends if not table.offers("capacity") else ():
        if not (filled := [column for column in table.fields if grid.filled[row, column.position]]):
            continue
        first, *columns = filled
        label = heading_of(str(grid.cells[row, first.position]))
        names = [_knapsack_named(column) for column in columns]
        if label.role == "capacity" and not label.rest and names and all(names):
            table.rows = table.rows[table.rows != row]
            own = [
                Field(column.header, column.position, label._replace(rank=CHOSEN, rest=name, tail=""))
                for column, name in zip(columns, names, strict=True)
            ]
            return Table(
                replace(grid, lengths=None), table.header_row, own, np.array([row]), table.log, "knapsacks"
            )
    return None


def _knapsack_named(column: Field) -> str:
    if column.heading.role == "profit":
        return column.heading.rest
    return column.header if column.heading.role in (None, "knapsack") else ""
