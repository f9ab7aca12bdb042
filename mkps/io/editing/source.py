"""Any source as tables to edit, and back."""

from collections.abc import Collection
from typing import NamedTuple

from mkps.book import OrderBook
from mkps.book.source import Source, dropped_rule, with_rules_that_apply
from mkps.io.editing import book, plain
from mkps.io.editing.edits import Frames
from mkps.io.read.findings import Log
from mkps.model.instance import Instance


class Edited(NamedTuple):
    instance: Instance
    notices: tuple[str, ...]


def to_frames(source: Source, *, every_column: bool = False, also: Collection[str] = ()) -> Frames:
    """The tables by name, with the orders first.

    ``also`` names empty tables of an order book to show, such as "shifts", and columns, such as "orders priority".
    """
    if isinstance(source, OrderBook):
        return book.book_to_frames(source, every_column, also)
    return plain.plain_to_frames(source, every_column)


def from_frames(frames: Frames, original: Source) -> Edited:
    """What the edited tables compile to. Rules about what is gone are dropped, with a notice.

    A row's index says what it was in ``original``, so a new name keeps its rules.
    """
    log = Log()
    if isinstance(original, Instance):
        return Edited(plain.plain_from_frames(frames, original, log), tuple(log.notices))
    edited = book.book_from_frames(frames, original, log)
    instance, dropped = with_rules_that_apply(edited, edited.rules)
    return Edited(instance, tuple(map(dropped_rule, dropped)))


def extra_headers(source: Source) -> list[str]:
    """The columns of the orders that are only carried along, under the user's own headers."""
    return book.extra_headers(source) if isinstance(source, OrderBook) else list(plain.extra_headers(source))
