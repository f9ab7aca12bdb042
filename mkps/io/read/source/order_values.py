"""Each order's weight, profit or cost in each knapsack, and where it may go."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mkps.errors import shorten
from mkps.io.names import Names, name_key
from mkps.io.read.roles import Role
from mkps.io.read.rows.table import Typed
from mkps.io.read.source.eligibility import allowed_places
from mkps.io.read.source.facts import Facts
from mkps.io.read.source.orders import Keyed, Orders, first_rows
from mkps.model.amounts import Flags, Floats, Ints
from mkps.wording.findings import Remedy


class OrderValues:
    """Looks values up in the tables of orders, and in those that add details by the order's name."""

    def __init__(self, blocks: Sequence[Orders], parts: Sequence[Keyed], knapsacks: Names) -> None:
        self._blocks, self.knapsacks = blocks, knapsacks
        self.names = [name for orders in blocks for name in orders.names]
        starts = np.cumsum([0, *(len(orders.names) for orders in blocks)])
        self._sources = [
            (orders.rows, np.where(orders.of_row < 0, -1, orders.of_row + start))
            for orders, start in zip(blocks, starts, strict=False)
        ]
        self._sources += [(rows, _looked_up(rows, blocks)) for rows in parts if rows.table.kind == "details"]
        self.allowed: Flags = np.ones((len(self.names), len(knapsacks)), bool)
        for rows, of_row in self._sources:
            if rows.table.all("knapsack", "allowed", "barred"):
                self.allowed &= allowed_places(rows.table, of_row, len(self.names), rows.knapsack, knapsacks)

    def given(self, role: Role) -> bool:
        return any(rows.table.one(role) for rows, _ in self._sources)

    def single(self, role: Role) -> Facts:
        """[order] for a value that must be the same on all of an order's rows."""
        mend = "Correct one, or name the two orders apart."
        facts = Facts(len(self.names), lambda j: f"{role} of order {shorten(self.names[j])}", mend)
        for rows, of_row in self._sources:
            for column in rows.table.all(role):
                facts.add(rows.table, column, of_row)
        return facts

    def by_knapsack(self, role: Role, required: bool = True) -> Floats:
        """[order, knapsack], NaN where the order cannot go. Empty cells are reported if the value is ``required``."""
        values = np.full(self.allowed.shape, np.nan)
        for rows, of_row in self._sources:
            columns = rows.table.all(role)
            for column in sorted(columns, key=lambda column: bool(column.knapsack)):
                stands_alone = len(columns) == 1 or bool(column.knapsack)
                self._fill(values, rows, of_row, column, required and stands_alone)
        values[~self.allowed] = np.nan
        return values

    def weights(self, required: bool = True) -> Floats:
        """[order] if no order's weight differs by knapsack, and otherwise as ``by_knapsack``."""
        lightest, heaviest = np.full((2, len(self.names)), np.nan)
        columns = [(rows, of_row, c) for rows, of_row in self._sources for c in rows.table.all("weight")]
        for _, of_row, column in (own for own in columns if own[0].table.one("knapsack")):
            given = (of_row >= 0) & ~np.isnan(column.values)
            np.fmin.at(lightest, of_row[given], column.values[given])
            np.fmax.at(heaviest, of_row[given], column.values[given])
        if any(column.knapsack for *_, column in columns) or (lightest < heaviest).any():
            return self.by_knapsack("weight", required)
        weights = self.single("weight")
        if required:
            self.refuse(~weights.answered, "weight", "The weight is missing.", "Fill it in.")
        return weights.values

    def refuse(self, wrong: Flags, role: Role, message: str, mend: str) -> None:
        """Report these orders, each at its first row."""
        for orders, own in self._by_block(wrong):
            orders.rows.table.refuse(first_rows(orders, own), orders.rows.table.one(role), message, mend)

    def remark(self, chosen: Flags, message: str) -> None:
        for orders, own in self._by_block(chosen):
            orders.rows.table.remark(first_rows(orders, own), None, message)

    def _by_block(self, flags: Flags) -> list[tuple[Orders, Flags]]:
        ends = np.cumsum([len(orders.names) for orders in self._blocks])
        return list(zip(self._blocks, np.split(flags, ends[:-1]), strict=False))

    def _fill(self, values: Floats, rows: Keyed, of_row: Ints, column: Typed, required: bool) -> None:
        table, what, usable = rows.table, column.role, of_row >= 0
        orders, given = of_row[usable], column.values[usable]
        empty = usable & column.empty
        if column.knapsack:
            values[orders, self.knapsacks.add(column.knapsack)] = given
            message = "The cell is empty or holds an error such as #N/A, so the order cannot go there."
            table.remark(empty & table.grid.errors_look_empty, column, message, "Check it, or save as .xlsx.")
            return
        if not table.one("knapsack"):
            mend = "Fill it in" + ("." if what == "weight" else ", or write n/a if the order can go nowhere.")
            table.refuse(empty & required, column, f"The {what} is missing.", mend)
            values[orders] = given[:, None]
            return
        typed_once = empty.any() and np.bincount(of_row[usable & ~empty]).max(initial=0) == 1
        if not required and typed_once:
            values[of_row[usable & ~empty]] = column.values[usable & ~empty, None]
        elif required and what == "profit" and typed_once and empty.sum() >= len(values) / 2:
            message = (
                "The profit is empty: that could mean the same as above, or that the order cannot go there."
            )
            table.fault(int(empty.argmax()), column, message, "Fill in such cells, or write n/a.")
        else:
            lacking = empty & required
            if what == "weight":
                table.refuse(lacking, column, "The weight is missing.", "Fill it in, or delete the row.")
            else:
                table.remark(
                    lacking, column, f"The {what} is empty, so the order cannot go in this knapsack."
                )
            self._set(values, rows, of_row, column)

    def _set(self, values: Floats, rows: Keyed, of_row: Ints, column: Typed) -> None:
        """A row without a knapsack holds for all. Rows for several periods of one machine must agree."""
        anywhere, own = (of_row >= 0) & (rows.knapsack < 0), (of_row >= 0) & (rows.knapsack >= 0)
        values[of_row[anywhere]] = column.values[anywhere, None]
        values[of_row[own], rows.knapsack[own]] = column.values[own]
        if (rows.period >= 0).any():
            kept = values[of_row, rows.knapsack]
            message = "{} differs from the order's value in another period of that machine."
            mend = Remedy("Make them the same, and say what lateness costs.", ("late_penalty",))
            rows.table.refuse(own & ~np.isnan(kept) & (kept != column.values), column, message, mend)


def _looked_up(rows: Keyed, blocks: Sequence[Orders]) -> Ints:
    """The order that each row of a separate table of details is about."""
    table, column = rows.table, rows.table.one("order")
    keys = [
        (family if table.one("family") else -1, name_key(name))
        for orders in blocks
        for family, name in zip(orders.family.tolist(), orders.names, strict=True)
    ]
    uses, position = Counter(keys), {key: j for j, key in enumerate(keys)}
    closed = {
        name_key(name)
        for orders in blocks
        if orders.rows.table.inactive
        for name, active in zip(orders.rows.table.names("order"), orders.rows.table.active, strict=True)
        if not active
    }
    asked = list(zip(rows.family.tolist(), map(name_key, table.names("order")), strict=True))
    found = np.array([position[key] if uses[key] == 1 else -1 for key in asked], np.int64)
    unknown = (found < 0) & np.array([name not in closed for _, name in asked], bool)
    table.refuse(unknown, column, "{} names no order, or several.", "Check it against the orders.")
    found[~table.active] = -1
    again = (found >= 0) & bool(table.all("profit", "weight", "cost"))
    again[np.unique(np.column_stack([found, rows.knapsack]), axis=0, return_index=True)[1]] = False
    table.refuse(again, column, "{} has a row above already.", "Keep one row.")
    return found
