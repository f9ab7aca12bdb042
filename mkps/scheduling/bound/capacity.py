"""A quick Lagrangian bound on the value, for problems of any size: each interval of a machine's time has a price.

The orders that are released within an interval and end within it run no longer than it lasts. That rule is dropped:
an order pays for its run time in each such interval, and the price of all intervals is added back. Each order then
chooses its machine, and the bucket of time in which it ends, with the late cost of the earliest end in that bucket.
All overtime is open and paid for, and each span of it is one more order: to fill it is to close it, and to earn its
cost back. Changeovers take no time, and cost only what each family with a required order must pay once.
"""

from collections.abc import Generator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Floats, Ints
from mkps.scheduling.bound.volume import MARGIN
from mkps.scheduling.bound.windows import OpenTime
from mkps.scheduling.kernels import buckets
from mkps.scheduling.problem import CANNOT, Problem

_MOST_STARTS, _MOST_ENDS = 32, 200  # of a machine's intervals; more give a closer bound, and a slower one
_FIRST_PRICE = 0.5  # of the worth of a tick of work; at 0 the machines tie, and no single step helps


class Capacity:
    """The relaxation. Its prices are [machine, start, end], flattened.

    After a round, ``gains`` [order] is what each order earned, which is a first price for ``Paths``.
    """

    def __init__(self, problem: Problem) -> None:
        times = [OpenTime(problem, machine) for machine in range(problem.machines)]
        parts, self._orders = [], problem.orders
        count = problem.orders
        for machine, time in enumerate(times):
            parts.append(_options(problem, machine, time, count))
            count += len(time.overtime)
        self._floor = np.append(np.where(problem.required, -np.inf, 0.0), np.zeros(count - problem.orders))
        starts = _padded([_some(options["release"], _MOST_STARTS, 0) for options in parts])
        ends = _padded(
            [_ends(options, time, problem.day) for options, time in zip(parts, times, strict=True)]
        )
        self._shape = problem.machines, starts.shape[1], ends.shape[1]
        self._lengths = np.maximum(0.0, ends[:, None, :] - starts[:, :, None]).ravel()
        walls = np.array(
            [time.end_of(np.append(0, row[:-1]) + 1) for row, time in zip(ends, times, strict=True)]
        )
        self._walls = np.repeat(walls, starts.shape[1], axis=0).ravel()
        for machine, options in enumerate(parts):
            start = np.searchsorted(starts[machine], options["release"], "right") - 1
            for name in "first", "last":
                end = np.searchsorted(ends[machine], options[name])
                options[name] = np.ravel_multi_index((machine, start, end), self._shape)
        self._options = np.concatenate(parts)
        self.setup_cost = _least_setup_cost(problem)
        self._paid = self.setup_cost + sum(cost for time in times for *_, cost in time.overtime)
        self._profits = float(np.abs(self._options["profit"]).sum())
        self.lowest, self.scale = np.zeros(len(self._lengths)), np.ones(len(self._lengths))
        self.gains, self.first_prices = np.zeros(problem.orders), np.zeros(len(self._lengths))
        worth = (self._profits + self._options["late_cost"].sum()) / max(1, self._options["run"].sum())
        self.first_prices.reshape(self._shape)[:, 0, -1] = _FIRST_PRICE * worth

    def evaluate(self, prices: Floats, clock: Clock) -> Generator[None, None, tuple[float, Floats]]:
        """The bound at these prices, and its slope. It is -inf if a required order fits nowhere."""
        rates = prices.reshape(self._shape).cumsum(axis=1)[:, :, ::-1].cumsum(axis=2)[:, :, ::-1].ravel()
        gains, (chosen, runs) = self._floor.copy(), np.zeros((2, len(self._floor)), np.int64)
        buckets.choose_buckets(self._options, self._walls, np.ascontiguousarray(rates), gains, chosen, runs)
        yield
        self.gains, worth = gains[: self._orders], float((self._lengths * prices).sum())
        loads = np.bincount(chosen, runs, len(prices)).reshape(self._shape)
        slope = self._lengths - loads[:, ::-1].cumsum(axis=1)[:, ::-1].cumsum(axis=2).ravel()
        bound = float(gains.sum()) + worth - self._paid
        if bound > -np.inf:
            bound += MARGIN * (np.abs(gains).sum() + worth + self._profits + self._paid)
        return bound, slope


def _options(problem: Problem, machine: int, time: OpenTime, first_span: int) -> np.ndarray:
    """The orders that fit on a machine, and its spans of overtime. ``first`` and ``last`` are still in ticks worked."""
    run = problem.run_time[:, machine]
    release, deadline = (
        time.worked_by(problem.earliest[:, machine]),
        time.worked_by(problem.latest[:, machine]),
    )
    fit = np.flatnonzero((run != CANNOT) & (release + run <= deadline))
    options = np.zeros(len(fit) + len(time.overtime), buckets.OPTION)
    orders, spans = options[: len(fit)], options[len(fit) :]
    orders["order"], orders["run"], orders["profit"] = fit, run[fit], problem.profit[fit, machine]
    orders["release"], orders["last"] = release[fit], deadline[fit]
    on_time = np.where(problem.late_cost > 0, time.worked_by(problem.due), deadline)
    orders["first"] = np.clip(on_time, release + run, deadline)[fit]
    orders["soonest"] = time.end_of(release[fit] + run[fit])
    for name in "due", "late_step", "late_cost":
        orders[name] = getattr(problem, name)[fit]
    spans["release"], spans["last"], spans["profit"] = np.array(time.overtime).reshape(-1, 3).T
    spans["order"], spans["late_step"] = first_span + np.arange(len(spans)), 1
    spans["first"], spans["run"] = spans["last"], spans["last"] - spans["release"]
    return options


def _ends(options: np.ndarray, time: OpenTime, day: int) -> Ints:
    midnights = time.worked_by(np.arange(0, time.end_of(np.array([time.total]))[0], day))
    return _some(np.concatenate([options["first"], options["last"], midnights]), _MOST_ENDS, time.total)


def _some(ticks: Ints, most: int, always: int) -> Ints:
    distinct = np.unique(ticks)
    return np.union1d(distinct[:: 1 + len(distinct) // most], [always])


def _padded(rows: list[Ints]) -> Ints:
    """The rows as a table. Each repeats its last number."""
    return np.array([np.pad(row, (0, max(map(len, rows)) - len(row)), "edge") for row in rows])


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
