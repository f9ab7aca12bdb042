"""Opening and closing overtime. While it anneals, the search may open part of a shift, at a premium."""

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.scheduling.kernels.lines import FAR, Lines, Record, refresh


@inner
def shift_cost(shift: Record, premium: float) -> float:
    share = shift.open / max(1, shift.length)
    return shift.cost * share * (1 + premium * (1 - share))


@kernel
def try_overtime(lines: Lines, shifts: np.ndarray, shift: int, ticks: int, most: float) -> float:
    """Open just the first ``ticks`` of a shift if that adds at most ``most`` to the cost. Return what it added."""
    chosen, premium = shifts[shift], lines.prices[0].premium
    machine, was_open = whole(chosen.machine), whole(chosen.open)
    last = lines.slots[machine, lines.machines[machine].size + 1]
    before = last.penalty + shift_cost(chosen, premium)
    chosen.open = ticks
    if shift_cost(chosen, premium) - before <= most:
        _open(lines, machine, shift, ticks)
        added = last.penalty + shift_cost(chosen, premium) - before
        if added <= most:
            return added
        _open(lines, machine, shift, was_open)
    chosen.open = was_open
    return 0.0


@inner
def _open(lines: Lines, machine: int, shift: int, ticks: int) -> None:
    """Change the machine's working time, and with it the dates of all jobs on that machine."""
    state, spans, worked, bucket = lines.machines[machine], lines.spans[machine], 0, 0
    for at in range(state.spans):
        span = spans[at]
        if span.shift == shift:
            new = min(ticks, span.length)
            low, width, sign = (
                span.start + min(span.open, new),
                abs(new - span.open),
                1 if new > span.open else -1,
            )
            for order in range(len(lines.orders)):
                job = lines.jobs[machine, order]
                job.release += sign * min(max(job.earliest - low, 0), width)
                job.deadline += sign * min(max(job.latest - low, 0), width)
                job.due += sign * min(max(lines.orders[order].due - low, 0), width)
            span.open = new
            ticks -= new
        worked += span.open
        span.worked = worked
        while bucket << state.grain <= worked:
            lines.span_at[machine, bucket] = at
            bucket += 1
    state.total = worked
    refresh(lines, machine, whole(1), whole(FAR))
