"""When orders can run at all."""

from dataclasses import replace

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.problem import CANNOT, FIRST, Problem, Sequences
from mkps.scheduling.timing import Timing
from mkps.scheduling.working_time import pieces_of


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
    chains: list[list[int]] = [[] for _ in range(problem.machines)]
    for chain in problem.chains:
        machines = np.flatnonzero(problem.run_time[chain[0]] != CANNOT)
        if problem.follows[chain[0]] == FIRST and len(machines) == 1:
            chains[machines[0]] = chain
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
    the shift that offers it cheapest, so that a relaxation may open a part of a shift.
    """

    def __init__(self, problem: Problem, machine: int) -> None:
        self._time = time = problem.working_time(machine, range(len(problem.overtime)))
        self.total = time.worked_by(last_end(problem, machine))
        self.overtime: list[tuple[int, int, float]] = []
        for start, end, shifts in pieces_of(problem.overtime, machine):
            if (first := time.worked_by(start)) < self.total:
                rate = min(problem.overtime[at].cost / problem.overtime[at].ticks for at in shifts)
                self.overtime.append((first, min(first + end - start, self.total), rate * (end - start)))

    def worked_by(self, walls: Ints) -> Ints:
        return np.minimum(self._time.worked_by_each(walls), self.total)

    def end_of(self, worked: Ints) -> Ints:
        """When so many ticks have been worked, or all that there are."""
        return self._time.ends_of(np.minimum(worked, self.total)) if self.total else np.zeros_like(worked)
