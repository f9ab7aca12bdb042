"""Where rounding the run times up keeps an order out of a plan, as when three thirds of a shift do not fit in one."""

import numpy as np

from mkps.errors import listed
from mkps.model.plan import Plan
from mkps.wording.findings import Finding, Remedy

_MOST_ROUNDING = 1e-4  # of one run time


def rounding_warnings(plan: Plan) -> tuple[Finding, ...]:
    """Names the rejected orders that would fit beside their family in some knapsack if no time were rounded."""
    instance, placed = plan.instance, plan.assignment
    units, rejected = instance.units, np.flatnonzero(placed < 0)
    step = 10.0**-units.weight_scale.decimals
    if instance.book is None or not len(rejected) or step > 10 * _MOST_ROUNDING:
        return ()
    names: dict[str, None] = {}
    setups, idle = plan.setups, plan.evaluation.idle
    counts = np.bincount(placed[placed >= 0], minlength=len(idle))
    for t in np.flatnonzero(counts).tolist():
        over = (units.weight_in[rejected, t] - idle[t]) * step
        near = rejected[(over > 0) & (over <= _MOST_ROUNDING * (counts[t] + 1))]
        earns = units.order_allowed[near, t] & (units.profit[near, t] > 0)
        near = near[earns & setups[instance.family_of[near], t]]
        if len(near):
            compiled = instance.book.compilation
            parts, horizon = compiled.parts, compiled.horizon
            exact = compiled.operations.run_time[parts.order, horizon.machine_of[t]] / horizon.speed[t]
            added = units.weight_in[:, t] * step - exact * parts.lot_share * parts.lots
            lacking = (units.weight_in[near, t] - idle[t]) * step
            fits = lacking <= added[placed == t].sum() + added[near] + 1e-9
            names |= dict.fromkeys(instance.orders[j] for j in near[fits].tolist())
    if not names:
        return ()
    message = f"Run times are rounded up to four decimals, and only that keeps out {listed(list(names))}."
    return (Finding(message, "rounding", remedy=Remedy("Add 0.01 to the capacities to make room.")),)
