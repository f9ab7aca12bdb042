"""A quick Lagrangian bound on the value, for problems of any size: each stretch of a machine's time has a price.

A machine's time is cut into buckets. No schedule runs more in a bucket than its length, and in a bucket of
overtime it pays at least the shift's cost per tick for what it runs. That rule is dropped: an order pays the price
of each tick that it runs, and the price of all ticks is added back. An order that spans several buckets then earns
no more than in the best one of them, with the late cost of the earliest end in that one. Changeovers take no time,
and cost only what each family with a required order must pay once.
"""

from collections.abc import Generator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Floats, Ints
from mkps.scheduling.bound.volume import MARGIN
from mkps.scheduling.bound.windows import OpenTime
from mkps.scheduling.kernels import buckets
from mkps.scheduling.problem import CANNOT, Problem

_MOST_DATES = 200  # at which a machine's time is cut; more give a closer bound, and a slower one
_FIRST_PRICE = 0.3  # of the worth of a tick of work; at 0 all buckets tie, and no single step helps


class Capacity:
    """The relaxation. After a round, ``gains`` [order] is what each order earned: a first price for ``Paths``."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        parts = [_buckets(problem, machine) for machine in range(problem.machines)]
        before = 0
        for options, _, lengths, _ in parts:
            options["first"] += before
            options["stop"] += before
            before += len(lengths)
        self._options, self._walls, self._lengths, self.lowest = map(np.concatenate, zip(*parts, strict=True))
        self.scale = 1 / np.maximum(self._lengths, 1)
        self.gains = np.zeros(problem.orders)
        worth = np.abs(problem.profit).mean() + problem.late_cost.mean()
        self.first_prices = self.lowest + _FIRST_PRICE * worth / max(1, self._options["run"].sum()) * len(
            self._options
        )
        self._profits = float(np.abs(problem.profit).max(axis=1).sum(dtype=float))
        self._setups = _least_setup_cost(problem)

    def evaluate(self, prices: Floats, clock: Clock) -> Generator[None, None, tuple[float, Floats]]:
        """The bound at these prices [bucket], and its slope. It is -inf if a required order fits nowhere."""
        problem = self._problem
        gains = self.gains = np.where(problem.required, -np.inf, 0.0)
        chosen, runs = np.zeros((2, problem.orders), np.int64)
        lateness = problem.due, problem.late_step, problem.late_cost
        buckets.choose_buckets(self._options, *lateness, self._walls, prices, gains, chosen, runs)
        yield
        bound = float(gains.sum() + self._lengths @ (prices - self.lowest)) - self._setups
        if bound > -np.inf:
            bound += MARGIN * (np.abs(gains).sum() + self._lengths @ prices + self._profits + self._setups)
        return bound, self._lengths - np.bincount(chosen, runs, len(prices))[: len(prices)]


def _buckets(problem: Problem, machine: int) -> tuple[np.ndarray, Ints, Ints, Floats]:
    """The options of the orders on a machine; and the earliest end, the length and the cost per tick of its buckets."""
    time, run = OpenTime(problem, machine), problem.run_time[:, machine]
    release, deadline = (
        time.worked_by(problem.earliest[:, machine]),
        time.worked_by(problem.latest[:, machine]),
    )
    fit = np.flatnonzero((run != CANNOT) & (release + run <= deadline))
    midnights = np.arange(0, time.end_of(np.array([max(1, time.total)]))[0], problem.day)
    dates = np.unique(
        [*release[fit], *deadline[fit], *time.worked_by(np.append(problem.due[fit], midnights))]
    )
    overtime = [edge for span in time.overtime for edge in span[:2]]
    edges = np.unique([0, time.total, *dates[:: 1 + len(dates) // _MOST_DATES], *overtime])
    rates = np.zeros(len(edges) - 1)
    for start, end, cost in time.overtime:
        rates[np.searchsorted(edges, start) : np.searchsorted(edges, end)] = cost / (end - start)
    options = np.zeros(len(fit), buckets.OPTION)
    options["order"], options["run"], options["profit"] = fit, run[fit], problem.profit[fit, machine]
    options["first"] = np.searchsorted(edges, release[fit], "right") - 1
    options["stop"], options["soonest"] = (
        np.searchsorted(edges, deadline[fit]),
        time.end_of(release[fit] + run[fit]),
    )
    return options, time.end_of(edges[:-1] + 1), np.diff(edges), rates


def _least_setup_cost(problem: Problem) -> float:
    """What it costs at least to set up once for each family that has a required order."""
    families = np.arange(len(problem.origin))
    least = np.full(len(families), np.inf)
    for machine in range(problem.machines):
        runs = np.isin(families, problem.family[problem.run_time[:, machine] != CANNOT])
        # How many families, or starts, can come before each family from each origin.
        ways = np.bincount(
            [*problem.origin[runs], problem.first_origin[machine]], minlength=problem.changeover_time.shape[1]
        )
        used = np.flatnonzero(ways)
        is_way = (ways[used, None] > (used[:, None] == problem.origin)) & (
            problem.changeover_time[machine, used] != CANNOT
        )
        costs = np.where(is_way, problem.changeover_cost[machine, used], np.inf).min(axis=0)
        costs[families == problem.first_family[machine]] = 0
        least[runs] = np.minimum(least, costs)[runs]
    return float(least[np.unique(problem.family[problem.required])].sum())
