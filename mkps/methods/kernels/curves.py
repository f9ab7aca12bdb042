"""Profit curves: each family's orders by falling profit per weight, with running sums.

With orders divisible, a family's best profit is a concave function of the weight it gets. At a *price* per
unit of capacity it takes the orders that earn more than that, and its *gain* is what is left after paying
for their weight and for its setup. For any price, the price of the capacity plus the gains of some families
bounds what these families can earn together.
"""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.kernels.jit import inner, kernel, vectorised

WEIGHTLESS = 1e30  # the ratio of an order that earns something and weighs nothing
GRID = 32  # prices at which gains are tabulated


class Curves(NamedTuple):
    """Identical knapsacks are one *kind*. A family's profitable orders are at positions start to stop."""

    capacity: Ints  # [kind]
    setup_weight: Ints  # [family]
    setup_cost: Ints  # [kind, family]
    start: Ints  # [family]
    stop: Ints  # [kind, family]
    needy_stop: Ints  # [kind, family]: if above start, the family must take one of the orders up to here
    ratio: Floats  # [kind, position]
    sums: Ints  # [kind, position, (weight, profit)] of everything before the position


@kernel
def sort_families(key: Floats, start: Ints, index: Ints, spare: Ints) -> None:
    """Sort each family's stretch of ``index`` by falling key."""
    for family in range(len(start) - 1):
        sort_falling(key, index[start[family] : start[family + 1]], spare)


@inner
def sort_falling(key: Floats, index: Ints, spare: Ints) -> None:
    """A stable merge sort of ``index`` by falling ``key[index]``, quick on stretches that are sorted already."""
    count = len(index)
    while True:
        first = merges = 0
        while first < count:
            middle = first + 1
            while middle < count and key[index[middle]] <= key[index[middle - 1]]:
                middle += 1
            if middle == count:
                merges += first > 0
                break
            end = middle + 1
            while end < count and key[index[end]] <= key[index[end - 1]]:
                end += 1
            for at in range(first, middle):
                spare[at] = index[at]
            left, right, at = first, middle, first
            while left < middle:
                takes_right = right < end and key[index[right]] > key[spare[left]]
                index[at] = index[right] if takes_right else spare[left]
                right += takes_right
                left += not takes_right
                at += 1
            first = end
            merges += 1
        if merges <= 1:
            return


@inner
def cut_at(ratio: Floats, low: int, high: int, price: float) -> int:
    """The first position from ``low`` to ``high`` whose order earns no more than the price."""
    while low < high:
        middle = (low + high) >> 1
        if ratio[middle] > price:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def take_at(curves: Curves, kind: int, family: int, price: float) -> tuple[int, int]:
    """The weight and the profit of a family at this price, its setup included."""
    first = curves.start[family]
    cut = cut_at(curves.ratio[kind], first, curves.stop[kind, family], price)
    if cut == first:
        least_loss, sums = np.inf, curves.sums[kind]
        for position in range(curves.start[family], curves.needy_stop[kind, family]):
            loss = price * (sums[position + 1, 0] - sums[position, 0]) - (
                sums[position + 1, 1] - sums[position, 1]
            )
            if loss < least_loss:
                least_loss, first, cut = loss, position, position + 1
    weight = curves.sums[kind, cut, 0] - curves.sums[kind, first, 0] + curves.setup_weight[family]
    return weight, curves.sums[kind, cut, 1] - curves.sums[kind, first, 1] - curves.setup_cost[kind, family]


@kernel
def tabulate_takes(curves: Curves, kind: int, prices: Floats, weight: Floats, gain: Floats) -> None:
    """Fill [family, price] tables of the weight taken and the gain."""
    for family in range(len(curves.setup_weight)):
        for at in range(len(prices)):
            taken, profit = take_at(curves, kind, family, prices[at])
            weight[family, at], gain[family, at] = taken, profit - prices[at] * taken


@kernel
def fractional_value(curves: Curves, kind: int, members: Ints, ranges: Ints) -> tuple[int, float, float]:
    """What these families earn together with divisible orders, less their setups, which must fit.

    Returns the whole and the fractional part, and the ratio of the break order (0 if all orders fit).
    The break order is found by selection, halving the longest of the families' ``ranges`` each time. They
    end up starting at each family's first order that is not wholly in.
    """
    ratio, sums = curves.ratio[kind], curves.sums[kind]
    room, whole, price = curves.capacity[kind], 0, 0.0
    for at in range(len(members)):
        family = members[at]
        ranges[at, 0], ranges[at, 1] = curves.start[family], curves.stop[kind, family]
        room -= curves.setup_weight[family]
        whole -= curves.setup_cost[kind, family]
    turn = 0
    while True:
        longest, pivot = 0, 0.0
        turn = (
            turn * 5 + 1 & 0xFFFFF
        )  # among equally long ranges the pivot wanders, so sorted input is no trap
        for step in range(len(members)):
            at = (step + turn) % len(members) if len(members) > 16 else step
            if ranges[at, 1] - ranges[at, 0] > longest:
                longest = ranges[at, 1] - ranges[at, 0]
                pivot = ratio[ranges[at, 0] + longest // 2]
        if not longest:
            return whole, room * price, price
        weight = profit = 0
        just_below = np.nextafter(pivot, 0.0)
        for at in range(len(members)):
            low = ranges[at, 0]
            cut = ranges[at, 2] = cut_at(ratio, low, ranges[at, 1], just_below)
            weight += sums[cut, 0] - sums[low, 0]
            profit += sums[cut, 1] - sums[low, 1]
        if weight <= room:
            room -= weight
            whole += profit
        else:
            price = pivot
        for at in range(len(members)):
            if price != pivot:
                ranges[at, 0] = ranges[at, 2]
            else:
                ranges[at, 1] = cut_at(ratio, ranges[at, 0], ranges[at, 2], pivot)


@vectorised
def least_sum(first: Floats, second: Floats) -> float:
    """The best bound that the grid gives."""
    least = 1e300
    for at in range(GRID):
        least = np.minimum(least, first[at] + second[at])
    return least
