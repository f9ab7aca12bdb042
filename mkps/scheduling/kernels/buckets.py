"""Where each order would run if it only had to pay for the time that it takes."""

from typing import Any

import numpy as np

from mkps.methods.kernels.jit import kernel
from mkps.scheduling.kernels.records import record

# A way to run an order: on a machine whose buckets from ``first`` to before ``stop`` it can reach. It cannot end
# before the time ``soonest``. An order's options stand together.
OPTION = record("order first stop run soonest", "profit")


@kernel
def choose_buckets(
    options: Any, due: Any, late_step: Any, late_cost: Any, walls: Any, prices: Any, gains: Any, chosen: Any, runs: Any
) -> None:  # fmt: skip
    """Raise ``gains`` [order] to the most that an option earns in one bucket, and note that bucket and run time.

    ``walls`` [bucket] is the earliest end in it. No price is negative, and the late cost only rises.
    """
    for index in range(len(options)):
        option = options[index]
        order, profit = option.order, option.profit
        for bucket in range(option.first, option.stop):
            late = max(walls[bucket], option.soonest) - due[order]
            if late > 0:
                profit = option.profit - late_cost[order] * np.ceil(late / late_step[order])
            if profit <= gains[order]:
                break
            if profit - option.run * prices[bucket] > gains[order]:
                gains[order], chosen[order], runs[order] = (
                    profit - option.run * prices[bucket],
                    bucket,
                    option.run,
                )
