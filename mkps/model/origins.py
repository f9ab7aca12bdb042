"""From the orders of any instance back to those that the planner knows: whole, with quantities and due dates."""

from typing import Any

import numpy as np

from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance

NO_DATE = 1 << 40  # the step of a due date that was not given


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
        self.names = list(instance.orders)  # of the whole order
        self.row: Ints = np.full(count, -1)  # in the book's orders
        if instance.book is not None:
            instance.book.compilation.fill_in(self)

    @property
    def count(self) -> int:
        """The number of whole orders."""
        return int(self.whole.max(initial=-1)) + 1

    def lateness(self, assignment: Ints) -> Ints:
        """The periods after its due period in which each order runs: 0 if it is not placed or has no due date."""
        return np.where(
            assignment == NOWHERE, 0, np.maximum(self.step[assignment] - self.due + self.overdue, 0)
        )

    def any_part(self, flags: Flags) -> Flags:
        """For each whole order, whether the flag holds for one of its parts."""
        return np.bincount(self.whole, flags, self.count) > 0

    def cells(self, field: str, default: Any = None) -> list[Any]:
        """For each order, this field of its row in the book, or ``default`` if it has no row."""
        rows = self.instance.book.orders if self.instance.book else ()
        return [getattr(rows[row], field) if row >= 0 else default for row in self.row.tolist()]


def has_lots(instance: Instance) -> bool:
    """Whether the instance comes from a book whose orders may be made in lots."""
    return instance.book is not None and instance.book.choices.lot is not None


def whole_order_names(instance: Instance) -> list[str]:
    """The name of each order or, for a part, that of its whole order."""
    return Origins(instance).names
