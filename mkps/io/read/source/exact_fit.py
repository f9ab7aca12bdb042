"""Whether a book must be read in minutes, since three thirds of a shift no longer fit in it once they are rounded."""

import numpy as np

from mkps.book import OrderBook
from mkps.book.compiler import rounded_up
from mkps.errors import InputError
from mkps.model.amounts import Floats

# Among more, other orders fill the place about as well, and the result names any that is kept out.
_MOST_ORDERS = 200


def needs_minutes(book: OrderBook) -> bool:
    """Whether all the orders of a machine, or some equal ones of a family, fill a period only in exact times.

    A book without margins stays in hours, since its plans are valued in them.
    """
    if not 0 < len(book.orders) <= _MOST_ORDERS or book.wording.get("weight_unit") != "hours":
        return False
    try:
        operations, horizon = book.compilation.operations, book.compilation.horizon
    except InputError:  # a table is lacking, or compiling reports it
        return False
    if operations.profit is None or book.choices.lot:
        return False
    for machine, speed, capacity in set(
        zip(horizon.machine_of, horizon.speed, horizon.capacity, strict=True)
    ):
        runs = ~np.isnan(operations.run_time[:, machine])
        times, families = operations.run_time[runs, machine] / speed, operations.family_of[runs]
        setups = operations.setup_time[:, machine]
        if _fills(times, capacity - setups[np.unique(families)].sum()):
            return True
        pairs, counts = np.unique(np.column_stack([families, times]), axis=0, return_counts=True)
        for (family, time), count in zip(pairs[counts > 1], counts[counts > 1], strict=True):
            room = capacity - setups[int(family)]
            if time and 0 < room / time < count + 0.5 and _fills(np.full(round(room / time), time), room):
                return True
    return False


def _fills(hours: Floats, room: float) -> bool:
    return bool(rounded_up(hours).sum() > room + 1e-9 >= rounded_up(60 * hours).sum() / 60)
