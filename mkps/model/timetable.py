"""An instance's knapsacks laid out as machines by periods."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mkps.model.amounts import Floats, Ints
from mkps.model.instance import Instance


class Timetable(NamedTuple):
    """``row`` and ``column`` give each knapsack's position in ``machines`` and ``periods``.

    No two knapsacks share a cell: a machine with two knapsacks in one period is listed twice. Without machines,
    the row's name is empty.
    """

    machines: tuple[str, ...]
    periods: tuple[str, ...]
    row: Ints
    column: Ints

    def by_period(self, of_knapsack: Floats) -> Floats:
        """Add up an amount for each knapsack by period."""
        return np.bincount(self.column, of_knapsack, len(self.periods)).astype(np.float64)


def timetable_of(instance: Instance) -> Timetable:
    """The layout of an instance that has periods."""
    if instance.periods is None:
        raise ValueError("Only an instance with periods has a timetable.")
    machines = instance.machines or ("",) * len(instance.knapsacks)
    seen, keys = Counter[tuple[str, str]](), []
    for cell in zip(machines, instance.periods, strict=True):
        keys.append((cell[0], seen[cell]))
        seen[cell] += 1
    rows = {key: row for row, key in enumerate(dict.fromkeys(keys))}
    periods = _in_time_order(machines, instance.periods)
    columns = {period: column for column, period in enumerate(periods)}
    return Timetable(
        tuple(machine for machine, _ in rows),
        periods,
        np.array([rows[key] for key in keys]),
        np.array([columns[period] for period in instance.periods]),
    )


def _in_time_order(machines: Sequence[str], periods: Sequence[str]) -> tuple[str, ...]:
    """The distinct periods: dates and ISO weeks sorted by name, and others as each machine lists them."""
    names = tuple(dict.fromkeys(periods))
    if all(re.fullmatch(r"\d{4}-(W\d\d|\d\d(-\d\d)?)", name) for name in names):
        return tuple(sorted(names))
    listed = defaultdict[str, dict[str, None]](dict)
    for machine, period in zip(machines, periods, strict=True):
        listed[machine][period] = None
    order = TopologicalSorter[str](dict.fromkeys(names, ()))
    for own in listed.values():
        for earlier, later in pairwise(own):
            order.add(later, earlier)
    try:
        return tuple(order.static_order())
    except CycleError:
        return names
