"""What differs between two plans. They are matched by name, so they may be plans of different data."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from mkps.amounts import Ints
from mkps.analysis.estimate import money
from mkps.instance import Instance
from mkps.plan import NOWHERE, Plan

_MOST_TOLD = 6


class FamilyChange(NamedTuple):
    """A family that moved, or whose orders or earnings changed. A knapsack of None means closed."""

    family: str
    before: str | None
    after: str | None
    orders_added: int
    orders_dropped: int
    profit_change: Decimal  # net of its setup cost

    @property
    def change(self) -> str:
        if self.before == self.after:
            return "stays"
        return "opens" if self.before is None else "closes" if self.after is None else "moves"

    def __str__(self) -> str:
        added, dropped = self.orders_added, self.orders_dropped
        # The verb comes first, since a family's name may be singular or plural.
        if self.change != "stays":
            return {
                "opens": f"open {self.family} in {self.after}",
                "closes": f"close {self.family}",
                "moves": f"move {self.family} to {self.after}",
            }[self.change]
        orders = f"{dropped or added:,} order{'s' * ((dropped or added) != 1)}"
        if added and dropped:
            return f"swap {orders} of {self.family} for {added:,}"
        return f"{'add' if added else 'drop'} {orders} of {self.family}"


@dataclass(frozen=True, eq=False)
class Difference:
    """``orders`` has a row for each order that is added, dropped or moved, in the columns
    change, order, family, before, after (knapsacks, missing where rejected), weight and profit_change.
    """

    profit_change: Decimal
    families: tuple[FamilyChange, ...]
    orders: pd.DataFrame

    def count(self, change: str) -> int:
        """How many orders are "added", "dropped" or "moved"."""
        return int((self.orders["change"] == change).sum())

    def summary(self) -> str:
        """What the families do differently, in one sentence."""
        told = [f for f in self.families if f.change != "stays" or f.orders_added or f.orders_dropped]
        told.sort(key=lambda family: ("closes", "opens", "moves", "stays").index(family.change))
        events = list(map(str, told))
        if len(events) > _MOST_TOLD:
            events[_MOST_TOLD - 1 :] = [f"change {len(events) - _MOST_TOLD + 1:,} more families"]
        sentence = "; ".join(events or ["every order stays where it is"])
        return f"{sentence[0].upper()}{sentence[1:]}."


def difference(before: Plan, after: Plan) -> Difference:
    """The families and orders that differ. The families' profit changes add up to the whole change."""
    orders = _changed_orders(before, after)
    counts = orders.groupby(["change", "family"]).size().to_dict()
    old, new = _earnings(before), _earnings(after)
    closed = None, Decimal(0)
    families = []
    for name in dict.fromkeys(after.instance.families + before.instance.families):
        (was, earned), (now, earns) = old.get(name, closed), new.get(name, closed)
        added, dropped = counts.get(("added", name), 0), counts.get(("dropped", name), 0)
        if was != now or added or dropped or earned != earns:
            families.append(FamilyChange(name, was, now, added, dropped, earns - earned))
    return Difference(sum((f.profit_change for f in families), Decimal(0)), tuple(families), orders)


def _earnings(plan: Plan) -> dict[str, tuple[str | None, Decimal]]:
    """Each running family's knapsack, and its profit after the setup cost."""
    instance, accepted = plan.instance, plan.accepted
    gross = np.zeros(len(instance.families), np.int64)
    np.add.at(gross, instance.family_of[accepted], instance.units.profit[accepted, plan.assignment[accepted]])
    return {
        instance.families[i]: (
            instance.knapsacks[t],
            money(instance, gross[i] - instance.units.setup_cost[i, t]),
        )
        for i, t in enumerate(plan.home.tolist())
        if t != NOWHERE
    }


def _changed_orders(before: Plan, after: Plan) -> pd.DataFrame:
    old, new = _paired(before.instance, after.instance)
    names = dict.fromkeys(before.instance.knapsacks + after.instance.knapsacks)
    number = {name: position for position, name in enumerate(names)}

    def places(plan: Plan, positions: Ints) -> Ints:
        numbers = np.array([*(number[name] for name in plan.instance.knapsacks), NOWHERE])
        return numbers[np.append(plan.assignment, NOWHERE)[positions]]

    changed = places(before, old) != places(after, new)
    was, now = _rows(before, old[changed]), _rows(after, new[changed])
    known = now.where(now["knapsack"].notna(), was, axis=0)
    change = np.select([was["knapsack"].isna(), now["knapsack"].isna()], ["added", "dropped"], "moved")
    decimals = max(plan.instance.units.money_scale.decimals for plan in (before, after))
    return pd.DataFrame({
        "change": change,
        "order": known["order"],
        "family": known["family"],
        "before": was["knapsack"],
        "after": now["knapsack"],
        "weight": known["weight"],
        "profit_change": (now["profit"].fillna(0) - was["profit"].fillna(0)).round(decimals),
    })  # fmt: skip


def _paired(old: Instance, new: Instance) -> tuple[Ints, Ints]:
    """The position of every order in each instance, or -1 where only the other has it."""
    if (old.orders, old.families) == (new.orders, new.families) and (old.family_of == new.family_of).all():
        return np.arange(len(old.orders)), np.arange(len(new.orders))

    def keys(instance: Instance) -> list[tuple[str, str]]:
        families = (instance.families[i] for i in instance.family_of.tolist())
        return list(zip(families, instance.orders, strict=True))

    unmatched = {key: j for j, key in enumerate(keys(old))}
    in_old = [unmatched.pop(key, NOWHERE) for key in keys(new)] + list(unmatched.values())
    in_new = [*range(len(new.orders))] + [NOWHERE] * len(unmatched)
    return np.array(in_old, np.int64), np.array(in_new, np.int64)


def _rows(plan: Plan, positions: Ints) -> pd.DataFrame:
    """A row for each position, left empty unless the plan accepts that order."""
    instance = plan.instance
    rows = np.flatnonzero(np.append(plan.assignment, NOWHERE)[positions] != NOWHERE)
    orders = positions[rows]
    places = plan.assignment[orders]
    columns = {
        "order": pd.array([instance.orders[j] for j in orders.tolist()], dtype="str"),
        "family": pd.array(instance.families, dtype="str")[instance.family_of[orders]],
        "knapsack": pd.array(instance.knapsacks, dtype="str")[places],
        "weight": instance.weight[orders],
        "profit": instance.units.money_scale.values(instance.units.profit[orders, places]),
    }
    return pd.DataFrame(columns, index=rows).reindex(range(len(positions)))
