"""The best filling of one knapsack when orders and families carry charges: a knapsack problem with setups.

A price on capacity first rules out most orders and families. A branch-and-bound then decides the families,
with Dantzig's bound, and the 0-1 knapsack kernel packs the orders at each leaf. Nothing is tabulated by
weight, so the cost does not depend on the scale of the weights.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.curves import WEIGHTLESS, sort_falling
from mkps.methods.kernels.jit import inlined, inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, WORK, Bench, pack
from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.model.amounts import Floats, Ints

CLOSED, UNDECIDED, OPEN = 0, 1, 2  # a setup's state, as bits
NO_SETUP = -1
PRICE, SHORTFALL = 0, 1  # the cells of Filler.hint
_FEW_CANDIDATES = 16  # up to this many are sorted without a price to rule some out
_LEAST_COARSENESS, _FIRST_COARSENESS, _MOST_COARSENESS = 1e-5, 0.1, 10.0
_EXPLORED = -1e300


class Request(NamedTuple):
    """What to fill. The ``setup``, if any, is either closed or already paid for and left out of ``capacity``."""

    knapsack: int
    capacity: int
    setup: int
    state: int
    cutoff: int  # only a value above this is wanted
    tolerance: int  # by how much the value may be short of the best
    effort: int  # the work after which a filling that was found has to do


class Filler(NamedTuple):
    """The charges, the answer, and the buffers to work in. Buffers are rows of a table, to keep calls cheap.

    A *candidate* is a pair that earns more than its charge, and a *group* is a setup with its candidates.
    """

    charge: Ints  # [row]
    hint: Floats  # [knapsack, cell]: the last price of capacity, and how far below its bound the filling was
    coarseness: Floats  # one number, which grows while fillings overrun their effort and shrinks while not
    chosen: Ints  # the pairs of the best filling, in rising order of setup
    candidates: Ints  # [cell, candidate]
    groups: Ints  # [cell, group]
    measures: Floats  # [cell, candidate or group]


# The cells of a candidate. After the candidates comes a *block* for each group: its setup with those of its
# orders that raise its profit per weight. The sorted list has both, as *entries*.
_PAIR, _WEIGHT, _PROFIT, _GROUP, _COUNTS_IN, _SORTED, _SPARE = range(7)
_ENTRY_WEIGHT, _ENTRY_PROFIT, _ENTRY_GROUP, _ENTRY_COUNTS_IN, _BENCHED, _TAKEN = range(7, 13)
_END, _SETUP_WEIGHT, _SETUP_COST, _STATE, _STACK = range(5)  # the cells of a group
_RATIO, _GAIN, _OTHER_BOUND = range(3)  # the cells of the measures


def make_filler(pairs: Pairs) -> Filler:
    setups = int(np.diff(pairs.first_setup).max())
    size = int(np.diff(pairs.first_pair[pairs.first_setup]).max()) + setups + 1
    return Filler(
        np.zeros(len(pairs.limit), np.int64),
        np.zeros((len(pairs.capacity), 2)),
        np.full(1, _FIRST_COARSENESS),
        np.empty(size, np.int64),
        np.empty((13, size), np.int64),
        np.empty((5, setups + 1), np.int64),
        np.empty((3, size)),
    )


@kernel
def fill(pairs: Pairs, filler: Filler, bench: Bench, request: Request) -> tuple[int, int, int]:
    """Returns the value of a filling after charges, an upper bound on any, and its number of ``chosen`` pairs.

    The bound is usually at most the tolerance above the value or the cutoff. It is looser after a halt, and
    where fillings are too hard for their effort.
    """
    candidates, groups, hint = filler.candidates, filler.groups, filler.hint[request.knapsack]
    capacity, count, group_count, total = request.capacity, whole(0), whole(0), 0.0
    for setup in range(pairs.first_setup[request.knapsack], pairs.first_setup[request.knapsack + 1]):
        setup_weight = pairs.setup_weight[setup]
        cost = pairs.setup_cost[setup] + filler.charge[pairs.setup_row[setup]]
        if setup == request.setup:
            if request.state == CLOSED:
                continue
            setup_weight = cost = 0
        first, earned = count, 0
        for pair in range(pairs.first_pair[setup], pairs.first_pair[setup + 1]):
            profit, weight = pairs.profit[pair] - filler.charge[pairs.order[pair]], pairs.weight[pair]
            useful = (profit > 0) & (weight + setup_weight <= capacity)
            candidates[_PAIR, count], candidates[_WEIGHT, count], candidates[_PROFIT, count] = (
                pair,
                weight,
                profit,
            )
            earned += profit * useful
            count += useful
        bench.signals[WORK] += 2 + (pairs.first_pair[setup + 1] - pairs.first_pair[setup]) // 2
        if earned <= cost:
            count = first
            continue
        groups[_END, group_count] = count
        groups[_SETUP_WEIGHT, group_count], groups[_SETUP_COST, group_count] = setup_weight, cost
        group_count += 1
        total += earned
    if not count:
        return 0, 0, 0

    price, ceiling = _best_price(
        filler, group_count, capacity, hint[PRICE] if count > _FEW_CANDIDATES else -1.0
    )
    rounding = 4e-16 * (count + 8) * (total + price * capacity)
    ceiling += rounding
    bench.signals[WORK] += 30 + 2 * count
    if ceiling < request.cutoff + 1:
        return 0, int(ceiling), 0
    # Where profits follow weights closely, the last digits of a filling take by far the most work.
    tolerance = max(request.tolerance, int(filler.coarseness[0] * ceiling / request.effort))
    # The best filling is usually about as far below the ceiling as last time. Looking only that far rules out
    # most candidates, and the search is repeated with a wider margin if it finds nothing there.
    margin = 2 * hint[SHORTFALL] + tolerance + 1e-4 * ceiling if price > 0 else ceiling
    value, taken, upper, limit = whole(0), whole(0), whole(0), bench.signals[WORK] + request.effort
    while True:
        least = max(value, request.cutoff)
        cutoff = max(least, int(max(0.0, ceiling - margin)))
        entries = _list_entries(filler, group_count, price, ceiling - cutoff)
        bench.signals[WORK] += count + 12 * entries
        found, upper, found_count = _branch(
            filler, bench, group_count, entries, capacity, value, cutoff, tolerance, rounding, limit
        )
        if found > value:
            value, taken = found, found_count
        spent = bench.signals[WORK] > limit or bench.signals[HALT] != 0
        if cutoff == least or (value > 0 and (spent or value + tolerance >= cutoff)):
            break
        margin *= 3
    overrun = (bench.signals[WORK] - limit) / request.effort
    coarseness = filler.coarseness[0] * (1 + min(overrun, 30.0) if overrun > 1 else 0.97)
    filler.coarseness[0] = min(max(coarseness, _LEAST_COARSENESS), _MOST_COARSENESS)
    if price > 0:
        hint[PRICE] = price
        hint[SHORTFALL] += 0.3 * (ceiling - max(value, request.cutoff) - hint[SHORTFALL])
    for at in range(taken):  # an insertion sort, which puts the pairs of each setup together
        pair, place = candidates[_PAIR, candidates[_TAKEN, at]], at
        while place and filler.chosen[place - 1] > pair:
            filler.chosen[place] = filler.chosen[place - 1]
            place -= 1
        filler.chosen[place] = pair
    return value, max(value, min(max(upper, cutoff), int(ceiling))), taken


@inner
def _best_price(filler: Filler, group_count: int, capacity: int, guess: float) -> tuple[float, float]:
    """A price of capacity near the one with the lowest bound, and its bound. A negative guess asks for 0.

    The groups' gains at that price are left in the measures. The bound is convex in the price, so the price
    is bracketed from the guess, and then a falling and a rising tangent are intersected.
    """
    candidates, groups = filler.candidates, filler.groups
    price, stride = max(guess, 0.0), 0.02
    falling = falling_base = rising_base = 0.0
    rising, intersections = -1.0, 0
    while True:
        bound, room, first = price * capacity, float(capacity), 0
        for group in range(group_count):
            used = groups[_SETUP_WEIGHT, group]
            earned = -groups[_SETUP_COST, group]
            for at in range(first, groups[_END, group]):
                gains = candidates[_PROFIT, at] > price * candidates[_WEIGHT, at]
                earned += candidates[_PROFIT, at] * gains
                used += candidates[_WEIGHT, at] * gains
            gain = filler.measures[_GAIN, group] = earned - price * used
            bound += max(gain, 0.0)
            room -= used * (gain > 0)
            first = groups[_END, group]
        if guess < 0 or intersections == 4 or (price == 0 and room >= 0) or room == 0:
            return price, bound
        if room < 0:
            falling, falling_base = room, bound - room * price
        else:
            rising, rising_base = room, bound - room * price
        if falling < 0 and rising >= 0:
            following = (falling_base - rising_base) / (rising - falling)
            if intersections and bound - (rising_base + rising * following) < 1e-3 * bound:
                return price, bound
            price, intersections = max(following, 0.0), intersections + 1
        elif room < 0:
            price = price * (1 + stride) if price else bound / (capacity - room)
        else:
            price = price * (1 - stride) if stride < 1 else 0.0
        stride *= 4


@inner
def _list_entries(filler: Filler, group_count: int, price: float, margin: float) -> int:
    """Sort the blocks and the candidates by falling profit per weight, and return their number.

    Whatever loses ``margin`` or more against the bound at this price is left out.
    """
    candidates, groups, ratio = filler.candidates, filler.groups, filler.measures[_RATIO]
    listed, count, first, blocks = candidates[_SORTED], 0, 0, groups[_END, group_count - 1]
    for group in range(group_count):
        end, start = groups[_END, group], count
        allowance = margin + min(0.0, filler.measures[_GAIN, group])
        block_weight, block_profit = groups[_SETUP_WEIGHT, group], -groups[_SETUP_COST, group]
        has_setup = block_weight > 0 or block_profit < 0
        count += has_setup
        for at in range(first, end if allowance > 0 else first):
            weight, profit = candidates[_WEIGHT, at], candidates[_PROFIT, at]
            if price * weight - profit < allowance:
                ratio[at] = profit / weight if weight else WEIGHTLESS
                candidates[_GROUP, at], candidates[_COUNTS_IN, at] = group, UNDECIDED | OPEN
                listed[count] = at
                count += 1
        first, groups[_STATE, group] = end, OPEN
        if has_setup:
            sort_falling(ratio, listed[start + 1 : count], candidates[_SPARE])
            for at in listed[start + 1 : count]:
                if block_profit > 0 and ratio[at] * block_weight <= block_profit:
                    break
                block_weight += candidates[_WEIGHT, at]
                block_profit += candidates[_PROFIT, at]
                candidates[_COUNTS_IN, at] = OPEN
            block = listed[start] = blocks + group
            candidates[_WEIGHT, block], candidates[_PROFIT, block] = block_weight, block_profit
            candidates[_GROUP, block], candidates[_COUNTS_IN, block] = group, UNDECIDED
            ratio[block] = block_profit / block_weight if block_weight else WEIGHTLESS
            groups[_STATE, group] = UNDECIDED if block_profit > 0 else CLOSED
            count = count if block_profit > 0 else start
    sort_falling(ratio, listed[:count], candidates[_SPARE])
    for entry in range(count):
        for cell in range(4):
            candidates[_ENTRY_WEIGHT + cell, entry] = candidates[_WEIGHT + cell, listed[entry]]
    return count


@inlined
def _branch(
    filler: Filler, bench: Bench, group_count: int, entries: int, capacity: int, value: int, cutoff: int,
    tolerance: int, rounding: float, limit: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Search the groups depth first for a filling above ``value``, whose candidates it leaves as taken.

    Returns the best value, a bound on the fillings above the cutoff, and the number of candidates taken.
    The stack holds the groups decided, each with a bound on its other state or the mark that it was explored.
    """
    candidates, groups, signals = filler.candidates, filler.groups, bench.signals
    weights, profits, listed = candidates[_ENTRY_WEIGHT], candidates[_ENTRY_PROFIT], candidates[_SORTED]
    group_of, counts_in = candidates[_ENTRY_GROUP], candidates[_ENTRY_COUNTS_IN]
    state, stack = groups[_STATE], groups[_STACK]
    ratio, other_bound = filler.measures[_RATIO], filler.measures[_OTHER_BOUND]
    depth, taken, costs, upper = 0, 0, 0, 0.0
    while True:
        target = max(value + tolerance * (value > 0), cutoff) + 1
        room, earned, split = capacity, -costs, entries
        for entry in range(entries if room >= 0 else 0):
            counts = (state[group_of[entry]] & counts_in[entry]) != 0
            if weights[entry] * counts > room:
                split = entry
                break
            room -= weights[entry] * counts
            earned += profits[entry] * counts
        price = ratio[listed[split]] if split < entries else 0.0
        bound = earned + room * price + rounding if capacity >= 0 else -1.0
        signals[WORK] += 10 + split // 2
        if bound < target:
            upper = max(upper, bound)
        elif split < entries and counts_in[split] == UNDECIDED:  # a block is cut: open its group first
            group = stack[depth] = group_of[split]
            state[group], other_bound[depth] = OPEN, bound
            capacity -= groups[_SETUP_WEIGHT, group]
            costs += groups[_SETUP_COST, group]
            depth += 1
            continue
        else:  # no block is cut: decide every group as the bound does, and pack their orders
            for entry in range(entries):
                group = group_of[entry]
                if counts_in[entry] == UNDECIDED and state[group] == UNDECIDED:
                    gain = profits[entry] - price * weights[entry]
                    # A block's gain is a lower limit on its group's. An unlikely group is bounded when tried.
                    stack[depth], other_bound[depth] = group, bound - max(gain, 0.0) + rounding
                    state[group] = OPEN if entry < split else CLOSED
                    capacity -= groups[_SETUP_WEIGHT, group] * (entry < split)
                    costs += groups[_SETUP_COST, group] * (entry < split)
                    depth += 1
            count = whole(0)
            for entry in range(entries):
                if state[group_of[entry]] & counts_in[entry] & OPEN and weights[entry] <= capacity:
                    bench.weight[count], bench.profit[count] = weights[entry], profits[entry]
                    bench.ratio[count], candidates[_BENCHED, count] = ratio[listed[entry]], listed[entry]
                    count += 1
            signals[WORK] += 30 + entries
            packed, most = pack(bench, count, capacity, target - 1 + costs, tolerance)
            upper = max(upper, float(most - costs) * (1 + 2e-16))
            if packed - costs > value:
                value, taken = packed - costs, 0
                for at in range(count):
                    candidates[_TAKEN, taken] = candidates[_BENCHED, at]
                    taken += bench.chosen[at]
        spent = value > 0 and (signals[WORK] > limit or signals[HALT] != 0)
        while True:  # to the deepest group whose other state is worth a visit
            if not depth:
                return value, int(upper), taken
            group, bound = stack[depth - 1], other_bound[depth - 1]
            was_open, other_bound[depth - 1] = state[group] == OPEN, _EXPLORED
            visits = not spent and bound >= max(value + tolerance * (value > 0), cutoff) + 1
            state[group] = UNDECIDED if not visits else CLOSED if was_open else OPEN
            change = (state[group] == OPEN) - was_open
            capacity -= change * groups[_SETUP_WEIGHT, group]
            costs += change * groups[_SETUP_COST, group]
            if visits:
                break
            upper = max(upper, bound)
            depth -= 1
