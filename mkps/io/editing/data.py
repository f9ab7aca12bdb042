"""What a planner edits: the order book if there is one, and otherwise the instance itself."""

import pandas as pd

from mkps.book import OrderBook
from mkps.book.source import Source, with_rules_that_apply
from mkps.io.editing.book import book_from_tables, book_to_tables, extra_headers
from mkps.io.editing.instance import Tables, from_tables, to_tables
from mkps.io.editing.instance import extra_headers as instance_extra_headers
from mkps.io.editing.table import dropped_rule
from mkps.io.read.findings import Reading
from mkps.model.instance import Instance

Frames = dict[str, pd.DataFrame]
_KEY_COLUMNS = {
    "orders": ("order", "product", "family"),
    "families": ("family",),
    "knapsacks": ("knapsack",),
    "routing": ("product", "machine"),
    "calendar": ("machine", "period"),
    "items": ("product",),
}


def to_frames(data: Source, *, every_column: bool = False) -> Frames:
    """The tables to edit, by name, with the orders first."""
    if isinstance(data, OrderBook):
        return book_to_tables(data, every_column=every_column)
    return to_tables(data, per_knapsack=every_column)._asdict()


def from_frames(frames: Frames, original: Source) -> Reading:
    """The instance that the edited tables give. Rules about what is gone are dropped, with a notice."""
    if isinstance(original, Instance):
        return from_tables(Tables(**frames), original)
    book = book_from_tables(frames, original)
    instance, dropped = with_rules_that_apply(book, book.rules)
    return Reading(instance, "edited tables", notices=tuple(map(dropped_rule, dropped)))


def key_columns(name: str, table: pd.DataFrame) -> list[str]:
    """The columns that tell the rows of this table apart."""
    return [column for column in _KEY_COLUMNS[name] if column in table]


def extra_headers_of(data: Source) -> list[str]:
    """The columns of the orders that are only carried along, under the user's own headers."""
    return extra_headers(data) if isinstance(data, OrderBook) else list(instance_extra_headers(data))
