"""A knapsack with several constraints, by depth-first search."""

from typing import NamedTuple

from mkps.methods.kernels.jit import kernel
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.model.amounts import Flags, Floats, Ints


class Candidates(NamedTuple):
    """The items, in the order in which they are decided."""

    profit: Ints
    preferred: Flags  # whether taking the item is tried first
    repeats: Flags  # whether it equals the item before it, and so is taken only if that one is


class Cuts(NamedTuple):
    """The constraints. From an item on, at most ``suffix_gain + price * room`` can be earned within each."""

    weight: Floats  # [item, cut]
    price: Floats  # [cut]
    suffix_gain: Floats  # [item, cut]


class LeastWeights(NamedTuple):
    """For the first cuts and the last items: the least weight with which those from an item on earn a profit."""

    weight: Floats  # [cut, start[item] + profit in steps]
    start: Ints  # [item + 1]; an item without a table has an empty range
    step: int  # the items' profits are rounded up to whole steps


class Stack(NamedTuple):
    room: Floats  # [item, cut] before it is decided; the caller fills in the first row
    tries: Ints  # [item] how many of its two values have been tried
    taken: Flags  # [item]
    best: Flags  # [item]
    signals: Ints


@kernel
def select(
    items: Candidates, cuts: Cuts, least: LeastWeights, stack: Stack, target: int, ceiling: int, work: int
) -> tuple[int, bool]:
    """Look for the best selection that earns at least ``target``, and stop at one that earns ``ceiling``.

    Returns the profit of the selection left in ``best``, or -1 for none, and whether the search was complete.
    """
    room, tries, taken, best, signals = stack
    count, limit, found = len(items.profit), signals[WORK] + work, -1
    depth = profit = tries[0] = 0
    while depth >= 0:
        if signals[WORK] > limit or signals[HALT]:
            return found, False
        if tries[depth] == 0:
            needed, viable = target - profit, True
            signals[WORK] += 5 + len(cuts.price) // 2
            for cut in range(len(cuts.price)):
                left = room[depth, cut]
                viable &= (left >= 0) & (cuts.suffix_gain[depth, cut] + cuts.price[cut] * left >= needed)
            if viable and needed > 0 and depth < count and least.start[depth] < least.start[depth + 1]:
                at = least.start[depth] - (-needed // least.step)
                for cut in range(len(least.weight)):
                    viable = (
                        viable and at < least.start[depth + 1] and least.weight[cut, at] <= room[depth, cut]
                    )
            if viable and depth == count and needed <= 0:
                found, target = profit, profit + 1
                for item in range(count):
                    best[item] = taken[item]
                if found >= ceiling:
                    break
            if not viable or depth == count:
                tries[depth] = 2
        if tries[depth] == 2:
            depth -= 1
            profit -= items.profit[depth] * taken[depth] if depth >= 0 else 0
            continue
        take = taken[depth] = items.preferred[depth] == (tries[depth] == 0)
        tries[depth] += 1
        if not (take and items.repeats[depth] and not taken[depth - 1]):
            profit += items.profit[depth] * take
            for cut in range(len(cuts.price)):
                room[depth + 1, cut] = room[depth, cut] - cuts.weight[depth, cut] * take
            depth += 1
            tries[depth] = 0
    return found, True
