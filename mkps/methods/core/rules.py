"""An instance's rules as tables, from which both engines and the solvers' models take them."""

import numpy as np

from mkps.model.amounts import Flags
from mkps.model.instance import Instance


class CompiledRules:
    def __init__(self, instance: Instance) -> None:
        self.mandatory: Flags = np.zeros(len(instance.orders), bool)
        self.mandatory[instance.ruled("accept", "place").order] = True
        self.rejected: Flags = np.zeros_like(self.mandatory)
        self.rejected[instance.ruled("reject").order] = True
        pins, bars = instance.ruled("pin"), instance.ruled("bar")
        self.pinned: Flags = np.zeros(instance.units.setup_cost.shape, bool)  # [family, knapsack]
        self.pinned[pins.family, pins.knapsack] = True
        self.open_to: Flags = instance.units.family_allowed.copy()  # [family, knapsack], by data and bars
        self.open_to[bars.family, bars.knapsack] = False
        self.placed = instance.ruled("place")
