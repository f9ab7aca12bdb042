"""What differs between two plans. They are matched by name, so they may be plans of different data."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from mkps.analysis.estimate import money
from mkps.errors import listed
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.model.instance import order_keys
from mkps.model.plan import Plan
from mkps.wording.numbers import counted

_MOST_TOLD = 6
_MOST_NAMED = 3
_ORDER_COLUMNS = ("change", "order", "family", "before", "after", "weight", "profit_change")


class FamilyChange(NamedTuple):
    """A family whose knapsacks, orders or earnings changed.

    ``before`` and ``after`` name its knapsacks, joined by commas, and are None where it is closed.
    """

    family: str
    before: str | None
    after: str | None
    orders_added: int
    orders_dropped: int
    profit_change: Decimal | None  # net of its setup costs

    @property
    def change(self) -> str:
        if self.before == self.after:
            return "stays"
        return "opens" if self.before is None else "closes" if self.after is None else "moves"


@dataclass(frozen=True, eq=False)
class Difference(Tabular):
    """``orders`` has a row for each order that is added, dropped or moved, in the columns
    change, order, family, before, after (knapsacks, missing where rejected), weight and profit_change.

    Where the data has no margins, every profit change is None, and that column is left out.
    """

    profit_change: Decimal | None
    families: tuple[FamilyChange, ...]
    orders: DataFrame
    _events: tuple[str, ...]

    def count(self, change: str) -> int:
        """How many orders are "added", "dropped" or "moved"."""
        return int((self.orders["change"] == change).sum())

    def summary(self) -> str:
        """What the families do differently, in one sentence."""
        events = list(self._events)
        if len(events) > _MOST_TOLD:
            events[_MOST_TOLD - 1 :] = [f"change {len(events) - _MOST_TOLD + 1:,} more families"]
        sentence = "; ".join(events or ["every order stays where it is"])
        return f"{sentence[0].upper()}{sentence[1:]}."

    def to_frame(self) -> DataFrame:
        """A copy of ``orders``."""
        return self.orders.copy()


class _Placed(NamedTuple):
    knapsack: str | None = None
    weight: float = 0
    profit: float = 0


class _Running(NamedTuple):
    knapsacks: tuple[str, ...] = ()
    earns: Decimal = Decimal(0)


def difference(before: Plan, after: Plan) -> Difference:
    """The families and orders that differ. The families' profit changes add up to the whole change.

    Args:
        before: The earlier plan.
        after: The later plan, of the same data or of other data.
    """
    rows = _changed_orders(before, after)
    margins = before.instance.goal.kind == after.instance.goal.kind == "profit"
    counts = Counter((change, family) for change, _, family, *_ in rows)
    old, new = _running_families(before), _running_families(after)
    families, events, total = [], [], Decimal(0)
    for name in dict.fromkeys(after.instance.families + before.instance.families):
        was, now = old.get(name, _Running()), new.get(name, _Running())
        added, dropped, moved = (counts[change, name] for change in ("added", "dropped", "moved"))
        gain = now.earns - was.earns if margins else None
        if added or dropped or moved or gain:
            joined = [", ".join(running.knapsacks) or None for running in (was, now)]
            families.append(FamilyChange(name, joined[0], joined[1], added, dropped, gain))
            total += gain or 0
        if added or dropped or moved:
            events.append(_event(name, was.knapsacks, now.knapsacks, added, dropped, moved))
    orders = frame(_ORDER_COLUMNS, rows).astype({"weight": float, "profit_change": float})
    return Difference(
        total if margins else None,
        tuple(families),
        orders if margins else orders.drop(columns="profit_change"),
        tuple(text for _, text in sorted(events, key=lambda event: event[0])),
    )


def _event(
    family: str, was: tuple[str, ...], now: tuple[str, ...], added: int, dropped: int, moved: int
) -> tuple[int, str]:
    """What the family does, with its rank in a summary. The verb comes first, since a name may be a plural."""
    joins, leaves = [name for name in now if name not in was], [name for name in was if name not in now]
    if not now:
        return 0, f"close {family}"
    if joins and len(leaves) == len(was):
        return (2, f"move {family} to {_named(joins)}") if was else (1, f"open {family} in {_named(joins)}")
    if joins and leaves:
        return 2, f"move {family} from {_named(leaves)} to {_named(joins)}"
    if joins or leaves:
        return 2, f"also run {family} in {_named(joins)}" if joins else f"stop {family} in {_named(leaves)}"
    count = dropped or added or moved
    orders = f"{counted(count, 'order')} of {family}"
    if added and dropped:
        return 3, f"swap {orders} for {added:,}"
    return 3, f"{'add' if added else 'drop' if dropped else 'move'} {orders}"


def _named(knapsacks: list[str]) -> str:
    return listed(knapsacks, _MOST_NAMED)


def _running_families(plan: Plan) -> dict[str, _Running]:
    instance, earned = plan.instance, plan.evaluation.profit_by_family()
    return {
        name: _Running(tuple(instance.knapsacks[t] for t in np.flatnonzero(setups)), money(instance, amount))
        for name, setups, amount in zip(instance.families, plan.setups, earned, strict=True)
    }


def _changed_orders(before: Plan, after: Plan) -> list[tuple]:
    """The rows of ``Difference.orders``."""
    old, new = _placed_orders(before), _placed_orders(after)
    decimals = max(plan.instance.units.money_scale.decimals for plan in (before, after))
    nowhere, rows = _Placed(), []
    keys = dict.fromkeys(order_keys(after.instance) + order_keys(before.instance))
    for family, order in keys:
        was, now = old.get((family, order), nowhere), new.get((family, order), nowhere)
        if was.knapsack != now.knapsack:
            change = "added" if was is nowhere else "dropped" if now is nowhere else "moved"
            weight, gain = (was if now is nowhere else now).weight, round(now.profit - was.profit, decimals)
            rows.append((change, order, family, was.knapsack, now.knapsack, weight, gain))
    return rows


def _placed_orders(plan: Plan) -> dict[tuple[str, str], _Placed]:
    instance, units = plan.instance, plan.instance.units
    orders, knapsacks = plan.accepted, plan.assignment[plan.accepted]
    columns = (
        orders,
        instance.family_of[orders],
        knapsacks,
        units.weight_scale.values(plan.evaluation.weights[orders]),
        units.money_scale.values(plan.evaluation.profits[orders]),
    )
    return {
        (instance.families[i], instance.orders[j]): _Placed(instance.knapsacks[t], weight, profit)
        for j, i, t, weight, profit in zip(*(column.tolist() for column in columns), strict=True)
    }
