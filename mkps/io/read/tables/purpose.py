"""Whether the tables make an instance as they stand, or an order book that is compiled to one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mkps.io.names import knapsack_key
from mkps.io.read.cells.grid import TEXT
from mkps.io.read.roles import PLANT_KINDS, Roles
from mkps.io.read.tables.completeness import has_headings
from mkps.io.read.tables.date_columns import date_own_weeks
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.table import Field, Table, advice, any_has, columns_with, of_kind
from mkps.io.read.tables.vocabulary import PLAIN

_BOOK_ROLES: Roles = ("rate", "speed", "efficiency", "shifts", "booked", "extra_hours", "cost")


def is_order_book(tables: Sequence[Table], choices: Mapping[str, Any]) -> bool:
    """Whether anything has to be worked out or looked up: run times, periods, lots, or a goal without margins."""
    orders = of_kind(tables, "orders", "details")
    lookups = of_kind(tables, "families")
    if choices.keys() & {"lot", "periods", "start"} or of_kind(tables, "shifts"):
        return True
    tables = [table for table in tables if table.kind not in PLANT_KINDS]
    has_families = any_has(orders, "family")
    return (
        not of_kind(tables, "orders")  # they may be added to a book later
        or any_has(tables, *_BOOK_ROLES)
        or any_has(lookups, "weight", "profit")
        or not (any_has(orders, "weight") and any_has(orders, "profit"))
        or any(table.one("product") and (table.one("family") or has_families) for table in lookups)
        or _plans_periods(tables)
    )


def _plans_periods(tables: Sequence[Table]) -> bool:
    """Whether periods come with machines or due dates, and nothing else is given period by period."""
    dated = any_has(tables, "due", "earliest")
    placed = [table for table in tables if table.kind != "rules" and _places(table)]
    if any(column.heading.rank == PLAIN for column in columns_with(placed, "knapsack")):
        return False
    if any_has(placed, "period"):
        return dated or not all(table.kind == "orders" and table.one("period") for table in placed)
    calendars = _period_calendars(tables)
    periods = {key for table in calendars for key in table.keys(table.all("knapsack")[0])}
    others = {key for table in placed if table not in calendars for key in _places(table)}
    return bool(calendars) and (dated or bool(others)) and periods.isdisjoint(others)


def _places(table: Table) -> set[str]:
    """The keys of the knapsacks that a table names, in its headers or its cells."""
    in_headers = {knapsack_key(column.knapsack) for column in table.fields if column.knapsack}
    return in_headers.union(*map(table.keys, table.all("knapsack")))


def _period_calendars(tables: Sequence[Table]) -> list[Table]:
    return [
        table
        for table in tables
        if (table.kind == "knapsacks" or table.one("capacity"))
        and [column.names_periods for column in table.all("knapsack")] == [True]
    ]


def prepare_book(tables: list[Table]) -> list[Table]:
    """In an order book, knapsack columns name machines, and the times outside the orders are for one piece."""
    for table in _period_calendars(tables):
        table.all("knapsack")[0].role = "period"
    for table in tables:
        for column in table.all("weight") if table.kind == "families" else ():
            column.role = "piece_time"
        if table.kind == "knapsacks" and table.one("period"):
            date_own_weeks(table, tables)
    return tables


def knapsack_name(machine: str, period: str) -> str:
    return (" / " if period.isdecimal() else " ").join(filter(None, (machine, period)))


def prepare_instance(tables: list[Table]) -> list[Table]:
    """Without an order book, a product is the family or a label, and a machine in a period is one knapsack."""
    for table in (table for table in tables if table.kind in PLANT_KINDS):
        message = f"Not respected: the {table.kind}, since the data is no order book with periods and dates."
        if table.kind == "changeovers":
            message = (
                "Not respected: these changeovers depend on what ran before, and a family has one setup."
            )
        table.warn(table.one("overtime_hours") or table.one("set_up_for") or table.one("down_from"), message)
    tables = [table for table in tables if table.kind not in PLANT_KINDS]
    for table in tables:
        for column in table.all(
            "due", "earliest", "latest", "late_cost", "priority", "customer", "stock", "declared"
        ):
            column.role = "extra" if table.kind == "orders" else "ignore"
            column.rename(rank=min(column.heading.rank, PLAIN))
        for column in table.all("product"):
            repeats = len(table.distinct(column)) < len(table.sample(column))
            is_family = not table.one("family") and (
                table.kind != "orders" or repeats or not has_headings(table)
            )
            column.role = "family" if is_family else "extra"
            if is_family and table.kind == "orders":
                table.notice(column, "Taken as the family.", advice("If it is not, give it another role."))
        machine = table.one("knapsack")
        if machine and table.one("period") and machine.heading.rank != PLAIN:
            pairs = zip(table.names("knapsack"), table.names("period"), strict=True)
            names = [knapsack_name(name, period) if name and period else "" for name, period in pairs]
            for column in table.all("knapsack"):
                column.role = "machine"
            header = f"{machine.header} and {table.all('period')[0].header}"
            table.fields.append(
                Field(header, machine.position, Heading(), "knapsack", texts=np.array(names, TEXT))
            )
    return tables
