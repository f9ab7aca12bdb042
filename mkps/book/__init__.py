"""The order book: orders, the plant that makes them and the planner's choices, which compile to an instance."""

from mkps.book.choices import Choices
from mkps.book.model import OrderBook
from mkps.book.tables import (
    Availability,
    Changeover,
    Customer,
    Downtime,
    Family,
    FixedOrder,
    Item,
    Machine,
    Order,
    OvertimeHours,
    Route,
    Shift,
)

__all__ = [
    "Availability",
    "Changeover",
    "Choices",
    "Customer",
    "Downtime",
    "Family",
    "FixedOrder",
    "Item",
    "Machine",
    "Order",
    "OrderBook",
    "OvertimeHours",
    "Route",
    "Shift",
]
