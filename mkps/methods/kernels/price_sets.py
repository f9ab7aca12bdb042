"""Pricing by depth-first search over sets of families: the way to go when few share a knapsack."""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.kernels.curves import GRID, Curves, least_sum
from mkps.methods.kernels.jit import inner, kernel
from mkps.methods.kernels.knapsack import HALT, WORK, Bench
from mkps.methods.kernels.patterns import IMPOSSIBLE, UPPER, Memo, cutoff_below, memo_slot, pattern_value
from mkps.methods.kernels.shortlist import Shortlist

MAX_FOUND = 1 << 17


class Found(NamedTuple):
    """The patterns that a pricing call found, and its stack."""

    members: Ints  # of one pattern after another
    ends: Ints  # [pattern + 1] where each ends in members
    value: Ints  # [pattern]
    chosen: Ints  # [depth] a family
    place: Ints  # [depth] its place in the shortlist
    total: Floats  # [depth, price]: the price of the capacity, and the gains of the families chosen so far


def make_found(families: int) -> Found:
    members, ends, value = (
        np.empty(size, np.int64) for size in (16 * MAX_FOUND + families, MAX_FOUND + 1, MAX_FOUND)
    )
    ends[0] = 0
    chosen, place = np.empty((2, families + 1), np.int64)
    return Found(members, ends, value, chosen, place, np.empty((families + 2, GRID)))


@kernel
def search_sets(
    curves: Curves, memo: Memo, bench: Bench, short: Shortlist, found: Found, kind: int, forced: int, listed: int,
    quota: int, at_most: bool, duals: Floats, threshold: float, step: float, exact: bool, most: int, work: int,
) -> tuple[int, float, bool]:  # fmt: skip
    """Find up to ``most`` patterns whose value less their duals exceeds the threshold.

    Each find raises the threshold to its own worth plus ``step``, unless that is -inf. Returns their number,
    the last threshold, and whether the search was complete. Without ``exact``, orders count as divisible.
    """
    total, chosen, signals = found.total, found.chosen, bench.signals
    limit, count, room = signals[WORK] + work, 0, curves.capacity[kind]
    for price in range(GRID):
        total[forced, price] = short.prices[price] * room
    for depth in range(forced):
        chosen[depth] = short.families[depth]
        room -= curves.setup_weight[chosen[depth]]
        for price in range(GRID):
            total[forced, price] += short.gains[depth, price]
    depth = place = forced
    while True:
        if least_sum(total[depth], short.hope[max(0, quota + forced - depth), listed]) > threshold:
            members, paid = chosen[:depth], 0.0
            for family in members:
                paid += duals[family]
            if exact:
                value = pattern_value(curves, memo, bench, kind, members, cutoff_below(threshold + paid))
            else:
                value = memo.entries[memo_slot(curves, memo, kind, members), UPPER]
            signals[WORK] += 40 * depth
            if value != IMPOSSIBLE and value - paid > threshold:
                if count == most or found.ends[count] + depth > len(found.members):
                    return count, threshold, False
                note(found, count, members, value)
                count += 1
                threshold = max(threshold, value - paid + step)
        while True:  # to the next set worth a visit
            signals[WORK] += 6
            if signals[WORK] > limit or signals[HALT]:
                return count, threshold, False
            left = max(0, quota + forced - depth)
            if (
                place == listed
                or (at_most and not left)
                or least_sum(total[depth], short.hope[left, place]) <= threshold
            ):
                if depth == forced:
                    return count, threshold, True
                depth -= 1
                room += curves.setup_weight[chosen[depth]]
                place = found.place[depth] + 1
                continue
            family = short.families[place]
            for price in range(GRID):
                total[depth + 1, price] = total[depth, price] + short.gains[place, price]
            place += 1
            if (
                curves.setup_weight[family] <= room
                and least_sum(total[depth + 1], short.hope[max(0, left - 1), place]) > threshold
            ):
                chosen[depth], found.place[depth] = family, place - 1
                room -= curves.setup_weight[family]
                depth += 1
                break


@inner
def note(found: Found, count: int, members: Ints, value: int) -> None:
    end = found.ends[count]
    for family in members:
        found.members[end] = family
        end += 1
    found.ends[count + 1], found.value[count] = end, value
