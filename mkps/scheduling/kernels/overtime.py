"""Opening and closing overtime. While it anneals, the search may open part of a shift, at a premium."""

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.scheduling.kernels.lines import FAR, Lines, last_slot, refresh
from mkps.scheduling.kernels.records import Record


@inner
def shift_cost(shift: Record, premium: float) -> float:
    share = shift.open / max(1, shift.length)
    return shift.cost * share * (1 + premium * (1 - share))


@kernel
def try_overtime(lines: Lines, shifts: np.ndarray, shift: int, ticks: int, most: float) -> float:
    """Open just the first ``ticks`` of a shift if that adds at most ``most`` to the cost. Return what it added."""
    chosen, premium = shifts[shift], lines.prices[0].premium
    machine, was_open = whole(chosen.machine), whole(chosen.open)
    last = last_slot(lines, machine)
    before = last.penalty + shift_cost(chosen, premium)
    chosen.open = ticks
    if shift_cost(chosen, premium) - before <= most:
        _open(lines, shifts, machine, shift)
        added = last.penalty + shift_cost(chosen, premium) - before
        if added <= most:
            return added
        chosen.open = was_open
        _open(lines, shifts, machine, shift)
    chosen.open = was_open
    return 0.0


@inner
def _open_ticks(span: Record, shifts: np.ndarray, machine: int) -> int:
    """How much of a span of overtime some shift has opened."""
    ticks = 0
    for at in range(span.first_shift, span.stop_shift):
        shift = shifts[at]
        if shift.machine == machine and shift.place <= span.place:
            ticks = max(ticks, shift.place + shift.open - span.place)
    return min(ticks, span.length)


@inner
def _open(lines: Lines, shifts: np.ndarray, machine: int, shift: int) -> None:
    """Bring the machine's working time in line with a shift that has changed, and with it the dates of all its jobs."""
    state, spans, worked, bucket = lines.machines[machine], lines.spans[machine], 0, 0
    for at in range(state.spans):
        span = spans[at]
        if span.first_shift <= shift < span.stop_shift:
            new = _open_ticks(span, shifts, machine)
            low, width = span.start + min(span.open, new), abs(new - span.open)
            sign = 1 if new > span.open else -1
            for order in range(len(lines.orders)):
                job = lines.jobs[machine, order]
                job.release += sign * min(max(job.earliest - low, 0), width)
                job.deadline += sign * min(max(job.latest - low, 0), width)
                job.due += sign * min(max(lines.orders[order].due - low, 0), width)
            span.open = new
        worked += span.open
        span.worked = worked
        while bucket << state.grain <= worked:
            lines.span_at[machine, bucket] = at
            bucket += 1
    state.total = worked
    refresh(lines, machine, whole(1), whole(FAR))
