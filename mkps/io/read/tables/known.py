"""The names that options, a kept order book or other tables give, by which a column is recognised."""

from collections.abc import Sequence
from typing import NamedTuple

from mkps.book import OrderBook
from mkps.io.names import knapsack_key
from mkps.io.read.tables.kinds import made_columns
from mkps.io.read.tables.table import Table
from mkps.io.read.tables.vocabulary import USUAL


class Known(NamedTuple):
    """What is known before any table is read. Names are held as their ``knapsack_key``."""

    knapsacks: frozenset[str] = frozenset()
    made: frozenset[str] = frozenset()  # products and families
    has_book: bool = False


def known_from(given_knapsacks: Sequence[str], base: OrderBook | None) -> Known:
    machines, made = (book_machines(base), book_products(base)) if base else ([], [])
    knapsacks = frozenset(map(knapsack_key, [*given_knapsacks, *machines]))
    return Known(knapsacks, frozenset(map(knapsack_key, made)), base is not None)


def book_machines(book: OrderBook) -> list[str]:
    machines = [row.machine for row in book.calendar] + [route.machine for route in book.routing]
    return list(filter(None, dict.fromkeys(machines)))


def book_products(book: OrderBook) -> list[str]:
    """Its products and families, which share their names."""
    names = [name for item in book.items for name in (item.product, item.family)]
    names += [family.name for family in book.families] + [route.product for route in book.routing]
    names += [name for order in book.orders for name in (order.product, order.family)]
    return list(filter(None, dict.fromkeys(names)))


def made_keys(tables: Sequence[Table]) -> set[str]:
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
