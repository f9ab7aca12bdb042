"""When orders can run at all."""

from dataclasses import replace

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.problem import CANNOT, FIRST, Problem, Sequences
from mkps.scheduling.timing import Timing


def last_end(problem: Problem, machine: int) -> int:
    """No order ends later on this machine. After the last earliest date it never waits, and overtime only helps."""
    runs = np.flatnonzero(problem.run_time[:, machine] != CANNOT)
    longest_changeover = problem.changeover_time[machine].max(axis=0, initial=0)
    work = int((problem.run_time[runs, machine] + longest_changeover[problem.family[runs]]).sum())
    regular = problem.working_time(machine)
    end = regular.end_of(regular.worked_by(int(problem.earliest[runs, machine].max(initial=0))) + work)
    return min(end, int(problem.latest[runs, machine].max(initial=0)))


def with_frozen_starts(problem: Problem) -> Problem:
    """The same schedules, with dates that say when the orders run that are fixed at the start of a machine.

    These end no sooner than with all overtime, and no later than with none. The relaxations know only dates.
    """
    followers = {before: order for order, before in enumerate(problem.follows.tolist()) if before >= 0}
    chains: list[list[int]] = [[] for _ in range(problem.machines)]
    for order in np.flatnonzero(problem.follows == FIRST).tolist():
        machines = np.flatnonzero(problem.run_time[order] != CANNOT)
        if len(machines) == 1:
            chain = chains[machines[0]] = [order]
            while chain[-1] in followers:
                chain.append(followers[chain[-1]])
    if not any(chains):
        return problem
    sequences = Sequences(tuple(map(tuple, chains)))
    soonest = Timing(problem, sequences._replace(overtime=tuple(range(len(problem.overtime))))).end
    last = Timing(problem, sequences).end
    run_time, earliest, latest = problem.run_time.copy(), problem.earliest.copy(), problem.latest.copy()
    for machine, chain in enumerate(chains):
        if chain:
            free = np.full(problem.orders, soonest[chain[-1]])
            free[chain] = 0, *soonest[chain[:-1]]
            earliest[:, machine] = np.maximum(earliest[:, machine], free)
            latest[chain, machine] = np.minimum(latest[chain, machine], last[chain])
            run_time[chain] = np.where(np.arange(problem.machines) == machine, run_time[chain], CANNOT)
    return replace(problem, run_time=run_time, earliest=earliest, latest=latest)


class OpenTime:
    """A machine's working time with all its overtime open, as far as orders can reach, for arrays of times.

    ``overtime`` has the start, the end and the cost of each span of it, in ticks worked. A span costs its share of
    its shift, so that a relaxation may open a part of a shift.
    """

    def __init__(self, problem: Problem, machine: int) -> None:
        shifts = [at for at, shift in enumerate(problem.overtime) if shift.machine == machine]
        time = problem.working_time(machine, shifts)
        self.total = time.worked_by(last_end(problem, machine))
        self.overtime = sorted(
            (
                first,
                min(first + end - start, self.total),
                shift.cost * (end - start) / sum(b - a for a, b in shift.spans),
            )
            for shift in (problem.overtime[at] for at in shifts)
            for start, end in shift.spans
            if end > start and (first := time.worked_by(start)) < self.total
        )
        self._starts, self._lengths = np.array([(0, 0), *((a, b - a) for a, b in time.spans)], np.int64).T
        self._before = np.cumsum(self._lengths) - self._lengths

    def worked_by(self, walls: Ints) -> Ints:
        span = np.maximum(0, np.searchsorted(self._starts, walls, "right") - 1)
        return np.minimum(
            self._before[span] + np.clip(walls - self._starts[span], 0, self._lengths[span]), self.total
        )

    def end_of(self, worked: Ints) -> Ints:
        """When so many ticks, 1 or more, have been worked."""
        span = np.searchsorted(self._before, worked) - 1
        return self._starts[span] + worked - self._before[span]
