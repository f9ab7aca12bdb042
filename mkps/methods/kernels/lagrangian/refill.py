"""A large neighbourhood search: empty a few knapsacks that share orders, and fill them again one by one.

While a later one of those knapsacks could take an order, the order is charged nearly what it would gain there,
so that it is left to where it does the most. Worse plans are accepted as in simulated annealing. A mandatory
order may be left out at a penalty, which grows while any is missing and shrinks while none is.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, WORK, Bench
from mkps.methods.kernels.lagrangian.filling import CLOSED, NO_SETUP, Filler, Request, fill
from mkps.methods.kernels.lagrangian.pairs import UNAVAILABLE, Pairs
from mkps.methods.kernels.random_numbers import random_below
from mkps.model.amounts import Floats, Ints

UNPLACED = -1
PLACED_AT, BEST_AT, SETUPS_USED, FIRST_OPTION = range(4)  # the cells of a row in Refill.rows
MULTIPLIER, PENALTY = range(2)  # the cells of a row in Refill.prices
SIZE, OLD_SIZE, EMPTIED, TURN = range(4)  # the cells of a knapsack; its turn to be filled counts from 1
SEED, PROFIT, BEST, MISSING = range(4)  # the cells of Refill.counters
# The cells of Refill.pressure: the factor on the penalties, a usual penalty, the highest one, and how much of
# a mandatory order's charge the discount of this move applies to.
FACTOR, TYPICAL, MOST_PENALTY, REACH = range(4)
NOW, BEFORE = range(2)  # the versions of Refill.members
MOST_PRESSURE = 1e3
_LEAST_PRESSURE = 1e-4
_PRESSURE_STEP = 0.005
_BUMP = 1.01  # on the penalty of an order, each time a move tries to place it
_MOST_DISCOUNT = 0.15  # on what an order would gain later
_NOISE = 0.06  # on each charge


class Refill(NamedTuple):
    """The current plan, the best one that places every mandatory order, and what guides the search."""

    rows: Ints  # [cell, row]: an order's pair now and in the best plan; a family's number of setups
    prices: Floats  # [cell, row]
    knapsacks: Ints  # [cell, knapsack]
    members: Ints  # [version, pair]: each knapsack's pairs, from the position of its first pair
    options: Ints  # the pairs by order, and for each order by falling merit
    option_knapsack: Ints  # the knapsack of each of those
    merit: Floats  # [pair] its profit less the price of its weight
    counters: Ints
    pressure: Floats  # [cell]


class Schedule(NamedTuple):
    work: int
    temperature: float
    most_emptied: int  # 0 refills all the knapsacks, as the EMPTIED and TURN cells list them
    tolerance: int  # for each filling
    effort: int  # for each filling


@kernel
def refill(pairs: Pairs, search: Refill, filler: Filler, bench: Bench, schedule: Schedule) -> None:
    """Make moves until the work is spent, and at least one."""
    knapsacks, counters, limit = search.knapsacks, search.counters, bench.signals[WORK] + schedule.work
    while True:
        count = _choose(pairs, search, schedule.most_emptied) if schedule.most_emptied else knapsacks.shape[1]
        share = 1 - _MOST_DISCOUNT * _uniform(counters)
        needed = schedule.temperature * np.log(1e-12 + _uniform(counters))
        # Under a high penalty, discounts in proportion to it would drown the costs. Most moves limit them.
        search.pressure[REACH] = search.pressure[TYPICAL] * (
            1 + search.pressure[FACTOR] * _uniform(counters) ** 8
        )
        for turn in range(count):
            needed += _apply(pairs, search, knapsacks[EMPTIED, turn], whole(-1))
            _copy_members(pairs, search, knapsacks[EMPTIED, turn], whole(NOW))
        for turn in range(count):
            knapsack, is_last = knapsacks[EMPTIED, turn], turn + 1 == count
            bench.signals[WORK] += _set_charges(
                pairs,
                search,
                filler.charge,
                knapsack,
                0.0 if is_last else share,
                _NOISE if schedule.most_emptied else 0.0,
            )
            cutoff = int(min(max(needed, 0.0), 2.0**61)) - 1 if is_last else -1
            capacity, none, closed = pairs.capacity[knapsack], whole(NO_SETUP), whole(CLOSED)
            request = Request(knapsack, capacity, none, closed, cutoff, schedule.tolerance, schedule.effort)
            knapsacks[SIZE, knapsack] = fill(pairs, filler, bench, request)[2]
            for at in range(knapsacks[SIZE, knapsack]):
                search.members[NOW, pairs.first_pair[pairs.first_setup[knapsack]] + at] = filler.chosen[at]
            needed -= _apply(pairs, search, knapsack, whole(1))
        if not counters[MISSING] and counters[PROFIT] > counters[BEST]:
            counters[BEST], needed = counters[PROFIT], 0.0
            for row in range(len(pairs.limit)):
                search.rows[BEST_AT, row] = search.rows[PLACED_AT, row]
        for turn in range(count):
            knapsacks[TURN, knapsacks[EMPTIED, turn]] = 0
            if needed > 0:
                _apply(pairs, search, knapsacks[EMPTIED, turn], whole(-1))
        for turn in range(count if needed > 0 else 0):
            _copy_members(pairs, search, knapsacks[EMPTIED, turn], whole(BEFORE))
            _apply(pairs, search, knapsacks[EMPTIED, turn], whole(1))
        pressure = search.pressure[FACTOR] * (1 + _PRESSURE_STEP if counters[MISSING] else 1 - _PRESSURE_STEP)
        search.pressure[FACTOR] = min(max(pressure, _LEAST_PRESSURE), MOST_PRESSURE)
        if bench.signals[WORK] >= limit or bench.signals[HALT]:
            return


@inner
def _set_charges(
    pairs: Pairs, search: Refill, charge: Ints, knapsack: int, share: float, noise: float
) -> int:
    """Set the charges for filling this knapsack. Returns the work that took."""
    rows, turn = search.rows, search.knapsacks[TURN]
    first, end = pairs.first_setup[knapsack], pairs.first_setup[knapsack + 1]
    for setup in range(first, end):
        row = pairs.setup_row[setup]
        charge[row] = (
            UNAVAILABLE
            if rows[SETUPS_USED, row] >= pairs.limit[row]
            else int(share * search.prices[MULTIPLIER, row])
        )
    looked_at, reach = 0, search.pressure[REACH]
    for pair in range(pairs.first_pair[first], pairs.first_pair[end]):
        order = pairs.order[pair]
        if rows[PLACED_AT, order] != UNPLACED:
            charge[order] = UNAVAILABLE
            continue
        worth = _worth_if_left_out(pairs, search, order)
        if share > 0 and search.prices[MULTIPLIER, order] > worth:
            for at in range(rows[FIRST_OPTION, order], rows[FIRST_OPTION, order + 1]):
                looked_at += 1
                if turn[search.option_knapsack[at]] > turn[knapsack]:
                    later = min(search.prices[MULTIPLIER, order], search.merit[search.options[at]])
                    discount = 1 - share * (1 + noise * (2 * _uniform(search.counters) - 1))
                    worth = max(
                        worth,
                        later - discount * min(later - worth, reach if pairs.mandatory[order] else 1e300),
                    )
                    break
        charge[order] = int(worth)
    return 50 + pairs.first_pair[end] - pairs.first_pair[first] + looked_at // 3


@inner
def _worth_if_left_out(pairs: Pairs, search: Refill, order: int) -> float:
    """Nothing for an optional order, and for a mandatory one its multiplier less its penalty."""
    if not pairs.mandatory[order]:
        return 0.0
    return search.prices[MULTIPLIER, order] - search.pressure[FACTOR] * search.prices[PENALTY, order]


@inner
def _apply(pairs: Pairs, search: Refill, knapsack: int, sign: int) -> float:
    """Add the knapsack's members to the plan, or take them out. Returns their worth above being left out."""
    first, setup = pairs.first_pair[pairs.first_setup[knapsack]], -1
    profit, left_out = 0, 0.0
    for at in range(first, first + search.knapsacks[SIZE, knapsack]):
        pair = search.members[NOW, at]
        order = pairs.order[pair]
        search.rows[PLACED_AT, order] = pair if sign > 0 else UNPLACED
        search.counters[MISSING] -= sign * pairs.mandatory[order]
        profit += pairs.profit[pair]
        left_out += _worth_if_left_out(pairs, search, order)
        if pairs.setup[pair] != setup:
            setup = pairs.setup[pair]
            search.rows[SETUPS_USED, pairs.setup_row[setup]] += sign
            profit -= pairs.setup_cost[setup]
    search.counters[PROFIT] += sign * profit
    return profit - left_out


@inner
def _copy_members(pairs: Pairs, search: Refill, knapsack: int, source: int) -> None:
    """Copy one version of the knapsack's members over the other. SIZE goes with NOW, and OLD_SIZE with BEFORE."""
    first, size = pairs.first_pair[pairs.first_setup[knapsack]], search.knapsacks[source, knapsack]
    search.knapsacks[1 - source, knapsack] = size
    for at in range(first, first + size):
        search.members[1 - source, at] = search.members[source, at]


@inner
def _choose(pairs: Pairs, search: Refill, most: int) -> int:
    """List two or more knapsacks to empty, in a random sequence, and return their number.

    Each after the first is an option of an order in an earlier one. Half of the time that a mandatory order is
    missing, the first is an option of such an order.
    """
    rows, knapsacks, counters = search.rows, search.knapsacks, search.counters
    wanted, count, order = 2 + random_below(counters, most - 1), 0, -1
    if counters[MISSING] and _uniform(counters) < 0.5:
        order = random_below(counters, len(pairs.limit))
        while not pairs.mandatory[order] or rows[PLACED_AT, order] != UNPLACED:
            order = order + 1 if order + 1 < len(pairs.limit) else 0
        search.prices[PENALTY, order] = min(
            search.prices[PENALTY, order] * _BUMP, search.pressure[MOST_PENALTY]
        )
    for _ in range(4 * wanted):
        knapsack = random_below(counters, knapsacks.shape[1])
        if count:
            source = knapsacks[EMPTIED, random_below(counters, count)]
            first, end = (
                pairs.first_pair[pairs.first_setup[source]],
                pairs.first_pair[pairs.first_setup[source + 1]],
            )
            if knapsacks[SIZE, source]:
                order = pairs.order[
                    search.members[NOW, first + random_below(counters, knapsacks[SIZE, source])]
                ]
            elif end > first:
                order = pairs.order[first + random_below(counters, end - first)]
        if order >= 0:
            options, luck = rows[FIRST_OPTION, order + 1] - rows[FIRST_OPTION, order], _uniform(counters)
            knapsack = search.option_knapsack[
                rows[FIRST_OPTION, order] + int(options * luck * luck)
            ]  # the best are likelier
        if not knapsacks[TURN, knapsack]:
            at = random_below(counters, count + 1)
            knapsacks[EMPTIED, count] = knapsacks[EMPTIED, at]
            knapsacks[EMPTIED, at], knapsacks[TURN, knapsack] = knapsack, 1
            count += 1
            if count == wanted:
                break
    for turn in range(count):
        knapsacks[TURN, knapsacks[EMPTIED, turn]] = turn + 1
    return count


@inner
def _uniform(counters: Ints) -> float:
    return random_below(counters, whole(1 << 30)) / (1 << 30)
