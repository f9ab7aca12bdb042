"""Filling bins with items: the best filling of every capacity at once, and lists of all the good ones.

The tables run over *cells* of capacity. Weights are rounded down to whole cells, so whatever fits a bin fits its
cells too, and a table never understates what a bin can hold.
"""

from typing import NamedTuple

from mkps.methods.kernels.jit import kernel
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.model.amounts import Flags, Floats, Ints


class Items(NamedTuple):
    """Items by falling weight, valued by one or more measures."""

    weight: Ints
    cell: int  # the weight of one cell
    value: Floats  # [measure, item]
    table: Floats  # [measure, item, cells]: the most value that the items from this one on can put in so many cells


class Fillings(NamedTuple):
    """The fillings listed so far, and the stack of the search for them."""

    members: Ints  # of one filling after another, each followed by its bin's label
    ends: Ints  # [filling + 1] where each ends in members
    chosen: Ints  # [depth] an item
    missing: Floats  # [depth, measure] the value still to be added
    signals: Ints


@kernel
def fill_table(cells: Ints, value: Floats, table: Floats) -> None:
    """Fill one measure's table, whose last row is zeros, for items that take so many cells each."""
    for item in range(len(cells) - 1, -1, -1):
        row, later, size = table[item], table[item + 1], min(cells[item], table.shape[1])
        for at in range(size):
            row[at] = later[at]
        shifted, without, gain = row[size:], later[size:], value[item]
        for at in range(len(shifted)):
            shifted[at] = max(without[at], later[at] + gain)


@kernel
def trace_best(cells: Ints, table: Floats, capacities: Ints, chosen: Flags) -> None:
    """Mark in ``chosen`` [bin, item] the filling that gives the table's value for each capacity, in cells."""
    for at in range(len(capacities)):
        room = capacities[at]
        for item in range(len(cells)):
            chosen[at, item] = table[item, room] > table[item + 1, room] + 1e-9
            room -= chosen[at, item] * cells[item]


@kernel
def list_fillings(items: Items, fillings: Fillings, count: int, room: int, label: int, work: int) -> int:
    """Append to the ``count`` fillings so far all those of one bin that have the values ``missing[0]``.

    Returns the new count, or -1 if the list is full or the work ran out.
    """
    members, ends, chosen, missing, signals = fillings
    measures, limit = len(items.value), signals[WORK] + work
    depth = item = 0
    entered = True
    while True:
        signals[WORK] += 2
        if signals[WORK] > limit or signals[HALT]:
            return -1
        enough, reachable = entered, item < len(items.weight)
        cells = room // items.cell
        for measure in range(measures):
            enough &= missing[depth, measure] <= 0
            reachable &= missing[depth, measure] <= items.table[measure, item, cells]
        if enough:
            if count + 1 == len(ends) or ends[count] + depth >= len(members):
                return -1
            for at in range(depth):
                members[ends[count] + at] = chosen[at]
            members[ends[count] + depth] = label
            ends[count + 1] = ends[count] + depth + 1
            count += 1
        entered = reachable and items.weight[item] <= room
        if entered:
            chosen[depth] = item
            room -= items.weight[item]
            for measure in range(measures):
                missing[depth + 1, measure] = missing[depth, measure] - items.value[measure, item]
            depth += 1
        elif not reachable:
            if depth == 0:
                return count
            depth -= 1
            item = chosen[depth]
            room += items.weight[item]
        item += 1
