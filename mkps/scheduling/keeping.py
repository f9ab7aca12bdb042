"""The schedule that keeps an earlier one's sequence on changed data."""

import numpy as np

from mkps.book import OrderBook
from mkps.scheduling.earlier import Earlier
from mkps.scheduling.insertion import insert
from mkps.scheduling.leeway import shops_to_try
from mkps.scheduling.problem import CANNOT, FIRST, FREE, Problem, Sequences
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.shop import Shop
from mkps.scheduling.timing import Timing


def kept_schedule(book: OrderBook, earlier: Earlier) -> Schedule:
    """The schedule that keeps the earlier sequence, with no more leeway than that needs.

    Raises ``InputError`` with the faults if there is none.
    """
    for shop, _ in shops_to_try(book):
        sequences = keep_sequence(shop, earlier)
        if not Timing(shop.problem, sequences).faults:
            break
    return Schedule(shop, sequences)


def keep_sequence(shop: Shop, earlier: Earlier) -> Sequences:
    """The earlier orders slide, those that no longer fit leave, and then all that do not run are put where they pay.

    The sequences are no schedule if an order that must be made finds no place.
    """
    problem, machine_of = shop.problem, {name: m for m, name in enumerate(shop.machines)}
    placed: dict[int, int] = {}
    named = {shop.positions.get((entry.family, entry.order)) for entry in earlier.entries}
    for entry in earlier.entries:
        j, m = shop.position_of(entry.family, entry.order), machine_of.get(entry.machine)
        if j in named and (entry.family, entry.order) not in shop.positions:
            continue  # it is gone, and another family's order has the same name
        if j is not None and m is not None and problem.run_time[j, m] != CANNOT:
            placed.setdefault(j, m)
    opened = [shop.calendar.overtime_named(*name) for name in earlier.overtime]
    overtime = tuple(at for at, shift in enumerate(shop.overtime) if shift in opened)
    kept = without_misfits(problem, _in_fixed_places(problem, placed), overtime)
    waiting = np.flatnonzero(~Timing(problem, kept).runs & (problem.run_time != CANNOT).any(axis=1))
    return insert(problem, kept, waiting.tolist())


def dropped(shop: Shop, sequences: Sequences, earlier: Earlier) -> list[str]:
    """The names of the earlier schedule's orders that are still to be made, and that these sequences lack."""
    names = [order.name for order in shop.book.orders]
    had = earlier.holds(list(zip(shop.families, names, strict=True)))
    return [names[j] for j in np.flatnonzero(had & ~Timing(shop.problem, sequences).runs & ~shop.from_stock)]


def _in_fixed_places(problem: Problem, placed: dict[int, int]) -> list[list[int]]:
    """Each machine's orders in the order of ``placed``, but with those that have a fixed place in that place."""
    follows, chain_from = problem.follows.tolist(), {chain[0]: chain for chain in problem.chains}
    firsts = {j: int(problem.run_time[j].argmax()) for j in chain_from if follows[j] == FIRST}
    lists: list[list[int]] = [[] for _ in range(problem.machines)]
    for head, m in [*firsts.items(), *((j, m) for j, m in placed.items() if follows[j] == FREE)]:
        lists[m] += chain_from.get(head, [head])
    return lists


def without_misfits(problem: Problem, lists: list[list[int]], overtime: tuple[int, ...]) -> Sequences:
    """Take out each order that breaks a rule. For one that must be made, the optional orders before it go first."""
    unsettled = dict(enumerate(lists))
    while unsettled:
        rows = tuple(tuple(unsettled.get(m, ())) for m in range(problem.machines))
        timing = Timing(problem, Sequences(rows, overtime))
        is_misfit = timing.runs & np.any(list(timing.broken().values()), axis=0)
        unsettled = {m: orders for m, orders in unsettled.items() if is_misfit[orders].any()}
        for orders in unsettled.values():
            at = int(is_misfit[orders].argmax())
            optional = (place for place in range(at, -1, -1) if not problem.required[orders[place]])
            del orders[next(optional, at)]
    return Sequences(tuple(map(tuple, lists)), overtime)
