"""Where each order may go, and which engine that calls for."""

import numpy as np

from mkps.methods.core.rules import CompiledRules
from mkps.model.amounts import Flags
from mkps.model.instance import Instance


def decided_by_order(instance: Instance) -> bool:
    """Whether the instance is one for the Lagrangian engine rather than for the pattern engine.

    That is so if a family may split, and for the generalized assignment problem: one order in each family,
    with weights that differ by knapsack.
    """
    return instance.splits or (instance.weights_differ and has_single_orders(instance))


def has_single_orders(instance: Instance) -> bool:
    """Whether no family has more than one order."""
    return bool(np.diff(instance.family_of).all())


def eligible_pairs(instance: Instance, *, must_fit: bool = True) -> Flags:
    """[order, knapsack] where the data and the rules allow the order, and it fits there with its setup."""
    units, rules = instance.units, CompiledRules(instance)
    room = np.where(rules.open_to, units.capacity - units.setup_weight_in if must_fit else 1 << 62, -1)
    eligible = units.order_allowed.copy()
    for rows in np.array_split(np.arange(len(eligible)), 1 + eligible.size // 1_000_000):
        eligible[rows] &= units.weight_in[rows] <= room[instance.family_of[rows]]
    eligible[rules.rejected] = False
    np.logical_and.at(
        eligible, rules.placed.order, rules.placed.knapsack[:, None] == np.arange(len(units.capacity))
    )
    return eligible
