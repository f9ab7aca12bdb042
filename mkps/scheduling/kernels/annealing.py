"""Simulated annealing on the lines.

A move takes a stretch of orders, finds a cut for it, and does something to the orders there. Its kind says which
stretch, which cut and what it does. A stretch and a cut are positions: a cut lies before its position.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import hot, inner, kernel, whole
from mkps.methods.kernels.random_numbers import random_below
from mkps.model.amounts import Flags, Ints
from mkps.scheduling.kernels.edits import added_cost, copy_orders, make_change, set_edit
from mkps.scheduling.kernels.lines import NOTICEABLE, OUT, Lines, changeover, last_slot
from mkps.scheduling.kernels.overtime import shift_cost, try_overtime
from mkps.scheduling.kernels.records import Record, record
from mkps.scheduling.problem import CANNOT


class Stretch(IntEnum):
    """Which orders around a random one are taken. A batch is a run of one family."""

    NONE = 0
    ONE = 1
    BATCH_TO = 2  # its batch up to it
    BATCH_FROM = 3
    BATCH = 4
    BATCHES = 5
    LOOSE = 6  # as many batches as leave the cheapest changeover behind
    LINKED = 7  # up to an order from which the changeover at the cut is cheap
    REJECTED = 8
    REJECTED_BATCH = 9
    OVERTIME = 10  # no orders, but a shift


class Cut(IntEnum):
    """Where the stretch goes."""

    NOWHERE = 0
    KIN = 1  # beside an order of its family with a near date
    NEARBY = 2
    ACROSS = 3  # at the same time on another machine
    IN_TIME = 4  # anywhere between the order's dates
    CHEAP = 5  # after an order from which the changeover is cheap


class Snap(IntEnum):
    """Where the cut moves from there."""

    EXACT = 0
    BORDER = 1  # between two batches
    CHEAPEST = 2  # of the next few borders


class Fate(IntEnum):
    """What becomes of the other stretch, which is at the cut."""

    SWAP = 0
    REJECT = 1
    EVICT = 2  # it is rejected, and only near the cut
    MERGE = 3


# A kind of move, how many were lately ``tried``, ``valued`` and ``made``, and their ``effect`` on the cost.
KIND = record("stretch cut snap other fate", "tried valued made effect")
REPEATS = 16  # moves of one kind in a row, so that the processor foresees their branches
_LUCK = -np.log((np.arange(1024) + 0.5) / 1024)  # how much worse a move may be, in units of the temperature


class Choices(NamedTuple):
    """What moves are drawn from."""

    seed: Ints
    kinds: np.ndarray
    menu: Ints  # kinds, each as often as it is to be drawn
    kin: Ints  # the orders that can move, by family and date. An order's place holds its rank here
    kin_start: Ints  # [family + 1] the first rank of each family
    cheap_before: Ints  # [family, few] the families from which it is cheapest to change over to it
    homes: Ints  # [order, machines + 1] how many machines can run it, and then those
    required: Flags
    shifts: np.ndarray
    saved: np.ndarray  # [machine, position] the best schedule, whose cost is among the prices


@kernel
def anneal(lines: Lines, choices: Choices, rounds: int, temperature: float) -> None:
    """Try ``REPEATS`` moves in each round, and save each schedule that is the best so far."""
    seed, prices = choices.seed, lines.prices[0]
    cost = _save_if_best(lines, choices)
    for _ in range(rounds):
        kind = choices.kinds[choices.menu[random_below(seed, len(choices.menu))]]
        kind.tried += REPEATS
        for _ in range(REPEATS):
            most = temperature * _LUCK[np.uint64(random_below(seed, len(_LUCK)))]
            if kind.stretch == Stretch.OVERTIME:
                added = _change_overtime(lines, choices, most)
            else:
                count = _propose(lines, choices, kind)
                if count == 0:
                    continue
                kind.valued += 1
                added = added_cost(lines, count, most)
                if added == np.inf:
                    continue
                make_change(lines, count)
            kind.made += 1
            kind.effect += min(abs(added), 3 * temperature) / temperature
            cost += added
            if added < 0 and cost < prices.saved_cost - NOTICEABLE:
                cost = _save_if_best(lines, choices)


@inner
def _save_if_best(lines: Lines, choices: Choices) -> float:
    """Save the lines if they are a schedule and cost less than the saved one. Return their cost."""
    cost, faults, prices = 0.0, 0, lines.prices[0]
    for machine in range(len(lines.machines)):
        last = last_slot(lines, machine)
        cost += last.cost + last.penalty
        faults += last.faults
    for shift in choices.shifts:
        cost += shift_cost(shift, prices.premium)
        faults += 0 < shift.open < shift.length
    if faults == 0 and cost < prices.saved_cost - NOTICEABLE:
        prices.saved_cost = cost
        for shift in choices.shifts:
            shift.saved = shift.open
        for machine in range(len(lines.machines)):
            state = lines.machines[machine]
            if state.is_unsaved:
                copy_orders(
                    lines.sequence[machine], whole(1), choices.saved[machine], whole(0), whole(state.size)
                )
                state.saved_size, state.is_unsaved = state.size, False
    return cost


@inner
def _change_overtime(lines: Lines, choices: Choices, most: float) -> float:
    at = random_below(choices.seed, len(choices.shifts))
    shift = choices.shifts[at]
    ticks = shift.length * random_below(choices.seed, whole(2))
    if lines.prices[0].allows_parts and random_below(choices.seed, whole(4)):
        step = random_below(choices.seed, whole(shift.length)) // 2 - shift.length // 4
        ticks = min(max(shift.open + step, 0), shift.length)
    return 0.0 if ticks == shift.open else try_overtime(lines, choices.shifts, at, ticks, most)


@hot
def _propose(lines: Lines, choices: Choices, kind: Record) -> int:
    """Write the edits of a random move of this kind, and return how many they are: 0 if there is no such move."""
    seed, edits, transit = choices.seed, lines.edits, len(lines.machines)
    order = _draw_order(lines.orders, choices.kin, seed, kind.stretch >= Stretch.REJECTED)
    if order < 0:
        return 0
    home, position = whole(lines.orders[order].machine), whole(lines.orders[order].position)
    if home == OUT:
        row, first, last = transit, 0, 1
        lines.sequence[transit, 0] = order
    else:
        row = home
        first, last = _stretch(lines, seed, home, position, kind.stretch)
    if kind.cut == Cut.NOWHERE:
        set_edit(edits[0], home, first, last, transit, whole(0), whole(0))
        return whole(_may_reject(lines.sequence[home], choices.required, first, last))
    if kind.cut == Cut.CHEAP and home != OUT:
        order = whole(lines.sequence[home, first])
    machine, cut = _cut(lines, choices, order, first, last, kind.cut)
    if machine == OUT or lines.jobs[machine, order].run == CANNOT:
        return 0
    line, state = lines.slots[machine], lines.machines[machine]
    cut = min(max(cut, state.frozen + 1), state.size + 1)
    if kind.snap != Snap.EXACT:
        step = 2 * (cut > first if kind.cut == Cut.NEARBY else random_below(seed, whole(2))) - 1
        borders = 1 if kind.snap == Snap.BORDER else 2 << random_below(seed, whole(4))
        head = lines.jobs[machine, lines.sequence[row, first]]
        cut = _cheapest_border(
            lines, machine, cut, step, borders, head, lines.jobs[machine, lines.sequence[row, last - 1]]
        )
    if kind.stretch == Stretch.REJECTED_BATCH:
        last = _gather(lines, choices, order, machine, whole(line[cut - 1].end))
    if kind.stretch == Stretch.LINKED:
        other = _cheap_before(lines, choices, machine, whole(lines.sequence[machine, cut]))
        if machine != home or other < 0 or lines.orders[other].machine != home:
            return 0
        third = lines.orders[other].position + 1
        # Three cuts on one line: the orders between the first two go to the last.
        low, high = min(first, cut, third), max(first, cut, third)
        first, last, cut = low, first + cut + third - low - high, high
        if first == last or first <= state.frozen:
            return 0
    start = stop = cut
    if kind.other != Stretch.NONE:
        at = cut if kind.cut == Cut.CHEAP else cut - random_below(seed, whole(2))
        if kind.fate == Fate.EVICT:
            at += _random_step(seed, whole(4))
        if not state.frozen < at <= state.size:
            return 0
        start, stop = _stretch(lines, seed, machine, at, kind.other)
        is_rejected = Fate.REJECT <= kind.fate <= Fate.EVICT
        if is_rejected and not _may_reject(lines.sequence[machine], choices.required, start, stop):
            return 0
    # The stretch leaves a hole at home, into which a swap puts the other stretch.
    hole_start, hole_stop = first, last
    back_start, back_stop = (start, stop) if kind.fate == Fate.SWAP else (0, 0)
    if kind.fate == Fate.EVICT:  # a rejected order leaves no hole, so the evicted one can
        home, hole_start, hole_stop, start, stop = machine, start, stop, cut, cut
    if home == machine and start <= hole_stop and hole_start <= stop:
        return 0
    if kind.fate == Fate.MERGE:
        row, first, last = transit, 0, _merge(lines, row, first, last, machine, start, stop)
    at = whole(home != OUT and (home != machine or hole_start < start))
    set_edit(edits[at], machine, start, stop, row, first, last)
    set_edit(edits[1 - at], home, hole_start, hole_stop, machine, back_start, back_stop)
    return 1 if home == OUT else 2


@hot
def _burden(lines: Lines, machine: int, before: Record, after: Record) -> float:
    """The cost of a changeover, with its time at the price of a fault."""
    found = changeover(lines.links, machine, before, after)
    return found.cost + lines.prices[0].fault * (found.time + found.fault)


@hot
def _cheapest_border(
    lines: Lines, machine: int, cut: int, step: int, borders: int, head: Record, tail: Record
) -> int:
    """Of so many borders from a cut on, the one where a stretch with these ends adds the least changeover."""
    line, state = lines.slots[np.uint64(machine)], lines.machines[np.uint64(machine)]
    best, least = cut, np.inf
    while borders and state.frozen < cut <= state.size + 1:
        before, after = line[np.uint64(cut - 1)], line[np.uint64(cut)]
        if before.family != after.family:
            burden = (
                _burden(lines, machine, before, head) + _burden(lines, machine, tail, after) - after.burden
            )
            best, least, borders = cut if burden < least else best, min(burden, least), borders - 1
        cut += step
    return best


@hot
def _draw_order(places: np.ndarray, kin: Ints, seed: Ints, is_rejected: bool) -> int:
    """A random order that is out, or one that is in a line; or -1 if a few draws find none."""
    for _ in range(8):
        order = kin[np.uint64(random_below(seed, len(kin)))]
        if (places[np.uint64(order)].machine == OUT) == is_rejected:
            return order
    return -1


@hot
def _random_step(seed: Ints, doublings: int) -> int:
    """A step to either side that is not 0. Short ones are likelier, and the longest is ``2**(doublings - 1)``."""
    reach = 1 << random_below(seed, doublings)
    step = random_below(seed, 2 * reach) - reach
    return step + (step >= 0)


@hot
def _stretch(lines: Lines, seed: Ints, machine: int, position: int, shape: int) -> tuple[int, int]:
    """The first position of a stretch with this one in it, and the one after its last."""
    line, state = lines.slots[np.uint64(machine)], lines.machines[np.uint64(machine)]
    first, last = position, position + 1
    if Stretch.BATCH_TO <= shape <= Stretch.LOOSE and shape != Stretch.BATCH_FROM:
        while first > state.frozen + 1 and line[np.uint64(first - 1)].family == line[np.uint64(first)].family:
            first -= 1
    if Stretch.BATCH_FROM <= shape <= Stretch.BATCHES:
        more = abs(_random_step(seed, whole(5))) if shape == Stretch.BATCHES else 0
        while last <= state.size:
            more -= line[np.uint64(last - 1)].family != line[np.uint64(last)].family
            if more < 0:
                break
            last += 1
    if shape == Stretch.LOOSE:
        more, least, at = 1 << random_below(seed, whole(4)), np.inf, position + 1
        while at <= state.size + 1 and more >= 0:
            after = line[np.uint64(at)]
            if after.family != line[np.uint64(at - 1)].family:
                burden = _burden(lines, machine, line[np.uint64(first - 1)], after) - after.burden
                last, least, more = at if burden < least else last, min(burden, least), more - 1
            at += 1
    row = lines.sequence[np.uint64(machine)]
    while lines.orders[row[np.uint64(last - 1)]].successor == row[np.uint64(last)]:
        last += 1
    return first, last


@hot
def _cut(lines: Lines, choices: Choices, order: int, first: int, last: int, how: int) -> tuple[int, int]:
    """A machine or OUT, and a position that may lie beyond its line."""
    seed, place = choices.seed, lines.orders[np.uint64(order)]
    if how == Cut.NEARBY:
        step = _random_step(seed, whole(7))
        return whole(place.machine), step + (last if step > 0 else first)
    if how == Cut.KIN:
        rank = place.rank + _random_step(seed, whole(4))
        family = lines.jobs[0, np.uint64(order)].family
        if not choices.kin_start[family] <= rank < choices.kin_start[family + 1]:
            return OUT, 0
        other = lines.orders[choices.kin[rank]]
        return whole(other.machine), other.position + (
            (rank < place.rank) != (random_below(seed, whole(4)) == 0)
        )
    if how == Cut.CHEAP:
        before = _cheap_before(lines, choices, whole(0), order)
        if before < 0:
            return OUT, 0
        return whole(lines.orders[before].machine), lines.orders[before].position + 1
    homes = choices.homes[np.uint64(order)]
    machine = homes[1 + random_below(seed, homes[0])]
    line, state, job = lines.slots[machine], lines.machines[machine], lines.jobs[machine, order]
    if how == Cut.ACROSS:
        if machine == place.machine:
            return OUT, 0
        share = lines.slots[place.machine, place.position - 1].end / (lines.machines[place.machine].total + 1)
        time = whole(share * state.total)
    else:
        until = min(
            job.deadline, job.due if job.due > job.release else job.deadline, line[state.size].end + 1
        )
        time = job.release + random_below(seed, max(0, until - job.release))
    cut, width = 0, state.size + 1
    while width > 1:
        half = width >> 1
        cut += half if line[np.uint64(cut + half)].end <= time else 0
        width -= half
    return machine, cut + 1 + (
        _random_step(seed, whole(3)) if how == Cut.ACROSS else random_below(seed, whole(2))
    )


@hot
def _cheap_before(lines: Lines, choices: Choices, machine: int, order: int) -> int:
    """An order that it is cheap to change over from, at about the same rank in its family, or -1."""
    starts, family = choices.kin_start, lines.jobs[machine, order].family
    if lines.orders[order].rank < 0:
        return choices.kin[random_below(choices.seed, len(choices.kin))]
    few = 1 + random_below(choices.seed, choices.cheap_before.shape[1])
    other = choices.cheap_before[family, random_below(choices.seed, few)]
    size = starts[other + 1] - starts[other]
    if size <= 1:
        return choices.kin[starts[other]] if size else -1
    share = (lines.orders[order].rank - starts[family] + 0.5) / (starts[family + 1] - starts[family])
    rank = whole(share * size) + _random_step(choices.seed, whole(3))
    return choices.kin[starts[other] + min(max(rank, 0), size - 1)]


@hot
def _may_reject(row: np.ndarray, required: Flags, start: int, stop: int) -> bool:
    while start < stop and not required[row[start]]:
        start += 1
    return start == stop


@hot
def _gather(lines: Lines, choices: Choices, order: int, machine: int, end: int) -> int:
    """Put in transit the order and some later rejected ones of its family that fit after ``end``. Count them."""
    job, transit = lines.jobs[machine, order], lines.sequence[len(lines.machines)]
    count, wanted, rank = 1, 2 + random_below(choices.seed, whole(4)), lines.orders[order].rank
    end = max(end, job.release) + job.run
    for other in choices.kin[rank + 1 : min(rank + 12, choices.kin_start[job.family + 1])]:
        job = lines.jobs[machine, other]
        if count < wanted and lines.orders[other].machine == OUT and job.run != CANNOT and job.release <= end:
            transit[count] = other
            count, end = count + 1, end + job.run
    return count


@hot
def _merge(lines: Lines, row: int, first: int, last: int, machine: int, start: int, stop: int) -> int:
    """Put two stretches in transit as one, the earlier date first, and return its length."""
    one, other, transit = lines.sequence[row], lines.sequence[machine], lines.sequence[len(lines.machines)]
    length = last - first + stop - start
    for at in range(length):
        if start == stop or (
            first < last and lines.orders[one[first]].rank < lines.orders[other[start]].rank
        ):
            transit[at] = one[first]
            first += 1
        else:
            transit[at] = other[start]
            start += 1
    return length
