"""Where each order would run if it only had to pay for the time that it takes."""

from typing import Any

import numpy as np

from mkps.methods.kernels.jit import kernel
from mkps.scheduling.kernels.records import record

# A way to run an order: on one machine, where it ends in a bucket from ``first`` to ``last``, and not before the time
# ``soonest``. To end in an earlier bucket would save no late cost.
OPTION = record("order release first last run soonest due late_step", "late_cost profit")


@kernel
def choose_buckets(options: Any, walls: Any, rates: Any, gains: Any, chosen: Any, runs: Any) -> None:
    """Raise ``gains`` [order] to the most that an option earns in one bucket, and note that bucket and run time.

    ``walls`` [bucket] is the earliest end in it, and ``rates`` the price of a tick, which is not negative.
    """
    for index in range(len(options)):
        option = options[index]
        order = option.order
        for bucket in range(option.first, option.last + 1):
            steps = np.ceil((max(walls[bucket], option.soonest) - option.due) / option.late_step)
            profit = option.profit - option.late_cost * max(0.0, steps)
            if profit <= gains[order]:
                break
            if profit - option.run * rates[bucket] > gains[order]:
                gains[order] = profit - option.run * rates[bucket]
                chosen[order], runs[order] = bucket, option.run
