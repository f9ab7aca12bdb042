"""Valuing and making a change: one or two edits, each of which replaces a stretch of a line.

Two edits of one machine are in order, with at least one order between them. An order that is taken out and
not put back is rejected.
"""

import numpy as np

from mkps.methods.kernels.jit import hot, inner, whole
from mkps.scheduling.kernels.lines import FAR, OUT, Lines, late_cost, link, refresh
from mkps.scheduling.kernels.records import Record
from mkps.scheduling.problem import CANNOT

STEPPED_DOUBT = 0.5  # late costs that come in steps stray about this far from their mean rate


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
    # The first round takes the orders that only slide at their slots' rates, and the second times them.
    hope = spare
    for is_exact in range(whole(lines.prices[0].doubt == np.inf), 2):
        spare = hope
        for at in range(count):
            edit = edits[at]
            line = lines.slots[np.uint32(edit.machine)]
            before, last = line[np.uint32(edit.start - 1)], line[np.uint32(edit.stop)]
            end = whole(before.end)
            if is_joined and at == 1:
                first = line[np.uint32(edits[0].stop)]
                spare -= before.penalty - first.penalty
                if is_exact or before.faults != first.faults:
                    end, spare = _slide(lines, edits[0], whole(edit.start), spare)
                else:
                    shift, idle = edits[0].end - first.end, before.idle - first.idle
                    rate = first.rate if idle else first.rate - before.rate
                    spare -= _guess(rate, shift, before.penalty - first.penalty, lines.prices[0].doubt)
                    end += max(0, shift - idle) if idle else shift
            if spare >= 0:
                end, spare = _walk(lines, edit, end, spare)
            edit.end = end
            if at == 1 or not is_joined:
                spare -= price * max(0, end - last.limit) + last.reach
                if not is_exact:
                    spare -= _guess(last.rate, end - last.end, last.reach, lines.prices[0].doubt)
                elif end < last.end:
                    spare += last.reach
            if spare < 0:
                return np.inf
    for at in range(whole(is_joined), count):
        spare = _slide_rest(lines, edits[at], spare)
        if spare < 0:
            return np.inf
    return most - spare


@hot
def _guess(rate: float, shift: int, most_gain: float, doubt: float) -> float:
    """A hopeful guess at what it adds to late costs to slide orders."""
    return max(-most_gain, rate * (shift - doubt * abs(shift)))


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
            spare -= late_cost(lines.spans[machine], lines.span_at[machine], grain, lines.orders[order], end)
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
            order, grain = lines.orders[lines.sequence[machine, position]], lines.machines[machine].grain
            spare -= late_cost(lines.spans[machine], lines.span_at[machine], grain, order, end)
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
            order, grain = lines.orders[lines.sequence[machine, position]], lines.machines[machine].grain
            spare -= late_cost(lines.spans[machine], lines.span_at[machine], grain, order, end)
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
            lines.orders[sequence[edit.machine, position]].machine = OUT
    is_joined = count == 2 and edits[0].machine == edits[1].machine
    for at in range(count - is_joined):
        one, other = edits[at], edits[at + is_joined]
        state, row = lines.machines[one.machine], sequence[one.machine]
        shift = one.last - one.first - (one.stop - one.start)
        growth = shift + is_joined * (other.last - other.first - (other.stop - other.start))
        # The orders between the edits and those after them move in the order in which neither overwrites the other.
        rest = state.size + 2 - other.stop
        if growth > 0:
            copy_orders(row, whole(other.stop), row, other.stop + growth, rest)
        if is_joined:
            copy_orders(row, whole(one.stop), row, one.stop + shift, other.start - one.stop)
            copy_orders(sequence[spare_row + 1], whole(0), row, other.start + shift, other.last - other.first)
        if growth < 0:
            copy_orders(row, whole(other.stop), row, other.stop + growth, rest)
        copy_orders(sequence[spare_row + at], whole(0), row, whole(one.start), one.last - one.first)
        state.size += growth
        refresh(lines, whole(one.machine), whole(one.start), whole(FAR if growth else other.stop))


@inner
def copy_orders(source: np.ndarray, first: int, target: np.ndarray, start: int, count: int) -> None:
    """Copy a stretch, also onto itself."""
    if start < first:
        for at in range(count):
            target[np.uint64(start + at)] = source[np.uint64(first + at)]
    else:
        for at in range(count - 1, -1, -1):
            target[np.uint64(start + at)] = source[np.uint64(first + at)]
