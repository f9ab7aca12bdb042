"""The longest path of one machine through a grid of times. ``mkps.scheduling.bound.paths`` says why it is a bound.

``table`` is made of strips. The strip at ``at`` has, in ``table[at + row]``, the value of the best path that
- for an order's ``begins``: may begin the order's run at that row;
- for an order's ``ends``: ends with that order at that row;
- for a family's ``done``, or an origin: ends with an order of it by that row.
The last origin is the machine's start, which is 0 throughout. Rows are filled a block of ``LANES`` at a time: no run
is shorter, so the ends in a block depend only on earlier blocks. A lane that is read from before the start of its
strip is masked, and the table has a margin in front for that.

A span of overtime ends with a block. There ``_decide`` rewrites the end of each strip: a path either pays for the
span, or has passed it over. After that, ``row - cells`` is always the place from which so many cells of work lead
to ``row``. The trace undoes this on its way back.
"""

from typing import Any

import numpy as np

from mkps.methods.kernels.jit import hot, inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT
from mkps.scheduling.kernels.lanes import (
    LANES,
    any_above,
    counting,
    larger,
    load,
    rounded_up,
    running_largest,
    spread,
    store,
    where_above,
)
from mkps.scheduling.kernels.records import record

# A family's orders stand together, in the order of ``first_step``: the row at which ending first costs more, or is
# past the ``deadline``. Their strips span the blocks from row ``opens`` to row ``closes``, which both rise.
# Up to the row ``fresh``, an order may follow one that began before its ``release``.
# The sweep notes in ``stepped`` the regular row by which its cost last rose, and in ``paid`` to what.
ORDER = record(
    "begins ends run release deadline first_step fresh stepped opens closes order",
    "worth paid late_cost late_weight due late_step",
)
# Its orders are those from ``first`` to before ``stop``, and those with a strip at the sweep's block from ``low`` to
# before ``high``. Its changeovers are those from ``arcs`` to before ``arcs_stop``, and begin at ``release`` or later.
FAMILY = record("first stop low high done origin release arcs arcs_stop")
ARC = record("source time", "cost")
# ``regular`` counts the cells without overtime up to the row. The last row of a span of overtime has its ``cells``
# and its ``cost``.
ROW = record("regular cells", "cost")
# ``depth`` is how many rows back it is read.
STRIP = record("at opens closes depth")
# ``times`` says where three more strips are: the earliest end in each row's cell, the same for the first row that
# has each count of regular cells, and that count for each row.
WALL, WALL_BY_REGULAR, REGULAR = range(3)

_NONE = -np.inf
_BEGINS, _ENDS, _FAMILY, _ORIGIN = range(4)
_unsigned = np.uint64  # as an index, it spares the test for counting from the end


@hot
def _late_cost(order: Any, walls: Any) -> Any:
    return order.late_cost * larger(rounded_up((walls - order.due) / order.late_step), 0.0)


@hot
def _best_before(orders: Any, after: int, high: int, row: int, rows: Any, times: Any, table: Any) -> Any:
    """The best paths on which this order can end in this block, directly after one that stands behind it.

    That can be best only if, with the two swapped, this one would begin before its release, or the other would end
    past its deadline or lose more than this one saves. Overtime counts as whatever speaks against the swap.
    """
    order = orders[after]
    start, lane_rows = row - order.run, counting(row)
    walls, regular = load(table, times[WALL] + row), load(table, times[REGULAR] + row)
    between = load(table, times[WALL_BY_REGULAR] + rows[row].regular - order.run)
    if rows[row + LANES - 1].regular - rows[row].regular < LANES - 1:
        between = spread(table[times[WALL_BY_REGULAR] + rows[row].regular - order.run])
    cost = _late_cost(order, walls)
    best = load(table, order.begins + start)
    for before in range(after + 1, high):
        other = orders[_unsigned(before)]
        if other.first_step >= row + LANES and row > order.fresh:
            break
        value = where_above(lane_rows, other.opens + order.run - 1, load(table, other.ends + start), _NONE)
        if any_above(value, best):
            loss = _late_cost(other, walls) - _late_cost(other, between)
            saving = cost - _late_cost(order, load(table, times[WALL] + row - other.run))
            allowed = where_above(loss, saving, value, where_above(lane_rows, other.deadline, value, _NONE))
            if other.release < order.release:
                allowed = where_above(
                    rows[order.release].regular + order.run + other.run, regular, value, allowed
                )
            best = larger(allowed, best)
    return best


@hot
def _end_orders(family: Any, orders: Any, row: int, rows: Any, times: Any, table: Any) -> Any:
    """Fill in ``ends`` for a family's orders, and return the best."""
    walls, last = load(table, times[WALL] + row), row + LANES - 1
    regular, best, stepped = rows[row].regular, spread(_NONE), -1 << 40
    for at in range(family.high - 1, family.low - 1, -1):
        order = orders[_unsigned(at)]
        value, gain = load(table, order.begins + row - order.run), spread(order.worth)
        if last >= order.first_step:
            cost = _late_cost(order, walls)
            gain = gain - cost
            if any_above(cost, order.paid) or row <= order.deadline + 1 <= last:
                steps = np.ceil((table[times[WALL] + last] - order.due) / order.late_step)
                order.paid, order.stepped = order.late_cost * max(0.0, steps), rows[last].regular
        if (row <= order.fresh or regular - stepped < order.run) and any_above(gain, 0.0):
            value = _best_before(orders, at, family.high, row, rows, times, table)
        value = value + gain
        if row < order.release + order.run or last > order.deadline:
            value = where_above(order.release + order.run, counting(row), _NONE, value)
            value = where_above(counting(row), order.deadline, _NONE, value)
        store(table, order.ends + row, value)
        best, stepped = larger(value, best), max(stepped, order.stepped)
    return best


@hot
def _change_over(family: Any, arcs: Any, row: int, table: Any) -> Any:
    """The best paths that are set up for the family in this block."""
    best, longest = spread(_NONE), row - family.release
    for at in range(family.arcs, family.arcs_stop):
        arc = arcs[_unsigned(at)]
        value = load(table, arc.source + row - arc.time) - arc.cost
        if arc.time > longest:
            value = where_above(arc.time, counting(longest), _NONE, value)
        best = larger(value, best)
    return best


@hot
def _begin_orders(family: Any, orders: Any, row: int, best: Any, table: Any) -> None:
    """Fill in ``begins``. An order follows a changeover or an order that stands before it, or waits for its release."""
    for at in range(family.low, family.high):
        order, value = orders[_unsigned(at)], best
        if row <= order.release:
            waited = larger(load(table, family.done + row), best)
            value = where_above(order.release, counting(row), _NONE, waited)
            value = where_above(counting(row), order.release, best, value)
        store(table, order.begins + row, value)
        best = larger(load(table, order.ends + row), best)


@inner
def _decide(strips: Any, row: int, span: Any, table: Any, undo: Any, size: int) -> int:
    """Let each path pay for the span of overtime that ends at this row, or pass it over. Keep the old values."""
    for index in range(len(strips)):
        strip = strips[index]
        if row <= strip.closes:
            for at in range(row, max(row - strip.depth, strip.opens - 1), -1):
                undo[size] = table[strip.at + at]
                passed = table[strip.at + at - span.cells] if at - span.cells >= strip.opens else _NONE
                table[strip.at + at] = max(undo[size] - span.cost, passed)
                size += 1
    return size


@inner
def _undo(strips: Any, row: int, table: Any, undo: Any, size: int) -> int:
    for index in range(len(strips) - 1, -1, -1):
        strip = strips[index]
        if row <= strip.closes:
            for at in range(max(row - strip.depth + 1, strip.opens), row + 1):
                size -= 1
                table[strip.at + at] = undo[size]
    return size


@kernel
def sweep(
    orders: Any, families: Any, arcs: Any, origins: Any, rows: Any, strips: Any, times: Any, table: Any, undo: Any,
    size: int, first_row: int, stop_row: int, signals: Any,
) -> int:  # fmt: skip
    """Fill in these rows, once the earlier ones are. ``size`` and the result say how much of ``undo`` is used."""
    for row in range(first_row, stop_row, LANES):
        if signals[HALT]:
            break
        for origin in range(len(origins)):
            store(table, origins[origin] + row, spread(0.0 if origin == len(origins) - 1 else _NONE))
        for index in range(len(families)):
            family = families[index]
            while family.high < family.stop and orders[family.high].opens <= row:
                family.high += 1
            while family.low < family.high and orders[family.low].closes < row:
                family.low += 1
            ends = running_largest(_end_orders(family, orders, row, rows, times, table))
            done = larger(ends, table[family.done + row - 1] if row else _NONE)
            store(table, family.done + row, done)
            store(table, family.origin + row, larger(done, load(table, family.origin + row)))
        for index in range(len(families)):
            family = families[index]
            if family.low < family.high:
                _begin_orders(family, orders, row, _change_over(family, arcs, row, table), table)
        if rows[row + LANES - 1].cells:
            size = _decide(strips, row + LANES - 1, rows[row + LANES - 1], table, undo, size)
    return size


@inner
def _order_ending(orders: Any, first: int, stop: int, row: int, gain: float, value: float, table: Any) -> int:
    """One of these orders whose ``ends`` at the row, plus the gain, is this value; or -1."""
    for at in range(first, stop):
        if orders[at].opens <= row <= orders[at].closes and table[orders[at].ends + row] + gain == value:
            return at
    return -1


@inner
def _arc_ending(family: Any, arcs: Any, row: int, value: float, table: Any) -> int:
    for at in range(family.arcs, family.arcs_stop):
        if (
            row - arcs[at].time >= family.release
            and table[arcs[at].source + row - arcs[at].time] - arcs[at].cost == value
        ):
            return at
    return -1


@kernel
def trace(
    orders: Any, families: Any, arcs: Any, origins: Any, rows: Any, strips: Any, times: Any, table: Any, undo: Any,
    size: int, index: int, uses: Any,
) -> None:  # fmt: skip
    """Follow back the best path that ends with family ``index``. Add its orders, then its lateness, to ``uses``."""
    kind, strip, row = _FAMILY, families[index].done, len(rows) - 1
    decided, at = row, whole(0)  # the last row whose decision on overtime is not undone, and the order
    while strip != origins[-1] and row > 0:
        while decided >= row:
            if rows[decided].cells:
                value = table[strip + row]
                size = _undo(strips, decided, table, undo, size)
                if table[strip + row] - rows[decided].cost != value:
                    row -= rows[decided].cells
            decided -= 1
        value, family, order = table[strip + row], families[index], orders[at]
        arc = _arc_ending(family, arcs, row, value, table) if kind == _BEGINS else -1
        if kind == _ORIGIN:
            for other in range(len(families)):
                if families[other].origin == strip and table[families[other].done + row] == value:
                    index = other
            kind, strip = _FAMILY, families[index].done
        elif kind == _ENDS:
            uses[order.order] += 1
            steps = max(0.0, np.ceil((table[times[WALL] + row] - order.due) / order.late_step))
            uses[-1] += steps * order.late_weight
            gain, row = order.worth - order.late_cost * steps, row - order.run
            kind, strip = _BEGINS, order.begins
            if table[strip + row] + gain != value:
                at = _order_ending(orders, at + 1, family.stop, row, gain, value, table)
                kind, strip = _ENDS, orders[at].ends
        elif kind == _FAMILY and table[strip + row - 1] == value:
            row -= 1
        elif arc >= 0:
            kind, strip, row = _ORIGIN, arcs[arc].source, row - arcs[arc].time
        else:
            stop = at if kind == _BEGINS else family.stop
            at = _order_ending(orders, family.first, stop, row, 0.0, value, table)
            kind, strip = (_ENDS, orders[at].ends) if at >= 0 else (_FAMILY, family.done)
