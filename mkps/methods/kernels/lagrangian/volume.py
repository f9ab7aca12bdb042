"""The Lagrangian bound, and the volume algorithm of Barahona and Anbil that lowers it.

Each row is taken out of the problem and charged its multiplier instead. The knapsacks can then be filled one
by one, and their values plus the multipliers times the rows' limits bound every plan. That holds for any
multipliers that are not negative, and a mandatory order's multiplier may have either sign. The multipliers
are rounded to whole numbers before they are charged, so the bound is exact.
"""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Flags, Floats, Ints
from mkps.methods.kernels.curves import sort_falling
from mkps.methods.kernels.jit import kernel, whole
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, WORK, Bench, pack
from mkps.methods.kernels.lagrangian.filling import NO_SETUP, OPEN, Filler, Request, fill
from mkps.methods.kernels.lagrangian.pairs import Pairs

MULTIPLIER, SIZE, DIRECTION, SLACK = range(4)  # the cells of a row
VALUE, UPPER, SAVED, COUNT, COVERS, RUNS, SORTED, SPARE = range(8)  # the cells of a knapsack
BOUND, STRIDE, BLEND, FAILURES, ROUNDS, SCALE, FOUND, MEAN_PROFIT = range(8)  # the cells of Descent.state


class Descent(NamedTuple):
    """The state of the volume algorithm on one problem.

    A knapsack with one costly setup is *closable*: its ``COVERS`` cell holds the room after that setup, and
    is 0 for the others. Together the closed ones may not cover more than ``surplus``, because the rest must
    hold the mandatory orders.
    """

    active: Ints  # the rows that have a pair or a setup
    rows: Floats  # [cell, row]: the best multipliers, the size of their steps, the mean and the last slack
    knapsacks: Ints  # [cell, knapsack], for the multipliers that were charged last
    ratio: Floats  # [knapsack]
    fillings: Ints  # [pair] each knapsack's last filling, from the position of its first pair
    usage: Floats  # [pair] how much of it the recent fillings use, times the SCALE
    setup_usage: Floats  # [setup] likewise
    found: Flags  # [pair] the best plan that the fillings happened to form
    state: Floats
    surplus: int


class Course(NamedTuple):
    """How long and how finely to descend."""

    rounds: int
    work: int
    enough: float  # a bound below this ends the descent
    target: float  # a value below the best bound, at which the steps aim
    tolerance: int  # for each filling
    effort: int  # for each filling
    patience: int  # rounds without a better bound before the stride shrinks
    largest: float  # multiplier, in size
    x: Floats


@kernel
def descend(pairs: Pairs, descent: Descent, filler: Filler, bench: Bench, course: Course) -> None:
    """Step along the mean of the recent slacks, from the best multipliers so far.

    The first round of a new descent, and a course of no rounds, evaluates the best multipliers themselves.
    """
    rows, state, knapsacks = descent.rows, descent.state, descent.knapsacks
    multiplier, size, direction, slack = rows[MULTIPLIER], rows[SIZE], rows[DIRECTION], rows[SLACK]
    limit = bench.signals[WORK] + course.work
    for _ in range(max(1, course.rounds)):
        moves, norm = course.rounds > 0 and state[ROUNDS] > 0, 1e-9
        for row in descent.active:
            if pairs.mandatory[row] or multiplier[row] > 0 or direction[row] < 0:
                norm += size[row] * direction[row] ** 2
        step = state[STRIDE] / (norm / len(descent.active)) ** course.x[0] if moves else 0.0
        bound = 0.0
        for row in descent.active:
            lowest = -course.largest if pairs.mandatory[row] else 0.0
            charge = int(min(max(multiplier[row] - step * size[row] * direction[row], lowest), course.largest))
            filler.charge[row], slack[row] = charge, pairs.limit[row]
            bound += charge * slack[row]
        for knapsack in range(len(pairs.capacity)):
            setup, closable = pairs.first_setup[knapsack], knapsacks[COVERS, knapsack] > 0
            room = knapsacks[COVERS, knapsack] if closable else pairs.capacity[knapsack]
            value, upper, count = fill(
                pairs, filler, bench,
                Request(knapsack, room, setup if closable else NO_SETUP, whole(OPEN), whole(-1), course.tolerance, course.effort),
            )  # fmt: skip
            cost = pairs.setup_cost[setup] + filler.charge[pairs.setup_row[setup]] if closable else 0
            knapsacks[VALUE, knapsack], knapsacks[UPPER, knapsack] = value - cost, upper - cost
            knapsacks[COUNT, knapsack] = count
            for at in range(count):
                descent.fillings[pairs.first_pair[setup] + at] = filler.chosen[at]
        saved = close_knapsacks(descent, bench, knapsacks[UPPER], descent.surplus)
        descent.knapsacks[SAVED, 0] = saved
        bound += saved
        bench.signals[WORK] += 3 * len(descent.active)

        profit, feasible = 0.0, True
        for knapsack in range(len(pairs.capacity)):
            knapsacks[COUNT, knapsack] *= knapsacks[RUNS, knapsack]
            bound += knapsacks[UPPER, knapsack]
            first, setup = pairs.first_pair[pairs.first_setup[knapsack]], -1
            for pair in descent.fillings[first : first + knapsacks[COUNT, knapsack]]:
                slack[pairs.order[pair]] -= 1
                profit += pairs.profit[pair]
                if pairs.setup[pair] != setup:
                    setup = pairs.setup[pair]
                    slack[pairs.setup_row[setup]] -= 1
                    profit -= pairs.setup_cost[setup]
        along = across = length = 0.0
        rise = profit - state[MEAN_PROFIT]
        for row in descent.active:
            rise += filler.charge[row] * (slack[row] - direction[row])
            feasible &= slack[row] == 0 or (slack[row] > 0 and not pairs.mandatory[row])
            if pairs.mandatory[row] or filler.charge[row] > 0 or direction[row] < 0:
                along += size[row] * direction[row] * slack[row]
                across += size[row] * slack[row] ** 2
                length += size[row] * direction[row] ** 2
        record = feasible and profit > state[FOUND]
        if record:
            state[FOUND] = profit
            descent.found[:] = False
        # The new fillings get the share that makes the mean slack shortest, within limits.
        blend = (length - along) / (length - 2 * along + across + 1e-12)
        if course.x[7]:
            blend = course.x[7] * rise / (step * (length - 2 * along + across) + 1e-12)
        blend = min(max(blend, course.x[1] * state[BLEND]), state[BLEND]) if moves else 0.0 if state[ROUNDS] else 1.0
        state[MEAN_PROFIT] += blend * (profit - state[MEAN_PROFIT])
        state[SCALE] = state[SCALE] / (1 - blend) if blend < 1 else 1.0
        for knapsack in range(len(pairs.capacity)):
            first, setup = pairs.first_pair[pairs.first_setup[knapsack]], -1
            for pair in descent.fillings[first : first + knapsacks[COUNT, knapsack]]:
                descent.usage[pair] += blend * state[SCALE]
                descent.found[pair] |= record
                descent.setup_usage[pairs.setup[pair]] += blend * state[SCALE] * (pairs.setup[pair] != setup)
                setup = pairs.setup[pair]
        if state[SCALE] > 1e100:
            for pair in range(len(descent.usage)):
                descent.usage[pair] /= state[SCALE]
            for setup in range(len(descent.setup_usage)):
                descent.setup_usage[setup] /= state[SCALE]
            state[SCALE] = 1.0
        better = not moves or bound < state[BOUND]
        for row in descent.active:
            direction[row] += blend * (slack[row] - direction[row])
            if better:
                multiplier[row] = filler.charge[row]
        if better:
            state[BOUND], state[FAILURES] = bound, 0
            if moves:
                state[STRIDE] *= course.x[2] if along > 0 else course.x[3]
        else:
            state[FAILURES] += 1
            if state[FAILURES] >= course.patience:
                state[STRIDE], state[FAILURES] = course.x[4] * state[STRIDE], 0
                state[BLEND] = max(course.x[6], state[BLEND] * course.x[5])
        state[ROUNDS] += 1
        if state[BOUND] < course.enough or bench.signals[WORK] > limit or bench.signals[HALT]:
            return


@kernel
def close_knapsacks(descent: Descent, bench: Bench, value: Ints, surplus: int) -> int:
    """Close the closable knapsacks that lose the most together, within the surplus, and mark those that run.

    Returns a bound on what that saves.
    """
    knapsacks, count = descent.knapsacks, 0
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
