"""The work that is due in each period, and what a plan makes of it."""

from typing import NamedTuple

import numpy as np

from mkps.model.amounts import Floats, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.origins import NO_DATE, Origins
from mkps.model.plan import Plan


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
