"""The exact 0-1 knapsack: undominated states growing out from the break order (Pisinger's minimal core).

A state is the break solution with some orders flipped. Only weights that such states reach are stored, so
time and memory do not depend on the scale of the weights. Weights and profits are exact integers; floats
only decide what to prune, and always with room for their rounding.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.model.amounts import Flags, Floats, Ints

MAX_STATES = 1 << 22
NO_CUTOFF = -(1 << 62)
HALT, WORK, TRAIL_SIZE = 0, 1, 2  # the cells of Bench.signals
WEIGHT, PROFIT, LAST_FLIP = 0, 1, 2  # the cells of a state
ORDER, PREVIOUS, NEW_PLACE = 0, 1, 2  # the cells of a flip in the trail
_UNREACHED, _REACHED = -1, 0  # what NEW_PLACE holds before the trail is compacted


class Bench(NamedTuple):
    """The orders to pack, by falling profit per weight, and the buffers that ``pack`` works in."""

    weight: Ints
    profit: Ints
    ratio: Floats
    chosen: Flags
    states: Ints  # [list, state, cell], by rising weight and profit
    trail: np.ndarray  # [flip, cell]: each state's flips as a linked list, which ends at -1
    signals: Ints


class Flip(NamedTuple):
    """An order, and what adding or removing it changes in a state."""

    order: int
    weight: int
    profit: int


class Pruning(NamedTuple):
    """A state survives if it could reach ``target`` by filling its room or shedding its excess."""

    capacity: int
    gain: float  # per weight added
    loss: float  # per weight shed
    target: int
    rounding: float


def make_bench(orders: int, signals: Ints) -> Bench:
    """Buffers for packing up to so many orders."""
    # The system hands out only the pages that get written, which is usually a few.
    return Bench(
        np.empty(orders, np.int64),
        np.empty(orders, np.int64),
        np.empty(orders, np.float64),
        np.empty(orders, np.bool_),
        np.empty((2, MAX_STATES, 3), np.int64),
        np.empty((2 * MAX_STATES + orders, 3), np.int32),
        signals,
    )


@kernel
def pack(bench: Bench, count: int, capacity: int, cutoff: int, tolerance: int) -> tuple[int, int]:
    """Pack the first ``count`` orders. Returns a profit, whose orders are ``chosen``, and an upper bound.

    The bound is at most ``tolerance`` above the profit, unless the best profit is at most ``cutoff``, or the
    search was halted or ran out of room.
    """
    weight, profit, ratio, chosen, states, trail, signals = bench
    split = load = base = total = 0
    while split < count and load + weight[split] <= capacity:
        load += weight[split]
        base += profit[split]
        split += 1
    for j in range(count):
        chosen[j] = j < split
        total += profit[j]
    signals[WORK] += count
    if split == count:
        return base, base

    signals[TRAIL_SIZE] = 0
    best, best_flip, room = base, whole(-1), capacity - load
    for j in range(split + 1, count):
        if weight[j] <= room:
            room -= weight[j]
            best += profit[j]
            best_flip = _flip(trail, signals, j, best_flip)

    price, rounding = ratio[split], 1e-9 + 4e-15 * total
    above_base = (capacity - load) * price + rounding  # Dantzig's bound, less the break solution
    ceiling = base + int(min(above_base, _cardinality_bound(bench, count, capacity, split) - base))
    states[0, 0, WEIGHT], states[0, 0, PROFIT], states[0, 0, LAST_FLIP] = load, base, -1
    size, current, next_pairing = whole(1), 0, 64 + count // 4
    outside, inside = split, split - 1  # the next orders to try adding, and removing
    while size and max(best + tolerance, cutoff) < ceiling and (outside < count or inside >= 0):
        if inside < 0 or (outside < count and outside - split <= split - 1 - inside):
            j, sign = outside, 1
            outside += 1
        else:
            j, sign = inside, -1
            inside -= 1
        target = max(best + tolerance, cutoff) + 1
        if above_base - abs(profit[j] - price * weight[j]) < target - base:
            continue
        if signals[TRAIL_SIZE] + size + count > len(trail):
            best_flip = _compact_trail(trail, signals, states[current], size, best_flip)
        if signals[HALT] or 2 * size > MAX_STATES or signals[TRAIL_SIZE] + size + count > len(trail):
            cutoff = ceiling
            break
        signals[WORK] += 2 * size
        gain = ratio[outside] if outside < count else 0.0
        loss = ratio[inside] if inside >= 0 else 1e30
        source, current = states[current], 1 - current
        flip, pruning = (
            Flip(j, sign * weight[j], sign * profit[j]),
            Pruning(capacity, gain, loss, target, rounding),
        )
        size, fitting = _branch(source[:size], states[current], flip, pruning, trail, signals)
        if fitting and states[current, fitting - 1, PROFIT] > best:
            best, best_flip = states[current, fitting - 1, PROFIT], states[current, fitting - 1, LAST_FLIP]
        if size >= next_pairing:
            next_pairing = 2 * size
            paired, order, state = _pair(bench, states[current][:size], count, capacity, inside, outside)
            if paired > best:
                best, best_flip = paired, _flip(trail, signals, order, states[current, state, LAST_FLIP])
    while best_flip >= 0:
        chosen[trail[best_flip, ORDER]] ^= True
        best_flip = trail[best_flip, PREVIOUS]
    return best, max(best, min(max(best + tolerance, cutoff), ceiling))


@inner
def _flip(trail: np.ndarray, signals: Ints, order: int, previous: int) -> int:
    """Append a flip to the trail, and return its place."""
    flip = signals[TRAIL_SIZE]
    trail[flip, ORDER], trail[flip, PREVIOUS] = order, previous
    signals[TRAIL_SIZE] = flip + 1
    return flip


@inner
def _branch(
    source: Ints, result: Ints, flip: Flip, pruning: Pruning, trail: np.ndarray, signals: Ints
) -> tuple[int, int]:
    """Merge the states with their flipped copies into ``result``. Returns how many are kept, and how many fit.

    A state is kept if no lighter one earns as much, and it survives the pruning.
    """
    capacity, gain, loss, target, rounding = pruning
    size = len(source)
    kept = fitting = plain = flipped = 0
    top, flips = -1, signals[TRAIL_SIZE]
    while plain < size or flipped < size:
        flips_it = plain == size or (
            flipped < size and source[flipped, WEIGHT] + flip.weight < source[plain, WEIGHT]
        )
        if flips_it:
            weight, profit = source[flipped, WEIGHT] + flip.weight, source[flipped, PROFIT] + flip.profit
            last = source[flipped, LAST_FLIP]
            flipped += 1
        else:
            weight, profit, last = source[plain, WEIGHT], source[plain, PROFIT], source[plain, LAST_FLIP]
            plain += 1
        if profit <= top:
            continue
        top, room = profit, capacity - weight
        if room * (gain if room >= 0 else loss) + rounding < target - profit:
            continue
        if flips_it:
            trail[flips, ORDER], trail[flips, PREVIOUS] = flip.order, last
            last = flips
            flips += 1
        if kept and result[kept - 1, WEIGHT] == weight:
            kept -= 1
        result[kept, WEIGHT], result[kept, PROFIT], result[kept, LAST_FLIP] = weight, profit, last
        kept += 1
        if room >= 0:
            fitting = kept
    signals[TRAIL_SIZE] = flips
    return kept, fitting


@inner
def _pair(
    bench: Bench, states: Ints, count: int, capacity: int, inside: int, outside: int
) -> tuple[int, int, int]:
    """The best profit from a state and one flip outside the core, with that order and that state.

    Such a pair often fills the knapsack exactly, which ends the search.
    """
    best = partner = order = -1
    for j in range(count):
        if inside < j < outside:
            continue
        sign = 1 if j >= outside else -1
        room, low, high = capacity - sign * bench.weight[j], 0, len(states)
        while low < high:
            middle = (low + high) >> 1
            if states[middle, WEIGHT] <= room:
                low = middle + 1
            else:
                high = middle
        if low and states[low - 1, PROFIT] + sign * bench.profit[j] > best:
            best, partner, order = states[low - 1, PROFIT] + sign * bench.profit[j], low - 1, j
    return best, order, partner


@inner
def _cardinality_bound(bench: Bench, count: int, capacity: int, split: int) -> float:
    """A Lagrangian bound that also limits the number of orders; tight when profit is weight plus a constant.

    Any multipliers give a true bound. These are the line through the first order and the break order.
    """
    weight, profit = bench.weight, bench.profit
    if weight[split] <= weight[0] or profit[split] < profit[0]:
        return 1e30
    per_weight = (profit[split] - profit[0]) / (weight[split] - weight[0])
    per_order = max(0.0, profit[0] - per_weight * weight[0])
    shortfall, surplus = 0, 0.0
    for j in range(count):
        shortfall += max(0, weight[split] - weight[j])
        surplus += max(0.0, profit[j] * (1 + 1e-15) - per_weight * weight[j] - per_order)
    if count * float(weight[split]) > 2.0**62:
        return 1e30
    most_orders = (capacity + shortfall) // weight[split]
    return (per_weight * capacity + per_order * most_orders + surplus) * (1 + 4e-16 * (count + 8))


@inner
def _compact_trail(trail: np.ndarray, signals: Ints, states: Ints, size: int, best_flip: int) -> int:
    """Drop the flips that no state leads to, and return where ``best_flip`` went. A flip follows its parent."""
    flips = signals[TRAIL_SIZE]
    for flip in range(flips):
        trail[flip, NEW_PLACE] = _UNREACHED
    for state in range(size + 1):
        flip = states[state, LAST_FLIP] if state < size else best_flip
        while flip >= 0 and trail[flip, NEW_PLACE] == _UNREACHED:
            trail[flip, NEW_PLACE] = _REACHED
            flip = trail[flip, PREVIOUS]
    kept = 0
    for flip in range(flips):
        if trail[flip, NEW_PLACE] == _REACHED:
            previous = trail[flip, PREVIOUS]
            trail[kept, ORDER] = trail[flip, ORDER]
            trail[kept, PREVIOUS] = trail[previous, NEW_PLACE] if previous >= 0 else -1
            trail[flip, NEW_PLACE] = kept
            kept += 1
    for state in range(size):
        if states[state, LAST_FLIP] >= 0:
            states[state, LAST_FLIP] = trail[states[state, LAST_FLIP], NEW_PLACE]
    signals[TRAIL_SIZE] = kept
    return trail[best_flip, NEW_PLACE] if best_flip >= 0 else -1
