"""The value of a pattern: a kind of knapsack with a set of families, packed as well as can be."""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.curves import Curves, fractional_value, order_at, sort_falling
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, WORK, Bench, pack
from mkps.model.amounts import Ints

IMPOSSIBLE = NO_CUTOFF  # the value of a pattern whose setups do not fit
_KEY, _CHECK, LOWER, UPPER, FINAL = range(
    5
)  # the cells of a memo entry; FINAL: packing it again would not help


class Memo(NamedTuple):
    """Values found so far. A pattern's key is the XOR of its kind's and its families' random 128 bits."""

    entries: Ints  # [slot, cell]; a new pattern takes its slot over
    keys: Ints  # [family, then kind, 2]
    reserve: Ints  # [kind, family]: the lightest order of a family that must have one
    positions: Ints  # [order on the bench] its position in the curves
    spare: Ints  # for sorting the positions
    ranges: Ints  # [member, cell] for fractional_value


class Evaluator(NamedTuple):
    """All that a kernel needs to value patterns."""

    curves: Curves
    memo: Memo
    bench: Bench


def make_memo(reserve: Ints, orders: int) -> Memo:
    kinds, families = reserve.shape
    slots = 1 << min(19, 3 * families.bit_length() + 1)
    keys = np.random.default_rng(0).integers(-(2**63), 2**63, (families + kinds, 2))
    return Memo(
        np.zeros((slots, 5), np.int64),
        keys,
        reserve,
        np.empty(orders, np.int64),
        np.empty(orders, np.int64),
        np.empty((families, 3), np.int64),
    )


@kernel
def memo_slot(curves: Curves, memo: Memo, kind: int, members: Ints) -> int:
    """The pattern's slot in the memo. A pattern met for the first time gets its fractional bound."""
    kind_row = len(curves.start) - 1 + kind
    first, second = memo.keys[kind_row, _KEY], memo.keys[kind_row, _CHECK]
    for family in members:
        first ^= memo.keys[family, _KEY]
        second ^= memo.keys[family, _CHECK]
    slot = first & len(memo.entries) - 1
    entry = memo.entries[slot]
    if entry[_KEY] != first or entry[_CHECK] != second:
        entry[_KEY], entry[_CHECK] = first, second
        entry[LOWER], entry[UPPER], entry[FINAL] = IMPOSSIBLE, IMPOSSIBLE, 1
        room, costs = curves.capacity[kind], 0
        for family in members:
            room -= curves.setup_weight[kind, family] + memo.reserve[kind, family]
            costs += curves.setup_cost[kind, family]
        if room >= 0:
            full, part, _ = fractional_value(curves, kind, members, memo.ranges)
            entry[UPPER], entry[FINAL] = full + int(part + 1e-9 + 4e-15 * (full + costs + part)), 0
    return slot


@kernel
def pattern_value(curves: Curves, memo: Memo, bench: Bench, kind: int, members: Ints, cutoff: int) -> int:
    """An upper bound on the pattern's value, which is the value itself if it exceeds ``cutoff``.

    The exception is a packing that was halted or outgrew the memory allowed for it.
    """
    entry = memo.entries[memo_slot(curves, memo, kind, members)]
    bench.signals[WORK] += 20 * len(members)
    if entry[UPPER] > cutoff and not entry[FINAL]:
        count, room, costs = load_bench(curves, memo, bench, kind, members)
        lower, upper = pack(bench, count, room, max(cutoff, entry[LOWER]) + costs, whole(0))
        entry[LOWER] = max(entry[LOWER], lower - costs)
        entry[UPPER] = min(entry[UPPER], upper - costs)
        entry[FINAL] = entry[UPPER] == entry[LOWER] or (entry[UPPER] > cutoff and not bench.signals[HALT])
    return entry[UPPER]


@kernel
def load_bench(curves: Curves, memo: Memo, bench: Bench, kind: int, members: Ints) -> tuple[int, int, int]:
    """Put the families' orders on the bench and their positions in ``memo.positions``.

    Returns their number, the capacity left by the setups, and the setup costs.
    """
    positions, ratio, sums = memo.positions, curves.ratio[kind], curves.sums[kind]
    room, costs, count = curves.capacity[kind], 0, 0
    for family in members:
        room -= curves.setup_weight[kind, family]
        costs += curves.setup_cost[kind, family]
    for family in members:
        for position in range(curves.start[family], curves.stop[kind, family]):
            positions[count] = position
            count += order_at(sums, position)[0] <= room
    sort_falling(ratio, positions[:count], memo.spare)
    for at in range(count):
        position = positions[at]
        bench.weight[at], bench.profit[at] = order_at(sums, position)
        bench.ratio[at] = ratio[position]
    bench.signals[WORK] += 5 * count
    return count, room, costs


@inner
def cutoff_below(value: float) -> int:
    """A whole cutoff that no pattern worth more than ``value`` is at or below."""
    return int(np.floor(min(max(value, -(2.0**62)), 2.0**62)))
