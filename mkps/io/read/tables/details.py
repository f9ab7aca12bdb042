"""The columns that matter to a schedule: latest dates, late costs, priorities, customers and stock."""

import re
from collections.abc import Callable, Sequence

from mkps.book.model import TABLES
from mkps.io.names import LITERAL
from mkps.io.read.roles import ROLES, Role
from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.headings import Heading, mentions, unit_in, words_in
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import (
    MENTIONS,
    NAME_FILLERS,
    PLAIN,
    PRIORITY_LEVELS,
    VAGUE,
    fold,
    pattern,
)

# The headers that mkps writes. Any other column in these roles is also carried along, as it was typed.
_NEWER = {column.field: column.header for column in TABLES["orders"].columns.values() if column.since > 1}
OWN_HEADERS = {header for field, header in _NEWER.items() if field in ROLES}
_DECLARED = set(_NEWER.values()) - OWN_HEADERS


_NUMBERED_RANK = re.compile(rf"(?:{pattern('before_rank_number')})? ?(\d{{1,9}}(?:[.,]\d+)?)(?:\W.*)?")
_LETTERED_RANK = re.compile(rf"(?:(?:{pattern('before_rank_letter')}) )?([a-f])(?:[^\w@](?!\d)[^@]*)?")


def column_for(table: Table, role: Role, fits: Callable[[Field], object]) -> Field | None:
    """The column that the user gave this role, or else the best of those that fit it and have no other."""
    columns = [c for c in table.fields[:1000] if c.chosen and c.heading.role == role] or [
        c for c in table.spare()[:1000] if not LITERAL.match(c.header) and fits(c)
    ]
    return max(columns, key=lambda column: column.header in OWN_HEADERS, default=None)


def customer_column(table: Table, others: Sequence[Table] = ()) -> Field | None:
    """Of a customer's number and name: the one that a table of customers among ``others`` has, or else the name."""
    words = MENTIONS["customer"] | NAME_FILLERS | {"sold", "to", "party"}
    named = [
        c for c in table.spare()[:1000] if mentions(c.header, "customer") and set(words_in(c.header)) <= words
    ]
    known = {key for other in others for column in other.all("customer") for key in other.keys(column)}
    best = max(named, key=lambda c: (len(table.keys(c) & known), "name" in words_in(c.header)), default=None)
    return column_for(table, "customer", lambda column: column is best)


def priority_column(table: Table, of_customers: bool = False) -> Field | None:
    def fits(column: Field) -> bool:
        graded = mentions(column.header, "grade") and (of_customers or mentions(column.header, "customer"))
        is_named = mentions(column.header, "priority") or graded
        return is_named and priority_weights(table.distinct(column), column.header) is not None

    return column_for(
        table, "priority", lambda column: mentions(column.header, "priority") and fits(column)
    ) or column_for(table, "priority", fits)


def late_cost_column(table: Table) -> Field | None:
    def fits(column: Field) -> bool:
        header = column.header
        is_named = mentions(header, "penalty") or (
            mentions(header, "late") and mentions(header, "money", "fee")
        )
        is_share = "%" in header or any("%" in cell for cell in table.distinct(column))
        is_other = (
            mentions(header, "early") or column.heading.basis == "piece" or mentions(header, "per_piece")
        )
        return is_named and not is_share and not is_other and table.holds_numbers(column)

    return column_for(table, "late_cost", fits)


def stock_column(table: Table) -> Field | None:
    def fits(column: Field) -> bool:
        is_named = mentions(column.header, "stock") or (
            mentions(table.grid.title, "stock") and column.heading.role == "quantity"
        )
        return is_named and not mentions(column.header, "not_stock") and table.holds_numbers(column)

    return column_for(table, "stock", fits)


def name_own_columns(table: Table) -> None:
    """A Priority weight is no weight. The columns that mkps writes for a book's newer fields have exact headers."""
    for column in (column for column in table.fields if not column.chosen):
        if column.header in _DECLARED or column.header == TABLES["calendar"].columns["extra"].header:
            column.heading = Heading("declared" if column.header in _DECLARED else "extra_hours", PLAIN)
        elif (
            column.heading.role in ("weight", "cost", "profit")
            and column.heading.rest
            and mentions(column.header, "priority", "late")
            and not _is_for_a_knapsack(table, column)
        ):
            column.heading = Heading()


def _is_for_a_knapsack(table: Table, column: Field) -> bool:
    """As "Profit Late shift" is, beside "Capacity Late shift" or "Profit Early shift"."""
    own, lead = column.heading, column.header.removesuffix(column.heading.rest)
    others = [other for other in table.fields if other is not column and other.heading.rest]
    return lead != column.header and any(
        (other.heading.rest == own.rest and other.heading.role == "capacity")
        or (other.header == lead + other.heading.rest and not mentions(other.header, "priority", "late"))
        for other in others
    )


def set_latest_apart(table: Table) -> None:
    """Beside a due date, a Deadline is the day after which the order is of no use. Alone, it is the due date."""
    if (
        not table.offers("due")
        and len(named := [c for c in table.spare()[:200] if _may_be_due(table, c)]) == 1
    ):
        named[0].heading = Heading("due", VAGUE)
    dates = [
        column for column in table.offers("due") if not mentions(column.header, "latest") or column.chosen
    ]

    def fits(column: Field) -> bool:
        is_named = mentions(column.header, "latest") and not mentions(column.header, "start")
        is_dated = column.heading.role == "due" or table.holds(column, is_date)
        return is_named and is_dated and (bool(dates) or column.header in OWN_HEADERS)

    if latest := column_for(table, "latest", fits):
        latest.role = "latest"
        latest.rename(role="latest")


def _may_be_due(table: Table, column: Field) -> bool:
    """A column of dates with such a word anywhere in its header, as SchedShipDate."""
    is_named = mentions(column.header, "due") and not mentions(column.header, "past", "start")
    is_free = not column.heading.role and not LITERAL.match(column.header)
    return is_named and is_free and not table.holds_numbers(column) and table.holds(column, is_date)


def choose_details(table: Table, tables: Sequence[Table]) -> None:
    """Once the roles that a plan needs are given."""
    found: dict[Role, Field | None] = {"stock": stock_column(table)} if table.kind == "families" else {}
    if table.kind == "orders":
        found = {
            "late_cost": late_cost_column(table),
            "priority": priority_column(table),
            "customer": customer_column(table, tables),
        }
    for declared in table.offers("declared") if table.kind == "orders" else ():
        declared.role = "declared"
    for role, column in found.items():
        if column:
            column.role = role
            column.rename(unit=unit_in(column.header, role))


def choose_other_names(table: Table, tables: Sequence[Table]) -> None:
    """A description beside a machine's or a product's code is another name for it, if other tables use it."""
    own = table.one("knapsack") if table.kind == "knapsacks" else table.key
    if table.kind not in ("knapsacks", "families") or own is None or own.names_periods:
        return
    roles: tuple[Role, ...] = ("knapsack", "allowed") if own.role == "knapsack" else ("product", "family")
    used = {key for other in tables if other is not table for c in other.all(*roles) for key in other.keys(c)}
    used -= table.keys(own)

    def fits(column: Field) -> bool:
        if column.heading.role == "family" or (own.role == "family" and column.heading.sense == "product"):
            return False  # a product beside its family
        return bool(used and table.keys(column) & used) and table.pair_up(own, column)

    if column := column_for(table, "other_name", fits):
        column.role = "other_name"


def priority_weights(cells: Sequence[str], header: str) -> dict[str, float] | None:
    """A weight for each different cell, or None if they have no order that is known.

    Ranks count down from the most important: A, B, C and 1, 2, 3 both weigh 3, 2, 1. Numbers are the weights
    themselves only under a header such as Weight or Score.
    """
    texts = {cell: fold(cell).strip() for cell in cells if fold(cell) not in ("", "-")}
    words = {cell: re.sub(r"^\w?\d+\W+", "", text) for cell, text in texts.items()}
    numbers = {cell: _NUMBERED_RANK.fullmatch(text) for cell, text in texts.items()}
    letters = {cell: _LETTERED_RANK.fullmatch(text) for cell, text in texts.items()}
    levels: dict[str, float]
    if all(word in PRIORITY_LEVELS for word in words.values()):
        levels = {cell: PRIORITY_LEVELS[word] for cell, word in words.items()}
    elif all(numbers.values()):
        levels = {cell: float(match[1].replace(",", ".")) for cell, match in numbers.items() if match}
        if mentions(header, "larger_first"):
            return levels
        if not mentions(header, "rush"):  # there, 1 is a tick
            levels = {cell: -level for cell, level in levels.items()}
    elif all(letters.values()):
        levels = {cell: -ord(match[1]) for cell, match in letters.items() if match}
    else:
        return None
    # An empty cell weighs 1, so a tick or High beside empty cells must weigh more.
    usual = (
        {PRIORITY_LEVELS["normal"]} if levels and min(levels.values()) > PRIORITY_LEVELS["normal"] else set()
    )
    ranks = {level: rank for rank, level in enumerate(sorted({*levels.values(), *usual}), 1)}
    return {cell: float(ranks[level]) for cell, level in levels.items()}
