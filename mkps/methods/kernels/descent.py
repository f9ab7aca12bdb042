"""The local search: a variable-neighbourhood descent, left by tabu moves."""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, WORK, Bench
from mkps.methods.kernels.moves import (
    ENTERING,
    KNAPSACK,
    LEAVING,
    NONE,
    Arrangement,
    bound_exchange,
    make_move,
    refresh,
    set_move,
)
from mkps.methods.kernels.patterns import Evaluator
from mkps.methods.kernels.random_numbers import random_below
from mkps.model.amounts import Flags, Floats, Ints

SEED, BEST, CURRENT, ROUNDS, LAST_GAIN, DEADLINE = range(6)  # the cells of Trajectory.counters
FREE, FROZEN = (
    -2,
    -3,
)  # Trajectory.tabu holds one of these, or the knapsack that the family may not go back to
_CLOSE, _SWAP, _MOVE_ON = 0, 1, 2  # what becomes of a family that leaves its knapsack
_OVERTIME = 20_000_000  # work allowed for finishing a descent
_CLOSING_PERCENT = 60  # of tabu moves simply close a family
_LARGEST_SAMPLE = 0.3  # of the families, among which the other tabu moves choose
_TOLERANCE = 0.05  # the mean loss that is accepted, as a share of the usual one


class Trajectory(NamedTuple):
    """What the search keeps from one round to the next."""

    required: Flags  # [family]
    tabu: Ints  # [family]
    refill: Ints  # [family]: the closed family that would best take its place, when last looked at
    changed: Flags  # [knapsack]: changed since the descent found no move for it
    current_home: Ints  # the arrangement that a round falls back to
    current_value: Ints
    best_home: Ints
    counters: Ints
    usual_loss: Floats  # one number: how much worse a failed round has been, of late


def make_trajectory(required: Flags, knapsacks: int) -> Trajectory:
    tabu, refill, current, best = np.full((4, len(required) + 1), NONE, np.int64)
    tabu[:] = FREE
    flags, values = np.ones(knapsacks, np.bool_), np.zeros(knapsacks, np.int64)
    return Trajectory(
        np.append(required, False),
        tabu,
        refill,
        flags,
        current,
        values,
        best,
        np.ones(6, np.int64),
        np.zeros(1),
    )


@kernel
def iterate_descent(
    evaluator: Evaluator, arrangement: Arrangement, trajectory: Trajectory, work: int
) -> None:
    """Spend about this much work on rounds of tabu moves and descent, from the trajectory's current arrangement.

    A round's result replaces the current arrangement unless it is worse by more than a random tolerance.
    """
    bench = evaluator.bench
    counters, knapsacks, limit = trajectory.counters, len(arrangement.value), bench.signals[WORK] + work
    counters[DEADLINE] = limit + _OVERTIME
    for family in range(len(arrangement.home)):
        arrangement.home[family] = trajectory.current_home[family]
    for knapsack in range(knapsacks):
        arrangement.value[knapsack] = trajectory.current_value[knapsack]
        refresh(arrangement, knapsack)
    while bench.signals[WORK] < limit and not bench.signals[HALT]:
        knapsack = random_below(counters, knapsacks)
        for _ in range(0 if _any(trajectory.changed) else 1 + random_below(counters, whole(3))):
            changes = _tabu_move(arrangement, trajectory, knapsack)
            if changes and make_move(evaluator, arrangement, changes, whole(NO_CUTOFF)):
                (
                    trajectory.tabu[arrangement.move[0, LEAVING]],
                    trajectory.tabu[arrangement.move[0, ENTERING]],
                ) = (
                    knapsack,
                    FROZEN,
                )
                trajectory.tabu[NONE] = FREE
                for change in range(changes):
                    trajectory.changed[arrangement.move[change, KNAPSACK]] = True
                knapsack = arrangement.move[random_below(counters, changes), KNAPSACK]
        knapsack = random_below(counters, knapsacks)
        while _any(trajectory.changed) and not _must_pause(bench, trajectory):
            knapsack = (knapsack + 1) % knapsacks
            while trajectory.changed[knapsack] and not _must_pause(bench, trajectory):
                trajectory.changed[knapsack] = _improve(evaluator, arrangement, trajectory, knapsack)
        _end_round(arrangement, trajectory)
        bench.signals[WORK] += 200 + len(arrangement.home)


@inner
def _improve(evaluator: Evaluator, arrangement: Arrangement, trajectory: Trajectory, knapsack: int) -> bool:
    """Make the first gaining move at this knapsack. Returns False if it is certain that there is none.

    The neighbourhoods, in order: open a family here or move one in; then for each family here, close it or
    move it out; replace it or swap it; and chains in which it moves on, or the newcomer's place is refilled.
    """
    bench = evaluator.bench
    families, count = len(arrangement.home) - 1, arrangement.size[knapsack]
    offset, first_slot = (
        random_below(trajectory.counters, families),
        random_below(trajectory.counters, count + 1),
    )
    for slot in range(-1, count):
        leaving = NONE if slot < 0 else arrangement.members[knapsack, (slot + first_slot) % count]
        if trajectory.tabu[leaving] == FROZEN:
            continue
        if _must_pause(bench, trajectory):
            return True
        bench.signals[WORK] += 6 * families
        target, onward = NONE, -1e300 if trajectory.required[leaving] else 0.0
        for other in range(len(arrangement.value) if leaving != NONE else 0):
            if other != knapsack and other != trajectory.tabu[leaving]:
                gain = bound_exchange(arrangement, other, whole(NONE), leaving)
                if gain > onward:
                    target, onward = other, gain
        best_refill = arrangement.leaving_gain[leaving]
        trajectory.refill[leaving] = NONE
        for step in range(-1, families):
            entering = NONE if step < 0 else step + offset - (families if step + offset >= families else 0)
            source = arrangement.home[entering]
            if (
                source == knapsack
                or entering == leaving
                or trajectory.tabu[entering] == FROZEN
                or trajectory.tabu[entering] == knapsack
            ):
                continue
            here = bound_exchange(arrangement, knapsack, leaving, entering)
            if source == NONE and here > best_refill:
                best_refill, trajectory.refill[leaving] = here, entering
            there, refill = arrangement.leaving_gain[entering] if source != NONE else 0.0, NONE
            if source != NONE and trajectory.refill[entering] != NONE:
                spare = trajectory.refill[entering]
                if arrangement.home[spare] == NONE and trajectory.tabu[spare] != source:
                    refill, there = spare, bound_exchange(arrangement, source, entering, spare)
            for option in range(_MOVE_ON + 1):
                if option == _CLOSE:
                    goal, gain = NONE, -1e300 if trajectory.required[leaving] else there
                elif option == _SWAP:
                    if source == NONE or leaving == NONE or trajectory.tabu[leaving] == source:
                        continue
                    goal, gain = source, bound_exchange(arrangement, source, entering, leaving)
                else:
                    if target in (NONE, source):
                        continue
                    goal, gain = target, there + onward
                if here + gain < 1:
                    continue
                changes = set_move(arrangement, knapsack, leaving, entering, goal, refill)
                if make_move(evaluator, arrangement, changes, whole(1)):
                    for change in range(changes):
                        trajectory.changed[arrangement.move[change, KNAPSACK]] = True
                    return True
                if _must_pause(bench, trajectory):
                    return True
    return False


@inner
def _tabu_move(arrangement: Arrangement, trajectory: Trajectory, knapsack: int) -> int:
    """Write down the least harmful of a random sample of moves at this knapsack."""
    families, count, counters = len(arrangement.home) - 1, arrangement.size[knapsack], trajectory.counters
    slot = random_below(counters, count + 1)
    leaving = NONE if slot == count else arrangement.members[knapsack, slot]
    if trajectory.tabu[leaving] == FROZEN:
        return 0
    none = whole(NONE)
    best, best_entering, best_target = -1e299, none, none
    if (
        leaving != NONE
        and not trajectory.required[leaving]
        and random_below(counters, whole(100)) < _CLOSING_PERCENT
    ):
        return set_move(arrangement, knapsack, leaving, none, none, none)
    for _ in range(1 + random_below(counters, int(_LARGEST_SAMPLE * families) + 1)):
        entering = random_below(counters, families)
        source = arrangement.home[entering]
        if (
            source == knapsack
            or trajectory.tabu[entering] != FREE
            or (source == NONE and trajectory.required[leaving])
        ):
            continue
        gain = bound_exchange(arrangement, knapsack, leaving, entering)
        if source != NONE:
            gain += bound_exchange(arrangement, source, entering, leaving)
        if gain > best:
            best, best_entering, best_target = gain, entering, source if leaving != NONE else NONE
    if best_entering == NONE:
        return 0
    return set_move(arrangement, knapsack, leaving, best_entering, best_target, none)


@inner
def _end_round(arrangement: Arrangement, trajectory: Trajectory) -> None:
    """Accept the round's arrangement or go back to the current one, note a record, and lift all tabus."""
    counters, profit = trajectory.counters, 0
    for knapsack in range(len(arrangement.value)):
        profit += arrangement.value[knapsack]
    counters[ROUNDS] += 1
    loss = counters[CURRENT] - profit
    if loss > 0:  # the tolerance follows the size of the usual loss, whatever the instance's scale
        trajectory.usual_loss[0] += (loss - trajectory.usual_loss[0]) * max(0.01, 1 / counters[ROUNDS])
    accepted = loss <= -_TOLERANCE * trajectory.usual_loss[0] * np.log(
        (1 + random_below(counters, whole(1 << 20))) / (1 << 20)
    )
    record = profit > counters[BEST]
    if record:
        counters[BEST], counters[LAST_GAIN] = profit, counters[ROUNDS]
    if accepted:
        counters[CURRENT] = profit
    for family in range(len(arrangement.home) - 1):
        now, before = arrangement.home[family], trajectory.current_home[family]
        if record:
            trajectory.best_home[family] = now
            if trajectory.tabu[family] != FREE:  # a record may improve further once nothing is tabu
                trajectory.changed[
                    trajectory.tabu[family] if trajectory.tabu[family] >= 0 else max(now, 0)
                ] = True
        trajectory.tabu[family] = FREE
        if accepted:
            trajectory.current_home[family] = now
        elif now != before:
            arrangement.home[family] = before
            for knapsack in (now, before):
                if knapsack != NONE:
                    arrangement.size[knapsack] = NONE  # to be refreshed below
    for knapsack in range(len(arrangement.value)):
        if accepted:
            trajectory.current_value[knapsack] = arrangement.value[knapsack]
        else:
            arrangement.value[knapsack] = trajectory.current_value[knapsack]
            if arrangement.size[knapsack] == NONE:
                refresh(arrangement, knapsack)


@inner
def _must_pause(bench: Bench, trajectory: Trajectory) -> bool:
    return bench.signals[HALT] != 0 or bench.signals[WORK] > trajectory.counters[DEADLINE]


@inner
def _any(flags: Flags) -> bool:
    found = False
    for flag in flags:
        found |= flag
    return found
