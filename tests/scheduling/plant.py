"""A plant small enough to follow hour by hour. 2027-03-01 is a Monday, and a piece takes an hour."""

from mkps import schedule
from mkps.book import Order, OrderBook, Route, Shift
from mkps.scheduling.schedule import Schedule, sequences_by_name
from mkps.scheduling.shop import Shop


def order(name, product, hours, due="2027-03-12", **cells):
    return Order(name, product, quantity=hours, due=due, **cells)


def plant(*orders, machines=("A",), **changes):
    """Red and White on each machine, from 06:00 to 14:00 on weekdays, with a setup of one hour that costs 10."""
    routing = [
        Route(product, m, rate=1, setup_time=1, setup_cost=10)
        for m in machines
        for product in ("Red", "White")
    ]
    book = OrderBook(routing=routing, shifts=[Shift("", "Mon-Fri", "06:00", "14:00")])
    return book.replace(**{"orders": orders, "start": "2027-03-01", "periods": 2} | changes)


def run_as(book, **lists):
    shop = Shop(book)
    return Schedule(
        shop, sequences_by_name(shop, [(m, "", name) for m, names in lists.items() for name in names])
    )


def best(book, **options):
    """The search ends with its proof. The limit only ends a test that has gone wrong."""
    return schedule(book, time_limit=600, **options)


def ends(result):
    return {row.order: f"{row.end:%d %H:%M}" for row in getattr(result, "schedule", result)}
