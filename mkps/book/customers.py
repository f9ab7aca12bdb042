"""The customer of an order, which one of the book's extra columns holds."""

from mkps.book.model import OrderBook


def customer_column(book: OrderBook) -> str:
    """The extra column that holds the customer, or ""."""
    named = [name for name in book.extra_names if name == book.wording.get("customer")]
    return next(iter(named or [name for name in book.extra_names if name.casefold() == "customer"]), "")


def customers_of(book: OrderBook) -> list[str]:
    """Each order's customer, or "" where the book does not say."""
    column = customer_column(book)
    return [order.extra(book.extra_names.index(column)) if column else "" for order in book.orders]


def named_customers(book: OrderBook) -> list[str]:
    """Each customer once, by name."""
    return sorted(filter(str.strip, set(customers_of(book))))


def extras_for(book: OrderBook, customer: str) -> tuple[str, ...]:
    """The extra cells of an order of which only the customer is known."""
    column = customer_column(book)
    return tuple(customer if name == column else "" for name in book.extra_names)
