"""The cheapest batches for each family on its own: capacitated lot sizing, by dynamic programming.

A family's demand is counted in whole *cells*. Its batches are taken in turn, and the state is the cells made so far.
"""

from math import inf
from typing import NamedTuple

from mkps.methods.kernels.jit import inner, kernel
from mkps.model.amounts import Floats, Ints

IDLE = -1  # in place of the cells of a batch that does not run


class Lots(NamedTuple):
    """The batches that each family may run, in turn."""

    first_batch: Ints  # [family + 1]
    needed: Ints  # [family] this batch or an earlier one must run, even if less than a cell is due
    most: Ints  # [batch] the cells that it can hold, 1 or more
    due: Ints  # [batch] the cells that it and the earlier ones must make; a family's last is its demand
    table: Floats  # a buffer with a row of all the states for each batch of a family, and two more


@kernel
def size_lots(lots: Lots, fixed: Floats, each: Floats, made: Ints) -> float:
    """The least cost of all the demand, if a batch costs ``fixed`` and ``each`` for a cell. Fills in ``made``."""
    total = 0.0
    for family in range(len(lots.needed)):
        first, end, needed = lots.first_batch[family], lots.first_batch[family + 1], lots.needed[family]
        width, due, cheapest = lots.due[end - 1] + 1, 0, first
        spare, costs = lots.table[:width], lots.table[width:]
        for state in range(width):
            costs[state] = inf if state else 0.0
        for batch in range(first, end):
            row = (batch - first) * width
            before, after = costs[row + due : row + width], costs[row + width + due : row + 2 * width]
            _add_batch(before, after, spare, fixed[batch], each[batch], lots.most[batch])
            due, made[batch] = lots.due[batch], IDLE
            if batch <= needed and fixed[batch] < fixed[cheapest]:
                cheapest = batch
            if batch == needed:
                costs[row + width] = fixed[cheapest]
        state = width - 1
        total += costs[(end - first) * width + state]
        for batch in range(end - 1, first - 1, -1):
            if batch == needed and not state:
                made[cheapest] = 0
                break
            row, least = (batch - first) * width, inf
            if costs[row + width + state] < costs[row + state]:
                above_due = state - (lots.due[batch - 1] if batch > first else 0)
                for cells in range(1, min(lots.most[batch], above_due) + 1):
                    if costs[row + state - cells] + each[batch] * cells < least:
                        made[batch], least = cells, costs[row + state - cells] + each[batch] * cells
                state -= made[batch]
    return total


@inner
def _add_batch(before: Floats, after: Floats, spare: Floats, fixed: float, each: float, most: int) -> None:
    """The cost of each state once this batch may run, in a time that does not depend on its size.

    The ``most`` states that lead to a state lie in two blocks of that length: at the end of one, whose least costs
    wait in ``spare``, and at the start of the next.
    """
    for start in range(0, len(before), most):
        end, least = min(start + most, len(before)), inf
        for state in range(start, end):
            cheapest = min(least, spare[state - most]) if start else least
            after[state] = min(before[state], cheapest + fixed + each * state)
            spare[state] = before[state] - each * state
            least = min(least, spare[state])
        for state in range(end - 2, start - 1, -1):
            spare[state] = min(spare[state], spare[state + 1])
