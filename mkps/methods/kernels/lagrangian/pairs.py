"""The choices that are open, as the Lagrangian kernels read them."""

from typing import NamedTuple

from mkps.model.amounts import Flags, Ints

UNAVAILABLE = 1 << 61  # a charge that keeps an order or a family out of a knapsack


class Pairs(NamedTuple):
    """A *pair* is an order in a knapsack, and a *setup* is a family in a knapsack.

    Pairs are sorted by setup, and setups by knapsack. A *row* is a constraint that links the knapsacks: first
    one for each order, then one for each family's number of knapsacks, and last a row that limits nothing.
    """

    capacity: Ints  # [knapsack]
    first_setup: Ints  # [knapsack + 1]
    setup_weight: Ints  # [setup]
    setup_cost: Ints  # [setup]
    setup_row: Ints  # [setup] its family's row, or the last row if the family's limit cannot bind
    first_pair: Ints  # [setup + 1]
    order: Ints  # [pair]
    weight: Ints  # [pair]
    profit: Ints  # [pair]
    setup: Ints  # [pair]
    limit: Ints  # [row] the most pairs of the order, or setups of the family, that a plan may use
    mandatory: Flags  # [row] whether the order must be placed
