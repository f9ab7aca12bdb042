"""Adding orders to a schedule whose other orders keep their machine and their sequence."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from mkps.scheduling.problem import CANNOT, FIRST, FREE, Problem, Sequences
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.timing import Timing
from mkps.scheduling.working_time import NEVER


class Opening(NamedTuple):
    """A place for an order: before ``position`` in the machine's sequence. It then ends at ``end``."""

    machine: int
    position: int
    end: int


def insert(problem: Problem, sequences: Sequences, orders: Iterable[int]) -> Sequences:
    """Put each of these orders at its best place: the required ones first, and then by date.

    An optional order stays out if no place pays. A required one goes where it does the least harm, which may
    break a rule. The open overtime stays as it is.
    """
    orders = set(orders)
    others = tuple(tuple(order for order in row if order not in orders) for row in sequences.orders)
    draft = Draft(problem)
    draft.load(Sequences(others, sequences.overtime))
    # An order is placed together with those that must follow it.
    turn = draft.in_turn(draft.dates)
    turn = turn[np.isin(turn, list(orders)) & ~np.isin(problem.follows[turn], list(orders))]
    draft.place(np.concatenate([turn[problem.required[turn]], turn[~problem.required[turn]]]))
    return Sequences(draft.sequences().orders, sequences.overtime)


def earliest_harmless_end(problem: Problem, sequences: Sequences, order: int) -> Opening | None:
    """The place at which an order that does not run ends soonest without harm to the others. See ``Openings``."""
    return Openings(Timing(problem, sequences)).earliest(order)


class Openings:
    """The room in a schedule, worked out once for any number of orders.

    A place is harmless if no other order then is late by more steps or misses its latest date. The new order
    keeps its earliest date and the rules of changeovers. Its own due date and latest date are not looked at.
    """

    def __init__(self, timing: Timing) -> None:
        self._timing, self._problem = timing, timing.problem
        self._rows = [np.array(row, np.int64) for row in timing.sequences.orders]
        self._limits = cache(self._latest_ends)

    def earliest(self, order: int) -> Opening | None:
        machines = np.flatnonzero(self._problem.run_time[order] != CANNOT).tolist()
        found = (self.earliest_on(machine, order) for machine in machines)
        return min(filter(None, found), key=lambda opening: opening.end, default=None)

    def _latest_ends(self, machine: int) -> np.ndarray:
        """[2, position] The release and the latest harmless end of each of its orders, in working ticks."""
        problem, timing, row = self._problem, self._timing, self._rows[machine]
        clock = timing.working_times[machine]
        as_late = problem.due[row] + timing.late_steps[row] * problem.late_step[row]
        walls = problem.earliest[row, machine], np.minimum(as_late, problem.latest[row, machine])
        release, own = map(clock.worked_by_each, walls)
        so_far = np.cumsum(timing.changeover_time[row] + timing.run_time[row])
        spare = np.maximum(own, timing.worked[row]) - so_far
        return np.array([release, so_far + np.minimum.accumulate(spare[::-1])[::-1]])

    def earliest_on(self, machine: int, order: int) -> Opening | None:
        problem, row, clock = self._problem, self._rows[machine], self._timing.working_times[machine]
        family, families, times = problem.family[order], problem.family[row], problem.changeover_time[machine]
        origins = np.append(problem.first_origin[machine], problem.origin[families])
        into = np.where(
            np.append(problem.first_family[machine], families) == family, 0, times[origins, family]
        )
        onward = np.where(families == family, 0, times[problem.origin[family], families])
        ready = np.maximum(
            np.append(0, self._timing.worked[row]), clock.worked_by(int(problem.earliest[order, machine]))
        )
        ends = ready + into + problem.run_time[order, machine]
        release, limit = self._limits(machine)
        next_ends = np.maximum(ends[:-1], release) + onward + problem.run_time[row, machine]
        suits_next = (onward != CANNOT) & (problem.follows[row] == FREE) & (next_ends <= limit)
        is_open = (into != CANNOT) & np.append(suits_next, True) & (ends <= clock.total)
        if problem.follows[order] != FREE:
            is_open &= np.append(FIRST, row) == problem.follows[order]
        position = int(np.where(is_open, ends, NEVER).argmin())
        return Opening(machine, position, clock.end_of(int(ends[position]))) if is_open[position] else None
