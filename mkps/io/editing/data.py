"""What a planner edits: the order book if there is one, and otherwise the instance itself."""

from collections.abc import Iterable

import pandas as pd

from mkps.book import OrderBook
from mkps.book.routing import families_of
from mkps.errors import InputError
from mkps.io.editing.book import book_from_tables, book_to_tables, extra_headers
from mkps.io.editing.instance import Tables, from_tables, to_tables
from mkps.io.editing.instance import extra_headers as instance_extra_headers
from mkps.io.editing.table import dropped_rule
from mkps.io.read.findings import Reading
from mkps.model.instance import Instance, order_keys
from mkps.model.rules import Rule

Data = Instance | OrderBook
Frames = dict[str, pd.DataFrame]
_KEY_COLUMNS = {
    "orders": ("order", "product", "family"),
    "families": ("family",),
    "knapsacks": ("knapsack",),
    "routing": ("product", "machine"),
    "calendar": ("machine", "period"),
    "items": ("product",),
}


def data_of(instance: Instance) -> Data:
    """The order book, or else the instance. Its ``rules`` are without those that "accept all" stands for."""
    return instance.book or instance


def to_frames(data: Data, *, every_column: bool = False) -> Frames:
    """The tables to edit, by name, with the orders first."""
    if isinstance(data, OrderBook):
        return book_to_tables(data, every_column=every_column)
    return to_tables(data, per_knapsack=every_column)._asdict()


def from_frames(frames: Frames, original: Data) -> Reading:
    """The instance that the edited tables give. Rules about what is gone are dropped, with a notice."""
    if isinstance(original, Instance):
        return from_tables(Tables(**frames), original)
    book = book_from_tables(frames, original)
    instance, dropped = with_rules_that_apply(book, book.rules)
    return Reading(instance, "edited tables", notices=tuple(map(dropped_rule, dropped)))


def key_columns(name: str, table: pd.DataFrame) -> list[str]:
    """The columns that tell the rows of this table apart."""
    return [column for column in _KEY_COLUMNS[name] if column in table]


def extra_headers_of(data: Data) -> list[str]:
    """The columns of the orders that are only carried along, under the user's own headers."""
    return extra_headers(data) if isinstance(data, OrderBook) else list(instance_extra_headers(data))


def with_rules(data: Data, rules: Iterable[Rule]) -> Instance:
    """The instance for this data with these rules in place of its own."""
    changed = data.replace(rules=tuple(dict.fromkeys(rules)))
    return changed.compile() if isinstance(changed, OrderBook) else changed


def with_rules_that_apply(data: Data, rules: Iterable[Rule]) -> tuple[Instance, list[Rule]]:
    """As ``with_rules``, and the rules that were left out because they name what the data lacks."""
    rules = list(rules)
    try:
        return with_rules(data, rules), []
    except InputError:
        bare = with_rules(data, ())
    knapsacks, families = {None, *bare.knapsacks}, set(bare.families)
    orders = set(order_keys(bare))
    if isinstance(data, OrderBook):  # a rule may name a whole order that is made in lots
        orders |= set(zip(families_of(data), (order.name for order in data.orders), strict=True))
    applies = {
        rule: rule.knapsack in knapsacks
        and (rule.family in families if rule.order is None else (rule.family, rule.order) in orders)
        for rule in rules
    }
    return with_rules(data, filter(applies.get, rules)), [rule for rule in rules if not applies[rule]]
