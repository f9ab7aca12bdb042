"""Telling tables of orders, families, knapsacks and rules apart by their columns."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from mkps.io.read.tables.headings import Heading, heading_of
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import CHOSEN, SETUP_ROLES, USUAL


def settle_kind(table: Table) -> None:
    """The kind stays empty if the columns fit none."""
    table.kind = _kind(table)
    if table.kind == "families":
        _fill_role(table, "family", "order")  # a column called Name or ID
        _fill_role(table, "setup_weight", "weight")  # Hours
        _fill_role(table, "setup_cost", "cost")
    elif table.kind == "knapsacks":
        _fill_role(table, "knapsack", "order")
        _fill_role(table, "capacity", "weight")
    elif not table.kind:
        _turn_capacity_row(table)


def holds_resources(table: Table) -> bool:
    return bool(table.offers("setup", *SETUP_ROLES, "capacity"))


def _kind(table: Table) -> str:
    offers = table.offers
    if offers("profit", rank=USUAL) or (offers("profit") and offers("weight")):
        return "orders"
    if offers("rule") and not offers("weight"):
        return "rules"
    if offers("order", rank=USUAL):
        return "orders" if offers("weight", "quantity") or holds_resources(table) else ""
    if offers("knapsack", rank=USUAL) and offers("capacity") and not offers("family", rank=USUAL):
        return "knapsacks"
    if offers("setup", *SETUP_ROLES) or (offers("family") and offers("weight", "cost")):
        return "families"
    if offers("capacity", rank=USUAL) or (offers("knapsack", "order") and offers("capacity")):
        return "knapsacks"
    return "knapsacks" if offers("knapsack") and offers("weight") else ""


def _fill_role(table: Table, role: str, stand_in: str) -> None:
    if not table.offers(role):
        for column in table.offers(stand_in):
            column.heading = column.heading._replace(role=role)


def _turn_capacity_row(table: Table) -> None:
    """The knapsacks' names across the top, and one row that is labelled Capacity, or whose sheet is."""
    if len(table.rows) != 1 or not table.fields:
        return
    columns, label = table.fields[1:], heading_of(table.sample(table.fields[0])[0])
    if label.role in ("capacity", "weight") and not label.rest:
        table.fields[0].heading = Heading()
    else:
        columns, label = table.fields, heading_of(table.grid.sheet or PurePath(table.grid.file).stem)
        if label.role != "capacity" or label.rest or not all(map(table.holds_numbers, columns)):
            return
    table.kind = "knapsacks"
    for column in columns:
        column.heading = label._replace(role="capacity", rest=column.header, tail="")


def split_off_capacities(table: Table) -> Table | None:
    """A row labelled Capacity, above or below the orders, with a number under each knapsack's profits."""
    grid, fields = table.grid, {column.position: column for column in table.fields}
    ends = [*table.rows[:1], *table.rows[-3:]] if table.kind == "orders" else []
    for row in ends if not table.offers("capacity") else ():
        first, *columns = (fields[position] for position in np.flatnonzero(grid.filled[row]).tolist())
        label = heading_of(str(grid.cells[row, first.position]))
        names = [_knapsack_named(column) for column in columns]
        if label.role == "capacity" and not label.rest and names and all(names):
            table.rows = table.rows[table.rows != row]
            own = [
                Field(column.header, column.position, label._replace(rank=CHOSEN, rest=name, tail=""))
                for column, name in zip(columns, names, strict=True)
            ]
            return Table(replace(grid, lengths=None), table.header_row, own, np.array([row]), "knapsacks")
    return None


def _knapsack_named(column: Field) -> str:
    if column.heading.role == "profit":
        return column.heading.rest
    return column.header if column.heading.role in (None, "knapsack") else ""
