"""How closely ``Paths`` looks at a problem. Any choice gives a true bound; a closer look gives a better one, slowly."""

from typing import NamedTuple

import numpy as np

from mkps.model.amounts import Floats
from mkps.scheduling.bound.windows import OpenTime
from mkps.scheduling.kernels.lanes import LANES
from mkps.scheduling.problem import CANNOT, Problem

MOST_FLOATS = 32_000_000  # in a table, of which three can exist at once
_MOST_ROWS = 400_000
_MOST_LINKS = 3e8  # steps to find a machine's changeovers by way of other families
_QUICK = 2e-3, 1e-5  # seconds for a round of the first look: so many, and so many more for each order
_MOST_SHORT = 0.03  # of the work may be in orders that are shorter than a block, if there is time for that
_LEAST_ROUNDS = 40  # must fit into the time that is left


class Detail(NamedTuple):
    """The arguments of each machine's ``Network``."""

    blocks: tuple[int, ...]
    reach: int


class _Machine(NamedTuple):
    """``exact`` is the longest block that rounds no run and no changeover. The rest holds for cells of one tick."""

    exact: int
    rows: int
    floats: float
    seconds: float


def choose_detail(problem: Problem, prices: Floats, before: Detail | None, seconds: float) -> Detail | None:
    """The first look or the next closer one, if there is one that pays within so many seconds."""
    reach = _reach(problem, prices)
    if before is not None:
        reach = max(reach, 2 * before.reach)
    machines = [_measure(problem, machine, reach) for machine in range(problem.machines)]
    runs = problem.run_time[problem.run_time != CANNOT]
    if None in machines or not len(runs):
        return None
    return _coarsest(
        [machine for machine in machines if machine], runs, problem.orders, reach, before, seconds
    )


def _coarsest(
    machines: list[_Machine], runs: np.ndarray, orders: int, reach: int, before: Detail | None, seconds: float
) -> Detail | None:
    chosen = None
    for power in range(int(runs.max()).bit_length(), -1, -1):
        blocks = [machine.exact << max(0, power - (machine.exact - 1).bit_length()) for machine in machines]
        cells = np.array(blocks) / LANES
        _, rows, floats, each = np.array(machines).T / cells
        if rows.max() > _MOST_ROWS or floats.max() > MOST_FLOATS / 2 or each.sum() * _LEAST_ROUNDS > seconds:
            break
        if before is not None:
            if sum(blocks) < sum(before.blocks):
                return Detail(tuple(blocks), reach)
        elif chosen and each.sum() > _QUICK[0] + _QUICK[1] * orders and _short(runs, chosen) <= _MOST_SHORT:
            break
        else:
            chosen = Detail(tuple(blocks), reach)
    return chosen


def _short(runs: np.ndarray, detail: Detail) -> float:
    return runs[runs < np.mean(detail.blocks)].sum() / runs.sum()


def _reach(problem: Problem, prices: Floats) -> int:
    """Well beyond the lateness at which most orders have lost all that they gain at these prices."""
    pays = problem.late_cost > 0
    gains = np.maximum(0, problem.profit.max(axis=1) - prices[:-1])[pays]
    lates = gains / problem.late_cost[pays] * problem.late_step[pays]
    return 10 * problem.day + int(min(1e12, 2 * np.median(lates))) if len(lates) else 0


def _measure(problem: Problem, machine: int, reach: int) -> _Machine | None:
    time, can = OpenTime(problem, machine), problem.run_time[:, machine] != CANNOT
    runs, families = problem.run_time[can, machine], np.unique(problem.family[can])
    origins = np.unique([*problem.origin[families], problem.first_origin[machine]])
    if len(origins) ** 2 * len(families) > _MOST_LINKS:
        return None
    changeovers = np.maximum(0, problem.changeover_time[machine][np.ix_(origins, families)])
    exact = max(1, int(np.gcd.reduce(np.append(runs, changeovers))))
    exact *= max(parts for parts in (1, 2, LANES) if (runs >= parts * exact).all())
    latest = np.minimum(
        problem.latest[:, machine], np.where(problem.late_cost > 0, problem.due + reach, np.inf)
    )
    windows = time.worked_by(latest[can].astype(np.int64)) - time.worked_by(problem.earliest[can, machine])
    floats = 2 * np.maximum(0, windows).sum() + time.total * (len(families) + len(origins))
    nanoseconds = 1.5 * floats + time.total * len(families) * (3 + len(origins) / LANES)
    return _Machine(exact, time.total, floats, 1e-9 * nanoseconds)
