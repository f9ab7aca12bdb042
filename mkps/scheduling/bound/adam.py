"""Lowering a Lagrangian bound with the steps of Adam (Kingma and Ba, 2015): each price moves at a pace of its own.

A longest path repeats a few orders many times, so a few slopes dwarf the rest. Here each is divided by its own usual
size. The prices also move on through bounds that are worse, and so leave a start that no single step improves, such as
no lateness at no prices. The volume algorithm stays there for good.
"""

from collections.abc import Generator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Floats
from mkps.scheduling.bound.goals import Goal
from mkps.scheduling.bound.paths import Paths

# What a round counts in the running means of the slopes and of their squares.
_NEW_SLOPE, _NEW_SQUARE = 0.3, 0.05
_LAST_STEP = 0.1  # of the first
_LATENESS_PACE = 0.05  # how far the price of all lateness moves, beside all other prices together


def walk(
    goal: Goal, paths: Paths, prices: Floats, step: float, rounds: int, clock: Clock
) -> Generator[None, None, Floats]:
    """Report the bounds of so many rounds, and return the last prices. ``step`` is a share of an order's gap."""
    orders, (mean, square) = goal.problem.orders, np.zeros((2, len(prices)))
    pace = np.append(paths.scale[:-1], _LATENESS_PACE * orders / max(1, goal.allowed()))
    for done, shrunk in enumerate(np.geomspace(1, _LAST_STEP, rounds), 1):
        if goal.is_over:
            break
        bound, slope = yield from paths.evaluate(prices, clock)
        goal.report(bound)
        if done == 1:
            pace *= step * goal.gap(bound) / orders
        # In the first rounds these are plain means.
        mean += (slope - mean) * max(_NEW_SLOPE, 1 / done)
        square += (slope**2 - square) * max(_NEW_SQUARE, 1 / done)
        prices = np.maximum(paths.lowest, prices - shrunk * pace * mean / np.sqrt(square + 1e-9))
    return prices
