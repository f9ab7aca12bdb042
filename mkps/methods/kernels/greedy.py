"""The greedy choice of setups."""

from typing import NamedTuple

from mkps.methods.kernels.curves import GRID, least_sum
from mkps.methods.kernels.jit import kernel
from mkps.model.amounts import Flags, Floats, Ints


class Options(NamedTuple):
    kind_of: Ints  # [knapsack]
    allowed: Flags  # [kind, family]
    needs: Ints  # [kind, family] the weight of its setup, and of an order if it must have one
    gains: Floats  # [kind, family, price], with a last row of zeros


@kernel
def place_greedily(options: Options, ranked: Ints, home: Ints, room: Ints, values: Floats) -> None:
    """Take the families in turn. One that has a home goes there, and any other where it adds the most, if anywhere.

    A knapsack's value with divisible orders is about the least entry in its row of ``values`` [knapsack, price].
    """
    kind_of, allowed, needs, gains = options
    for family in ranked:
        most, best = 0.0, home[family]
        for knapsack in range(len(kind_of) if best < 0 else 0):
            kind = kind_of[knapsack]
            if allowed[kind, family] and needs[kind, family] <= room[knapsack]:
                without = least_sum(values[knapsack], gains[kind, len(home)])
                added = least_sum(values[knapsack], gains[kind, family]) - without
                if added > most:
                    most, best = added, knapsack
        home[family] = best
        if best >= 0:
            room[best] -= needs[kind_of[best], family]
            value, gain = values[best], gains[kind_of[best], family]
            for price in range(GRID):
                value[price] += gain[price]
