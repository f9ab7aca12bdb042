"""What an order book still lacks, and the rows from which a planner starts to type it."""

from collections.abc import Sequence
from typing import Any

from mkps.book.customers import named_customers
from mkps.book.horizon import routed_machines
from mkps.book.merging import machines_of
from mkps.book.model import OrderBook
from mkps.book.routing import families_of
from mkps.book.tables import Availability, Customer, Family, Machine, Route, Shift

USUAL_SHIFT = Shift("", "Mon-Fri", "06:00", "14:00")
_MOST_OFFERED_ROUTES = 200
_UNNAMED = "Knapsack 1"  # what plain tables call the knapsack where they name none


def has_working_time(book: OrderBook) -> bool:
    return any(row.overtime_cost is None for row in book.shifts) or any(
        row.capacity is not None for row in book.calendar
    )


def products_without_data(book: OrderBook) -> list[str]:
    """The ordered products that no route names or, in a book without routes, that have no rate or setup."""
    routed = {route.product for route in book.routing}
    set_up = {row.name for row in book.families if row.setup_time is not None or row.setup_cost is not None}
    timed = {item.product for item in book.items if item.rate is not None or item.piece_time is not None}
    lacking = {}
    for order, family in zip(book.orders, families_of(book), strict=True):
        product = order.product or family
        if book.routing:
            lacking[product] = not routed & {product, family}
        elif order.run_time is None and product not in timed:
            lacking[product] = True
        elif family not in set_up:
            lacking[family] = True
    return [name for name, lacks in lacking.items() if lacks]


def with_rows_to_fill(
    book: OrderBook, new_products: Sequence[str], hours: str
) -> tuple[OrderBook, dict[str, Sequence[str] | None]]:
    """The book with a row for each value that it lacks, and the tables to ask in, each with its products or None.

    Working time is asked for in the table ``hours``: "shifts" or "calendar".
    """
    asked: dict[str, Sequence[str] | None] = {}
    machines = list(dict.fromkeys([*machines_of(book), *routed_machines(book)]))
    if hours == "shifts":
        named = [name for name in machines if name != _UNNAMED] or ["Machine 1"]
        calendar = [row for row in book.calendar if row != Availability(row.machine)]
        book = book.replace(
            shifts=[*(USUAL_SHIFT._replace(machine=m) for m in named), *book.shifts], calendar=calendar
        )
        asked["shifts"], machines = None, [name for name in machines if name in named]
    elif not has_working_time(book) or any(row == Availability(row.machine) for row in book.calendar):
        book = book.replace(calendar=book.calendar or [Availability(name) for name in machines or [""]])
        asked["calendar"] = None
    products = new_products or (products_without_data(book) if asked or not book.routing else ())
    if products and (book.routing or any(order.run_time is None for order in book.orders)):
        offered = machines if 0 < len(products) * len(machines) <= _MOST_OFFERED_ROUTES else [""]
        routed = {route.product for route in book.routing}
        routes = [Route(name, machine) for name in products if name not in routed for machine in offered]
        book, asked["routing"] = book.replace(routing=[*book.routing, *routes]), products
    elif products:
        asked["families"] = products
    return book, asked


def without_empty_routes(filled: OrderBook, draft: OrderBook) -> OrderBook:
    """Without the routes that were offered and left empty: the product does not run there."""
    given = set(draft.routing)
    return filled.replace(routing=[row for row in filled.routing if row in given or row != Route(*row[:2])])


def blank_rows(book: OrderBook, table: str) -> list[Any]:
    """An empty row for each family, machine or customer that its table does not list. Left empty, it says nothing."""
    row: Any
    if table == "families":
        row, names = Family, families_of(book)
    elif table == "machines":
        row, names = Machine, machines_of(book)
    elif table == "customers":
        row, names = Customer, named_customers(book)
    else:
        return []
    listed = {row.name for row in getattr(book, table)}
    return [row(name) for name in dict.fromkeys(names) if name not in listed]
