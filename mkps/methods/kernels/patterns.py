"""The value of a pattern: a kind of knapsack with a set of families, packed as well as can be."""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Ints
from mkps.methods.kernels.curves import Curves, fractional_value, sort_falling
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, WORK, Bench, pack

IMPOSSIBLE = NO_CUTOFF  # the value of a pattern whose setups do not fit
LOWER, UPPER, SETTLED = 2, 3, 4  # the cells of a memo entry after its key; settled: no use packing it again


class Memo(NamedTuple):
    """Values found so far. A pattern's key is the XOR of its kind's and its families' random 128 bits."""

    entries: Ints  # [slot, (key, key, lower, upper, settled)]; a new pattern takes its slot over
    keys: Ints  # [family, then kind, 2]
    reserve: Ints  # [kind, family]: the lightest order of a family that must have one
    scratch: Ints  # [2, position]
    ranges: Ints  # [member, 3]


def make_memo(reserve: Ints, orders: int) -> Memo:
    kinds, families = reserve.shape
    slots = 1 << min(19, 3 * families.bit_length() + 1)
    keys = np.random.default_rng(0).integers(-(2**63), 2**63, (families + kinds, 2))
    return Memo(
        np.zeros((slots, 5), np.int64),
        keys,
        reserve,
        np.empty((2, orders), np.int64),
        np.empty((families, 3), np.int64),
    )


@kernel
def memo_slot(curves: Curves, memo: Memo, kind: int, members: Ints) -> int:
    """The pattern's slot in the memo. A pattern met for the first time gets its fractional bound."""
    first, second = (
        memo.keys[len(curves.setup_weight) + kind, 0],
        memo.keys[len(curves.setup_weight) + kind, 1],
    )
    for family in members:
        first ^= memo.keys[family, 0]
        second ^= memo.keys[family, 1]
    slot = first & len(memo.entries) - 1
    entry = memo.entries[slot]
    if entry[0] != first or entry[1] != second:
        entry[0], entry[1], entry[LOWER], entry[UPPER], entry[SETTLED] = (
            first,
            second,
            IMPOSSIBLE,
            IMPOSSIBLE,
            1,
        )
        room, costs = curves.capacity[kind], 0
        for family in members:
            room -= curves.setup_weight[family] + memo.reserve[kind, family]
            costs += curves.setup_cost[kind, family]
        if room >= 0:
            full, part, _ = fractional_value(curves, kind, members, memo.ranges)
            entry[UPPER], entry[SETTLED] = full + int(part + 1e-9 + 4e-15 * (full + costs + part)), 0
    return slot


@kernel
def pattern_value(curves: Curves, memo: Memo, bench: Bench, kind: int, members: Ints, cutoff: int) -> int:
    """An upper bound on the pattern's value, which is the value itself if it exceeds ``cutoff``.

    The exception is a packing that was halted or outgrew the memory allowed for it.
    """
    entry = memo.entries[memo_slot(curves, memo, kind, members)]
    bench.signals[WORK] += 20 * len(members)
    if entry[UPPER] > cutoff and not entry[SETTLED]:
        count, room, costs = load_bench(curves, memo, bench, kind, members)
        lower, upper = pack(bench, count, room, max(cutoff, entry[LOWER]) + costs, whole(0))
        entry[LOWER] = max(entry[LOWER], lower - costs)
        entry[UPPER] = min(entry[UPPER], upper - costs)
        entry[SETTLED] = entry[UPPER] == entry[LOWER] or (entry[UPPER] > cutoff and not bench.signals[HALT])
    return entry[UPPER]


@kernel
def load_bench(curves: Curves, memo: Memo, bench: Bench, kind: int, members: Ints) -> tuple[int, int, int]:
    """Put the families' orders on the bench and their positions in ``memo.scratch[0]``.

    Returns their number, the capacity left by the setups, and the setup costs.
    """
    positions, ratio, sums = memo.scratch[0], curves.ratio[kind], curves.sums[kind]
    room, costs, count = curves.capacity[kind], 0, 0
    for family in members:
        room -= curves.setup_weight[family]
        costs += curves.setup_cost[kind, family]
    for family in members:
        for position in range(curves.start[family], curves.stop[kind, family]):
            positions[count] = position
            count += sums[position + 1, 0] - sums[position, 0] <= room
    sort_falling(ratio, positions[:count], memo.scratch[1])
    for at in range(count):
        position = positions[at]
        bench.weight[at] = sums[position + 1, 0] - sums[position, 0]
        bench.profit[at] = sums[position + 1, 1] - sums[position, 1]
        bench.ratio[at] = ratio[position]
    bench.signals[WORK] += 5 * count
    return count, room, costs


@inner
def cutoff_below(value: float) -> int:
    """A whole cutoff that no pattern worth more than ``value`` is at or below."""
    return int(np.floor(min(max(value, -(2.0**62)), 2.0**62)))
