"""The items, families and routing of an order book, from whichever tables give values by product or family."""

from collections.abc import Sequence

import numpy as np

from mkps.book import Family, Item, OrderBook, Route
from mkps.errors import shorten
from mkps.io.names import Names
from mkps.io.read.roles import SETUP_ROLES, Role, Roles
from mkps.io.read.source.eligibility import allowed_places, knapsack_limits, restricts
from mkps.io.read.source.facts import FactGrid, Facts
from mkps.io.read.source.orders import Keyed, filled_down
from mkps.io.read.source.setups import add_by_family
from mkps.io.read.tables.numbers import optional
from mkps.io.read.tables.table import any_has
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.limits import check_size

# The roles of a Route's values, in its order, and the positions of those that an Item or a Family has too.
_ROLES: Roles = ("rate", "piece_time", "setup_weight", "setup_cost", "profit", "cost")
_PER_PIECE, _SETUPS = [0, 1, 4, 5], [2, 3]


class Lookups:
    """All that the tables say of products and families, which share the numbers of ``names``.

    ``orders`` are the tables of orders, each with its rows' products. ``allowed`` is [name, machine], and
    ``margins`` each name's margin as a share of revenue. ``holds_order_rates`` says that the rates in the
    orders are the same for each product and machine, and have become the routing.
    """

    def __init__(
        self,
        parts: Sequence[Keyed],
        orders: Sequence[tuple[Keyed, Ints]],
        kept: OrderBook,
        names: Names,
        machines: Names,
    ) -> None:
        self._names, self._machines, self._kept = names, machines, kept
        lists = [rows for rows in parts if rows.table.kind == "families"]
        self._gives_items = not kept.items or any(rows.table.one("product") for rows in lists)
        self._family_of = self._families_of_products(lists)
        check_size(len(machines), len(names), 0)
        self.margins, self._stock = self._margins(lists), self._stocks(lists)
        self._facts = {role: FactGrid(role, names.all(), machines.all(), "on") for role in _ROLES}
        self.allowed: Flags = np.ones((len(names), len(machines)), bool)
        self._is_routed = np.zeros(len(names), bool)
        self._lists_all = bool(kept.routing)  # whether a routing says where everything runs
        for rows in lists:
            self._add(rows, rows.family, _ROLES)
            _check_blank_rates(rows, lists, orders)
            by_header = any(column.knapsack for column in rows.table.fields)
            if by_header or restricts(rows.table, [other.table for other in parts]):
                self._restrict(rows, rows.family)
                self._lists_all |= by_header or bool(rows.table.one("knapsack"))
        has_routing = bool(kept.routing) or any(
            rows.table.all("knapsack", "rate", "piece_time") for rows in lists
        )
        self.holds_order_rates = (
            bool(orders) and not has_routing and all(_is_routing(*pair) for pair in orders)
        )
        for rows, product in orders:
            self._add(rows, self.families(rows.family), SETUP_ROLES)
            if self.holds_order_rates:
                self._add(rows, product, ["rate"])
                self._restrict(rows, product)
        for rows in (rows for rows in parts if rows.table.kind == "knapsacks"):
            self._add(rows, rows.family, ("rate", *SETUP_ROLES))
        self._limits = knapsack_limits([(rows.table, self.families(rows.family)) for rows in parts], names)

    def families(self, codes: Ints) -> Ints:
        """The family of each product that has one. Any other name stands for itself."""
        family = np.append(self._family_of, -1)[codes]
        return np.where(family < 0, codes, family)

    def tables(self, products: set[int], families: set[int]) -> tuple[list[Item], list[Family], list[Route]]:
        """Each value goes in the most general table that can hold it. The sets are what the orders name."""
        names, machines = self._names.all(), self._machines.all()
        families = families | set(self._family_of.tolist())
        own, general = self._values(np.isin(np.arange(len(names)), list(families)))
        by_machine = (
            (self._is_routed & bool(machines)) | np.isfinite(own).any(axis=(1, 2)) | ~self.allowed.all(axis=1)
        )
        items, setups, routes = [], [], []
        for code, name in enumerate(names):
            rest, family = general[code], self._family_of[code]
            # A name that no order has may be either, so it is kept as both.
            may_be_product = code in products or code not in families
            if code in self._stock or (
                may_be_product and (family >= 0 or np.isfinite(rest[_PER_PIECE]).any())
            ):
                family_name = names[family] if family >= 0 else ""
                items.append(
                    Item._make([name, family_name, *optional(rest[_PER_PIECE]), self._stock.get(code)])
                )
                rest[_PER_PIECE] = np.nan
            is_family = code in families or (family < 0 and code not in products)
            if is_family and (np.isfinite(rest[_SETUPS]).any() or self._limits[code]):
                setups.append(Family._make([name, *optional(rest[_SETUPS]), self._limits[code]]))
                rest[_SETUPS] = np.nan
            if by_machine[code]:
                merged = np.where(np.isnan(own[code]), rest, own[code])
                routes += [
                    Route(name, machines[m], *optional(merged[m])) for m in np.flatnonzero(self.allowed[code])
                ]
            elif np.isfinite(rest).any():
                routes.append(Route(name, "", *optional(rest)))
        if routes and not self._lists_all:  # what no table restricts can run anywhere
            routed = {route.product for route in routes}
            free = (code for code in sorted(families - {-1}) if self.allowed[code].all())
            routes += [Route(names[code]) for code in free if names[code] not in routed]
        return items if self._gives_items else [], setups, routes

    def _values(self, is_family: Flags) -> tuple[Floats, Floats]:
        """[name, machine, role] and, for all machines, [name, role]. An n/a among them narrows ``allowed``."""
        values = np.stack([facts.values.reshape(facts.shape) for facts in self._facts.values()], axis=-1)
        barred = np.stack([facts.barred.reshape(facts.shape) for facts in self._facts.values()], axis=-1)
        own, general, of_machine = values[:-1, :-1], values[:-1, -1], values[-1]
        of_machine = np.where(np.isnan(of_machine[:-1]), of_machine[-1], of_machine[:-1])
        inherits = np.isnan(own) & np.isnan(general)[:, None] & is_family[:, None, None]
        self.allowed &= ~(barred[:-1, :-1] | barred[:-1, -1:] | (inherits & barred[-1, :-1])).any(axis=2)
        self.allowed &= self.allowed[self.families(np.arange(len(self._names)))]
        return np.where(inherits, of_machine, own), general

    def _families_of_products(self, lists: Sequence[Keyed]) -> Ints:
        """[name], or -1. They are the kept book's unless a table gives them."""
        names = self._names
        items = [rows for rows in lists if rows.table.one("product") and rows.table.one("family")]
        stated = [(rows, _stated_families(rows, names)) for rows in items]
        facts = Facts(len(names), lambda p: f"family of {shorten(names[p])}", "Correct one.")
        for rows, family in stated:
            facts.add_codes(rows.table, rows.table.all("family")[0], family, rows.family)
        family_of = facts.codes
        for item in self._kept.items if not stated else ():
            family_of[names.add(item.product)] = names.add(item.family)
        return family_of

    def _margins(self, lists: Sequence[Keyed]) -> Floats:
        facts = Facts(len(self._names), lambda p: f"margin of {shorten(self._names[p])}")
        for rows in lists:
            for column in rows.table.all("margin_percent") if not rows.table.one("profit") else ():
                facts.add(rows.table, column, rows.family)
        return facts.values

    def _stocks(self, lists: Sequence[Keyed]) -> dict[int, float]:
        """A list of stock has a row for each place or batch, which add up. A routing only repeats the number."""
        stock: dict[int, float] = {}
        for rows in lists:
            for column in rows.table.all("stock"):
                adds_up = not rows.table.all("knapsack", *_ROLES)
                for code, pieces in zip(rows.family.tolist(), column.values.tolist(), strict=True):
                    if np.isfinite(pieces):
                        stock[code] = max(0, pieces + (stock.get(code, 0) if adds_up else 0))
        return stock

    def _add(self, rows: Keyed, owner: Ints, roles: Sequence[Role]) -> None:
        for column in rows.table.all(*roles):
            add_by_family(self._facts[column.role], rows, column, owner, self._machines)

    def _restrict(self, rows: Keyed, owner: Ints) -> None:
        """Only where it has a row, a tick or, in columns for single machines, a value."""
        table, count = rows.table, len(self._names)
        listed = np.isin(np.arange(count), owner)
        self.allowed &= allowed_places(table, owner, count, rows.knapsack, self._machines)
        self._is_routed |= listed
        for role in _ROLES:
            if (columns := table.all(role)) and all(column.knapsack for column in columns):
                given = np.zeros_like(self.allowed)
                for column in columns:
                    given[owner[(owner >= 0) & ~column.empty], self._machines.add(column.knapsack)] = True
                # No setup anywhere is a setup of 0.
                told = given.any(axis=1) if role in SETUP_ROLES else listed
                self.allowed[told] &= given[told]


def _check_blank_rates(rows: Keyed, lists: Sequence[Keyed], orders: Sequence[tuple[Keyed, Ints]]) -> None:
    """A row of the routing for an ordered product needs a rate, unless the orders or another table give times."""
    table, columns = rows.table, rows.table.all("rate", "piece_time")
    others = [other.table for other in (*lists, *(own for own, _ in orders)) if other is not rows]
    is_routing = columns and table.one("knapsack") and not (table.one("product") and table.one("family"))
    if not orders or not is_routing or any_has(others, "rate", "piece_time", "weight"):
        return
    blank = np.logical_and.reduce([column.empty for column in columns]) & table.active & (rows.knapsack >= 0)
    blank &= np.isin(rows.family, np.concatenate([product for _, product in orders]))
    typed_once = np.isin(rows.family, rows.family[~blank & (rows.knapsack < 0)])
    blank &= ~typed_once & ~table.filled(*table.all("allowed", "barred"))
    mend = "Fill it in, or write n/a if it cannot run there."
    table.refuse(blank, columns[0], "The rate or the time per piece is missing.", mend)


def _stated_families(rows: Keyed, names: Names) -> Ints:
    """The family in each row of a table of products. If it is typed once for each, it holds for the rows below."""
    codes = names.add_all(rows.table.names("family"))
    typed = codes[codes >= 0].tolist()
    is_typed_once = rows.table.fields[0].role == "family" and len(set(typed)) == len(typed)
    return filled_down(codes) if is_typed_once else codes


def _is_routing(rows: Keyed, product: Ints) -> bool:
    """Whether every row of these orders has a rate, and that is the same for each product and machine."""
    table, columns = rows.table, rows.table.all("rate")
    usable = table.active & (product >= 0)
    if not columns or table.one("weight") or not table.filled(*columns)[usable].all():
        return False
    pairs = (product * (rows.knapsack.max(initial=0) + 2) + rows.knapsack)[usable]
    _, first, inverse = np.unique(pairs, return_index=True, return_inverse=True)
    rates = np.column_stack([column.values for column in columns])[usable]
    return np.array_equal(rates, rates[first][inverse], equal_nan=True)
