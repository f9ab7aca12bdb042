"""When orders can run at all."""

import numpy as np

from mkps.scheduling.problem import CANNOT, Problem


def last_end(problem: Problem, machine: int) -> int:
    """No order ends later on this machine. After the last earliest date it never waits, and overtime only helps."""
    runs = np.flatnonzero(problem.run_time[:, machine] != CANNOT)
    longest_changeover = problem.changeover_time[machine].max(axis=0, initial=0)
    work = int((problem.run_time[runs, machine] + longest_changeover[problem.family[runs]]).sum())
    regular = problem.working_time(machine)
    end = regular.end_of(regular.worked_by(int(problem.earliest[runs, machine].max(initial=0))) + work)
    return min(end, int(problem.latest[runs, machine].max(initial=0)))
