"""When each order could end at the soonest, whatever becomes of the others."""

import numpy as np

from mkps.model.amounts import Flags, Ints
from mkps.scheduling.problem import CANNOT, Problem
from mkps.scheduling.working_time import NEVER


def soonest_ends(problem: Problem) -> tuple[Ints, Flags]:
    """[order, machine] No schedule ends it there before this time, and whether allowed changeovers lead to it at all.

    All overtime is open. The time is NEVER where the order cannot run, or not within the working time.
    """
    ends, is_reached = np.full(problem.run_time.shape, NEVER), np.zeros(problem.run_time.shape, bool)
    for machine in range(problem.machines):
        clock = problem.working_time(machine, range(len(problem.overtime)))
        orders = np.flatnonzero(problem.run_time[:, machine] != CANNOT)
        release, deadline = (
            clock.worked_by_each(dates[orders, machine]) for dates in (problem.earliest, problem.latest)
        )
        worked = _worked(problem, machine, orders, release, np.where(deadline < clock.total, deadline, NEVER))
        ends[orders, machine], is_reached[orders, machine] = clock.ends_of(worked), worked < NEVER
    return ends, is_reached


def _worked(problem: Problem, machine: int, orders: Ints, release: Ints, deadline: Ints) -> Ints:
    """The ends in working ticks, as shortest paths from the machine's first setup.

    An order follows one of its own family, or has a changeover, which waits for its release. Any other order that
    meets its deadline may be on the way, since two changeovers can be quicker than one.
    """
    families, family = np.arange(len(problem.origin)), problem.family[orders]
    origins = problem.changeover_time.shape[1]
    is_alone = np.bincount(problem.origin, minlength=origins)[problem.origin] == 1
    # When an order of each family can have ended, when its changeover can, and how short that can be.
    done, set_up, shortest = np.full((3, len(families)), NEVER)
    done[families == problem.first_family[machine]] = 0
    left, sooner = np.full(origins, NEVER), problem.first_origin[[machine]]
    left[sooner], is_start = 0, True
    while True:
        times = problem.changeover_time[machine, sooner]
        is_own = (sooner[:, None] == problem.origin) & is_alone & (not is_start)
        times = np.where((times == CANNOT) | is_own, NEVER, times)
        set_up = np.minimum(set_up, (left[sooner, None] + times).min(axis=0, initial=NEVER))
        shortest = np.minimum(shortest, times.min(axis=0, initial=NEVER))
        changed_over = np.maximum(set_up[family], release + shortest[family])
        ends = np.minimum(changed_over, np.maximum(done[family], release)) + problem.run_time[orders, machine]
        was_done, was_left, is_start = done.copy(), left.copy(), False
        np.minimum.at(done, family, np.where(ends <= deadline, ends, NEVER))
        if np.array_equal(done, was_done):
            return np.minimum(ends, NEVER)
        np.minimum.at(left, problem.origin, done)
        sooner = np.flatnonzero(left < was_left)
