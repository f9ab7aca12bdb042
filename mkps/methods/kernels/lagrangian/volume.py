"""The Lagrangian bound, and the volume algorithm of Barahona and Anbil that lowers it.

Each row is taken out of the problem and charged its multiplier instead. The knapsacks can then be filled one
by one, and their values plus the multipliers times the rows' limits bound every plan. That holds for any
multipliers that are not negative, and a mandatory order's multiplier may have either sign. The multipliers
are rounded to whole numbers before they are charged, so the bound can be added up exactly.
"""

from typing import NamedTuple

from mkps.methods.kernels.curves import sort_falling
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, WORK, Bench, pack
from mkps.methods.kernels.lagrangian.filling import NO_SETUP, OPEN, Filler, Request, fill
from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.model.amounts import Flags, Floats, Ints

MULTIPLIER, STEP_SIZE, MEAN_SLACK, SLACK = range(4)  # the cells of a row
UPPER, COUNT, COVERS, RUNS, SORTED, SPARE = range(6)  # the cells of a knapsack
BOUND, STRIDE, ROUNDS, USAGE_SCALE, FOUND_PROFIT, MEAN_PROFIT = range(6)  # the cells of Descent.state
_AFTER_SUCCESS, _AFTER_FAILURE = 1.13, 0.975  # factors on the stride
_LEAST_BLEND, _MOST_BLEND = 0.01, 0.5  # the share of one round's fillings in the means


class Descent(NamedTuple):
    """The state of the volume algorithm on one problem.

    A knapsack with one costly setup is *closable* if orders are mandatory. Its ``COVERS`` cell holds the room
    after that setup, and is 0 for the others. The closed ones together may cover no more than ``surplus``,
    because the rest must hold the mandatory orders.
    """

    active: Ints  # the rows that have a pair or a setup
    rows: Floats  # [cell, row]; the multipliers are the best so far
    knapsacks: Ints  # [cell, knapsack] in the last round; a closable one's UPPER is that if it runs
    ratio: Floats  # [knapsack] a buffer
    fillings: Ints  # each knapsack's pairs in the last round, from the position of its first pair
    usage: Floats  # [pair] its mean use in the fillings, times USAGE_SCALE
    setup_usage: Floats  # [setup] likewise
    found: Flags  # [pair] the best plan that the fillings happened to form
    state: Floats
    surplus: int


class Course(NamedTuple):
    """How long and how finely to descend."""

    rounds: int  # 0 charges the best multipliers once more, and changes nothing else
    work: int
    enough: float  # a bound below this ends the descent
    tolerance: int  # for each filling
    effort: int  # for each filling
    largest_multiplier: float


@kernel
def descend(pairs: Pairs, descent: Descent, filler: Filler, bench: Bench, course: Course) -> int:
    """Step from the best multipliers against the mean slack, round after round. The first round takes no step.

    Returns what closing knapsacks saved in the last round.
    """
    rows, state, knapsacks = descent.rows, descent.state, descent.knapsacks
    limit, rounds = bench.signals[WORK] + course.work, 0
    while True:
        stride, bound = state[STRIDE] if course.rounds and state[ROUNDS] else 0.0, 0.0
        for row in descent.active:
            moved = rows[MULTIPLIER, row] - stride * rows[STEP_SIZE, row] * rows[MEAN_SLACK, row]
            lowest = -course.largest_multiplier if pairs.mandatory[row] else 0.0
            filler.charge[row] = int(min(max(moved, lowest), course.largest_multiplier))
            bound += filler.charge[row] * pairs.limit[row]
        for knapsack in range(len(pairs.capacity)):
            first, room, paid, cost = (
                pairs.first_setup[knapsack],
                pairs.capacity[knapsack],
                whole(NO_SETUP),
                0,
            )
            if knapsacks[COVERS, knapsack]:
                room, paid = knapsacks[COVERS, knapsack], first
                cost = pairs.setup_cost[first] + filler.charge[pairs.setup_row[first]]
            request = Request(knapsack, room, paid, whole(OPEN), whole(-1), course.tolerance, course.effort)
            _, upper, count = fill(pairs, filler, bench, request)
            knapsacks[UPPER, knapsack], knapsacks[COUNT, knapsack] = upper - cost, count
            bound += upper - cost
            for at in range(count):
                descent.fillings[pairs.first_pair[first] + at] = filler.chosen[at]
        saved = close_knapsacks(descent, bench, knapsacks[UPPER], descent.surplus)
        bench.signals[WORK] += 3 * len(descent.active)
        if not course.rounds:
            return saved
        _learn(pairs, descent, filler.charge, bound + saved)
        rounds += 1
        if rounds == course.rounds or state[BOUND] < course.enough:
            return saved
        if bench.signals[WORK] > limit or bench.signals[HALT]:
            return saved


@inner
def _learn(pairs: Pairs, descent: Descent, charge: Ints, bound: float) -> None:
    """Blend the last fillings into the means, and keep their multipliers if the bound is the best so far."""
    rows, state, knapsacks = descent.rows, descent.state, descent.knapsacks
    for row in descent.active:
        rows[SLACK, row] = pairs.limit[row]
    profit = 0.0
    for knapsack in range(len(pairs.capacity)):
        first, setup = pairs.first_pair[pairs.first_setup[knapsack]], -1
        for at in range(first, first + knapsacks[COUNT, knapsack] * knapsacks[RUNS, knapsack]):
            pair = descent.fillings[at]
            rows[SLACK, pairs.order[pair]] -= 1
            profit += pairs.profit[pair]
            if pairs.setup[pair] != setup:
                setup = pairs.setup[pair]
                rows[SLACK, pairs.setup_row[setup]] -= 1
                profit -= pairs.setup_cost[setup]

    # The blend is the one that a proximal bundle method would choose, given only the means and this round.
    rise, curvature, is_record = profit - state[MEAN_PROFIT], 1e-12, profit > state[FOUND_PROFIT]
    for row in descent.active:
        slack, change = rows[SLACK, row], rows[SLACK, row] - rows[MEAN_SLACK, row]
        is_record &= (slack == 0) | ((slack > 0) & ~pairs.mandatory[row])
        rise += charge[row] * change
        if pairs.mandatory[row] | (charge[row] > 0) | (rows[MEAN_SLACK, row] < 0):
            curvature += state[STRIDE] * rows[STEP_SIZE, row] * change * change
    blend = 1.0
    if state[ROUNDS]:
        blend = min(max(rise / curvature, _LEAST_BLEND), _MOST_BLEND)
        state[USAGE_SCALE] /= 1 - blend  # growing the scale shrinks all the earlier usage at once
        state[STRIDE] *= _AFTER_SUCCESS if bound < state[BOUND] else _AFTER_FAILURE
    state[MEAN_PROFIT] += blend * (profit - state[MEAN_PROFIT])
    for row in descent.active:
        rows[MEAN_SLACK, row] += blend * (rows[SLACK, row] - rows[MEAN_SLACK, row])
        if bound < state[BOUND]:
            rows[MULTIPLIER, row] = charge[row]
    state[BOUND], state[ROUNDS] = min(bound, state[BOUND]), state[ROUNDS] + 1

    if is_record:
        state[FOUND_PROFIT] = profit
        for pair in range(len(descent.found)):
            descent.found[pair] = False
    for knapsack in range(len(pairs.capacity)):
        first, setup = pairs.first_pair[pairs.first_setup[knapsack]], -1
        for at in range(first, first + knapsacks[COUNT, knapsack] * knapsacks[RUNS, knapsack]):
            pair = descent.fillings[at]
            descent.found[pair] |= is_record
            descent.usage[pair] += blend * state[USAGE_SCALE]
            if pairs.setup[pair] != setup:
                setup = pairs.setup[pair]
                descent.setup_usage[setup] += blend * state[USAGE_SCALE]


@kernel
def close_knapsacks(descent: Descent, bench: Bench, value: Ints, surplus: int) -> int:
    """Close the closable knapsacks that lose the most together, within the surplus, and mark those that run.

    Returns a bound on what that saves.
    """
    knapsacks, count = descent.knapsacks, whole(0)
    listed = knapsacks[SORTED]
    for knapsack in range(len(value)):
        knapsacks[RUNS, knapsack] = 1
        if value[knapsack] < 0 and 0 < knapsacks[COVERS, knapsack] <= surplus:
            descent.ratio[knapsack] = -value[knapsack] / knapsacks[COVERS, knapsack]
            listed[count] = knapsack
            count += 1
    if not count:
        return 0
    sort_falling(descent.ratio, listed[:count], knapsacks[SPARE])
    for at in range(count):
        bench.weight[at], bench.profit[at] = knapsacks[COVERS, listed[at]], -value[listed[at]]
        bench.ratio[at] = descent.ratio[listed[at]]
    saved = pack(bench, count, surplus, whole(NO_CUTOFF), whole(0))[1]
    for at in range(count):
        knapsacks[RUNS, listed[at]] = not bench.chosen[at]
    return saved
