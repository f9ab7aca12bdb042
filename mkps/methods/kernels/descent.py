"""The local search: a variable-neighbourhood descent, left by tabu moves."""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Flags, Floats, Ints
from mkps.methods.kernels.curves import Curves
from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, WORK, Bench
from mkps.methods.kernels.moves import (
    ENTERING,
    KNAPSACK,
    LEAVING,
    NONE,
    Layout,
    describe,
    estimate,
    make_move,
    refresh,
)
from mkps.methods.kernels.patterns import Memo

SEED, BEST, CURRENT, ROUNDS, LAST_GAIN, DEADLINE = range(6)  # the cells of Walk.counters
FREE, FROZEN = -2, -3  # Walk.tabu holds one of these, or the knapsack that the family may not go back to
_OVERTIME = 20_000_000  # work allowed for finishing a descent
_CLOSING_PERCENT = 60  # of tabu moves simply close a family
_LARGEST_SAMPLE = 0.3  # of the families, among which the other tabu moves choose
_TOLERANCE = 0.05  # the mean loss that is accepted, as a share of the usual one


class Walk(NamedTuple):
    required: Flags  # [family]
    tabu: Ints  # [family]
    refill: Ints  # [family]: the closed family that would best take its place, when last looked at
    unsettled: Flags  # [knapsack]: changed since the descent found no move for it
    current_home: Ints  # the layout that a round falls back to
    current_value: Ints
    best_home: Ints
    counters: Ints
    usual_loss: Floats  # one number: how much worse a failed round has been, of late


def make_walk(required: Flags, knapsacks: int) -> Walk:
    tabu, refill, current, best = np.full((4, len(required) + 1), NONE, np.int64)
    tabu[:] = FREE
    flags, values = np.ones(knapsacks, np.bool_), np.zeros(knapsacks, np.int64)
    return Walk(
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
def wander(curves: Curves, memo: Memo, bench: Bench, layout: Layout, walk: Walk, work: int) -> None:
    """Spend about this much work on rounds of tabu moves and descent, from the walk's current layout.

    A round's result replaces the current layout unless it is worse by more than a random tolerance.
    """
    counters, knapsacks, limit = walk.counters, len(layout.value), bench.signals[WORK] + work
    counters[DEADLINE] = limit + _OVERTIME
    for family in range(len(layout.home)):
        layout.home[family] = walk.current_home[family]
    for knapsack in range(knapsacks):
        layout.value[knapsack] = walk.current_value[knapsack]
        refresh(layout, knapsack)
    while bench.signals[WORK] < limit and not bench.signals[HALT]:
        knapsack = _random(counters, knapsacks)
        for _ in range(0 if _any(walk.unsettled) else 1 + _random(counters, 3)):
            changes = _tabu_move(layout, walk, knapsack)
            if changes and make_move(curves, memo, bench, layout, changes, whole(NO_CUTOFF)):
                walk.tabu[layout.move[0, LEAVING]], walk.tabu[layout.move[0, ENTERING]] = knapsack, FROZEN
                walk.tabu[NONE] = FREE
                for change in range(changes):
                    walk.unsettled[layout.move[change, KNAPSACK]] = True
                knapsack = layout.move[_random(counters, changes), KNAPSACK]
        knapsack = _random(counters, knapsacks)
        while _any(walk.unsettled) and not _must_pause(bench, walk):
            knapsack = (knapsack + 1) % knapsacks
            while walk.unsettled[knapsack] and not _must_pause(bench, walk):
                walk.unsettled[knapsack] = _improve(curves, memo, bench, layout, walk, knapsack)
        _end_round(layout, walk)
        bench.signals[WORK] += 200 + len(layout.home)


@inner
def _improve(curves: Curves, memo: Memo, bench: Bench, layout: Layout, walk: Walk, knapsack: int) -> bool:
    """Make the first gaining move at this knapsack. Returns False if it is certain that there is none.

    The neighbourhoods, in order: open a family here or move one in; then for each family here, close it or
    move it out; replace it or swap it; and chains in which it moves on, or the newcomer's place is refilled.
    """
    families, count = len(layout.home) - 1, layout.size[knapsack]
    offset, first_slot = _random(walk.counters, families), _random(walk.counters, count + 1)
    for slot in range(-1, count):
        leaving = NONE if slot < 0 else layout.members[knapsack, (slot + first_slot) % count]
        if walk.tabu[leaving] == FROZEN:
            continue
        if _must_pause(bench, walk):
            return True
        bench.signals[WORK] += 6 * families
        target, onward = NONE, -1e300 if walk.required[leaving] else 0.0
        for other in range(len(layout.value) if leaving != NONE else 0):
            if other != knapsack and other != walk.tabu[leaving]:
                gain = estimate(layout, other, NONE, leaving)
                if gain > onward:
                    target, onward = other, gain
        best_refill = layout.alone[leaving]
        walk.refill[leaving] = NONE
        for step in range(-1, families):
            entering = NONE if step < 0 else step + offset - (families if step + offset >= families else 0)
            source = layout.home[entering]
            if (
                source == knapsack
                or entering == leaving
                or walk.tabu[entering] == FROZEN
                or walk.tabu[entering] == knapsack
            ):
                continue
            here = estimate(layout, knapsack, leaving, entering)
            if source == NONE and here > best_refill:
                best_refill, walk.refill[leaving] = here, entering
            there, refill = layout.alone[entering] if source != NONE else 0.0, NONE
            if source != NONE and walk.refill[entering] != NONE:
                spare = walk.refill[entering]
                if layout.home[spare] == NONE and walk.tabu[spare] != source:
                    refill, there = spare, estimate(layout, source, entering, spare)
            for option in range(3):
                if option == 0:  # leaving is closed
                    goal, gain = NONE, -1e300 if walk.required[leaving] else there
                elif option == 1:  # it swaps with entering
                    if source == NONE or leaving == NONE or walk.tabu[leaving] == source:
                        continue
                    goal, gain = source, estimate(layout, source, entering, leaving)
                else:  # it moves on
                    if target in (NONE, source):
                        continue
                    goal, gain = target, there + onward
                if here + gain < 1:
                    continue
                changes = describe(layout, knapsack, leaving, entering, goal, refill)
                if make_move(curves, memo, bench, layout, changes, whole(1)):
                    for change in range(changes):
                        walk.unsettled[layout.move[change, KNAPSACK]] = True
                    return True
                if _must_pause(bench, walk):
                    return True
    return False


@inner
def _tabu_move(layout: Layout, walk: Walk, knapsack: int) -> int:
    """Write down the least harmful of a random sample of moves at this knapsack."""
    families, count, counters = len(layout.home) - 1, layout.size[knapsack], walk.counters
    slot = _random(counters, count + 1)
    leaving = NONE if slot == count else layout.members[knapsack, slot]
    if walk.tabu[leaving] == FROZEN:
        return 0
    none = whole(NONE)
    best, best_entering, best_target = -1e299, none, none
    if leaving != NONE and not walk.required[leaving] and _random(counters, 100) < _CLOSING_PERCENT:
        return describe(layout, knapsack, leaving, none, none, none)
    for _ in range(1 + _random(counters, int(_LARGEST_SAMPLE * families) + 1)):
        entering = _random(counters, families)
        source = layout.home[entering]
        if source == knapsack or walk.tabu[entering] != FREE or (source == NONE and walk.required[leaving]):
            continue
        gain = estimate(layout, knapsack, leaving, entering)
        if source != NONE:
            gain += estimate(layout, source, entering, leaving)
        if gain > best:
            best, best_entering, best_target = gain, entering, source if leaving != NONE else NONE
    if best_entering == NONE:
        return 0
    return describe(layout, knapsack, leaving, best_entering, best_target, none)


@inner
def _end_round(layout: Layout, walk: Walk) -> None:
    counters, profit = walk.counters, 0
    for knapsack in range(len(layout.value)):
        profit += layout.value[knapsack]
    counters[ROUNDS] += 1
    loss = counters[CURRENT] - profit
    if loss > 0:  # the tolerance follows the size of the usual loss, whatever the instance's scale
        walk.usual_loss[0] += (loss - walk.usual_loss[0]) * max(0.01, 1 / counters[ROUNDS])
    accepted = loss <= -_TOLERANCE * walk.usual_loss[0] * np.log((1 + _random(counters, 1 << 20)) / (1 << 20))
    record = profit > counters[BEST]
    if record:
        counters[BEST], counters[LAST_GAIN] = profit, counters[ROUNDS]
    if accepted:
        counters[CURRENT] = profit
    for family in range(len(layout.home) - 1):
        now, before = layout.home[family], walk.current_home[family]
        if record:
            walk.best_home[family] = now
            if walk.tabu[family] != FREE:  # a record may improve further once nothing is tabu
                walk.unsettled[walk.tabu[family] if walk.tabu[family] >= 0 else max(now, 0)] = True
        walk.tabu[family] = FREE
        if accepted:
            walk.current_home[family] = now
        elif now != before:
            layout.home[family] = before
            for knapsack in (now, before):
                if knapsack != NONE:
                    layout.size[knapsack] = NONE  # to be refreshed below
    for knapsack in range(len(layout.value)):
        if accepted:
            walk.current_value[knapsack] = layout.value[knapsack]
        else:
            layout.value[knapsack] = walk.current_value[knapsack]
            if layout.size[knapsack] == NONE:
                refresh(layout, knapsack)


@inner
def _must_pause(bench: Bench, walk: Walk) -> bool:
    return bench.signals[HALT] != 0 or bench.signals[WORK] > walk.counters[DEADLINE]


@inner
def _any(flags: Flags) -> bool:
    found = False
    for flag in flags:
        found |= flag
    return found


@inner
def _random(counters: Ints, below: int) -> int:
    """Knuth's 64-bit linear congruential generator."""
    counters[SEED] = counters[SEED] * 6364136223846793005 + 1442695040888963407
    return (counters[SEED] >> 33 & 0x7FFFFFFF) * below >> 31
