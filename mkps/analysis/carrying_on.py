"""What is settled before a schedule carries on with newer data: the time, and the promises that the data lacks."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from mkps.analysis.enquiry_order import ENQUIRY_PREFIX
from mkps.book import OrderBook
from mkps.book.customers import customers_of, extras_for
from mkps.book.merging import machines_of
from mkps.book.tables import FixedOrder
from mkps.scheduling import fixing
from mkps.scheduling.earlier import Earlier
from mkps.scheduling.plant_calendar import PlantCalendar, moment_of

_DAYS_TO_A_WEEK = 3  # of work done, from which on the export is taken to be a Monday's


def is_same_plant(earlier: OrderBook, book: OrderBook) -> bool:
    """Whether a schedule of the earlier book is a start for this one."""
    machines = set(machines_of(earlier)), set(machines_of(book))
    if any(machines) and machines[0].isdisjoint(machines[1]):
        return False
    names = {order.name for order in earlier.orders}
    return bool(book.routing and book.routing == earlier.routing) or any(o.name in names for o in book.orders)


def likely_now(book: OrderBook, earlier: Earlier, clock: datetime) -> datetime:
    """The time as of which the book's orders are open: the ``clock`` if the calendar has it, or else a guess from how
    many of the earlier orders are gone or part made.
    """
    calendar = PlantCalendar(book)
    start, made = moment_of(calendar.start), {order.name: order.made for order in book.orders}
    begun = sum(
        bool(made.get(entry.order, not entry.order.startswith(ENQUIRY_PREFIX))) for entry in earlier.entries
    )
    starts = sorted(entry.start for entry in earlier.entries if entry.start)
    if not begun or not starts:
        return start
    if start < clock < moment_of(calendar.end):
        return clock.replace(minute=0, second=0, microsecond=0)
    day = datetime.combine(starts[min(begun, len(starts) - 1)], datetime.min.time())
    if (day - start).days >= _DAYS_TO_A_WEEK:
        day += timedelta(days=4 - (day.weekday() + 4) % 7)
    return day if start < day < moment_of(calendar.end) else start


def lost_promises(earlier: OrderBook, book: OrderBook) -> list[FixedOrder]:
    """The accepted enquiries that the book does not list, and the promises that it lacks for orders that it lists."""
    had, has = ({order.name for order in each.orders} for each in (earlier, book))
    kept = {row.order for row in book.fixed_orders if row.promised} & has
    return [
        row
        for row in earlier.fixed_orders
        if row.promised
        and row.order in had - kept
        and (row.order in has or row.order.startswith(ENQUIRY_PREFIX))
    ]


def with_promises(earlier: OrderBook, book: OrderBook, wanted: Iterable[FixedOrder]) -> OrderBook:
    """The book with these of the lost promises, each with its order, and with no trace of the others."""
    lost, wanted = {row.order for row in lost_promises(earlier, book)}, list(wanted)
    if not lost:
        return book
    has = {order.name for order in book.orders}
    missing = {row.order for row in wanted} - has
    orders = [
        order._replace(extras=extras_for(book, customer))
        for order, customer in zip(earlier.orders, customers_of(earlier), strict=True)
        if order.name in missing
    ]
    rows = [row for row in book.fixed_orders if row.order not in lost - has - missing]
    book = book.replace(orders=(*book.orders, *orders), fixed_orders=rows)
    for row in wanted:
        book = fixing.promised(book, (row.family, row.order), row.promised)
    return book
