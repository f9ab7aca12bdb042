"""Dynamic programming over the subsets of a few orders. A subset is a bit mask.

A label is a sequence on one machine, with the overtime that it opens. Of two labels with the same subset, and
the same ``state`` of their last order, one is dropped if the other ends no later, scores no worse, and has paid
for all the overtime that the first could still use. Whatever can follow the first can then follow the other.
"""

from typing import Any

from mkps.methods.kernels.jit import inner, kernel
from mkps.methods.kernels.knapsack import HALT
from mkps.scheduling.kernels.records import record
from mkps.scheduling.problem import CANNOT, FREE

NO_SCHEDULE = 1 << 62  # as a lateness
LATENESS, VALUE, SOURCE = 0, 1, 2  # the columns of a table of scores [subset]


# Orders with the same ``state`` are alike to go on from, and stand together.
ORDER = record("state family origin run profit earliest latest due late_step late_cost late_weight follows")
# Spans are in the order of their starts, and those of overtime may overlap. ``shift`` is the bit of its overtime shift,
# or 0. ``ahead`` has the bits of this span and of all later ones.
SPAN = record("start end shift cost ahead")
# ``span`` is the one in which it ends. ``opened`` has the bits of its overtime shifts.
LABEL = record("end lateness value opened span order family origin parent")
# Where to go on with a label that passes a span of overtime over, with the ticks that it still has to work.
BRANCH = record("span begins need opened cost")


@inner
def _beats(lateness: int, value: int, other_lateness: int, other_value: int) -> bool:
    return lateness < other_lateness or (lateness == other_lateness and value > other_value)


@inner
def _dominates(label: Any, other: Any, spans: Any) -> bool:
    return (
        label.end <= other.end
        and not _beats(other.lateness, other.value, label.lateness, label.value)
        and other.opened & spans[other.span].ahead & ~label.opened == 0
    )


@inner
def _admit(labels: Any, rivals: int, size: int, spans: Any) -> int:
    """Let ``labels[size]`` compete with ``labels[rivals:size]``, and return the new size."""
    for at in range(rivals, size):
        if _dominates(labels[at], labels[size], spans):
            return size
    kept = rivals
    for at in range(rivals, size + 1):
        if at == size or not _dominates(labels[size], labels[at], spans):
            labels[kept] = labels[at]
            kept += 1
    return kept


@kernel
def label_subsets(
    orders: Any, times: Any, costs: Any, spans: Any, branches: Any, labels: Any, starts: Any, scores: Any,
    subset: int, work: int, signals: Any,
) -> int:  # fmt: skip
    """Label the subsets from this one on, for about so much work. Return the next, or -1 if ``labels`` is full.

    The labels of a subset are ``labels[starts[subset]:starts[subset + 1]]``, and its score is that of the best.
    At each span of overtime that is not yet paid for, a label branches: it pays, or it passes the span over.
    """
    while subset < len(scores) and work > 0:
        size = rivals = starts[subset]
        for index in range(len(orders)):
            order = orders[index]
            if index and order.state != orders[index - 1].state:
                rivals = size
            if not subset >> index & 1 or order.run == CANNOT:
                continue
            for parent in range(starts[subset ^ 1 << index], starts[(subset ^ 1 << index) + 1]):
                before, need, cost = labels[parent], order.run, 0
                if order.follows != FREE and order.follows != before.order:
                    continue
                if before.family != order.family:
                    if times[before.origin, order.family] == CANNOT:
                        continue
                    need += times[before.origin, order.family]
                    cost += costs[before.origin, order.family]
                begins, span, opened, depth = max(before.end, order.earliest), before.span, before.opened, 0
                while True:
                    work -= 1 + size - rivals
                    if size == len(labels) or signals[HALT]:
                        return -1
                    if span < len(spans) and max(begins, spans[span].start) + need <= order.latest:
                        start = max(begins, spans[span].start)
                        length = max(0, spans[span].end - start)
                        if length and spans[span].shift & ~opened:
                            branch = branches[depth]
                            branch.span, branch.begins, branch.need = span + 1, begins, need
                            branch.opened, branch.cost = opened, cost
                            depth += 1
                            opened |= spans[span].shift
                            cost += spans[span].cost
                        if length < need:
                            need, begins = need - length, max(begins, spans[span].end)
                            span += 1
                            continue
                        steps = max(0, -((order.due - start - need) // order.late_step))
                        label = labels[size]
                        label.end, label.span, label.opened, label.parent = start + need, span, opened, parent
                        label.order, label.family, label.origin = index, order.family, order.origin
                        label.lateness = before.lateness + steps * order.late_weight
                        label.value = before.value + order.profit - cost - steps * order.late_cost
                        size = _admit(labels, rivals, size, spans)
                    if depth == 0:
                        break
                    depth -= 1
                    branch = branches[depth]
                    span, begins, need = branch.span, branch.begins, branch.need
                    opened, cost = branch.opened, branch.cost
        for at in range(starts[subset], size):
            _keep_better(scores, subset, labels[at].lateness, labels[at].value, at)
        subset += 1
        starts[subset] = size
        work -= len(orders)
    return subset


@inner
def _keep_better(scores: Any, subset: int, lateness: int, value: int, source: int) -> None:
    if _beats(lateness, value, scores[subset, LATENESS], scores[subset, VALUE]):
        scores[subset, LATENESS], scores[subset, VALUE], scores[subset, SOURCE] = lateness, value, source


@kernel
def share_subsets(earlier: Any, own: Any, joined: Any, part: int, work: int) -> int:
    """Join a machine's ``part``, and the next ones, with all that the earlier machines can run beside it.

    Return the next part. The source of a joined score is the machine's part of the subset.
    """
    while part < len(own) and work > 0:
        others = rest = len(own) - 1 - part
        while own[part, LATENESS] != NO_SCHEDULE:
            work -= 1
            if earlier[rest, LATENESS] != NO_SCHEDULE:
                lateness = earlier[rest, LATENESS] + own[part, LATENESS]
                _keep_better(joined, rest | part, lateness, earlier[rest, VALUE] + own[part, VALUE], part)
            if rest == 0:
                break
            rest = rest - 1 & others
        part += 1
    return part
