"""The surrogate relaxation: all the capacity in one knapsack.

Where an order earns the same in every knapsack and families are small, its optimum can usually be shared
out among the real knapsacks. It then proves what the patterns' LP would need a huge tree for.
"""

import dataclasses
from collections.abc import Iterator

import numpy as np

from mkps.errors import InputError
from mkps.methods.core.run import Run
from mkps.methods.kernels.knapsack import NO_CUTOFF, pack
from mkps.methods.patterns.heuristics import Heuristics
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance


def pooled_tools(tools: PatternTools) -> PatternTools | None:
    """The tools of a run on the pooled instance, counted in the original's units. None where pooling cannot help."""
    run = tools.run
    instance, units = run.instance, run.instance.units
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
    step = tools.problem.weight_step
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
    relaxed = PatternTools(Run(pooled, dataclasses.replace(run.settings, gap=0.0), run.clock, None))
    relaxed.run.begin_with(*relaxed.greedy(np.where(run.plan.home == NOWHERE, NOWHERE, 0)))
    return relaxed


def share_out(tools: PatternTools, pooled: Run, heuristics: Heuristics) -> None:
    """Take the pooled bound, and fill one knapsack after another with the pooled plan's families."""
    run, problem, units = tools.run, tools.problem, tools.problem.instance.units
    run.record_bound(pooled.bound * pooled.money_step // problem.money_step)
    accepted, load = pooled.plan.accepted, units.setup_weight.copy()
    np.add.at(load, problem.instance.family_of[accepted], units.weight[accepted])
    for home in fill_by_subset_sums(
        tools, np.flatnonzero(pooled.plan.home != NOWHERE), load // problem.weight_step
    ):
        if pooled.plan.profit_units <= run.plan.profit_units:
            return
        heuristics.improve(home)


def fill_by_subset_sums(tools: PatternTools, families: Ints, load: Ints) -> Iterator[Ints]:
    """A few ways to fill each knapsack, smallest first, as full as can be with these families and their loads.

    Yields the families' homes where the required ones are all placed and fit.
    """
    run, problem, bench = tools.run, tools.problem, tools.packer.bench
    capacity = problem.curves.capacity[problem.kind_of]
    for attempt in range(10):
        # The large ones first, which keeps small ones for the last gaps; shuffled a little, for variety.
        waiting = families[
            np.argsort(-load[families] * np.random.RandomState(attempt).uniform(0.7, 1.3, len(families)))
        ]
        home = np.full(problem.families, NOWHERE)
        for knapsack in np.argsort(capacity, kind="stable"):
            if run.gap_closed:
                return
            run.clock.check()
            fitting = waiting[
                problem.worthwhile[problem.kind_of[knapsack], waiting] & (home[waiting] == NOWHERE)
            ]
            count = len(fitting)
            bench.weight[:count] = bench.profit[:count] = load[fitting]
            bench.ratio[:count] = 1
            pack(bench, count, int(capacity[knapsack]), NO_CUTOFF, 0)
            home[fitting[bench.chosen[:count]]] = knapsack
        if (home[problem.required] != NOWHERE).all() and tools.packer.all_fit(home):
            yield home
