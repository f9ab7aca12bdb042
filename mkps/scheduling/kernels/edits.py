"""Valuing and making a change: one or two edits, each of which replaces a stretch of a line.

Two edits of one machine are in order, with at least one order between them. An order that is taken out and
not put back is rejected.
"""

import numpy as np

from mkps.methods.kernels.jit import hot, inner, whole
from mkps.scheduling.kernels.lines import OUT, Lines, Record, late_cost, link, refresh
from mkps.scheduling.problem import CANNOT


@hot
def set_edit(edit: Record, machine: int, start: int, stop: int, row: int, first: int, last: int) -> None:
    edit.machine, edit.start, edit.stop = machine, start, stop
    edit.row, edit.first, edit.last = row, first, last


@hot
def added_cost(lines: Lines, count: int, most: float) -> float:
    """What the change adds to the cost, or infinity if that is more than ``most``.

    The cheap parts come first. ``spare`` always assumes the best of what has not been looked at, so that
    most changes are given up after a few steps.
    """
    edits, price, spare = lines.edits, lines.prices[0].fault, most
    is_joined = count == 2 and edits[0].machine == edits[1].machine
    for at in range(count):
        edit = edits[at]
        line = lines.slots[np.uint32(edit.machine)]
        last = line[np.uint32(edit.stop)]
        spare += last.penalty - line[np.uint32(edit.start - 1)].penalty - _changed_costs(lines, edit)
        if is_joined and at == 0:
            spare += line[np.uint32(edits[1].start - 1)].penalty - last.penalty
        else:
            spare += price * max(0, last.end - last.limit) + last.reach
    if not spare >= 0:
        return np.inf
    expected = 0.0
    for at in range(count):
        edit = edits[at]
        line = lines.slots[np.uint32(edit.machine)]
        end = whole(line[np.uint32(edit.start - 1)].end)
        if is_joined and at == 1:
            spare -= line[np.uint32(edit.start - 1)].penalty - line[np.uint32(edits[0].stop)].penalty
            end, spare = _slide(lines, edits[0], whole(edit.start), spare)
        if spare >= 0:
            end, spare = _walk(lines, edit, end, spare)
        edit.end = end
        if at == 1 or not is_joined:
            last = line[np.uint32(edit.stop)]
            spare -= price * max(0, end - last.limit)
            if end >= last.end:
                spare -= last.reach
                expected += _LEAST_LOSS * last.rate * (end - last.end)
            else:
                expected += max(0.0, last.reach - _MOST_GAIN * last.rate * (last.end - end))
        if spare < 0:
            return np.inf
    if spare < lines.prices[0].trust * expected:
        return np.inf
    for at in range(whole(is_joined), count):
        spare = _slide_rest(lines, edits[at], spare)
        if spare < 0:
            return np.inf
    return most - spare


# Late costs come in steps, so the rate of a slot is only their mean. These shares of it are seldom passed.
_LEAST_LOSS, _MOST_GAIN = 0.5, 1.5


@hot
def _changed_costs(lines: Lines, edit: Record) -> float:
    """What an edit adds to the costs that do not depend on time."""
    machine, price = np.uint32(edit.machine), lines.prices[0].fault
    jobs, line, source = lines.jobs[machine], lines.slots[machine], lines.sequence[np.uint32(edit.row)]
    before = lines.sequence[machine, np.uint32(edit.start - 1)]
    added = line[np.uint32(edit.start - 1)].cost - line[np.uint32(edit.stop)].cost
    at = whole(edit.first)
    while at <= edit.last:
        order = source[np.uint64(at)] if at < edit.last else lines.sequence[machine, np.uint32(edit.stop)]
        job = jobs[order]
        if job.run == CANNOT:
            return np.inf
        _, cost, fault = link(lines.links, whole(machine), before, jobs[before], job)
        added += cost + price * fault - job.profit
        if edit.row == edit.machine and at < edit.last:
            added += line[np.uint32(edit.last - 1)].cost - line[np.uint64(at)].cost
            at = edit.last - 1
            order = source[np.uint64(at)]
        before = order
        at += 1
    return added


@hot
def _walk(lines: Lines, edit: Record, end: int, spare: float) -> tuple[int, float]:
    """Time the orders that an edit brings and the one after them, and take their penalties off ``spare``."""
    machine, price = np.uint32(edit.machine), lines.prices[0].fault
    jobs, source = lines.jobs[machine], lines.sequence[np.uint32(edit.row)]
    before = lines.sequence[machine, np.uint32(edit.start - 1)]
    for at in range(edit.first, edit.last + 1):
        order = source[np.uint64(at)] if at < edit.last else lines.sequence[machine, np.uint32(edit.stop)]
        job = jobs[order]
        end = (
            max(end, job.release) + link(lines.links, whole(machine), before, jobs[before], job)[0] + job.run
        )
        spare -= price * max(0, end - job.deadline)
        end = min(end, job.deadline)
        if end > job.due:
            grain = lines.machines[machine].grain
            spare -= late_cost(lines.spans[machine], lines.span_at[machine], grain, job, end)
        if spare < 0:
            break
        before = order
    return end, spare


@hot
def _slide(lines: Lines, edit: Record, stop: int, spare: float) -> tuple[int, float]:
    """Time the orders from an edit to ``stop``, and take what that adds to their penalties off ``spare``.

    It gives up only if they are delayed, for then no penalty falls.
    """
    machine, price, end = np.uint32(edit.machine), lines.prices[0].fault, whole(edit.end)
    line = lines.slots[machine]
    slot = line[np.uint32(edit.stop)]
    least = 0.0 if end > slot.end else -np.inf
    for position in range(np.uint64(edit.stop + 1), np.uint64(stop)):
        if end == slot.end or spare < least:
            return whole(line[np.uint64(stop - 1)].end), spare
        before, slot = slot, line[position]
        end = max(end, slot.release) + slot.need
        spare -= price * max(0, end - slot.deadline) - (slot.penalty - before.penalty)
        end = min(end, slot.deadline)
        if end > slot.due:
            job, grain = lines.jobs[machine, lines.sequence[machine, position]], lines.machines[machine].grain
            spare -= late_cost(lines.spans[machine], lines.span_at[machine], grain, job, end)
    return end, spare


@hot
def _slide_rest(lines: Lines, edit: Record, spare: float) -> float:
    """Take the late costs of all the orders after an edit off ``spare``, as far as they are not off yet."""
    machine, position, end = np.uint32(edit.machine), np.uint64(edit.stop), whole(edit.end)
    line = lines.slots[machine]
    slot = line[position]
    is_delayed = end >= slot.end
    if not is_delayed:
        spare -= slot.reach
    while (end > slot.calm and spare >= 0) if is_delayed else (end < slot.end and slot.reach > 0):
        position += np.uint64(1)
        slot = line[position]
        end = min(max(end, slot.release) + slot.need, slot.deadline)
        spare += slot.late
        if end > slot.due:
            job, grain = lines.jobs[machine, lines.sequence[machine, position]], lines.machines[machine].grain
            spare -= late_cost(lines.spans[machine], lines.span_at[machine], grain, job, end)
    return spare


@inner
def make_change(lines: Lines, count: int) -> None:
    sequence, edits, spare_row = lines.sequence, lines.edits, len(lines.machines) + 1
    for at in range(count):
        edit = edits[at]
        copy_orders(
            sequence[edit.row], whole(edit.first), sequence[spare_row + at], whole(0), edit.last - edit.first
        )
        for position in range(edit.start, edit.stop):
            lines.places[sequence[edit.machine, position]].machine = OUT
    for at in range(count - 1, -1, -1):
        edit = edits[at]
        state, row, length = lines.machines[edit.machine], sequence[edit.machine], edit.last - edit.first
        copy_orders(row, whole(edit.stop), row, edit.start + length, state.size + 2 - edit.stop)
        copy_orders(sequence[spare_row + at], whole(0), row, whole(edit.start), length)
        state.size += length - (edit.stop - edit.start)
        if at == 0 or edit.machine != edits[0].machine:
            refresh(lines, whole(edit.machine), whole(edit.start))


@inner
def copy_orders(source: np.ndarray, first: int, target: np.ndarray, start: int, count: int) -> None:
    """Copy a stretch, also onto itself."""
    if start < first:
        for at in range(count):
            target[np.uint64(start + at)] = source[np.uint64(first + at)]
    else:
        for at in range(count - 1, -1, -1):
            target[np.uint64(start + at)] = source[np.uint64(first + at)]
