"""Pricing by depth-first search over sets of families, which is quick when few share a knapsack."""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.curves import GRID, least_sum
from mkps.methods.kernels.jit import inner, kernel
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.methods.kernels.patterns import IMPOSSIBLE, UPPER, Evaluator, cutoff_below, memo_slot, pattern_value
from mkps.methods.kernels.shortlist import PricingProblem, Relaxed, Shortlist
from mkps.model.amounts import Floats, Ints

MAX_FOUND = 1 << 17


class PricingGoal(NamedTuple):
    """What a pricing call looks for, and when it gives up."""

    step: float  # each find raises the threshold to its own worth plus this; -inf leaves the threshold alone
    exact: bool  # whether patterns are packed, or valued with divisible orders
    most: int  # patterns
    work: int


class FoundPatterns(NamedTuple):
    """The patterns that a pricing call found, and its stack."""

    members: Ints  # of one pattern after another
    ends: Ints  # [pattern + 1] where each ends in members
    value: Ints  # [pattern]
    chosen: Ints  # [depth] a family
    place: Ints  # [depth] its place in the shortlist
    total: Floats  # [depth, price]: the price of the capacity, and the gains of the families chosen so far


def make_found(families: int) -> FoundPatterns:
    members, ends, value = (
        np.empty(size, np.int64) for size in (16 * MAX_FOUND + families, MAX_FOUND + 1, MAX_FOUND)
    )
    ends[0] = 0
    chosen, place = np.empty((2, families + 1), np.int64)
    return FoundPatterns(members, ends, value, chosen, place, np.empty((families + 2, GRID)))


@kernel
def search_sets(
    evaluator: Evaluator,
    shortlist: Shortlist,
    found: FoundPatterns,
    subproblem: PricingProblem,
    relaxed: Relaxed,
    goal: PricingGoal,
) -> tuple[int, float, bool]:
    """Put patterns above the threshold in ``found``.

    Returns their number, the last threshold, and whether the search was complete.
    """
    curves, memo, bench = evaluator
    kind, _, duals, threshold, quota, at_most = subproblem
    step, exact, most, work = goal
    forced, listed = relaxed.forced, relaxed.listed
    total, chosen, signals = found.total, found.chosen, bench.signals
    limit, count, room = signals[WORK] + work, 0, curves.capacity[kind]
    for price in range(GRID):
        total[forced, price] = shortlist.prices[price] * room
    for depth in range(forced):
        chosen[depth] = shortlist.families[depth]
        room -= curves.setup_weight[kind, chosen[depth]]
        for price in range(GRID):
            total[forced, price] += shortlist.gains[depth, price]
    depth = place = forced
    while True:
        if (
            least_sum(total[depth], shortlist.suffix_bound[max(0, quota + forced - depth), listed])
            > threshold
        ):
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
                add_found(found, count, members, value)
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
                or least_sum(total[depth], shortlist.suffix_bound[left, place]) <= threshold
            ):
                if depth == forced:
                    return count, threshold, True
                depth -= 1
                room += curves.setup_weight[kind, chosen[depth]]
                place = found.place[depth] + 1
                continue
            family = shortlist.families[place]
            for price in range(GRID):
                total[depth + 1, price] = total[depth, price] + shortlist.gains[place, price]
            place += 1
            if (
                curves.setup_weight[kind, family] <= room
                and least_sum(total[depth + 1], shortlist.suffix_bound[max(0, left - 1), place]) > threshold
            ):
                chosen[depth], found.place[depth] = family, place - 1
                room -= curves.setup_weight[kind, family]
                depth += 1
                break


@inner
def add_found(found: FoundPatterns, count: int, members: Ints, value: int) -> None:
    """Store a pattern after the ``count`` found so far."""
    end = found.ends[count]
    for family in members:
        found.members[end] = family
        end += 1
    found.ends[count + 1], found.value[count] = end, value
