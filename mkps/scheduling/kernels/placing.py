"""Placing orders one by one: at the end of a line, or at the best of all places."""

import numpy as np

from mkps.methods.kernels.jit import hot, inner, kernel, whole
from mkps.model.amounts import Flags, Ints
from mkps.scheduling.kernels.edits import added_cost, make_change, set_edit
from mkps.scheduling.kernels.lines import FAR, NOTICEABLE, OUT, Lines, last_slot, link, wall_time
from mkps.scheduling.problem import CANNOT, FREE

_EXACT = 2.0**50  # up to here a float holds a cost to a quarter of a unit


@kernel
def dispatch(lines: Lines, orders: Ints, required: Flags, reluctance: int) -> None:
    """Add each order to the line in which it ends soonest. An optional one stays out where it would be a fault.

    A tick of changeover counts ``reluctance`` more times. The orders of a chain come in turn.
    Only the slots' ends are kept true: the lines must be refreshed.
    """
    for order in orders:
        best, least, best_end = OUT, (1 << 62 if required[order] else FAR), 0
        for machine in range(len(lines.machines)):
            if lines.jobs[machine, order].run != CANNOT:
                end, wall, time, fault = _end_at(lines, order, machine, lines.machines[machine].size + 1)
                wall = min(wall + reluctance * time, FAR - 1)
                if fault * FAR + wall < least:
                    best, least, best_end = machine, fault * FAR + wall, end
        if best != OUT:
            state, row = lines.machines[best], lines.sequence[best]
            state.size += 1
            row[state.size + 1] = row[state.size]
            row[state.size], lines.slots[best, state.size].end = order, best_end


@kernel
def place(lines: Lines, orders: Ints, required: Flags) -> int:
    """Put each order, with those that must follow it, at its best place, or out. Return how many moved.

    An order that is in a line moves only for a gain, or if it is late, to end sooner where a machine stands idle.
    """
    edit, transit, moved = lines.edits[0], len(lines.machines), 0
    for order in orders:
        home, position = whole(lines.orders[order].machine), whole(lines.orders[order].position)
        length, member = 0, order
        while member >= 0 and lines.orders[member].machine == home:
            lines.sequence[transit, length] = member
            length, member = length + 1, whole(lines.orders[member].successor)
        machine, cut, most, late_end = home, position, _EXACT if required[order] else 0.0, 0
        if home != OUT:
            if lines.slots[home, position].late > 0:
                late_end = _end_at(lines, order, home, position)[1]
            most = _line_cost(lines, home)
            set_edit(edit, home, position, position + length, transit, whole(0), whole(0))
            make_change(lines, whole(1))
            most -= _line_cost(lines, home)
            if most > 0 and not required[order]:
                machine, most, late_end = OUT, 0.0, 0
        while True:
            machine, cut = _best_place(lines, length, machine, cut, most, late_end)
            most *= 1024
            if machine != OUT or not required[order] or most > _EXACT**2:
                break
        if machine != OUT:
            set_edit(edit, machine, cut, cut, transit, whole(0), length)
            make_change(lines, whole(1))
        moved += machine != home or (home != OUT and cut != position)
    return moved


@inner
def _best_place(
    lines: Lines, length: int, best: int, best_cut: int, cost: float, late_end: int
) -> tuple[int, int]:
    """The machine and cut at which the orders in transit add the least cost, if that beats this place and cost.

    At the same cost, a place in idle time is better if the first of them ends there before ``late_end``.
    """
    transit = len(lines.machines)
    order, may_break_chain = whole(lines.sequence[transit, 0]), cost > _EXACT
    for machine in range(transit):
        job, state, line = lines.jobs[machine, order], lines.machines[machine], lines.slots[machine]
        if job.run == CANNOT:
            continue
        for cut in range(state.size + 1, state.frozen, -1):
            if (
                job.follows != FREE
                and job.follows != lines.sequence[machine, cut - 1]
                and not may_break_chain
            ):
                continue
            set_edit(lines.edits[0], machine, cut, cut, transit, whole(0), length)
            added = added_cost(lines, whole(1), cost + NOTICEABLE)
            if added < cost - NOTICEABLE:
                best, best_cut, cost, late_end = machine, cut, added, 0
            elif added < np.inf and late_end and (cut > state.size or line[cut].release > line[cut - 1].end):
                wall = _end_at(lines, order, machine, cut)[1]
                if wall < late_end:
                    best, best_cut, late_end = machine, cut, wall
    return best, best_cut


@inner
def _end_at(lines: Lines, order: int, machine: int, cut: int) -> tuple[int, int, int, int]:
    """When the order would end at a cut, in working ticks and on the wall clock, its changeover time and its fault."""
    job, before = lines.jobs[machine, order], lines.sequence[machine, cut - 1]
    time, _, fault = link(lines.links, machine, before, lines.jobs[machine, before], job)
    unwarped = max(lines.slots[machine, cut - 1].end, job.release) + time + job.run
    end = min(unwarped, job.deadline)
    wall = wall_time(lines.spans[machine], lines.span_at[machine], lines.machines[machine].grain, end)
    return end, wall, time, min(fault + unwarped - end, FAR)


@hot
def _line_cost(lines: Lines, machine: int) -> float:
    last = last_slot(lines, machine)
    return last.cost + last.penalty
