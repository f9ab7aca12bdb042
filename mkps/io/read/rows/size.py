"""Refusing tables that are sure to make too large an instance, before their numbers are read."""

import itertools
from collections.abc import Sequence

import numpy as np

from mkps.io.names import knapsack_key
from mkps.io.read.roles import Role
from mkps.io.read.rows.table import Rows
from mkps.io.read.rows.totals import count_total_words
from mkps.model.limits import MAX_FAMILIES, MAX_KNAPSACKS, MAX_ORDERS, MAX_PAIRS, check_size


def check_counts(tables: Sequence[Rows], given: int, all_periods: bool) -> None:
    """Each count is one that the instance cannot stay below. ``given`` counts the option's capacities.

    ``all_periods`` says that no choice picks a stretch of the calendar.
    """
    lists = [
        table for table in tables if table.kind == "orders" and len(table.rows) > MAX_PAIRS // MAX_KNAPSACKS
    ]
    if not lists and sum(len(table.rows) for table in tables) <= 2 * MAX_KNAPSACKS:
        return
    knapsacks = max([given, *(_knapsacks(table, all_periods) for table in tables)])
    check_size(knapsacks, 0, 0)
    families = max((_names(table, "family", MAX_FAMILIES) for table in lists), default=0)
    check_size(knapsacks, families, 0)
    check_size(knapsacks, 0, sum(_orders(table, knapsacks) for table in lists))


def _names(table: Rows, role: Role, most: int) -> int:
    """The different names, if they are too many whatever their spelling. Otherwise 0: they are soon counted."""
    count = len(set(table.names(role))) if table.one(role) and len(table.rows) > 2 * most else 0
    return count if count > 2 * most else 0


def _knapsacks(table: Rows, all_periods: bool) -> int:
    in_headers = {knapsack_key(column.knapsack) for column in table.fields if column.knapsack}
    if count := _names(table, "knapsack", MAX_KNAPSACKS):
        return count
    if table.kind != "knapsacks" or not table.one("capacity") or in_headers:
        return len(in_headers) if all_periods else 0
    rows = np.logical_and.reduce([table.filled(c) for c in table.all("knapsack", "period", "capacity")])
    periods = table.names("period") if all_periods else [""] * len(rows)
    places = set(itertools.compress(zip(table.names("knapsack"), periods, strict=True), rows))
    return len({(knapsack_key(name), period) for name, period in places}) - count_total_words(
        [name for name, _ in places]
    )


def _orders(table: Rows, knapsacks: int) -> int:
    """The rows that have every name and amount, less any that could be totals. 0 if a status may drop some."""
    if (
        table.all("status", "operation")
        or not table.one("order")
        or len(table.rows) <= min(MAX_ORDERS, MAX_PAIRS // max(knapsacks, 1))
    ):
        return 0
    columns = table.all("order", "family", "product") + table.all("weight", "quantity")[:1]
    whole = np.logical_and.reduce([table.filled(column) for column in columns])
    names = table.cells(table.all("order")[0])[whole].tolist()
    names = list(set(names)) if table.all("knapsack", "period") else names
    return len(names) - count_total_words(names)
