"""Telling tables of orders, families, knapsacks and rules apart by their columns."""

from mkps.io.structure.headings import Heading, heading_of
from mkps.io.structure.tables import Table
from mkps.io.structure.vocabulary import SETUP_ROLES, USUAL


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
    """The knapsacks' names across the top, and one row labelled Capacity."""
    if len(table.rows) == 1 and table.fields:
        label = heading_of(table.sample(table.fields[0])[0])
        if label.role in ("capacity", "weight") and not label.rest:
            table.kind, table.fields[0].heading = "knapsacks", Heading()
            for column in table.fields[1:]:
                column.heading = label._replace(role="capacity", rest=column.header, tail="")
