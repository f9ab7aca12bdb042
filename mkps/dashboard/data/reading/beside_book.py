"""What an upload keeps of an order book."""

from dataclasses import replace

from mkps.book import Choices, OrderBook
from mkps.book.model import TABLES
from mkps.book.routing import families_of
from mkps.dashboard.data.reading.contents import data_in, outcome_of, roles_in, share_a_family
from mkps.dashboard.runtime.uploads import UploadAttempt
from mkps.errors import InputError
from mkps.io.editing.book import products_without_data
from mkps.io.read.findings import Reading


def beside_book(attempt: UploadAttempt, earlier: OrderBook) -> UploadAttempt:
    book, held = data_in(attempt.outcome), set(getattr(attempt.outcome, "held", ()))
    if alone := _read_without(attempt, earlier):
        return replace(attempt, outcome=alone)
    if not isinstance(book, OrderBook):
        return attempt
    for name in held & {"routing", "items", "families"}:
        if _is_only_for_new_products(name, book, earlier):
            book = book.replace(**{name: (*getattr(earlier, name), *getattr(book, name))})
            attempt, held = replace(attempt, draft=book), held - {name}
    kept = [name for name in TABLES if name not in held and getattr(earlier, name)]
    kept += ["choices"] * (earlier.choices != Choices() and book.choices == earlier.choices)
    new = []
    if "orders" in held and not held & {"routing", "families"} and (earlier.routing or earlier.families):
        known = {name for order in earlier.orders for name in (order.product, order.family)}
        new = [name for name in products_without_data(book) if name not in known]
    return replace(attempt, kept=tuple(kept), new_products=tuple(new))


def _read_without(attempt: UploadAttempt, earlier: OrderBook) -> Reading | None:
    """The files read alone, if they are a whole instance or another plant's data, and need nothing of the book."""
    book = data_in(attempt.outcome)
    is_related = book is not None and share_a_family(book, earlier)
    has_periods = isinstance(book, OrderBook) and any(row.period for row in book.calendar)
    if not {"orders", "capacity"} <= roles_in(attempt.columns) or (is_related and has_periods):
        return None
    alone = outcome_of(attempt.files, attempt.options)
    return None if isinstance(alone, InputError) or (is_related and (alone.book or alone.missing)) else alone


def _is_only_for_new_products(table: str, book: OrderBook, earlier: OrderBook) -> bool:
    """Whether the table names only ordered products that the earlier one lacks, and so is added to it."""
    named, known = ({row[0] for row in getattr(data, table)} for data in (book, earlier))
    ordered = {*families_of(book), *(order.product for order in book.orders)}
    return bool(known) and named <= ordered - known
