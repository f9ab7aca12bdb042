"""The cheapest arborescence, by the method of Chu, Liu and Edmonds, in time that grows with the number of arcs."""

import numpy as np

from mkps.methods.kernels.jit import inner, kernel
from mkps.model.amounts import Floats, Ints
from mkps.scheduling.kernels.records import record

# A node, or a cycle of groups that has been drawn together. Its cheapest arc comes from the node ``source``.
# ``cycle`` is the group that it became part of, and ``is_entered`` says that the arc into that one replaces its own.
GROUP = record("source cycle is_entered")
_ROOT = -1


@kernel
def cheapest_arborescence(
    costs: Floats, targets: Ints, groups: np.ndarray, group_of: Ints, nodes: int, leaving: Floats
) -> float:
    """The least cost of reaching the first ``nodes`` nodes from the others, which are roots; infinite if none does.

    ``costs`` [group, node] holds the arcs into each node, and is used up. It, ``targets`` and ``groups`` have room for
    twice as many groups as nodes. The chosen arcs are counted in ``leaving`` [node].
    """
    for node in range(len(group_of)):
        group_of[node] = node if node < nodes else _ROOT
        for group in range(nodes):
            targets[group, node] = group
    total, count, group = 0.0, nodes, 0
    while group < count:
        least, own = np.inf, groups[group]
        for node in range(len(group_of)):
            if costs[group, node] < least and group_of[node] != group:
                least, own.source = costs[group, node], node
        if least == np.inf:
            return least
        for node in range(len(group_of)):
            costs[group, node] -= least
        total, own.cycle, own.is_entered = total + least, _ROOT, False
        ahead = group_of[own.source]
        while _ROOT < ahead < group:
            ahead = group_of[groups[ahead].source]
        if ahead == group:
            _draw_together(costs, targets, groups, group_of, group, count)
            count += 1
        group += 1
    for group in range(count - 1, -1, -1):
        if not groups[group].is_entered:
            leaving[groups[group].source] += 1
            part = targets[group, groups[group].source]
            while part != group:
                groups[part].is_entered, part = True, groups[part].cycle
    return total


@inner
def _draw_together(
    costs: Floats, targets: Ints, groups: np.ndarray, group_of: Ints, last: int, new: int
) -> None:
    """Make a new group of the cycle that the arc into the group ``last`` has closed."""
    part = last
    while groups[part].cycle != new:
        for node in range(len(group_of)):
            if part == last or costs[part, node] < costs[new, node]:
                costs[new, node], targets[new, node] = costs[part, node], targets[part, node]
        groups[part].cycle, part = new, group_of[groups[part].source]
    for node in range(len(group_of)):
        if _ROOT < group_of[node] <= last and groups[group_of[node]].cycle == new:
            group_of[node] = new
