"""Simulated annealing that shifts orders and whole batches between knapsacks, which may overflow at a price.

A *batch* is the orders of one family in one knapsack. The orders that are left out are a batch too, in a last
knapsack without a limit, so every order is always somewhere. The search lowers the *loss*: the setup costs, and
what each order earns less than in its best knapsack.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, whole
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.methods.kernels.random_numbers import random_below
from mkps.model.amounts import Floats, Ints

NONE = -1
# The cells of an order. Its option in batch b is row OPTIONS + b, and it is member PLACE of knapsack LISTED_IN.
FAMILY, OPTIONS, BATCH, LISTED_IN, PLACE, BEST_BATCH = range(6)
# The cells of a batch, and the first two of an option, whose weight is NONE where the order may not go.
# The RUNNING cells of a family's first batches list those that have orders, and the one for orders left out.
WEIGHT, LOSS, KNAPSACK, COUNT, RUNNING = range(5)
FIRST_BATCH, FIRST_ORDER, SPARE_SETUPS, LISTED = range(4)  # the cells of a family
EXCESS, FIRST_MEMBER, SIZE, CROWDED = range(4)  # the cells of a knapsack; CROWDED lists those that overflow
OVERFLOW, LOAD = range(2)  # the prices of a unit of weight in a knapsack: above its capacity, and at all
SEED, TOTAL_LOSS, BEST_LOSS, OVERLOADED, LOGGED, STEPS = range(6)  # the cells of Layout.counters
LONGEST_MOVE = 1_000  # in shifts; the log holds twice as many
_NEVER = 1e300
_HOPELESS = 12  # temperatures; a move that adds more is refused without a draw
# Shares of the moves. Those of batches take about ten times as long as those of orders.
_BATCH_MOVES, _NEW_BATCHES = 0.2, 0.1
_GATHERING = 0.8  # the share of moved batches that draw in more orders, which lets them change their size
_TO_ANY_BATCH = 0.05  # the share of shifted orders that may open a batch
_LONGEST_CHAIN, _MOST_GATHERED = 3, 100


class Layout(NamedTuple):
    """Where the orders are. A move shifts orders and logs them; the lists follow only once it is accepted."""

    orders: Ints  # [order, cell]
    options: Ints  # [option, cell]
    batches: Ints  # [batch, cell], by family
    families: Ints  # [family + 1, cell]
    knapsacks: Ints  # [knapsack + 1, cell]
    members: Ints  # each knapsack's orders
    batch_in: Ints  # [family, knapsack], or NONE
    price: Floats  # [knapsack + 1, cell]
    log: Ints  # [shift, 2] an order, and the batch that it came from
    counters: Ints


class Climate(NamedTuple):
    """A *sweep* is some moves, after which each knapsack's price of overflow is adjusted."""

    work: int
    moves: int  # in a sweep
    focus: float  # the share of the moves that begin in a knapsack that overflows
    temperature: float
    rise: float  # the factor on the price of a knapsack that overflows
    fall: float  # the factor for the others
    squeeze: float  # a further factor for all, while any overflows
    least_price: float
    most_price: float


@kernel
def anneal(layout: Layout, climate: Climate, signals: Ints) -> None:
    """Sweep until the work is spent, and at least once."""
    counters, knapsacks, limit = layout.counters, layout.knapsacks, signals[WORK] + climate.work
    while True:
        crowded, next_record = _list_crowded(knapsacks), 0
        first = random_below(counters, len(layout.orders))
        for move in range(climate.moves):
            order = (first + move) % len(layout.orders)  # in turn, which keeps a family's tables in the cache
            if crowded and _uniform(counters) < climate.focus:
                knapsack = knapsacks[random_below(counters, crowded), CROWDED]
                if knapsacks[knapsack, SIZE]:
                    order = _member(layout, knapsack)
            change = _move(layout, order)
            if change > 0 and (
                change > _HOPELESS * climate.temperature
                or change > -climate.temperature * np.log(1e-12 + _uniform(counters))
            ):
                _undo(layout)
                continue
            _accept(layout)
            # Copying a plan takes long, so not every one in a run of records is kept.
            if move >= next_record and _record(layout):
                next_record = move + len(layout.orders) // 8
        _record(layout)
        squeeze = climate.squeeze if counters[OVERLOADED] else 1.0
        for knapsack in range(len(knapsacks) - 1):
            factor = squeeze * (climate.rise if knapsacks[knapsack, EXCESS] > 0 else climate.fall)
            price = layout.price[knapsack, OVERFLOW] * factor
            layout.price[knapsack, OVERFLOW] = min(max(price, climate.least_price), climate.most_price)
        signals[WORK] += 4 * counters[STEPS] + 8 * climate.moves + len(knapsacks)
        counters[STEPS] = 0
        if signals[WORK] >= limit or signals[HALT]:
            return


@kernel
def place(layout: Layout, batches: Ints) -> None:
    """Shift each order to its batch here. An order with NONE goes where it adds the least."""
    for order in range(len(batches)):
        if batches[order] != NONE:
            _shift(layout, order, batches[order])
            _accept(layout)
    for order in range(len(batches)):
        if batches[order] == NONE:
            family, best, least = layout.orders[order, FAMILY], NONE, _NEVER
            for batch in range(
                layout.families[family, FIRST_BATCH], layout.families[family + 1, FIRST_BATCH]
            ):
                change = _entering(layout, order, batch) + _opening(layout, family, batch)
                if change < least:
                    best, least = batch, change
            if best != NONE:
                _shift(layout, order, best)
                _accept(layout)


@inner
def _list_crowded(knapsacks: Ints) -> int:
    count = 0
    for knapsack in range(len(knapsacks) - 1):
        if knapsacks[knapsack, EXCESS] > 0:
            knapsacks[count, CROWDED] = knapsack
            count += 1
    return count


@inner
def _move(layout: Layout, order: int) -> float:
    """Make a random move that begins with this order. Returns what it adds, or ``_NEVER`` if it is no move."""
    luck = _uniform(layout.counters)
    if luck < _BATCH_MOVES:
        change = _move_batches(layout, order)
    elif luck < _BATCH_MOVES + _NEW_BATCHES:
        change = _gather(layout, order, _any_batch(layout, order))
    else:
        change = _move_orders(layout, order)
    return change if layout.families[layout.orders[order, FAMILY], SPARE_SETUPS] >= 0 else _NEVER


@inner
def _move_orders(layout: Layout, order: int) -> float:
    """Shift the order to another batch. While that overloads a knapsack, an order from there moves on."""
    if _uniform(layout.counters) < _TO_ANY_BATCH:
        batch = _any_batch(layout, order)
    else:
        batch = _running_batch(layout, layout.orders[order, FAMILY])
    if batch == layout.orders[order, BATCH] or _entering(layout, order, batch) == _NEVER:
        return _NEVER
    change = _shift(layout, order, batch)
    for _ in range(_LONGEST_CHAIN):
        knapsack = layout.batches[batch, KNAPSACK]
        if change <= 0 or layout.knapsacks[knapsack, EXCESS] <= 0 or not layout.knapsacks[knapsack, SIZE]:
            break
        order = _member(layout, knapsack)
        batch = _best_batch(layout, order, whole(NONE))
        if batch == NONE:
            break
        change += _shift(layout, order, batch)
    return change


@inner
def _move_batches(layout: Layout, order: int) -> float:
    """Empty a batch of the order's family into another. If that overloads a knapsack, a batch leaves it in turn."""
    family, source, counters = layout.orders[order, FAMILY], layout.orders[order, BATCH], layout.counters
    if _uniform(counters) < 0.5:  # small batches would seldom be drawn by their orders
        source = _running_batch(layout, family)
    origin, target = layout.batches[source, KNAPSACK], _any_batch(layout, order)
    if origin == len(layout.knapsacks) - 1 or target == source:
        return _NEVER
    change = _empty(layout, source, target)
    if change < _NEVER and _uniform(counters) < _GATHERING:
        change += _gather(layout, order, target)
    knapsack = layout.batches[target, KNAPSACK]
    if 0 < change < _NEVER and layout.knapsacks[knapsack, EXCESS] > 0 and layout.knapsacks[knapsack, SIZE]:
        other = _member(layout, knapsack)
        others, source = layout.orders[other, FAMILY], layout.orders[other, BATCH]
        if others != family:
            target = layout.batch_in[others, origin]
            if target == NONE or _uniform(counters) < 0.5:
                target = _running_batch(layout, others)
            change += _empty(layout, source, target)
            if layout.families[others, SPARE_SETUPS] < 0:
                return _NEVER
    return change


@inner
def _empty(layout: Layout, source: int, target: int) -> float:
    """Shift each order of the source to the target or to a running batch, whichever is best."""
    knapsack, change = layout.batches[source, KNAPSACK], 0.0
    first, size = layout.knapsacks[knapsack, FIRST_MEMBER], layout.knapsacks[knapsack, SIZE]
    layout.counters[STEPS] += size // 4
    for at in range(first, first + size):
        order = layout.members[at]
        if layout.orders[order, BATCH] == source:
            batch = _best_batch(layout, order, target)
            if batch == NONE or layout.counters[LOGGED] >= LONGEST_MOVE:
                return _NEVER
            change += _shift(layout, order, batch)
    return change


@inner
def _gather(layout: Layout, order: int, target: int) -> float:
    """Shift to the target those orders of this order's family that gain there, its setup aside."""
    family, change = layout.orders[order, FAMILY], 0.0
    first, end = layout.families[family, FIRST_ORDER], layout.families[family + 1, FIRST_ORDER]
    for _ in range(min(end - first, _MOST_GATHERED)):
        if (
            layout.orders[order, BATCH] != target
            and _entering(layout, order, target) + _leaving(layout, order) < 0
        ):
            change += _shift(layout, order, target)
        order = order + 1 if order + 1 < end else first
    return change


@inner
def _best_batch(layout: Layout, order: int, offered: int) -> int:
    """Of the offered batch and the running ones, that in which the order adds the least. Never its own."""
    family, own = layout.orders[order, FAMILY], layout.orders[order, BATCH]
    best, least, first = NONE, _NEVER, layout.families[family, FIRST_BATCH]
    if offered != NONE and offered != own:
        least = _entering(layout, order, offered)
        best = offered if least < _NEVER else NONE
    for at in range(first, first + layout.families[family, LISTED]):
        batch = layout.batches[at, RUNNING]
        if batch != own and layout.batches[batch, COUNT]:
            change = _entering(layout, order, batch)
            if change < least:
                best, least = batch, change
    return best


@inner
def _entering(layout: Layout, order: int, batch: int) -> float:
    """What the order would add to the loss and the overflow in this batch, its setup aside."""
    option = layout.orders[order, OPTIONS] + batch
    layout.counters[STEPS] += 1
    if layout.options[option, WEIGHT] == NONE:
        return _NEVER
    knapsack = layout.batches[batch, KNAPSACK]
    return layout.options[option, LOSS] + _priced(layout, knapsack, layout.options[option, WEIGHT])


@inner
def _leaving(layout: Layout, order: int) -> float:
    """What taking the order out of its batch would add, which is never more than nothing."""
    batch = layout.orders[order, BATCH]
    option = layout.orders[order, OPTIONS] + batch
    knapsack = layout.batches[batch, KNAPSACK]
    return _priced(layout, knapsack, -layout.options[option, WEIGHT]) - layout.options[option, LOSS]


@inner
def _opening(layout: Layout, family: int, batch: int) -> float:
    if layout.batches[batch, COUNT]:
        return 0.0
    if layout.families[family, SPARE_SETUPS] <= 0:
        return _NEVER
    knapsack = layout.batches[batch, KNAPSACK]
    return layout.batches[batch, LOSS] + _priced(layout, knapsack, layout.batches[batch, WEIGHT])


@inner
def _priced(layout: Layout, knapsack: int, weight: int) -> float:
    """What this much more weight costs at the knapsack's prices."""
    excess = layout.knapsacks[knapsack, EXCESS]
    return (
        layout.price[knapsack, OVERFLOW] * (max(excess + weight, 0) - max(excess, 0))
        + layout.price[knapsack, LOAD] * weight
    )


@inner
def _shift(layout: Layout, order: int, batch: int) -> float:
    """Put the order in this batch, and log that. Returns what it adds to the loss and the overflow."""
    logged, source = layout.counters[LOGGED], layout.orders[order, BATCH]
    layout.log[logged, 0], layout.log[logged, 1] = order, source
    layout.counters[LOGGED] += 1
    layout.counters[STEPS] += 4
    layout.orders[order, BATCH] = batch
    return _count(layout, order, source, whole(-1)) + _count(layout, order, batch, whole(1))


@inner
def _count(layout: Layout, order: int, batch: int, sign: int) -> float:
    """Add the order to the totals of this batch, or take it out. The setup goes with the batch's only order."""
    option, knapsack = layout.orders[order, OPTIONS] + batch, layout.batches[batch, KNAPSACK]
    weight, loss = layout.options[option, WEIGHT], layout.options[option, LOSS]
    before = layout.batches[batch, COUNT]
    layout.batches[batch, COUNT] = before + sign
    if before == 0 or before + sign == 0:
        weight += layout.batches[batch, WEIGHT]
        loss += layout.batches[batch, LOSS]
        layout.families[layout.orders[order, FAMILY], SPARE_SETUPS] -= sign
    change, excess = _priced(layout, knapsack, sign * weight), layout.knapsacks[knapsack, EXCESS]
    layout.knapsacks[knapsack, EXCESS] = excess + sign * weight
    layout.counters[OVERLOADED] += int(excess + sign * weight > 0) - int(excess > 0)
    layout.counters[TOTAL_LOSS] += sign * loss
    return change + sign * loss


@inner
def _undo(layout: Layout) -> None:
    for at in range(layout.counters[LOGGED] - 1, -1, -1):
        order, source = layout.log[at, 0], layout.log[at, 1]
        _count(layout, order, layout.orders[order, BATCH], whole(-1))
        _count(layout, order, source, whole(1))
        layout.orders[order, BATCH] = source
    layout.counters[LOGGED] = 0


@inner
def _accept(layout: Layout) -> None:
    """Bring the lists of members and of running batches in line with the logged shifts."""
    orders, knapsacks = layout.orders, layout.knapsacks
    for at in range(layout.counters[LOGGED]):
        order = layout.log[at, 0]
        old, new = orders[order, LISTED_IN], layout.batches[orders[order, BATCH], KNAPSACK]
        knapsacks[old, SIZE] -= 1
        last = layout.members[knapsacks[old, FIRST_MEMBER] + knapsacks[old, SIZE]]
        layout.members[orders[order, PLACE]], orders[last, PLACE] = last, orders[order, PLACE]
        orders[order, LISTED_IN] = new
        orders[order, PLACE] = knapsacks[new, FIRST_MEMBER] + knapsacks[new, SIZE]
        layout.members[orders[order, PLACE]] = order
        knapsacks[new, SIZE] += 1
        _list_running(layout, orders[order, FAMILY], orders[order, BATCH])
    layout.counters[STEPS] += 3 * layout.counters[LOGGED]
    layout.counters[LOGGED] = 0


@inner
def _list_running(layout: Layout, family: int, batch: int) -> None:
    """Have this batch in the family's list, and no empty one."""
    batches, first = layout.batches, layout.families[family, FIRST_BATCH]
    end = first
    for at in range(first, first + layout.families[family, LISTED]):
        listed = batches[at, RUNNING]
        if listed != batch and batches[listed, COUNT]:
            batches[end, RUNNING] = listed
            end += 1
    batches[end, RUNNING] = batch
    layout.families[family, LISTED] = end + 1 - first


@inner
def _record(layout: Layout) -> bool:
    """Keep the plan if it fits and is the best so far."""
    counters = layout.counters
    if counters[OVERLOADED] or counters[TOTAL_LOSS] >= counters[BEST_LOSS]:
        return False
    counters[BEST_LOSS] = counters[TOTAL_LOSS]
    for order in range(len(layout.orders)):
        layout.orders[order, BEST_BATCH] = layout.orders[order, BATCH]
    return True


@inner
def _running_batch(layout: Layout, family: int) -> int:
    at = random_below(layout.counters, layout.families[family, LISTED])
    return layout.batches[layout.families[family, FIRST_BATCH] + at, RUNNING]


@inner
def _any_batch(layout: Layout, order: int) -> int:
    """A batch of the order's family, and as a rule one that the order may join."""
    family, batch = layout.orders[order, FAMILY], NONE
    first, end = layout.families[family, FIRST_BATCH], layout.families[family + 1, FIRST_BATCH]
    for _ in range(8):
        batch = first + random_below(layout.counters, end - first)
        if layout.options[layout.orders[order, OPTIONS] + batch, WEIGHT] != NONE:
            break
    return batch


@inner
def _member(layout: Layout, knapsack: int) -> int:
    at = random_below(layout.counters, layout.knapsacks[knapsack, SIZE])
    return layout.members[layout.knapsacks[knapsack, FIRST_MEMBER] + at]


@inner
def _uniform(counters: Ints) -> float:
    return random_below(counters, whole(1 << 30)) / (1 << 30)
