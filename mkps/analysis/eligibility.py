"""Where an order may go, judged on its own."""

import numpy as np

from mkps.methods.core.eligibility import eligible_pairs
from mkps.model.amounts import Flags
from mkps.model.commitments import frozen_out
from mkps.model.evaluation import may_run
from mkps.model.instance import Instance


def permitted(instance: Instance) -> Flags:
    """[order, knapsack]: it is eligible there, and the rules have not used up its family's knapsacks elsewhere."""
    demands = instance.ruled("pin", "place")
    demanded = np.zeros_like(instance.units.family_allowed)
    demanded[demands.family, demands.knapsack] = True
    return eligible_pairs(instance) & may_run(instance, demanded)[instance.family_of] & ~frozen_out(instance)
