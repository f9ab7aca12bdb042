"""Where each order may go."""

import numpy as np

from mkps.amounts import Flags
from mkps.instance import Instance


def eligible_pairs(instance: Instance) -> Flags:
    """[order, knapsack] where the data and the rules allow the order, and it fits there with its setup."""
    units = instance.units
    open_to = units.family_allowed.copy()
    bars, placed = instance.ruled("bar"), instance.ruled("place")
    open_to[bars.family, bars.knapsack] = False
    room = np.where(open_to, units.capacity - units.setup_weight_in, -1)
    eligible = units.order_allowed.copy()
    for rows in np.array_split(np.arange(len(eligible)), 1 + eligible.size // 1_000_000):
        eligible[rows] &= units.weight_in[rows] <= room[instance.family_of[rows]]
    eligible[instance.ruled("reject").order] = False
    np.logical_and.at(eligible, placed.order, placed.knapsack[:, None] == np.arange(len(units.capacity)))
    return eligible
