"""From the routing's setups and the book's changeovers to tables [machine, origin, kind of order]."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mkps.book import OrderBook
from mkps.book.tables import Changeover
from mkps.errors import InputError, listed
from mkps.model.amounts import Flags, Ints
from mkps.wording.findings import Finding, Remedy

_MOST_CELLS = 40_000_000
Kind = tuple[str, str]  # a family and one of its products, or "" for the products that no changeover names


class ChangeoverTables:
    """``time``, ``cost`` and ``is_forbidden`` for each change, in the book's units.

    Orders are of one kind, which the problem calls a family, if no changeover tells them apart.
    """

    def __init__(self, book: OrderBook, machines: Sequence[str]) -> None:
        operations, rows = book.compilation.operations, book.changeovers
        self.notices: list[Finding] = []
        self.warnings: list[Finding] = []
        families = [operations.families[i] for i in operations.family_of.tolist()]
        self._family_of = {item.product: item.family or item.product for item in book.items}
        self._family_of |= {
            order.product: family for order, family in zip(book.orders, families, strict=True)
        }
        self._family_of |= {family: family for family in families}
        self._named = {name for row in rows for name in (row.before, row.after)} - {""}
        of_orders = [
            self._kind(order.product, family) for order, family in zip(book.orders, families, strict=True)
        ]
        kinds = {kind: at for at, kind in enumerate(dict.fromkeys(of_orders))}
        self.kind_of: Ints = np.array([kinds[kind] for kind in of_orders], np.int64)

        set_up_for = {row.name: row.set_up_for for row in book.machines}
        firsts = [
            self._kind(name, self._family_of.get(name, name))
            for name in (set_up_for.get(m) or set_up_for.get("", "") for m in machines)
        ]
        self.first_families = [family for family, _ in firsts]
        self.first_kind: Ints = np.array([kinds.get(kind, -1) for kind in firsts], np.int64)
        # Kinds share the origin ("", "") unless a row starts from them or their family has another kind.
        starts, sizes = (
            {row.before for row in rows} - {""},
            Counter(family for family, _ in {*kinds, *firsts}),
        )
        of_kinds = [
            kind if starts & set(kind) or sizes[kind[0]] > 1 else ("", "") for kind in (*kinds, *firsts)
        ]
        origins = {origin: at for at, origin in enumerate(dict.fromkeys(of_kinds))}
        self.origin, self.first_origin = np.split(
            np.array([origins[o] for o in of_kinds], np.int64), [len(kinds)]
        )
        shape = len(machines), len(origins), len(kinds)
        if np.prod(shape) > _MOST_CELLS:
            raise InputError(
                f"Changeovers among {len(kinds):,} products on {len(machines)} machines are too many to schedule. "
                "Group the products in families."
            )

        position = {family: i for i, family in enumerate(operations.families)}
        of_family = [position[family] for family, _ in kinds]
        self.time, self.cost = (
            np.repeat(np.nan_to_num(table[of_family]).T[:, None], len(origins), axis=1)
            for table in (operations.setup_time, operations.setup_cost)
        )
        self.is_forbidden: Flags = np.zeros(shape, bool)
        self._fill(rows, machines, _by_name(list(origins)), _by_name(list(kinds)))
        within_family = np.array([position.get(family, -1) for family, _ in origins])[:, None] == of_family
        for table in (self.time, self.cost, self.is_forbidden):
            table[:, within_family] = 0
        self._note(book)

    def _kind(self, product: str, family: str) -> Kind:
        return family, product if product != family and product in self._named else ""

    def _fill(
        self,
        rows: Sequence[Changeover],
        machines: Sequence[str],
        origins: dict[str, Ints],
        kinds: dict[str, Ints],
    ) -> None:
        """Write the general rows first, so that the more specific ones replace each value that they give."""
        on: dict[str, int | slice] = {"": slice(None), **{name: m for m, name in enumerate(machines) if name}}
        # Most names stand for one cell, which a plain number reaches many times faster than an array does.
        before = {name: at.item() if len(at) == 1 else at[:, None] for name, at in origins.items()}
        after = {name: at.item() if len(at) == 1 else at for name, at in kinds.items()}
        for row in sorted(rows, key=self._specificity):
            if row.machine in on and row.before in before and row.after in after:
                cells = on[row.machine], before[row.before], after[row.after]
                self.is_forbidden[cells] = row.forbidden
                if row.time is not None:
                    self.time[cells] = row.time
                if row.cost is not None:
                    self.cost[cells] = row.cost

    def _specificity(self, row: Changeover) -> tuple[bool, int, int, int]:
        """A machine's own row comes before a general one, a name before any, and a product before its family."""
        before, after = (
            bool(name) + (self._family_of.get(name, name) != name) for name in (row.before, row.after)
        )
        return bool(row.machine), bool(before) + bool(after), before + after, after

    def _note(self, book: OrderBook) -> None:
        rows, family_of = book.changeovers, self._family_of
        if within := [
            f"{row.before} to {row.after}"
            for row in rows
            if row.before
            and family_of.get(row.before, row.before) == family_of.get(row.after, row.after)
            and (row.time or row.cost or (row.forbidden and row.before != row.after))
        ]:
            self.warnings.append(
                Finding(
                    f"Changeovers within one family are not respected: {listed(within)}.",
                    "changeover within a family",
                    remedy=Remedy("Give products that need a changeover between them a family each."),
                )
            )
        known = {*family_of, *family_of.values(), *(route.product for route in book.routing), ""}
        if unknown := sorted((self._named | {row.set_up_for for row in book.machines}) - known):
            self.notices.append(
                Finding(
                    f"The changeovers or machines name {listed(unknown)}, which no order, item or route has.",
                    "unknown products",
                    remedy=Remedy("Check the spelling."),
                )
            )
        if (
            any(row.time is not None for row in rows)
            and all(row.cost is None for row in rows)
            and self.cost.any()
        ):
            self.notices.append(
                Finding(
                    "The changeovers give no costs, so each costs what the routing's setup does.",
                    "changeover costs",
                )
            )


def _by_name(kinds: Sequence[Kind]) -> dict[str, Ints]:
    """The positions of the kinds that each name stands for. The empty name stands for all."""
    found: dict[str, list[int]] = {}
    for at, kind in enumerate(kinds):
        for name in {"", *kind}:
            found.setdefault(name, []).append(at)
    return {name: np.array(positions, np.int64) for name, positions in found.items()}
