"""What an order book says that a plan by period does not respect."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mkps.book.dates import time_in, weekdays
from mkps.book.horizon import Horizon
from mkps.book.tables import Customer, Order
from mkps.errors import listed
from mkps.wording.findings import Finding, Remedy

if TYPE_CHECKING:
    from mkps.book.model import OrderBook

NOT_PLANNED = "not-planned"  # the kind of these warnings, none of which concerns a schedule


def not_planned(book: "OrderBook", horizon: Horizon) -> Iterator[Finding]:
    dates = {text for order in book.orders for text in (order.due, order.earliest, order.latest)} - {""}
    if dates and not horizon.timeline:
        column = f" (column {header})" if (header := book.wording.get("due")) else ""
        message = f"Due and earliest dates{column} are not respected, because the capacities have no periods."
        remedy = Remedy("Give a calendar with periods, or their number and start.", ("periods", "start"))
        yield Finding(message, NOT_PLANNED, remedy=remedy)
    if (book.shifts or book.downtime) and not book.minutes_per_unit:
        message = f"Shifts and downtime are not respected, because the capacities are in {book.wording['weight_unit']}."
        yield Finding(message, NOT_PLANNED)
    elif not horizon.days_of(0) and (
        book.downtime or any(row.days and not weekdays(row.days) for row in book.shifts)
    ):
        message = "Downtime and shifts on a date are not respected, because the periods have no dates."
        yield Finding(message, NOT_PLANNED, remedy=Remedy("Give the first day.", ("start",)))
    if strangers := sorted({row.machine for row in book.downtime} - {"", *horizon.machines}):
        yield Finding(
            f"The downtime of {listed(strangers)} has no effect: no such machine is planned.", NOT_PLANNED
        )
    valued: list[Order | Customer] = [*book.orders, *book.customers]
    for is_given, what in (
        (
            book.changeovers,
            "the changeovers from one product to another: a family pays its own setup in each period",
        ),
        (any(row.set_up_for for row in book.machines), "what the machines are set up for at the start"),
        (
            book.overtime or any(row.overtime_cost is not None for row in book.shifts),
            "overtime: it stays closed",
        ),
        (any(row.late_cost for row in valued), "late costs"),
        (len({1 if row.priority is None else row.priority for row in valued}) > 1, "priorities"),
        (horizon.timeline and any(map(time_in, dates)), "times of day: each date counts by its day"),
        (book.fixed_orders, "the orders that are fixed or promised on the schedule"),
        (any(item.stock for item in book.items), "stock: every order is made in full"),
    ):
        if is_given:
            yield Finding(f"A plan by period does not respect {what}.", NOT_PLANNED)
