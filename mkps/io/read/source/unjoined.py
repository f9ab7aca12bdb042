"""Names that one table of an order book has, and that the table which it should join lacks."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from mkps.errors import listed, shorten
from mkps.io.read.roles import Kind, Role
from mkps.io.read.rows.joins import nearest
from mkps.io.read.rows.table import Rows
from mkps.io.read.tables.table import of_kind
from mkps.wording.findings import Finding

_OF_MACHINES: tuple[Kind, ...] = ("downtime", "changeovers", "overtime", "machines")


def unjoined_names(book: Mapping[str, Sequence[Any]], tables: Sequence[Rows]) -> Iterator[Finding]:
    """``book`` holds each table's rows."""

    def report(
        message: str, names: set[str], others: Collection[str], role: Role, *kinds: Kind
    ) -> Iterator[Finding]:
        if strangers := sorted(names - {"", *others}):
            hints = [
                f"{shorten(name)} (nearest: {near})" if (near := nearest(name, others)) else name
                for name in strangers[:8]
            ]
            owners = of_kind(tables, *kinds)
            table = next((table for table in owners if table.one(role)), (owners or tables)[0])
            text = message.format(listed([*hints, *strangers[8:]]))
            yield table.about(table.one(role) or table.key, text, "If a name is misspelled, correct it.")

    staffed = {row.machine for row in book["calendar"] if row.capacity is not None}
    staffed |= {row.machine for row in book["shifts"]}
    routed, made = {row.machine for row in book["routing"]}, {row.product for row in book["routing"]}
    family_of = {item.product: item.family for item in book["items"]}
    ordered = {(order.product, order.family or family_of.get(order.product, "")) for order in book["orders"]}
    if staffed and "" not in staffed:
        message = "No hours are given for {}, so nothing is planned there."
        yield from report(message, routed, staffed, "knapsack", "families")
        for kind in _OF_MACHINES:
            named = {row.name if kind == "machines" else row.machine for row in book[kind]}
            message = "There is no machine {}, so these rows change nothing."
            yield from report(message, named, staffed | routed, "knapsack", kind)
    if routed and "" not in routed:
        message = "No routing uses {}, so those hours stay idle."
        yield from report(message, staffed, routed, "knapsack", "knapsacks", "shifts")
    if made:
        unrouted = {product or family for product, family in ordered if made.isdisjoint((product, family))}
        message = "No machine makes {}, so those orders cannot be placed."
        for found in report(message, unrouted, made, "product", "orders"):
            yield Finding(found.message, "no-route", found.place, found.remedy)
    if ordered:
        known = made.union(family_of, family_of.values(), *ordered) - {""}
        ends = {name for row in book["changeovers"] for name in (row.before, row.after)}
        ends |= {row.set_up_for for row in book["machines"]}
        if ends & known:  # changeovers may well list more than is ordered, so only a likely slip counts
            ends = {name for name in sorted(ends - known)[:200] if nearest(name, known - ends, 0.85)}
        elif not book["changeovers"]:
            return
        yield from report(
            "No product or family is called {}.", ends, known, "before", "changeovers", "machines"
        )
