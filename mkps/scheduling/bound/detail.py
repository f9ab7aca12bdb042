"""How closely ``Paths`` looks at a problem. Any choice gives a true bound; a closer look gives a better one, slowly."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mkps.model.amounts import Floats
from mkps.scheduling.bound.windows import OpenTime
from mkps.scheduling.kernels.lanes import LANES
from mkps.scheduling.problem import CANNOT, Problem
from mkps.scheduling.working_time import NEVER

MOST_FLOATS = 32_000_000  # in a table, of which three can exist at once
_MOST_ROWS = 400_000
_MOST_LINKS = 3e8  # steps to find a machine's changeovers by way of other families
_QUICK = 2e-3, 1e-5  # seconds for a round of the first look: so many, and so many more for each order
# Orders that are shorter than a block take no time. The first look is not quick if they hold more than a little of
# the work, and there is none if they hold too much of it.
_LITTLE_SHORT, _TOO_SHORT = 0.03, 0.2
_WORTH_A_CUT = 1.3  # a reach must make the table so many times smaller
_LEAST_ROUNDS = 40  # must fit into the time that is left


class Detail(NamedTuple):
    """The arguments of each machine's ``Network``, and about how long a round takes with them."""

    blocks: tuple[int, ...]
    reach: int
    seconds: float


class _Machine(NamedTuple):
    """``exact`` is the longest block that rounds no run and no changeover. The rest holds for cells of one tick."""

    exact: int
    rows: int
    floats: float
    seconds: float


def first_look(problem: Problem, prices: Floats, seconds: float) -> Detail | None:
    """The closest look that is quick, if one is of any use within so many seconds."""
    runs, chosen, short = problem.run_time[problem.run_time != CANNOT], None, 1.0
    for detail in _looks(problem, _reach(problem, prices), seconds):
        if short <= _LITTLE_SHORT and detail.seconds > _QUICK[0] + _QUICK[1] * problem.orders:
            break
        chosen, short = detail, runs[runs < np.mean(detail.blocks)].sum() / max(1, runs.sum())
    return chosen if short <= _TOO_SHORT else None


def closer_look(problem: Problem, prices: Floats, before: Detail, seconds: float) -> Detail | None:
    """A finer grid, or else twice the reach, if there is time for it and it differs."""
    reach = max(before.reach, _reach(problem, prices))
    for detail in _looks(problem, reach, seconds):
        if sum(detail.blocks) < sum(before.blocks):
            return detail
    for detail in _looks(problem, 2 * reach, seconds):
        if detail.blocks == before.blocks and before.reach < NEVER:
            return detail
    return None


def _looks(problem: Problem, reach: int, seconds: float) -> Iterator[Detail]:
    """Ever finer grids, as far as they fit into memory and into so many seconds."""
    machines, uncut = ([_measure(problem, m, cut) for m in range(problem.machines)] for cut in (reach, NEVER))
    if sum(machine.floats for machine in uncut) <= _WORTH_A_CUT * sum(machine.floats for machine in machines):
        machines, reach = uncut, NEVER
    for power in range(int(problem.run_time.max()).bit_length(), -1, -1):
        blocks = [machine.exact << max(0, power - (machine.exact - 1).bit_length()) for machine in machines]
        _, rows, floats, each = np.array(machines).T * LANES / blocks
        if rows.max() > _MOST_ROWS or floats.max() > MOST_FLOATS or each.sum() * _LEAST_ROUNDS > seconds:
            return
        yield Detail(tuple(blocks), reach, each.sum())


def _reach(problem: Problem, prices: Floats) -> int:
    """Well beyond the lateness at which most orders have lost all that they gain at these prices."""
    pays = problem.late_cost > 0
    gains = np.maximum(0, problem.profit.max(axis=1) - prices[:-1])[pays]
    lates = gains / problem.late_cost[pays] * problem.late_step[pays] + np.maximum(0, -problem.due[pays])
    return 10 * problem.day + int(min(NEVER, 2 * np.median(lates))) if len(lates) else NEVER


def _measure(problem: Problem, machine: int, reach: int) -> _Machine:
    time, can = OpenTime(problem, machine), problem.run_time[:, machine] != CANNOT
    runs, families = problem.run_time[can, machine], np.unique(problem.family[can])
    origins = np.unique([*problem.origin[families], problem.first_origin[machine]])
    if len(origins) ** 2 * len(families) > _MOST_LINKS:
        return _Machine(1, 0, np.inf, np.inf)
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
