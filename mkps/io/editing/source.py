"""Any source as tables to edit, and back."""

from collections.abc import Collection
from typing import Any, NamedTuple, Protocol

from mkps.book import OrderBook
from mkps.book.columns import Column
from mkps.book.source import Source
from mkps.io.editing import book, plain
from mkps.io.editing.edits import Frames
from mkps.io.read.findings import Log
from mkps.model.instance import Instance


class Grids(Protocol):
    """How one kind of source is edited. The modules ``book`` and ``plain`` each have these functions."""

    def columns_in(self, table: str, /) -> dict[str, Column]: ...
    def extra_headers(self, source: Any, /) -> list[str]: ...
    def to_frames(self, source: Any, every_column: bool, also: Collection[str], /) -> Frames: ...
    def from_frames(self, frames: Frames, original: Any, log: Log, /) -> Instance: ...


def grids_of(source: Source) -> Grids:
    return book if isinstance(source, OrderBook) else plain


class Edited(NamedTuple):
    instance: Instance
    notices: tuple[str, ...]


def to_frames(source: Source, *, every_column: bool = False, also: Collection[str] = ()) -> Frames:
    """The tables by name, with the orders first.

    ``also`` names empty tables of an order book to show, such as "shifts", and columns, such as "orders priority".
    """
    return grids_of(source).to_frames(source, every_column, also)


def from_frames(frames: Frames, original: Source) -> Edited:
    """What the edited tables compile to. Rules about what is gone are dropped, with a notice.

    A row's index says what it was in ``original``, so a new name keeps its rules.
    """
    log = Log()
    return Edited(grids_of(original).from_frames(frames, original, log), tuple(log.notices))
