"""The items, families and routing of an order book, from whichever tables give values by product or family."""

from collections.abc import Sequence

import numpy as np

from mkps.amounts import Flags, Floats, Ints
from mkps.book import Family, Item, Route
from mkps.errors import shorten
from mkps.io.names import Names
from mkps.io.read.findings import Log
from mkps.io.read.instance.eligibility import allowed_places, restricts
from mkps.io.read.instance.facts import Facts
from mkps.io.read.instance.orders import Rows, filled_down
from mkps.io.read.instance.setups import knapsack_limits
from mkps.io.read.instance.values import BARRED
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import SETUP_ROLES
from mkps.limits import check_size

# The roles of the values of a Route, in its order.
_ROLES = ("rate", "piece_time", "setup_weight", "setup_cost", "profit", "cost")
_PER_PIECE, _SETUPS = [0, 1, 4, 5], [2, 3]


class Lookups:
    """All that the tables say of products and families, which share the numbers of ``names``.

    ``allowed`` is [name, machine]. ``rated`` are the tables of orders whose rates belong to their products.
    """

    def __init__(
        self,
        parts: Sequence[Rows],
        rated: Sequence[tuple[Rows, Ints]],
        names: Names,
        machines: Names,
        log: Log,
    ) -> None:
        self._names, self._machines, self._log = names, machines, log
        lists = [rows for rows in parts if rows.table.kind == "families"]
        stated = [
            (rows, _stated_families(rows, names))
            for rows in lists
            if rows.table.all("product") and rows.table.all("family")
        ]
        check_size(len(machines), len(names), 0)
        self.family_of = self._families_of_products(stated)
        self._facts = {role: self._new_facts(role) for role in _ROLES}
        self.allowed: Flags = np.ones((len(names), len(machines)), bool)
        self._routed = np.zeros(len(names), bool)  # whether some table says where it runs
        self._is_whole = False  # whether a routing says where everything runs
        tables = [rows.table for rows in parts]
        for rows in lists:
            self._add(rows, rows.family, _ROLES)
            if restricts(rows.table, tables) or any(column.knapsack for column in rows.table.fields):
                self._restrict(rows, rows.family)
                self._is_whole |= bool(
                    rows.table.one("knapsack") or any(c.knapsack for c in rows.table.fields)
                )
        for rows, product in rated:
            self._add(rows, product, ["rate"])
            self._restrict(rows, product)
        owners = [
            (rows, np.where(rows.family < 0, -1, self._family(rows.family)))
            for rows in parts
            if rows.table.kind != "details"
        ]
        for rows, family in (pair for pair in owners if pair[0].table.kind == "orders"):
            self._add(rows, family, SETUP_ROLES)
        self._of_machines = {role: self._machine_values(parts, role) for role in ("rate", *SETUP_ROLES)}
        self._limits = knapsack_limits([(rows.table, family) for rows, family in owners], names, log)

    def _family(self, codes: Ints) -> Ints:
        return (
            np.where(self.family_of[codes] >= 0, self.family_of[codes], codes)
            if len(self.family_of)
            else codes
        )

    def _families_of_products(self, stated: list[tuple[Rows, Ints]]) -> Ints:
        facts = Facts(
            len(self._names), lambda p: f"family of {shorten(self._names[p])}", "Correct one.", self._log
        )
        for rows, family in stated:
            column = rows.table.all("family")[0]
            column.values = np.where(family < 0, np.nan, family)
            facts.add(rows.table, column, rows.family)
        return np.nan_to_num(facts.values, nan=-1).astype(np.int64)

    def _new_facts(self, role: str) -> Facts:
        width, what = len(self._machines) + 1, role.replace("_", " ")

        def describe(cell: int) -> str:
            machine = cell % width
            return f"{what} of {shorten(self._names[cell // width])}" + (
                f" on {shorten(self._machines[machine])}" if machine < width - 1 else ""
            )

        return Facts(len(self._names) * width, describe, "Make them the same, or type it once.", self._log)

    def _machine_of(self, rows: Rows, column: Field) -> Ints:
        return (
            np.full(len(rows.knapsack), self._machines.add(column.knapsack))
            if column.knapsack
            else rows.knapsack
        )

    def _add(self, rows: Rows, owner: Ints, roles: Sequence[str]) -> None:
        width = len(self._machines) + 1
        for column in rows.table.all(*roles):
            cells = owner * width + self._machine_of(rows, column) % width
            self._facts[column.role].add(rows.table, column, np.where(owner < 0, -1, cells))

    def _restrict(self, rows: Rows, owner: Ints) -> None:
        """Only where it has a row, a tick or, in columns for single machines, a value."""
        table, count = rows.table, len(self._names)
        self.allowed &= allowed_places(table, owner, count, rows.knapsack, self._machines)
        self._routed[owner[owner >= 0]] = True
        for role in _ROLES:
            columns = table.all(role)
            if columns and all(column.knapsack for column in columns):
                given = np.zeros_like(self.allowed)
                for column in columns:
                    given[
                        owner[(owner >= 0) & ~np.isnan(column.values)], self._machines.add(column.knapsack)
                    ] = True
                told = given.any(axis=1) | (np.isin(np.arange(count), owner) & (role not in SETUP_ROLES))
                self.allowed[told] &= given[told]

    def _machine_values(self, parts: Sequence[Rows], role: str) -> Floats:
        """[machine] for a rate or a setup that a machine has whatever it makes."""
        what = role.replace("_", " ")
        facts = Facts(
            len(self._machines),
            lambda m: f"{what} of {shorten(self._machines[m])}",
            "Correct one.",
            self._log,
        )
        for rows in (rows for rows in parts if rows.table.kind == "knapsacks"):
            for column in rows.table.all(role):
                facts.add(rows.table, column, self._machine_of(rows, column))
        return facts.values

    def tables(
        self, products: set[int], families: set[int], has_routing: bool
    ) -> tuple[list[Item], list[Family], list[Route]]:
        """``products`` and ``families`` are those that orders name. ``has_routing`` says that one is kept."""
        names, machines = self._names.all(), self._machines.all()
        shape = len(names), len(machines) + 1
        values = np.stack([self._facts[role].values.reshape(shape) for role in _ROLES], axis=-1)
        own, general = values[:, :-1], values[:, -1]
        is_family = np.isin(np.arange(len(names)), [*families, *self.family_of])
        is_product = np.isin(np.arange(len(names)), list(products)) | (self.family_of >= 0) | ~is_family
        is_family |= (self.family_of < 0) & ~np.isin(np.arange(len(names)), list(products - families))
        for role, of_machine in self._of_machines.items():
            at = _ROLES.index(role)
            lacking = np.isnan(own[..., at]) & np.isnan(general[:, at, None]) & is_family[:, None]
            own[..., at] = np.where(lacking, of_machine, own[..., at])
        self.allowed &= ~(values == BARRED).any(axis=2)[:, :-1] & ~(general == BARRED).any(axis=1)[:, None]
        values[np.isinf(values)] = np.nan
        self.allowed &= self.allowed[self._family(np.arange(len(names)))]
        by_machine = self._routed | np.isfinite(own).any(axis=(1, 2)) | ~self.allowed.all(axis=1)
        by_machine &= ~(self._routed & ~np.isfinite(own).any(axis=(1, 2)) & (not machines))
        items, setups, routes = [], [], []
        for code, name in enumerate(names):
            rest = general[code].copy()
            if is_product[code] and (self.family_of[code] >= 0 or np.isfinite(rest[_PER_PIECE]).any()):
                items.append(
                    Item(
                        name,
                        names[self.family_of[code]] if self.family_of[code] >= 0 else "",
                        *rest[_PER_PIECE].tolist(),
                    )
                )
                rest[_PER_PIECE] = np.nan if not is_family[code] or code in products else rest[_PER_PIECE]
            if is_family[code] and (np.isfinite(rest[_SETUPS]).any() or self._limits[code]):
                setups.append(Family(name, *rest[_SETUPS].tolist(), self._limits[code]))  # type: ignore[call-arg,arg-type]
                rest[_SETUPS] = np.nan
            if by_machine[code]:
                merged = np.where(np.isnan(own[code]), rest, own[code]).tolist()
                routes += [
                    Route(name, machines[m], *merged[m]) for m in np.flatnonzero(self.allowed[code]).tolist()
                ]
            elif np.isfinite(rest).any():
                routes.append(Route(name, "", *rest.tolist()))
        if routes and not self._is_whole and not has_routing:  # what no table restricts can run anywhere
            listed = {route.product for route in routes}
            routes += [
                Route(names[code])
                for code in sorted(families)
                if names[code] not in listed and self.allowed[code].all()
            ]
        return items, setups, routes


def _stated_families(rows: Rows, names: Names) -> Ints:
    """The family in each row of a table of products. If it is typed once for each, it holds for the rows below."""
    codes = names.add_all(rows.table.names("family"))
    typed = codes[codes >= 0]
    return (
        filled_down(codes)
        if rows.table.fields[0].role == "family" and len(set(typed.tolist())) == len(typed)
        else codes
    )


def rates_follow_products(table: Table, product: Ints, machine: Ints) -> bool:
    """Whether the rates in a table of orders are a routing: one for each product and machine, on every row."""
    columns, rows = table.all("rate"), table.active & (product >= 0)
    values = np.column_stack([product, machine, *(np.nan_to_num(c.values, nan=-1) for c in columns)])[rows]
    filled = bool(columns) and not table.one("weight") and bool(table.filled(*columns)[rows].all())
    return filled and len(np.unique(values, axis=0)) == len(np.unique(values[:, :2], axis=0))
