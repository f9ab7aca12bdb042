"""The columns that matter to a schedule: latest dates, late costs, priorities, customers and stock."""

from collections.abc import Sequence

from mkps.book.model import TABLES
from mkps.io.read.declared import DECLARED_HEADERS
from mkps.io.read.roles import Role
from mkps.io.read.tables.choice import column_for
from mkps.io.read.tables.headings import Heading, mentions, unit_in, words_in
from mkps.io.read.tables.priorities import priority_weights
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import (
    MENTIONS,
    NAME_FILLERS,
    PLAIN,
    WORDS,
)


def customer_column(table: Table, others: Sequence[Table] = ()) -> Field | None:
    """Of a customer's number and name: the one that a table of customers among ``others`` has, or else the name."""
    words = MENTIONS["customer"] | NAME_FILLERS | WORDS["customer_fillers"]
    named = [
        c for c in table.spare()[:1000] if mentions(c.header, "customer") and set(words_in(c.header)) <= words
    ]
    known = {key for other in others for column in other.all("customer") for key in other.keys(column)}
    best = max(named, key=lambda c: (len(table.keys(c) & known), mentions(c.header, "name")), default=None)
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
        if column.header in DECLARED_HEADERS or column.header == TABLES["calendar"].columns["extra"].header:
            column.heading = Heading(
                "declared" if column.header in DECLARED_HEADERS else "extra_hours", PLAIN
            )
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
