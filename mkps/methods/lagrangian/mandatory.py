"""A plan that places every mandatory order, or the proof that there is none.

Both come from the same method on another goal: the mandatory orders become optional, and each earns its weight.
"""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Ints
from mkps.instance import Instance
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.lagrangian.bound import Tools
from mkps.methods.lagrangian.choices import Choices
from mkps.methods.lagrangian.engine import Engine
from mkps.methods.lagrangian.subproblem import root_of
from mkps.plan import NOWHERE, setups_of

_WORK_TO_MEASURE = 3_000  # for each pair, once it is proved that weight is left over


class Attempt(NamedTuple):
    assignment: Ints  # it fits, and places as much mandatory weight as was found possible
    complete: bool  # whether it meets all the rules; if not, no assignment does
    left_over: int  # at least this much mandatory weight finds no room


class _Placing:
    """The goal of placing all the mandatory weight."""

    def __init__(self, choices: Choices) -> None:
        self._choices, self.total = choices, int(choices.worth.sum())
        self.assignment: Ints | None = None
        self.placed, self.bound = -1, self.total

    @property
    def floor(self) -> int:
        return self.total - 1 if self.bound >= self.total else self.placed

    @property
    def reached(self) -> bool:
        return self.placed >= self.bound

    def keep(self, assignment: Ints) -> None:
        instance, placed = self._choices.instance, int(self._choices.worth[assignment != NOWHERE].sum())
        pins = instance.ruled("pin")
        if placed > self.placed and setups_of(instance, assignment)[pins.family, pins.knapsack].all():
            self.assignment, self.placed = assignment, placed

    def record_bound(self, bound: int) -> None:
        self.bound = min(self.bound, max(bound, self.placed))

    def phase(self, name: str) -> None:
        """The whole search counts as preparation."""


def place_mandatory(instance: Instance, clock: Clock, start: Ints | None = None) -> Attempt:
    """Search from ``start``, an assignment that fits. Raises ``Stopped`` if the clock ends the search undecided."""
    choices, nothing = Choices(instance, feasibility=True), np.full(len(instance.orders), NOWHERE)
    if (root := root_of(choices)) is None:
        return Attempt(nothing, False, 0)
    goal = _Placing(choices)
    if start is not None:
        goal.keep(choices.assignment(choices.pairs_in(start)))
    engine, limit = Engine(Tools(choices, clock.signals), root, goal, clock), np.inf
    try:
        while not goal.reached and clock.work < limit:
            engine.play_round()
            if goal.bound < goal.total:
                limit = min(limit, clock.work + _WORK_TO_MEASURE * len(choices.pairs.order))
    except Stopped:
        if goal.placed < goal.total <= goal.bound:
            raise
    weightless = int((choices.worth > instance.units.weight).sum())  # each of those was counted as 1
    left_over = max(0, goal.total - goal.bound - weightless) if goal.bound >= 0 else 0
    return Attempt(nothing if goal.assignment is None else goal.assignment, goal.placed == goal.total, left_over)
