"""A plan added up by batch: the orders of one family in one knapsack, which share a setup."""

from typing import NamedTuple

import numpy as np

from mkps.model.amounts import Floats, Ints
from mkps.model.plan import Plan


class Batches(NamedTuple):
    """An entry for each batch, sorted by knapsack and then by family."""

    knapsack: Ints
    family: Ints
    orders: Ints  # how many
    order_weight: Floats
    setup_weight: Floats
    gross_profit: Floats
    setup_cost: Floats

    def take(self, which: np.ndarray) -> "Batches":
        """The batches at these positions, or where this mask is true."""
        return Batches(*(column[which] for column in self))


def batches_of(plan: Plan) -> Batches:
    instance, units, accepted = plan.instance, plan.instance.units, plan.accepted
    places, count = plan.assignment[accepted], len(instance.families)
    keys, batch = np.unique(places * count + instance.family_of[accepted], return_inverse=True)
    knapsack, family = np.divmod(keys, max(count, 1))
    weight, money = units.weight_scale.values, units.money_scale.values
    return Batches(
        knapsack,
        family,
        np.bincount(batch),
        weight(np.bincount(batch, units.weight_in[accepted, places])),
        weight(units.setup_weight_in[family, knapsack]),
        money(np.bincount(batch, units.profit[accepted, places])),
        money(units.setup_cost[family, knapsack]),
    )
