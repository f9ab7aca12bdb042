"""Reading some tables against an order book whose other tables are kept."""

from collections.abc import Sequence

from mkps.book import Availability, Family, OrderBook, Route
from mkps.book.model import TABLES
from mkps.io.names import Names, literal, name_in
from mkps.io.read.accounting import warnings_that_remain
from mkps.io.read.tables.table import Table

_MANY_USES = 1 << 40


def kept_roles(base: OrderBook | None) -> set[str]:
    """The roles that a kept book's tables give, so that new files need not."""
    if base is None:
        return set()
    rows = (*base.routing, *base.items)
    given = {"orders": bool(base.orders), "capacity": bool(base.calendar), "product": bool(rows)}
    given |= {field: any(getattr(row, field) is not None for row in rows) for field in ("rate", "piece_time")}
    return {role for role in given if given[role]}


def keep_spellings(kept: Sequence[str], names: Names) -> None:
    """Add these names so that no spelling in a new file takes their place."""
    for name in kept:
        names.add(name if name_in(name) == name and names.find(name) is None else literal(name), _MANY_USES)


def overlaid(kept: Sequence[Availability], new: Sequence[Availability]) -> list[Availability]:
    """The kept calendar with the speeds and other values of a table that has no capacities."""
    rows = {row[:2]: row for row in kept}
    for row in new:
        values = {field: value for field, value in row._asdict().items() if value == value}
        rows[row[:2]] = rows.get(row[:2], row)._replace(**values)
    return list(rows.values())


def without_setups(kept: OrderBook, families: Sequence[Family]) -> list[Route]:
    """The kept routing without the setups that a new table of families gives, which they would overrule."""
    family_of = {item.product: item.family for item in kept.items}
    family_of |= {order.product: order.family for order in kept.orders if order.family}
    given = {family.name: family for family in families}
    routes = []
    for route in kept.routing:
        family = given.get(family_of.get(route.product) or route.product) or Family("")
        time = route.setup_time if family.setup_time is None else None
        routes.append(
            route._replace(
                setup_time=time, setup_cost=route.setup_cost if family.setup_cost is None else None
            )
        )
    return routes


def kept_warnings(kept: OrderBook, held: Sequence[str], tables: Sequence[Table]) -> list[str]:
    """The earlier warnings, but for those on a file or a column that has been read anew."""
    if all(name in held for name in TABLES if getattr(kept, name)):
        return []
    headers = [column.header for table in tables for column in table.fields]
    headers += kept.extra_names if "orders" in held else ()
    return warnings_that_remain(kept.warnings, [table.grid.file for table in tables], headers)
