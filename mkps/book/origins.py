"""From the orders of any instance back to those that the planner knows: whole, with quantities and due dates."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mkps.book.horizon import NO_DATE
from mkps.book.tables import Order
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.instance import Instance
from mkps.model.plan import NOWHERE, Plan


class Origins:
    """What the book says of each order of an instance. The parts of an order in lots share one ``whole``.

    They are matched by name, so the instance may have been changed since it was compiled. An order that is in
    no book is its own whole, without a quantity or a due date.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, count = instance, len(instance.orders)
        self.whole: Ints = np.arange(count)  # numbered from 0, in the order of the instance
        self.quantity: Floats = np.full(count, np.nan)
        self.due: Ints = np.full(count, NO_DATE)  # as a step of the horizon
        self.overdue: Ints = np.zeros(count, np.int64)  # the periods that it was late at the start
        self.earliest: Ints = np.zeros(count, np.int64)
        self.step: Ints = np.zeros(len(instance.knapsacks), np.int64)  # of each knapsack's period
        self.work: Floats = instance.units.weight_scale.values(instance.units.weight)  # the shortest run time
        self.has_machine: Flags = np.asarray(instance.units.order_allowed.any(axis=1))
        self._row = np.full(count, -1)
        if instance.book is not None:
            compiled = instance.book.compilation
            part = compiled.parts_in(instance)
            known, part = part >= 0, part[part >= 0]
            self._row[known] = compiled.parts.order[part]
            self.whole = np.cumsum((np.diff(self._row, prepend=-1) != 0) | ~known) - 1
            self.quantity[known], self.due[known] = compiled.parts.quantity[part], compiled.due[part]
            self.earliest[known], self.step = compiled.earliest[part], compiled.steps_in(instance)
            self.overdue[known] = np.maximum(-compiled.given_due[self._row[known]], 0)
            self.has_machine[known] = ~np.isnan(compiled.work[part])
            self.work[known] = np.nan_to_num(compiled.work[part])

    @property
    def count(self) -> int:
        """The number of whole orders."""
        return int(self.whole.max(initial=-1)) + 1

    @cached_property
    def orders(self) -> list[Order]:
        """The book's row for each order of the instance."""
        rows = self.instance.book.orders if self.instance.book else ()
        pairs = zip(self._row.tolist(), self.instance.orders, strict=True)
        return [rows[row] if row >= 0 else Order(name) for row, name in pairs]

    def lateness(self, assignment: Ints) -> Ints:
        """The periods after its due period in which each order runs: 0 if it is not placed or has no due date."""
        return np.maximum(self.step[assignment] - self.due + self.overdue, 0) * (assignment != NOWHERE)

    def any_part(self, flags: Flags) -> Flags:
        """For each whole order, whether the flag holds for one of its parts."""
        return np.bincount(self.whole, flags, self.count) > 0


def has_lots(instance: Instance) -> bool:
    """Whether the instance comes from a book whose orders may be made in lots."""
    return instance.book is not None and instance.book.choices.lot is not None


def whole_order_names(instance: Instance) -> list[str]:
    """The name of each order or, for a part, that of its whole order."""
    return [order.name for order in Origins(instance).orders]


class WorkDue(NamedTuple):
    """An entry for each period, then one for all that is due later, and one for all that has no due date.

    ``work`` is at the orders' shortest run times, without setups. An order counts as not placed if a lot of it
    is not, and otherwise as late if a lot of it is.
    """

    periods: tuple[str, ...]
    work: Floats
    on_time: Ints
    late: Ints
    not_placed: Ints


def work_due(plan: Plan) -> WorkDue | None:
    """The orders by the period in which they are due, or None if none has a due date."""
    instance, origins = plan.instance, Origins(plan.instance)
    if instance.periods is None or (origins.due == NO_DATE).all():
        return None
    steps, first = np.unique(origins.step, return_index=True)
    # An order that is due in a gap of the calendar has to be made in the period before it.
    entry = np.maximum(np.searchsorted(steps, origins.due, "right") - 1, 0)
    entry += (origins.due > steps[-1]).astype(int) + (origins.due == NO_DATE)
    of_whole = np.zeros(origins.count, np.int64)
    of_whole[origins.whole] = entry
    not_placed = origins.any_part(plan.assignment == NOWHERE)
    late = origins.any_part(origins.lateness(plan.assignment) > 0) & ~not_placed
    return WorkDue(
        tuple(instance.periods[t] for t in first),
        np.bincount(entry, origins.work, len(steps) + 2).astype(np.float64).round(6),
        *(
            np.bincount(of_whole[state], minlength=len(steps) + 2)
            for state in (~late & ~not_placed, late, not_placed)
        ),
    )
