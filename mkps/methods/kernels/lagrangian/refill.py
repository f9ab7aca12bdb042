"""A large neighbourhood search: empty a few knapsacks that share orders, and fill them again one by one.

An order is charged part of its multiplier for as long as a later one of those knapsacks could take it, so
that the first ones leave it to where it does the most. Worse plans are accepted as in simulated annealing.
A mandatory order may be left out at a penalty, which grows while any is missing and shrinks while none is.
"""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, WORK, Bench
from mkps.methods.kernels.lagrangian.filling import CLOSED, NO_SETUP, Filler, Request, fill
from mkps.methods.kernels.lagrangian.pairs import UNAVAILABLE, Pairs

UNPLACED = -1
PLACED_AT, BEST_AT, USED, FIRST_OPTION = range(4)  # the cells of a row in Refill.rows
MULTIPLIER, PENALTY, LATER = range(3)  # the cells of a row in Refill.prices
SIZE, VALUE, EMPTIED, OLD_SIZE, OLD_VALUE = range(5)  # the cells of a knapsack
SEED, PROFIT, BEST, MISSING, MOVES, ACCEPTED = range(6)  # the cells of Refill.counters


class Refill(NamedTuple):
    """The current plan, the best one that places every mandatory order, and what guides the search."""

    rows: Ints  # [cell, row]: an order's pair now and in the best plan; a family's number of setups
    prices: Floats  # [cell, row]
    knapsacks: Ints  # [cell, knapsack]
    members: Ints  # [now or before the move, pair]: each knapsack's pairs, from the position of its first
    options: Ints  # the pairs, sorted by order
    knapsack_of: Ints  # [setup]
    merit: Floats  # [pair] its profit less the price of its weight
    counters: Ints
    pressure: Floats  # one number: the factor on the penalties


class Schedule(NamedTuple):
    work: int
    temperature: float
    most_emptied: int  # 0 fills every knapsack that is empty, in the order of the EMPTIED cells
    tolerance: int
    effort: int
    noise: float
    lowest_share: float
    growth: float
    contest: int


@kernel
def refill(pairs: Pairs, search: Refill, filler: Filler, bench: Bench, schedule: Schedule) -> None:
    """Make moves until the work is spent."""
    rows, prices, knapsacks, counters = search.rows, search.prices, search.knapsacks, search.counters
    placed_at, later, emptied = rows[PLACED_AT], prices[LATER], knapsacks[EMPTIED]
    limit = bench.signals[WORK] + schedule.work
    while True:
        count = _choose(pairs, search, schedule) if schedule.most_emptied else len(emptied)
        share = 1 - (1 - schedule.lowest_share) * _uniform(counters)
        needed = schedule.temperature * np.log(1e-12 + _uniform(counters))
        for knapsack in emptied[:count]:
            first = pairs.first_pair[pairs.first_setup[knapsack]]
            knapsacks[OLD_SIZE, knapsack] = knapsacks[SIZE, knapsack]
            for at in range(first, first + knapsacks[SIZE, knapsack]):
                search.members[1, at] = search.members[0, at]
            needed += _apply(pairs, search, knapsack, whole(-1))
        done = 0
        while done < count:
            knapsack = emptied[done]
            first = pairs.first_pair[pairs.first_setup[knapsack]]
            end = pairs.first_pair[pairs.first_setup[knapsack + 1]]
            for pair in range(first, end):
                order = pairs.order[pair]
                if placed_at[order] != UNPLACED:
                    filler.charge[order] = UNAVAILABLE
                    continue
                multiplier = prices[MULTIPLIER, order]
                floor = _floor(pairs, search, order)
                charge, best = floor, floor
                for option in search.options[rows[FIRST_OPTION, order] : rows[FIRST_OPTION, order + 1] if multiplier > floor and done + 1 < count else 0]:
                    if knapsacks[OLD_VALUE, search.knapsack_of[pairs.setup[option]]] > done + 1:
                        best = max(best, search.merit[option])
                        break
                if best > floor:
                    noise = 1 + schedule.noise * (2 * _uniform(counters) - 1)
                    charge += share * noise * (min(multiplier, best) - floor)
                filler.charge[order] = int(charge)
            for setup in range(pairs.first_setup[knapsack], pairs.first_setup[knapsack + 1]):
                row = pairs.setup_row[setup]
                charge = share * prices[MULTIPLIER, row] if done + 1 < count else 0.0
                filler.charge[row] = UNAVAILABLE if rows[USED, row] >= pairs.limit[row] else int(charge)
            bench.signals[WORK] += 50 + end - first
            cutoff = int(min(needed, 2.0**61)) - 1 if done + 1 == count and schedule.most_emptied else -1
            size = fill(
                pairs, filler, bench,
                Request(knapsack, pairs.capacity[knapsack], whole(NO_SETUP), whole(CLOSED), max(-1, cutoff), schedule.tolerance, schedule.effort),
            )[2]  # fmt: skip
            knapsacks[SIZE, knapsack] = size
            for at in range(size):
                search.members[0, first + at] = filler.chosen[at]
            needed -= _apply(pairs, search, knapsack, whole(1))
            done += 1
        counters[MOVES] += 1
        if not counters[MISSING] and counters[PROFIT] > counters[BEST]:
            counters[BEST], needed = counters[PROFIT], min(needed, 0.0)
            for row in range(len(placed_at)):
                rows[BEST_AT, row] = placed_at[row]
        if needed > 0:
            for knapsack in emptied[:count]:
                _apply(pairs, search, knapsack, whole(-1))
            for knapsack in emptied[:count]:
                first = pairs.first_pair[pairs.first_setup[knapsack]]
                knapsacks[SIZE, knapsack] = knapsacks[OLD_SIZE, knapsack]
                for at in range(first, first + knapsacks[SIZE, knapsack]):
                    search.members[0, at] = search.members[1, at]
                _apply(pairs, search, knapsack, whole(1))
        else:
            counters[ACCEPTED] += 1
        for knapsack in emptied[:count]:
            knapsacks[OLD_VALUE, knapsack] = 0
        factor = 1 + schedule.growth if counters[MISSING] else 1 - schedule.growth
        search.pressure[0] = min(max(search.pressure[0] * factor, 1e-4), 1e3)
        if bench.signals[WORK] >= limit or bench.signals[HALT]:
            return


@inner
def _floor(pairs: Pairs, search: Refill, order: int) -> float:
    """What the order is worth if it is left out: nothing, or less than its multiplier by its penalty."""
    if not pairs.mandatory[order]:
        return 0.0
    return search.prices[MULTIPLIER, order] - search.pressure[0] * search.prices[PENALTY, order]


@inner
def _apply(pairs: Pairs, search: Refill, knapsack: int, sign: int) -> float:
    """Add the knapsack's members to the plan, or take them out. Returns their worth above being left out."""
    first, setup = pairs.first_pair[pairs.first_setup[knapsack]], -1
    profit, floors = 0, 0.0
    for pair in search.members[0, first : first + search.knapsacks[SIZE, knapsack]]:
        order = pairs.order[pair]
        search.rows[PLACED_AT, order] = pair if sign > 0 else UNPLACED
        search.counters[MISSING] -= sign * pairs.mandatory[order]
        profit += pairs.profit[pair]
        floors += _floor(pairs, search, order)
        if pairs.setup[pair] != setup:
            setup = pairs.setup[pair]
            search.rows[USED, pairs.setup_row[setup]] += sign
            profit -= pairs.setup_cost[setup]
    search.counters[PROFIT] += sign * profit
    return profit - floors


@inner
def _choose(pairs: Pairs, search: Refill, schedule: Schedule) -> int:
    """List the knapsacks to empty in a random order, and return their number.

    Each after the first is one that an order in an earlier one might well go to. The first is such a
    knapsack for a missing order, half of the time that there is one.
    """
    rows, knapsacks, counters = search.rows, search.knapsacks, search.counters
    emptied, turn = knapsacks[EMPTIED], knapsacks[OLD_VALUE]
    wanted, count, order = 2 + _below(counters, schedule.most_emptied - 1), 0, -1
    if counters[MISSING] and _uniform(counters) < 0.5:
        order = _below(counters, len(pairs.limit))
        while not pairs.mandatory[order] or rows[PLACED_AT, order] != UNPLACED:
            order = (order + 1) % len(pairs.limit)
    for _ in range(4 * wanted):
        knapsack = _below(counters, len(emptied))
        if count:
            source = emptied[_below(counters, count)]
            first = pairs.first_pair[pairs.first_setup[source]]
            if knapsacks[SIZE, source]:
                order = pairs.order[search.members[0, first + _below(counters, knapsacks[SIZE, source])]]
            elif pairs.first_pair[pairs.first_setup[source + 1]] > first:
                order = pairs.order[first + _below(counters, pairs.first_pair[pairs.first_setup[source + 1]] - first)]
        choices = rows[FIRST_OPTION, order + 1] - rows[FIRST_OPTION, order] if order >= 0 else 0
        if choices:
            # An order's options are sorted by falling merit, and the early ones are likelier.
            at = int(choices * _uniform(counters) ** schedule.contest)
            knapsack = search.knapsack_of[pairs.setup[search.options[rows[FIRST_OPTION, order] + at]]]
        if not turn[knapsack]:
            at = _below(counters, count + 1)
            emptied[count] = emptied[at]
            emptied[at], turn[knapsack] = knapsack, 1
            count += 1
            if count == wanted:
                break
    for at in range(count):
        turn[emptied[at]] = at + 1
    return count


@inner
def _uniform(counters: Ints) -> float:
    counters[SEED] = counters[SEED] * 6364136223846793005 + 1442695040888963407
    return (counters[SEED] >> 33 & 0x7FFFFFFF) / 2147483648.0


@inner
def _below(counters: Ints, count: int) -> int:
    return int(_uniform(counters) * count)
