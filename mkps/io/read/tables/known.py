"""The names that options, a kept order book or other tables give, by which a column is recognised."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mkps.book import OrderBook
from mkps.book.dates import read_dates
from mkps.io.names import knapsack_key
from mkps.io.read.options import ReadOptions
from mkps.io.read.roles import SETUP_ROLES, Role
from mkps.io.read.tables.choice import column_for
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.kinds import lists_orders, made_columns
from mkps.io.read.tables.table import Field, Table, TableView
from mkps.io.read.tables.vocabulary import GUESS, USUAL, VAGUE


class Known(NamedTuple):
    """What is known before any table is read. Names are held as their ``knapsack_key``."""

    knapsacks: frozenset[str] = frozenset()
    made: frozenset[str] = frozenset()  # products and families
    has_book: bool = False
    roles: frozenset[str] = frozenset()  # that the book's tables give, so that new files need not


def known_from(options: ReadOptions, base: OrderBook | None) -> Known:
    book = base or OrderBook()
    knapsacks = frozenset(map(knapsack_key, [*given_names(options), *book_machines(book)]))
    rows = (*book.routing, *book.items)
    given = {
        "orders": bool(book.orders),
        "capacity": bool(book.calendar or book.shifts),
        "product": bool(rows),
    }
    given |= {field: any(getattr(row, field) is not None for row in rows) for field in ("rate", "piece_time")}
    roles = frozenset(role for role in given if given[role])
    return Known(knapsacks, frozenset(map(knapsack_key, book_products(book))), base is not None, roles)


def given_names(options: ReadOptions) -> list[str]:
    return list(map(str, options.capacity)) if isinstance(options.capacity, Mapping) else []


def replaces_all(tables: Sequence[TableView[Any]], options: ReadOptions) -> bool:
    """Whether the option gives a capacity for every knapsack that the files name."""
    if not (names := set(map(knapsack_key, given_names(options)))):
        return bool(options.capacity)
    named = [table.keys(column) for table in tables for column in table.all("knapsack")]
    named += [
        {knapsack_key(column.knapsack)} for table in tables for column in table.fields if column.knapsack
    ]
    return names >= set().union(*named)


def book_machines(book: OrderBook) -> list[str]:
    tables: Any = book.calendar, book.shifts, book.routing
    machines = [row.machine for table in tables for row in table]
    return list(filter(None, dict.fromkeys(machines)))


def book_products(book: OrderBook) -> list[str]:
    """Its products and families, which share their names."""
    names = [name for item in book.items for name in (item.product, item.family)]
    names += [family.name for family in book.families] + [route.product for route in book.routing]
    names += [name for order in book.orders for name in (order.product, order.family)]
    return list(filter(None, dict.fromkeys(names)))


def made_keys(tables: Sequence[TableView[Any]]) -> set[str]:
    return {key for table in tables for column in made_columns(table) for key in table.keys(column)}


def machine_keys(tables: Sequence[Table]) -> set[str]:
    """The knapsacks that any column names, other than periods."""
    columns = [(table, column) for table in tables for column in table.offers("knapsack")]
    return {
        key
        for table, column in columns
        if not column.names_periods and (column.heading.rank >= USUAL or table.offers("capacity"))
        for key in table.keys(column)
    }


def recognise_names(tables: Sequence[Table], known: Known) -> None:
    """Give a heading to the columns whose cells name the families or machines of other tables.

    That is the first column of a matrix, whose corner may be empty or say "Family / Line", and a column such as
    "Can make" beside the machines.
    """
    orders = [table for table in tables if lists_orders(table) or table.offers("profit")]
    for table in (table for table in tables if table not in orders):
        _recognise_calendar(table)
        _recognise_products(table, orders)
    made = made_keys(orders) | known.made
    machines = (
        machine_keys([table for table in tables if table.offers("capacity", "weight")]) | known.knapsacks
    )
    for table in (table for table in tables if table not in orders and table.fields):
        first = table.fields[0]
        for column in (c for c in (first, *table.offers("allowed")) if not c.chosen):
            if not made_columns(table) and table.names_mostly(column, made):
                column.heading = Heading("family", USUAL)
        for column in _unknown_texts(table) if table.offers("rate", *SETUP_ROLES, "weight") else [first]:
            is_open = not column.heading.role and not table.offers("knapsack")
            if is_open and table.names_mostly(column, machines):
                column.heading = Heading("knapsack", USUAL, sense="machine")


def _unknown_texts(table: Table) -> list[Field]:
    return [
        c
        for c in table.fields[:20]
        if not c.heading.role and table.distinct(c) and not table.holds_numbers(c)
    ]


def _recognise_calendar(table: Table) -> None:
    """Beside capacities, dates are periods whatever their header, and the other names of their rows machines."""
    if not table.offers("capacity", "weight") or made_columns(table):
        return
    if not any(column.names_periods for column in table.offers("knapsack")):
        for column in _unknown_texts(table):
            cells = table.distinct(column)
            are_numeric = len(cells) > 1 and all(cell[0].isdigit() for cell in cells)
            if are_numeric and all(read_dates(cells, day_first=True)):
                column.heading = Heading("knapsack", VAGUE, sense="period")
                break
    places, names = table.offers("knapsack"), _unknown_texts(table)
    is_pair = len(places) == len(names) == 1
    if is_pair and places[0].names_periods and len(table.distinct(places[0])) < len(table.rows):
        names[0].heading = Heading("knapsack", USUAL, sense="machine")


def _recognise_products(table: Table, orders: Sequence[Table]) -> None:
    """A routing by Colour is about the orders' column with the same colours."""
    if made_columns(table) or not table.offers("rate", *SETUP_ROLES) or table.offers("capacity"):
        return
    for column in _unknown_texts(table)[:1]:
        for own in (own for own in orders if not made_columns(own)):
            if alike := [c for c in _unknown_texts(own) if own.names_mostly(c, table.keys(column))]:
                column.heading = alike[0].heading = Heading("order", GUESS, sense="product")


def choose_other_names(table: Table, tables: Sequence[Table]) -> None:
    """A description beside a machine's or a product's code is another name for it, if other tables use it."""
    own = table.one("knapsack") if table.kind == "knapsacks" else table.key
    if table.kind not in ("knapsacks", "families") or own is None or own.names_periods:
        return
    roles: tuple[Role, ...] = ("knapsack", "allowed") if own.role == "knapsack" else ("product", "family")
    used = {key for other in tables if other is not table for c in other.all(*roles) for key in other.keys(c)}
    used -= table.keys(own)

    def fits(column: Field) -> bool:
        if column.heading.role == "family" or (own.role == "family" and column.heading.sense == "product"):
            return False  # a product beside its family
        return bool(used and table.keys(column) & used) and table.pair_up(own, column)

    if column := column_for(table, "other_name", fits):
        column.role = "other_name"
