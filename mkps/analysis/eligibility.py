"""Where an order may go, judged on its own."""

import numpy as np

from mkps.methods.core.eligibility import eligible_pairs
from mkps.model.amounts import Flags
from mkps.model.commitments import frozen_out
from mkps.model.instance import Instance


def permitted(instance: Instance) -> Flags:
    """[order, knapsack]: it is eligible there, and the rules have not used up its family's knapsacks elsewhere."""
    units, demands = instance.units, instance.ruled("pin", "place")
    demanded = np.zeros_like(units.family_allowed)
    demanded[demands.family, demands.knapsack] = True
    open_to_family = demanded | (demanded.sum(axis=1) < units.max_knapsacks)[:, None]
    return eligible_pairs(instance) & open_to_family[instance.family_of] & ~frozen_out(instance)
