"""The first plan of every solve."""

import numpy as np

from mkps.amounts import Ints
from mkps.methods.core.clock import Clock
from mkps.methods.core.problem import Problem
from mkps.plan import NOWHERE


def greedy_setups(problem: Problem, home: Ints, clock: Clock) -> Ints:
    """Add families to ``home`` by falling profit per weight, each where it adds the most."""
    curves, kind_of, home = problem.curves, problem.kind_of, home.copy()
    weight, profit = problem.totals
    yields = (profit - curves.setup_cost) / np.maximum(weight + curves.setup_weight, 1)
    ranked = np.argsort(-np.where(problem.worthwhile, yields, -np.inf).max(axis=0), kind="stable")
    gains = problem.gains
    # A knapsack's value with divisible orders is about the least entry in its row.
    values = (problem.price_grid * curves.capacity[:, None])[kind_of]
    room = curves.capacity[kind_of]

    def place(family: int, knapsack: int) -> None:
        home[family] = knapsack
        values[knapsack] += gains[kind_of[knapsack], family]
        room[knapsack] -= (
            curves.setup_weight[kind_of[knapsack], family] + problem.reserve[kind_of[knapsack], family]
        )

    for family in np.flatnonzero(home != NOWHERE).tolist():
        place(family, home[family])
    for count, family in enumerate(ranked[home[ranked] == NOWHERE]):
        if count > 1000 and clock.stopped:
            break
        added = (values + gains[kind_of, family]).min(axis=1) - values.min(axis=1)
        added[~problem.worthwhile[kind_of, family] | (room < curves.setup_weight[kind_of, family])] = 0
        if added.max() > 0:
            place(family, int(added.argmax()))
    return home
