"""Merging an upload into an order book. The tables that it holds replace the book's, and all else stays."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from mkps.book.model import TABLES, OrderBook, table_noun
from mkps.book.routing import families_of
from mkps.book.source import Source
from mkps.book.tables import Family, Route
from mkps.errors import listed
from mkps.wording.findings import Finding

# Adding to these tables replaces all the rows of a product or a machine, since a missing row says something too.
_BY_SUBJECT = ("routing", "shifts")
_BY_PRODUCT = ("routing", "items", "families")
_PACE = {"rate", "piece_time"}  # two ways to say one thing
_LOOKUPS = ("items", "families", "customers")


class Merged(NamedTuple):
    book: OrderBook
    kept: tuple[str, ...]  # the tables that are still there as they were
    losses: tuple[Finding, ...]  # what the replaced tables offered and the new ones do not


def merge(
    earlier: OrderBook,
    new: OrderBook,
    held: Collection[str],
    choices: Mapping[str, Any],
    added: Collection[str] = (),
) -> Merged:
    """``held`` names the tables that ``new`` has. The rows of those in ``added`` join the earlier rows.

    So do those of a table that names only products which the earlier one lacks, and of a calendar without
    capacities, such as one of speeds. A table of items, families or customers replaces only the columns that
    it has, so that a list of stock leaves the products their families.
    """
    changes = {name: getattr(new, name) for name in TABLES if name in held}
    if "orders" in held:
        changes |= {"extra_names": new.extra_names, "name": new.name}
    book = earlier.replace(**changes, **choices, wording={**earlier.wording, **new.wording})
    added = {*added, *(name for name in _BY_PRODUCT if _is_for_new_products(name, book, earlier))}
    if all(row.capacity is None for row in new.calendar):
        added.add("calendar")
    if "families" in held:
        # The routing's setups would overrule the new ones.
        earlier = earlier.replace(routing=_without_setups(earlier, new.families))
        book = book if "routing" in held else book.replace(routing=earlier.routing)
    for name in (name for name in _LOOKUPS if name in held and name not in added):
        own = _fields_given(name, new)
        if _fields_given(name, earlier) - own:
            blank = {field: TABLES[name].columns[field].default for field in own}
            earlier = earlier.replace(**{name: [row._replace(**blank) for row in getattr(earlier, name)]})
            added.add(name)
    book = book.replace(**{name: _joined(name, earlier, new) for name in added if name in held})
    kept = tuple(name for name in TABLES if getattr(earlier, name) and (name not in held or name in added))
    return Merged(book, kept, tuple(_losses(earlier, book, set(held) - added)))


def share_a_family(one: Source, other: Source) -> bool:
    def names(source: Source) -> set[str]:
        if isinstance(source, OrderBook):
            ordered = {*families_of(source), *(order.product for order in source.orders)}
            return {name.casefold() for name in ordered if name}
        return {name.casefold() for name in source.families}

    return not names(one).isdisjoint(names(other))


def machines_of(book: OrderBook) -> list[str]:
    """Every machine that the tables of working time or the routing name."""
    rows: tuple[Any, ...] = (*book.calendar, *book.shifts, *book.routing)
    return list(
        filter(None, dict.fromkeys([*(row.machine for row in rows), *(m.name for m in book.machines)]))
    )


def _joined(name: str, earlier: OrderBook, new: OrderBook) -> list[Any]:
    """The earlier rows and the new ones. Where both have a row, the new one's values count as far as it gives any."""
    table, old, rows = TABLES[name], getattr(earlier, name), getattr(new, name)
    if name == "routing" and not old:  # until now, all could run anywhere
        routed = {route.product for route in rows}
        old = [Route(family) for family in dict.fromkeys(families_of(earlier)) if family not in routed]
    known = {table.key_of(row): row for row in old}
    updated = {}
    for row in rows:
        given = {field: cell for field, cell in row._asdict().items() if table.columns[field].is_given(cell)}
        updated[table.key_of(row)] = known.get(table.key_of(row), row)._replace(**given)
    if name in _BY_SUBJECT:
        subjects = {row[0] for row in rows}
        return [*(row for row in old if row[0] not in subjects), *updated.values()]
    return list((known | updated).values()) if table.unique else list(dict.fromkeys([*old, *rows]))


def _fields_given(name: str, book: OrderBook) -> set[str]:
    table, rows = TABLES[name], getattr(book, name)
    columns = (column for field, column in table.columns.items() if field not in table.key)
    given = {
        column.field for column in columns if any(column.is_given(getattr(row, column.field)) for row in rows)
    }
    return given | _PACE if given & _PACE else given


def _is_for_new_products(name: str, book: OrderBook, earlier: OrderBook) -> bool:
    named, known = ({row[0] for row in getattr(one, name)} for one in (book, earlier))
    ordered = {*families_of(book), *(order.product for order in book.orders)}
    return bool(known) and named <= ordered - known


def _without_setups(book: OrderBook, families: Iterable[Family]) -> list[Route]:
    """The routing without the setups that these families give."""
    family_of = {item.product: item.family for item in book.items}
    family_of |= {order.product: order.family for order in book.orders if order.family}
    given: dict[str, dict[str, Any]] = {
        family.name: {
            field: None for field in ("setup_time", "setup_cost") if getattr(family, field) is not None
        }
        for family in families
    }
    return [
        route._replace(**given.get(family_of.get(route.product) or route.product, {}))
        for route in book.routing
    ]


def _losses(earlier: OrderBook, book: OrderBook, replaced: Collection[str]) -> Iterable[Finding]:
    """Each finding's kind is the table that was replaced."""
    if "routing" in replaced and earlier.orders:
        before, after = _where_made(book.replace(routing=earlier.routing)), _where_made(book)
        named = {route.product for route in book.routing}
        for product, machines in before.items():
            lost = [machine for machine in machines if machine not in after[product]]
            # A first routing is meant to narrow down the products that it names.
            if lost and not after[product]:
                yield Finding(f"No machine makes {product} any more.", "routing")
            elif lost and (earlier.routing or not named):
                yield Finding(f"{product} no longer runs on {listed(lost)}.", "routing")
    for name in (name for name in TABLES if name in replaced and name not in ("orders", "routing")):
        subject = TABLES[name].key[0]
        old, new = (
            dict.fromkeys(getattr(row, subject) for row in getattr(one, name)) for one in (earlier, book)
        )
        if "" not in new and (gone := [one for one in old if one and one not in new]):
            yield Finding(f"Nothing is left of {listed(gone)} in the {table_noun(name)}.", name)


def _where_made(book: OrderBook) -> dict[str, list[str]]:
    """The machines on which the routing lets each ordered product run."""
    machines, routes = machines_of(book) or [""], dict[str, list[str]]()
    for route in book.routing:
        routes.setdefault(route.product, []).extend([route.machine] if route.machine else machines)
    return {
        order.product or family: routes.get(order.product) or routes.get(family, [] if routes else machines)
        for order, family in zip(book.orders, families_of(book), strict=True)
    }
