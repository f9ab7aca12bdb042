"""What an upload holds: its data, the kinds of its tables and the roles of its columns."""

from collections.abc import Sequence

from mkps.book import OrderBook
from mkps.book.routing import families_of
from mkps.book.source import Source, source_of
from mkps.dashboard.runtime.uploads import UploadAttempt
from mkps.errors import InputError
from mkps.io.names import name_key
from mkps.io.read.findings import Column, Reading, ReadOptions
from mkps.io.read.load import load
from mkps.io.read.sources import Upload
from mkps.io.read.tables.vocabulary import SETUP_ROLES
from mkps.model.instance import Instance

Outcome = Reading | InputError
BY_KNAPSACK = "setups by knapsack"


def outcome_of(sources: Sequence[Upload], options: ReadOptions, base: OrderBook | None = None) -> Outcome:
    try:
        return load(sources, options, base)
    except InputError as error:
        return error.with_traceback(None)  # its frames hold every cell


def data_in(outcome: Outcome) -> Source | None:
    """The data that was read, complete or not."""
    if isinstance(outcome, Reading):
        return source_of(outcome.instance)
    draft = getattr(outcome, "draft", None)
    return draft.instance if draft else getattr(outcome, "book", None)


def kinds_in(attempt: UploadAttempt, file: str | None = None) -> set[str]:
    """The kinds of table in the attempt's files, or in one of them."""
    understood = [column for column in attempt.columns if column.role not in ("extra", "ignore")]
    return {column.kind for column in understood if file in (None, column.file)}


def roles_in(columns: Sequence[Column]) -> set[str]:
    """The roles without their knapsacks, with "orders" for a table of them, and a mark for setups by knapsack."""
    roles = set()
    for column in columns:
        role, _, knapsack = column.role.partition(" ")
        roles.add(role)
        if column.kind == "orders":
            roles.add("orders")
        if (role in SETUP_ROLES and knapsack) or (role == "knapsack" and column.kind != "knapsacks"):
            roles.add(BY_KNAPSACK)
    return roles


def share_a_family(one: Source, other: Source) -> bool:
    ours, theirs = (
        data.families if isinstance(data, Instance) else families_of(data) for data in (one, other)
    )
    return not set(map(name_key, set(ours))).isdisjoint(map(name_key, set(theirs)))
