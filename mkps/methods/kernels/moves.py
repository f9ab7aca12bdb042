"""Moving families between knapsacks, for the local search."""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.curves import GRID, least_sum
from mkps.methods.kernels.jit import inner
from mkps.methods.kernels.knapsack import NO_CUTOFF, WORK
from mkps.methods.kernels.patterns import IMPOSSIBLE, UPPER, Evaluator, memo_slot, pattern_value
from mkps.model.amounts import Flags, Floats, Ints

NONE = -1
KNAPSACK, LEAVING, ENTERING, VALUE = 0, 1, 2, 3  # the cells of a change


class Arrangement(NamedTuple):
    """Which families are where, with sums of gains from which any move's value is bounded in a few steps.

    Tables by family have one more row, so that NONE, as an index, stands for no family.
    """

    kind_of: Ints  # [knapsack]
    limit: Ints  # [knapsack] on its number of families
    allowed: Flags  # [kind, family]
    gains: Floats  # [kind, family, price]
    capacity_price: Floats  # [kind, price]: the price of the whole capacity
    home: Ints  # [family]
    members: Ints  # [knapsack, slot]
    size: Ints  # [knapsack] its number of members
    value: Ints  # [knapsack]
    total: Floats  # [knapsack, price]: the capacity's price and the members' gains; its least entry bounds the value
    without: Floats  # [family, price]: its knapsack's total without it
    leaving_gain: Floats  # [family]: a bound on what its knapsack gains if it leaves
    move: Ints  # [change, cell]: the move being tried, one change to each of up to three knapsacks
    trial: Ints  # [slot]
    exact: Flags  # one flag: whether patterns are valued by the exact knapsack, or with divisible orders


@inner
def refresh(arrangement: Arrangement, knapsack: int) -> None:
    """Rebuild what follows from ``home`` and the knapsack's value."""
    kind, total, count = arrangement.kind_of[knapsack], arrangement.total[knapsack], 0
    gains = arrangement.gains[kind]
    for price in range(GRID):
        total[price] = arrangement.capacity_price[kind, price]
    for family in range(len(arrangement.home) - 1):
        if arrangement.home[family] == knapsack:
            arrangement.members[knapsack, count] = family
            count += 1
            for price in range(GRID):
                total[price] += gains[family, price]
    arrangement.size[knapsack] = count
    for family in arrangement.members[knapsack, :count]:
        for price in range(GRID):
            arrangement.without[family, price] = total[price] - gains[family, price]
        arrangement.leaving_gain[family] = (
            least_sum(arrangement.without[family], gains[NONE]) - arrangement.value[knapsack]
        )


@inner
def bound_exchange(arrangement: Arrangement, knapsack: int, leaving: int, entering: int) -> float:
    """An upper bound on what the knapsack gains by the exchange."""
    kind = arrangement.kind_of[knapsack]
    if not arrangement.allowed[kind, entering]:
        return -1e300
    rest = arrangement.total[knapsack] if leaving == NONE else arrangement.without[leaving]
    return least_sum(rest, arrangement.gains[kind, entering]) - arrangement.value[knapsack]


@inner
def set_move(
    arrangement: Arrangement, knapsack: int, leaving: int, entering: int, target: int, refill: int
) -> int:
    """Write down a move, and return its number of changes.

    ``entering`` replaces ``leaving``, which goes to ``target``. The closed family ``refill`` takes the place
    that ``entering`` left. Each may be NONE.
    """
    move, source, changes = arrangement.move, arrangement.home[entering], 1
    move[0, KNAPSACK], move[0, LEAVING], move[0, ENTERING] = knapsack, leaving, entering
    if source != NONE:
        move[1, KNAPSACK], move[1, LEAVING] = source, entering
        move[1, ENTERING] = leaving if target == source else refill
        changes = 2
    if target != NONE and target != source:
        move[changes, KNAPSACK], move[changes, LEAVING], move[changes, ENTERING] = target, NONE, leaving
        changes += 1
    return changes


@inner
def make_move(evaluator: Evaluator, arrangement: Arrangement, changes: int, least_gain: int) -> bool:
    """Make the move written down if its setups fit and it raises the profit by at least so much.

    All its patterns are bounded with divisible orders before any is packed, and a packing stops as soon as
    it cannot save the move.
    """
    curves, memo, bench = evaluator
    move, gain = arrangement.move, 0
    for packing in range(1 + arrangement.exact[0]):
        for change in range(changes):
            knapsack, size = move[change, KNAPSACK], 0
            for family in arrangement.members[knapsack, : arrangement.size[knapsack]]:
                arrangement.trial[size] = family
                size += family != move[change, LEAVING]
            arrangement.trial[size] = move[change, ENTERING]
            members, kind = (
                arrangement.trial[: size + (move[change, ENTERING] != NONE)],
                arrangement.kind_of[knapsack],
            )
            if packing:
                before = move[change, VALUE]
                value = pattern_value(
                    curves, memo, bench, kind, members, max(NO_CUTOFF, before - gain + least_gain - 1)
                )
            else:
                before = arrangement.value[knapsack]
                value = memo.entries[memo_slot(curves, memo, kind, members), UPPER]
                bench.signals[WORK] += 40 * (size + 1)
            if value == IMPOSSIBLE or len(members) > arrangement.limit[knapsack]:
                return False
            move[change, VALUE] = value
            gain += value - before
            if gain < least_gain and (packing or change == changes - 1):
                return False
    for change in range(changes):
        arrangement.home[move[change, LEAVING]] = NONE
    for change in range(changes):
        arrangement.home[move[change, ENTERING]] = move[change, KNAPSACK]
        arrangement.value[move[change, KNAPSACK]] = move[change, VALUE]
    arrangement.home[NONE] = NONE
    for change in range(changes):
        refresh(arrangement, move[change, KNAPSACK])
    return True


def make_arrangement(kind_of: Ints, allowed: Flags, gains: Floats, capacity_price: Floats) -> Arrangement:
    knapsacks, families = len(kind_of), allowed.shape[1]
    return Arrangement(
        kind_of=kind_of,
        limit=np.full(knapsacks, families, np.int64),
        allowed=np.pad(allowed, ((0, 0), (0, 1)), constant_values=True),
        gains=gains,
        capacity_price=capacity_price,
        home=np.full(families + 1, NONE, np.int64),
        members=np.empty((knapsacks, families + 1), np.int64),
        size=np.zeros(knapsacks, np.int64),
        value=np.zeros(knapsacks, np.int64),
        total=np.zeros((knapsacks, GRID)),
        without=np.zeros((families + 1, GRID)),
        leaving_gain=np.zeros(families + 1),
        move=np.zeros((3, 4), np.int64),
        trial=np.empty(families + 1, np.int64),
        exact=np.zeros(1, np.bool_),
    )
