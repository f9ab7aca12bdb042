"""The surrogate relaxation: all the capacity in one knapsack.

Where an order earns the same in every knapsack and families are small, its optimum can usually be shared
out among the real knapsacks. It then proves what the patterns' LP would need a huge tree for.
"""

import dataclasses

import numpy as np

from mkps.errors import InputError
from mkps.instance import Instance
from mkps.methods.core.run import Run
from mkps.methods.exact.heuristics import Heuristics
from mkps.methods.kernels.knapsack import NO_CUTOFF, pack
from mkps.plan import NOWHERE


def pooled_run(run: Run) -> Run | None:
    """A run on the pooled instance, counted in the original's units. None where pooling cannot help."""
    instance, units = run.problem.instance, run.problem.instance.units
    tables = [
        np.where(units.order_allowed, units.profit, np.nan),
        np.where(units.family_allowed, units.setup_cost, np.nan),
    ]
    profit, cost = (np.fmax.reduce(table, axis=1) for table in tables)
    if (
        len(instance.knapsacks) == 1
        or instance.weights_differ
        or (tables[0] < profit[:, None]).any()
        or (tables[1] < cost[:, None]).any()
    ):
        return None
    rules = [
        dataclasses.replace(rule, knapsack="all") if rule.knapsack is not None else rule
        for rule in instance.rules
        if rule.kind != "bar"
    ]
    step = run.problem.weight_step
    try:
        pooled = Instance(
            knapsacks=["all"],
            capacity=[(units.capacity // step * step).sum()],
            families=instance.families,
            setup_weight=units.setup_weight,
            setup_cost=cost,
            orders=instance.orders,
            family_of=instance.family_of,
            weight=units.weight,
            profit=profit,
            rules=rules,
        )
    except InputError:  # too large for a float to carry exactly
        return None
    relaxed = Run(pooled, dataclasses.replace(run.settings, gap=0.0), run.clock, None)
    relaxed.begin(np.where(run.plan.home == NOWHERE, NOWHERE, 0))
    return relaxed


def share_out(run: Run, pooled: Run, heuristics: Heuristics) -> None:
    """Take the pooled bound, and fill one knapsack after another with the pooled plan's families."""
    problem, units, bench = run.problem, run.problem.instance.units, run.packer.bench
    run.record_bound(pooled.bound * pooled.problem.money_step // problem.money_step)
    accepted, load = pooled.plan.accepted, units.setup_weight.copy()
    np.add.at(load, problem.instance.family_of[accepted], units.weight[accepted])
    for attempt in range(10):
        waiting = np.flatnonzero(pooled.plan.home != NOWHERE)
        # The large ones first, which keeps small ones for the last gaps; shuffled a little, for variety.
        waiting = waiting[
            np.argsort(-load[waiting] * np.random.RandomState(attempt).uniform(0.7, 1.3, len(waiting)))
        ]
        home = np.full(problem.families, NOWHERE)
        for knapsack in np.argsort(units.capacity, kind="stable"):
            fitting = waiting[
                problem.worthwhile[problem.kind_of[knapsack], waiting] & (home[waiting] == NOWHERE)
            ]
            count = len(fitting)
            bench.weight[:count] = bench.profit[:count] = load[fitting]
            bench.ratio[:count] = 1
            pack(bench, count, int(units.capacity[knapsack]), NO_CUTOFF, 0)
            home[fitting[bench.chosen[:count]]] = knapsack
        if run.gap_closed or pooled.plan.profit_units <= run.plan.profit_units:
            return
        if (home[problem.required] != NOWHERE).all() and run.packer.all_fit(home):
            heuristics.improve(home)
