"""The one evaluator of schedules: when each order runs, what that is worth, and which rules it breaks."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from mkps.model.amounts import Flags, Ints
from mkps.scheduling.problem import CANNOT, FIRST, FREE, Problem, Score, Sequences
from mkps.scheduling.working_time import NEVER, WorkingTime

FaultKind = Literal[
    "repeated", "missing", "wrong machine", "forbidden", "moved", "past latest", "past calendar"
]


class Fault(NamedTuple):
    kind: FaultKind
    order: int


def steps_late(problem: Problem, ends: Ints | int, orders: int | slice = slice(None)) -> Ints:
    """The steps of lateness, each counted once it has begun, of orders that end at these ticks."""
    return np.maximum(0, -((problem.due[orders] - ends) // problem.late_step[orders]))


class Timing:
    """The times and figures of some sequences, as arrays [order]. They mean nothing where ``machine`` is -1.

    ``before`` is the order that runs before it, or FIRST. ``worked`` is its end in its machine's working ticks.
    The sequences are a schedule only if ``faults`` is empty.
    """

    def __init__(self, problem: Problem, sequences: Sequences) -> None:
        self.problem, self.sequences = problem, sequences
        self.working_times = [problem.working_time(m, sequences.overtime) for m in range(problem.machines)]
        self.machine: Ints = np.full(problem.orders, -1, np.int64)
        self.before: Ints = np.full(problem.orders, FIRST, np.int64)
        self.changeover_time, self.changeover_cost, self.run_time, self.profit, self.worked, self.end = (
            np.zeros((6, problem.orders), np.int64)
        )
        self.changes_family = np.zeros(problem.orders, bool)
        for machine, orders in enumerate(sequences.orders):
            if orders:
                self._walk(machine, np.array(orders, np.int64), self.working_times[machine])
        self.runs = self.machine >= 0
        is_timed = self.runs & (self.end < NEVER)
        self.late_steps: Ints = np.where(is_timed, steps_late(problem, self.end), 0)
        self.overtime_cost = sum(problem.overtime[shift].cost for shift in set(sequences.overtime))
        self.late_cost: Ints = self.late_steps * problem.late_cost
        value = int((self.profit - self.changeover_cost - self.late_cost).sum()) - self.overtime_cost
        self.score = Score(int(self.late_steps @ problem.late_weight), value)

    @cached_property
    def faults(self) -> list[Fault]:
        broken = self.broken().items()
        return [Fault(kind, order) for kind, orders in broken for order in np.flatnonzero(orders).tolist()]

    def broken(self) -> dict[FaultKind, Flags]:
        """The orders that have each kind of fault."""
        problem, runs = self.problem, self.runs
        listed = np.fromiter((order for orders in self.sequences.orders for order in orders), np.int64)
        latest = problem.latest[np.arange(problem.orders), self.machine]
        return {
            "repeated": np.bincount(listed, minlength=problem.orders) > 1,
            "missing": problem.required & ~runs,
            "wrong machine": runs & (self.run_time == CANNOT),
            "forbidden": runs & (self.changeover_time == CANNOT),
            "moved": runs & (problem.follows != FREE) & (problem.follows != self.before),
            "past calendar": runs & (self.end >= NEVER),
            "past latest": runs & (self.end < NEVER) & (self.end > latest),
        }

    def starts(self, machine: int) -> Iterator[tuple[int, int]]:
        """When the changeover and the run of each of the machine's orders begin, on the wall clock."""
        clock = self.working_times[machine]
        for order in self.sequences.orders[machine]:
            run_begins = int(self.worked[order] - max(self.run_time[order], 0))
            yield (
                clock.start_of(run_begins - int(max(self.changeover_time[order], 0))),
                clock.start_of(run_begins),
            )

    def _walk(self, machine: int, orders: Ints, clock: WorkingTime) -> None:
        problem = self.problem
        times, costs, self.changes_family[orders] = changeovers(problem, machine, orders)
        self.machine[orders], self.before[orders[1:]] = machine, orders[:-1]
        self.changeover_time[orders], self.changeover_cost[orders] = times, costs
        self.run_time[orders], self.profit[orders] = (
            problem.run_time[orders, machine],
            problem.profit[orders, machine],
        )
        needs = np.maximum(times, 0) + np.maximum(self.run_time[orders], 0)
        released = clock.worked_by_each(problem.earliest[orders, machine])
        # An order ends after all the work since the last time that the machine had to wait for an earliest date.
        so_far = np.cumsum(needs)
        self.worked[orders] = worked = so_far + np.maximum.accumulate(released - (so_far - needs))
        self.end[orders] = clock.ends_of(worked)


def changeovers(
    problem: Problem, machine: int, orders: Sequence[int] | Ints
) -> tuple[Ints, Ints, np.ndarray]:
    """The time and the cost of the changeover before each order of a sequence, and whether there is one."""
    families = problem.family[orders]
    differs = families != np.append(problem.first_family[machine], families[:-1])
    cells = machine, np.append(problem.first_origin[machine], problem.origin[families[:-1]]), families
    return problem.changeover_time[cells] * differs, problem.changeover_cost[cells] * differs, differs
