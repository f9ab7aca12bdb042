"""Giving orders to pinned families, which must have one even if the packing wants none."""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.model.amounts import Floats, Ints

_MOST_CHOICES = 100_000


class OrderList(NamedTuple):
    positions: Ints
    weight: Ints
    profit: Ints

    def gains(self, prices: Floats) -> Floats:
        """[order, price] its profit less the price of its weight."""
        return self.profit[:, None] - self.weight[:, None] * prices


class OrderChoices(NamedTuple):
    weight: Ints
    profit: Ints
    positions: np.ndarray  # a tuple for each choice


def _best_gain(orders: OrderList, prices: Floats) -> Floats:
    """[price] the most that one or more of these orders gain."""
    gains = orders.gains(prices)
    return np.maximum(gains, 0).sum(axis=0) + np.minimum(gains.max(axis=0), 0)


def undominated_choices(
    families: list[OrderList], room: int, prices: Floats, needed: Floats, signals: Ints
) -> OrderChoices | None:
    """The ways to give each family one or more orders, less those that a lighter one beats.

    Only ways that gain more than ``needed`` at every price are kept. None if they are too many, or on a halt.
    """
    nothing = np.empty(1, object)
    nothing[0] = ()
    done = OrderChoices(np.zeros(1, np.int64), np.zeros(1, np.int64), nothing)
    later = np.cumsum([0 * prices] + [_best_gain(orders, prices) for orders in families[:0:-1]], axis=0)[::-1]
    for orders, from_later in zip(families, later, strict=True):
        gains = np.maximum(orders.gains(prices), 0)
        to_come = np.cumsum(np.vstack([from_later, gains[:0:-1]]), axis=0)[::-1]
        given = OrderChoices(*(column[:0] for column in done))
        for position, weight, profit, suffix_bound in zip(*orders, to_come, strict=True):
            # The order joins a choice that has nothing of this family yet, or one that has; or it stays out.
            every = OrderChoices(*map(np.concatenate, zip(done, given, given, strict=True)))
            joins = np.arange(len(every.weight)) < len(done.weight) + len(given.weight)
            total_weight, total_profit = every.weight + joins * weight, every.profit + joins * profit
            worth = total_profit[:, None] - total_weight[:, None] * prices + suffix_bound
            kept = np.flatnonzero((total_weight <= room) & (worth > needed).all(axis=1))
            kept = kept[np.lexsort((-total_profit[kept], total_weight[kept]))]
            kept = kept[np.unique(np.maximum.accumulate(total_profit[kept]), return_index=True)[1]]
            given = OrderChoices(total_weight[kept], total_profit[kept], every.positions[kept])
            for at in np.flatnonzero(joins[kept]).tolist():
                given.positions[at] += (position,)
            signals[WORK] += 10_000 + 100 * len(joins)
            if signals[HALT] or len(kept) > _MOST_CHOICES:
                return None
        done = given
    return done
