"""Where an order may go, judged on its own."""

import numpy as np

from mkps.methods.core.eligibility import eligible_pairs
from mkps.model.amounts import Flags
from mkps.model.instance import Instance


def fitting(instance: Instance) -> Flags:
    """[order, knapsack]: the data allow it there, and it fits in the empty knapsack with its setup."""
    units = instance.units
    room = np.where(units.family_allowed, units.capacity - units.setup_weight_in, -1)
    return units.order_allowed & (units.weight_in <= room[instance.family_of])


def permitted(instance: Instance) -> Flags:
    """[order, knapsack]: it is eligible there, and the rules have not used up its family's knapsacks elsewhere."""
    units, demands = instance.units, instance.ruled("pin", "place")
    demanded = np.zeros_like(units.family_allowed)
    demanded[demands.family, demands.knapsack] = True
    open_to_family = demanded | (demanded.sum(axis=1) < units.max_knapsacks)[:, None]
    return eligible_pairs(instance) & open_to_family[instance.family_of]
