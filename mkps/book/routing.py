"""What each order takes and earns on each machine, looked up in the order, the routing and the items."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mkps.book.tables import Family, Item, Route
from mkps.errors import InputError, listed
from mkps.model.amounts import Flags, Floats, Ints
from mkps.wording.findings import Finding

if TYPE_CHECKING:
    from mkps.book.model import OrderBook

_ROUTE_VALUES = Route._fields[2:]


class Operations:
    """Tables [order, machine] of ``run_time`` (at speed 1, not rounded), ``profit`` and ``cost``, and tables
    [family, machine] of ``setup_time`` and ``setup_cost``. A time is NaN where the machine cannot be used.

    ``profit`` is None if the book gives none.
    """

    def __init__(self, book: "OrderBook", machines: Sequence[str]) -> None:
        self.notices: list[str] = []
        self._book, self._machines = book, machines
        items = {item.product: item for item in book.items}
        # Orders of the same product and family are looked up once, as one kind.
        kinds: dict[tuple[str, str], int] = {}
        self._kind_of = np.empty(len(book.orders), np.int64)
        for j, (order, family) in enumerate(zip(book.orders, families_of(book), strict=True)):
            self._kind_of[j] = kinds.setdefault((order.product, family), len(kinds))
        families = {family: i for i, family in enumerate(dict.fromkeys(family for _, family in kinds))}
        self.families = tuple(families)
        self._family_of_kind = np.array([families[family] for _, family in kinds], np.int64)
        self.family_of: Ints = self._family_of_kind[self._kind_of]
        self.quantity: Floats = np.array([order.quantity for order in book.orders], float)
        self._items = [items.get(product) or Item(product) for product, _ in kinds]
        self._routed, self._routes = _routes(book.routing, list(kinds), machines)

        own = {field: self._own(field) for field in ("run_time", "profit", "cost")}
        self._allowed = self._routed[self._kind_of]
        for values, by_machine in own.values():
            self._allowed &= ~(by_machine[:, None] & np.isnan(values))
        for j, order in enumerate(book.orders):
            if order.machines:
                self._allowed[j] &= [machine in order.machines for machine in machines]
        self.run_time = np.where(self._allowed, self._run_time(*own["run_time"]), np.nan)
        self.profit = self._profit(own["profit"][0])
        self.cost = np.nan_to_num(_first(own["cost"][0], self._by_quantity("piece_cost")))
        self.setup_time, self.setup_cost = self._setup("setup_time"), self._setup("setup_cost")
        self._note_gaps(list(kinds))

    def _own(self, field: str) -> tuple[Floats, Flags]:
        """The values that the orders give themselves, and which orders give one for each machine."""
        cells = [getattr(order, field) for order in self._book.orders]
        by_machine = np.array([isinstance(cell, dict) for cell in cells], bool)
        values = np.empty((len(cells), len(self._machines)))
        values[:] = np.array([None if isinstance(cell, dict) else cell for cell in cells], float)[:, None]
        for j in np.flatnonzero(by_machine).tolist():
            values[j] = [cells[j].get(machine, np.nan) for machine in self._machines]
        return values, by_machine

    def _of_items(self, field: str) -> Floats:
        return np.array([getattr(item, field) for item in self._items], float)[:, None]

    def _times_quantity(self, per_piece: Floats) -> Floats:
        return self.quantity[:, None] * per_piece[self._kind_of]

    def _by_quantity(self, field: str) -> Floats:
        per_piece = _first(self._routes[field], self._of_items(field))
        self._require(
            np.isnan(self.quantity)[:, None] & ~np.isnan(per_piece)[self._kind_of] & self._lacks(field),
            f"has no quantity, which its {field.removeprefix('piece_')} per piece needs",
        )
        return self._times_quantity(per_piece)

    def _lacks(self, field: str) -> Flags:
        total = field.removeprefix("piece_")
        return np.array([getattr(order, total) is None for order in self._book.orders], bool)[:, None]

    def _run_time(self, own: Floats, by_machine: Flags) -> Floats:
        """The most specific time: the order's on that machine, the routing's, the order's, the item's."""
        routed = self._times_quantity(_first(1 / self._routes["rate"], self._routes["piece_time"]))
        itemised = self._times_quantity(_first(1 / self._of_items("rate"), self._of_items("piece_time")))
        times = _first(np.where(by_machine[:, None], own, routed), own, itemised)
        overruled = np.flatnonzero((self._allowed & (np.abs(times - own) > 0.01 * own)).any(axis=1))
        if names := [self._book.orders[j].name for j in overruled.tolist()]:
            message = f"The routing's rates were used in place of the orders' own run times: {listed(names)}."
            self.notices.append(Finding(message, "rates-win"))
        self._require(
            np.isnan(times), "has no run time{on}. Give one, or a quantity and a rate or a time per piece"
        )
        return times

    def _profit(self, own: Floats) -> Floats | None:
        profit = _first(own, self._by_quantity("piece_profit"))
        if np.isnan(profit).all():
            return None
        self._require(
            np.isnan(profit), "has no profit{on}, and others have. Give it one, or give none to any"
        )
        return np.nan_to_num(profit)

    def _setup(self, field: str) -> Floats:
        """[family, machine] this setup value. Where a family's products differ it is the largest, with a notice."""
        given = {family.name: family for family in self._book.families}
        usual = np.array([getattr(given.get(name) or Family(name), field) for name in self.families], float)
        values = _first(self._routes[field], usual[self._family_of_kind, None])
        values = np.where(self._routed, values, np.nan)
        most, least = np.full((2, len(self.families), len(self._machines)), np.nan)
        np.fmax.at(most, self._family_of_kind, values)
        np.fmin.at(least, self._family_of_kind, values)
        what, runs = field.replace("_", " "), np.zeros(most.shape, bool)
        np.logical_or.at(runs, self._family_of_kind, self._routed)
        for families, text in (
            (
                least < most,
                f"A family has one {what} on a machine, so that of its products which is largest was used",
            ),
            (runs & np.isnan(most) & ~np.isnan(most).all(), f"A {what} is missing and was taken as zero"),
        ):
            if names := [self.families[i] for i in np.flatnonzero(families.any(axis=1))]:
                self.notices.append(Finding(f"{text}: {listed(names)}.", "setup-assumed"))
        if field == "setup_time" and runs.any() and np.isnan(most).all() and not self._book.changeovers:
            self.notices.append(
                Finding("No setup times were given, so setups take no time.", "setup-assumed")
            )
        return np.where(runs, np.nan_to_num(most), np.nan)

    def _note_gaps(self, kinds: Sequence[tuple[str, str]]) -> None:
        unrouted = [
            product or family
            for product, family in (kinds[k] for k in np.flatnonzero(~self._routed.any(axis=1)).tolist())
        ]
        if unrouted:
            message = f"No machine makes {listed(unrouted)}, so those orders cannot be placed."
            self.notices.append(Finding(message, "no-route"))

    def _require(self, missing: Flags, fault: str) -> None:
        if (wrong := self._allowed & missing).any():
            j, m = np.argwhere(wrong)[0]
            order, others = self._book.orders[j], int(wrong.any(axis=1).sum()) - 1
            on = f" on {self._machines[m]}" if self._machines[m] and self._book.routing else ""
            name = f"{order.name} ({order.product})" if order.product not in ("", order.name) else order.name
            more = f" The same holds for {others:,} more." if others else ""
            raise InputError(f"Order {name} {fault.format(on=on)}.{more}")


def families_of(book: "OrderBook") -> list[str]:
    """Each order's family: its own, or else its item's, or else its product or its name."""
    of_product = {item.product: item.family for item in book.items}
    return [
        order.family or of_product.get(order.product) or order.product or order.name for order in book.orders
    ]


def _routes(
    routing: Sequence[Route], kinds: Sequence[tuple[str, str]], machines: Sequence[str]
) -> tuple[Flags, dict[str, Floats]]:
    """Where each (product, family) can run, and each value of its routes, as tables [kind, machine]."""
    names = {name: at for at, name in enumerate(dict.fromkeys(name for kind in kinds for name in kind))}
    columns = {machine: at for at, machine in enumerate(machines)} | {"": len(machines)}
    routes = [route for route in routing if route.product in names and route.machine in columns]
    cells = tuple(
        np.array([(names[r.product], columns[r.machine]) for r in routes], np.int64).reshape(-1, 2).T
    )
    product, family = np.array([(names[p], names[f]) for p, f in kinds], np.int64).reshape(-1, 2).T

    def by_name(values: Any) -> Floats:
        """The last column holds the routes for any machine."""
        table = np.full((len(names), len(machines) + 1), np.nan)
        table[cells] = values
        return _first(table[:, :-1], table[:, -1:])

    listed_products = {route.product for route in routing}
    has_routes = np.array([name in listed_products for name in names], bool)
    runs = ~np.isnan(by_name(1)) | (not routing)
    values = {
        field: by_name(np.array([getattr(route, field) for route in routes], float))
        for field in _ROUTE_VALUES
    }
    # A product's own time per piece must not give way to its family's rate.
    values["piece_time"][~np.isnan(values["rate"])] = np.nan
    merged = {field: _first(table[product], table[family]) for field, table in values.items()}
    merged["rate"][~np.isnan(values["piece_time"][product])] = np.nan
    return runs[np.where(has_routes[product], product, family)], merged


def _first(table: Floats, *fallbacks: Floats) -> Floats:
    """Each entry from the first table in which it is not NaN."""
    for fallback in fallbacks:
        table = np.where(np.isnan(table), fallback, table)
    return table
