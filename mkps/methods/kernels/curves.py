"""Profit curves: each family's orders by falling profit per weight, with running sums.

With orders divisible, a family's best profit is a concave function of the weight it gets. At a *price* per
unit of capacity it takes the orders that earn more than that, and its *gain* is what is left after paying
for their weight and for its setup. For any price, the price of the capacity plus the gains of some families
bounds what these families can earn together.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, vectorised
from mkps.methods.kernels.knapsack import PROFIT, WEIGHT
from mkps.model.amounts import Flags, Floats, Ints

WEIGHTLESS = 1e30  # the ratio of an order that earns something and weighs nothing
GRID = 32  # prices at which gains are tabulated
LOW, HIGH, _CUT = 0, 1, 2  # the cells of a range of positions


class Curves(NamedTuple):
    """Identical knapsacks are one *kind*. A family's profitable orders are at positions start to stop."""

    capacity: Ints  # [kind]
    setup_weight: Ints  # [kind, family]
    setup_cost: Ints  # [kind, family]
    start: Ints  # [family]
    stop: Ints  # [kind, family]
    pinned_stop: Ints  # [kind, family]: if above start, the family must take one of the orders up to here
    ratio: Floats  # [kind, position]
    sums: Ints  # [kind, position, (WEIGHT, PROFIT)] of everything before the position


class KindOrders(NamedTuple):
    """The orders as one kind of knapsack sees them, in the instance's order."""

    weight: Ints
    profit: Ints
    usable: Flags


@kernel
def fill_curves(
    curves: Curves, kind: int, orders: KindOrders, index: Ints, key: Floats, usable_stop: Ints
) -> None:
    """Sort each family's orders: those that earn by falling ratio, then the other usable ones, then the rest.

    Fills in the kind's curves, ``usable_stop`` [family], and the order at each position in the first row of
    ``index``. Its second row and ``key`` [order] are room to work in.
    """
    weight, profit, usable = orders
    sums, order_at = curves.sums[kind], index[0]
    for family in range(len(usable_stop)):
        first, end = curves.start[family], curves.start[family + 1]
        stop = usable_stop[family] = first
        for order in range(first, end):
            earning = usable[order] and profit[order] > 0
            ratio = profit[order] / weight[order] if weight[order] else WEIGHTLESS
            order_at[order], key[order] = order, ratio if earning else 0.0 if usable[order] else -1.0
            stop += earning
            usable_stop[family] += usable[order]
        curves.stop[kind, family] = stop
        sort_falling(key, order_at[first:end], index[1])
        for position in range(first, end):
            order = order_at[position]
            curves.ratio[kind, position] = key[order]
            sums[position + 1, WEIGHT] = sums[position, WEIGHT] + weight[order]
            sums[position + 1, PROFIT] = sums[position, PROFIT] + profit[order]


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
def break_position(ratio: Floats, low: int, high: int, price: float) -> int:
    """The first position from ``low`` to ``high`` whose order earns no more than the price."""
    while low < high:
        middle = (low + high) >> 1
        if ratio[middle] > price:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def order_at(sums: Ints, position: int) -> tuple[int, int]:
    """The weight and the profit of one order, from its kind's running sums."""
    return sums[position + 1, WEIGHT] - sums[position, WEIGHT], sums[position + 1, PROFIT] - sums[
        position, PROFIT
    ]


@inner
def family_at_price(curves: Curves, kind: int, family: int, price: float) -> tuple[int, int]:
    """The weight and the profit of a family at this price, its setup included."""
    first = curves.start[family]
    cut = break_position(curves.ratio[kind], first, curves.stop[kind, family], price)
    if cut == first:
        least_loss, sums = np.inf, curves.sums[kind]
        for position in range(curves.start[family], curves.pinned_stop[kind, family]):
            weight, profit = order_at(sums, position)
            loss = price * weight - profit
            if loss < least_loss:
                least_loss, first, cut = loss, position, position + 1
    weight = (
        curves.sums[kind, cut, WEIGHT] - curves.sums[kind, first, WEIGHT] + curves.setup_weight[kind, family]
    )
    return weight, curves.sums[kind, cut, PROFIT] - curves.sums[kind, first, PROFIT] - curves.setup_cost[
        kind, family
    ]


@kernel
def tabulate_gains(curves: Curves, kind: int, prices: Floats, weight: Floats, gain: Floats) -> None:
    """Fill [family, price] tables of the weight taken and the gain, at rising prices. Pins are not seen."""
    ratio, sums = curves.ratio[kind], curves.sums[kind]
    for family in range(len(curves.start) - 1):
        first, cut = curves.start[family], curves.stop[kind, family]
        setup_weight = curves.setup_weight[kind, family] - sums[first, WEIGHT]
        setup_cost = curves.setup_cost[kind, family] + sums[first, PROFIT]
        for at in range(len(prices)):
            if cut > first and ratio[cut - 1] <= prices[at]:
                cut = break_position(ratio, first, cut - 1, prices[at])
            taken = weight[family, at] = sums[cut, WEIGHT] + setup_weight
            gain[family, at] = sums[cut, PROFIT] - setup_cost - prices[at] * taken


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
        ranges[at, LOW], ranges[at, HIGH] = curves.start[family], curves.stop[kind, family]
        room -= curves.setup_weight[kind, family]
        whole -= curves.setup_cost[kind, family]
    turn = 0
    while True:
        longest, pivot = 0, 0.0
        # The pivot moves among equally long ranges, so that sorted input does not take quadratic time.
        turn = turn * 5 + 1 & 0xFFFFF
        for step in range(len(members)):
            at = (step + turn) % len(members) if len(members) > 16 else step
            if ranges[at, HIGH] - ranges[at, LOW] > longest:
                longest = ranges[at, HIGH] - ranges[at, LOW]
                pivot = ratio[ranges[at, LOW] + longest // 2]
        if not longest:
            return whole, room * price, price
        weight = profit = 0
        just_below = np.nextafter(pivot, 0.0)
        for at in range(len(members)):
            low = ranges[at, LOW]
            cut = ranges[at, _CUT] = break_position(ratio, low, ranges[at, HIGH], just_below)
            weight += sums[cut, WEIGHT] - sums[low, WEIGHT]
            profit += sums[cut, PROFIT] - sums[low, PROFIT]
        if weight <= room:
            room -= weight
            whole += profit
        else:
            price = pivot
        for at in range(len(members)):
            if price != pivot:
                ranges[at, LOW] = ranges[at, _CUT]
            else:
                ranges[at, HIGH] = break_position(ratio, ranges[at, LOW], ranges[at, _CUT], pivot)


@vectorised
def least_sum(first: Floats, second: Floats) -> float:
    """The least sum of two entries at one price: the best bound that the grid gives."""
    least = 1e300
    for at in range(GRID):
        least = np.minimum(least, first[at] + second[at])
    return least
