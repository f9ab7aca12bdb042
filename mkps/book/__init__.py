"""The order book: orders, items, routing, calendar and the planner's choices, which compile to an instance."""

from mkps.book.model import OrderBook
from mkps.book.tables import Availability, Choices, Family, Item, Order, Route

__all__ = ["Availability", "Choices", "Family", "Item", "Order", "OrderBook", "Route"]
