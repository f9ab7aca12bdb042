"""A plan that places every mandatory order, or the proof that there is none.

Both come from the same method on another objective: the mandatory orders become optional, and each earns its weight.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.core.rules import CompiledRules
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.rounds import Rounds
from mkps.methods.lagrangian.tools import Tools
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.instance import Instance

_WORK_TO_MEASURE = 3_000  # for each pair, once it is proved that weight is left over


class MandatoryPlan(NamedTuple):
    assignment: Ints  # it fits, and places as much mandatory weight as was found possible
    complete: bool  # whether it meets all the rules; if not, no assignment does
    left_over: int  # at least this much mandatory weight finds no room


class _Placing:
    """The most mandatory weight placed so far. Until the bound is below the total, only all of it is of use."""

    def __init__(self, problem: PairProblem) -> None:
        self._problem, self.total = problem, int(problem.worth.sum())
        self._pinned = CompiledRules(problem.instance).pinned
        self.assignment: Ints | None = None
        self.profit, self.bound = -1, self.total

    @property
    def floor(self) -> int:
        return self.total - 1 if self.bound >= self.total else self.profit

    @property
    def reached(self) -> bool:
        return self.profit >= self.bound

    def keep(self, assignment: Ints) -> None:
        instance, placed = self._problem.instance, int(self._problem.worth[assignment != NOWHERE].sum())
        if placed > self.profit and Evaluation(instance, assignment).setups[self._pinned].all():
            self.assignment, self.profit = assignment, placed

    def record_bound(self, bound: int) -> None:
        self.bound = min(self.bound, max(bound, self.profit))

    def phase(self, name: str) -> None:
        """The whole search counts as preparation."""


def place_mandatory(instance: Instance, clock: Clock, start: Ints | None = None) -> MandatoryPlan:
    """Search from ``start``, an assignment that fits. Raises ``Stopped`` if the clock ends the search undecided."""
    problem, nothing = PairProblem(instance, feasibility=True), np.full(len(instance.orders), NOWHERE)
    if (root := (tools := Tools(problem, clock.signals)).root) is None:
        return MandatoryPlan(nothing, False, 0)
    incumbent = _Placing(problem)
    if start is not None:
        incumbent.keep(problem.assignment(problem.pairs_in(start)))
    rounds, limit = Rounds(tools, root, incumbent, clock), np.inf
    try:
        while not incumbent.reached and clock.work < limit:
            rounds.play_round()
            if incumbent.bound < incumbent.total:
                limit = min(limit, clock.work + _WORK_TO_MEASURE * len(problem.pairs.order))
    except Stopped:
        if incumbent.profit < incumbent.total <= incumbent.bound:
            raise
    weightless = int((problem.worth > instance.units.weight).sum())  # each of those was counted as 1
    left_over = max(0, incumbent.total - incumbent.bound - weightless) if incumbent.bound >= 0 else 0
    return MandatoryPlan(
        nothing if incumbent.assignment is None else incumbent.assignment,
        incumbent.profit == incumbent.total,
        left_over,
    )
