"""The steps in which the methods count, so that a bound can be rounded down to what a plan can have."""

import numpy as np

from mkps.model.amounts import Ints
from mkps.model.instance import Instance


def money_step(instance: Instance) -> int:
    """The greatest common divisor of the profits and costs, in the instance's units."""
    return common_divisor(instance.units.profit, instance.units.setup_cost)


def common_divisor(*arrays: Ints) -> int:
    divisor = 0
    for array in arrays:
        for block in np.array_split(array.ravel(), 1 + array.size // 10_000):
            divisor = int(np.gcd.reduce(block, initial=divisor))
            if divisor == 1:
                return 1
    return divisor or 1
