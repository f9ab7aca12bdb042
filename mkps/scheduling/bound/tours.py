"""Held and Karp's bound on the cost of changeovers: every family with a required order must be reached from a start.

Keep one batch of each such family. The machines' sequences are then paths from their starts that share no family, and
so an arborescence in which at most one arc leaves each family and each start. That last rule is dropped for a price.
An arc costs the least that it does on any machine, directly or by way of families that have a batch to spare.

It knows little of dates, but unlike ``Paths`` it cannot circle among cheap families and leave the dear changeovers out.
"""

from collections.abc import Generator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Floats, Ints
from mkps.scheduling.bound.volume import MARGIN
from mkps.scheduling.kernels.arborescence import GROUP, cheapest_arborescence
from mkps.scheduling.problem import CANNOT, Problem
from mkps.scheduling.working_time import NEVER

_MOST_FAMILIES = 500  # the ways round take time that grows with the cube of their number


def has_tours(problem: Problem) -> bool:
    """Whether the bound can say anything, and soon enough."""
    is_small = len(problem.origin) <= _MOST_FAMILIES
    return bool(is_small and problem.required.any() and problem.changeover_cost.any())


class Tours:
    """The relaxation, in which the changeovers' cost is the negative of value.

    Its prices are one for each family with a required order, and then one for each machine's start.
    """

    def __init__(self, problem: Problem) -> None:
        self._arcs = _arcs(problem)
        self._nodes, count = self._arcs.shape
        self._costs, self._targets = (
            np.empty((2 * self._nodes, count)),
            np.empty((2 * self._nodes, count), np.int64),
        )
        self._groups, self._group_of = np.zeros(2 * self._nodes, GROUP), np.empty(count, np.int64)
        self.lowest, self.scale = np.zeros(count), np.ones(count)

    def evaluate(self, prices: Floats, clock: Clock) -> Generator[None, None, tuple[float, Floats]]:
        """The bound at these prices, and its slope. It is -inf if a family cannot be reached."""
        leaving, paid = np.zeros(len(prices)), float(prices.sum())
        np.add(self._arcs, prices, out=self._costs[: self._nodes])
        cost = cheapest_arborescence(
            self._costs, self._targets, self._groups, self._group_of, self._nodes, leaving
        )
        yield
        return paid * (1 + MARGIN) - cost * (1 - MARGIN), 1 - leaving


def _arcs(problem: Problem) -> Floats:
    """[family to reach, such a family or a start] What it costs at least to get there."""
    families = np.arange(len(problem.origin))
    costs = np.full((len(families) + problem.machines, len(families)), np.inf)
    for machine in range(problem.machines):
        own, changeovers = _changeovers(problem, machine)
        cells = np.ix_(np.append(own, len(families) + machine), own)
        costs[cells] = np.minimum(costs[cells], changeovers)
    is_needed = np.isin(families, problem.family[problem.required])
    for bridge in families[np.bincount(problem.family, minlength=len(families)) > is_needed]:
        np.minimum(costs, costs[:, bridge, None] + costs[bridge], out=costs)
    return costs[np.append(is_needed, np.ones(problem.machines, bool))][:, is_needed].T.copy()


def _changeovers(problem: Problem, machine: int) -> tuple[Ints, Floats]:
    """The machine's families, and the costs [such a family or its start, family] of the changeovers that can occur."""
    orders = np.flatnonzero(problem.run_time[:, machine] != CANNOT)
    families, family = np.unique(problem.family[orders], return_inverse=True)
    run, first_end, last_start = (
        problem.run_time[orders, machine],
        np.full(len(families), NEVER),
        np.zeros_like(families),
    )
    np.minimum.at(first_end, family, problem.earliest[orders, machine] + run)
    np.maximum.at(last_start, family, problem.latest[orders, machine] - run)
    cells = np.ix_([*problem.origin[families], problem.first_origin[machine]], families)
    can_occur = (problem.changeover_time[machine][cells] != CANNOT) & (
        np.append(first_end, 0)[:, None] <= last_start
    )
    costs = np.where(can_occur, problem.changeover_cost[machine][cells], np.inf)
    costs[-1, families == problem.first_family[machine]] = 0
    return families, costs
