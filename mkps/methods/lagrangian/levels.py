"""Shifting's turns at the levels of a goal: the profit or the work first, and then what the same work spends."""

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.annealing import SECONDS_PER_PAIR
from mkps.methods.lagrangian.incumbent import Incumbent
from mkps.methods.lagrangian.narrowing import ceiling, holding, knapsacks_of, within_reach
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.shifting import WORK_PER_MOVE, Shifter
from mkps.methods.lagrangian.subproblem import Subproblem, with_pins_met
from mkps.methods.lagrangian.tools import Tools
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.worth import work_steps

_FEWEST_PAIRS = 1_500  # with fewer, the tree is quick
_MANY_PAIRS = 500_000  # with more, refilling waits many seconds for its multipliers
_NEARLY_ALL = 0.97  # of the orders. Where more must be left out, refilling chooses among them better.
_FIRST_SWEEPS, _GROWTH = 40, 2.5  # the length of the first turn, and of each against the last
# Times a round's work. Beside refilling, the share shrinks with each turn that brings nothing.
_SHARE_IN_THE_LEAD, _SHARE_BESIDE_REFILLING = 5.0, 0.5
# While both levels are open: the second one's share of a turn's work, and the first one's share of the time left.
_SHARE_OF_SECOND_LEVEL, _TIME_AT_FIRST_LEVEL = 0.3, 0.8
_MOST_LOSS = 12  # times the gap. What a plan loses beyond that is no measure of what is left to decide.


class Levels:
    """Gives shifting its share of each round, in turns that grow."""

    def __init__(self, problem: PairProblem, root: Subproblem, incumbent: Incumbent, clock: Clock) -> None:
        self._problem, self._incumbent, self._clock = problem, incumbent, clock
        self._orders = orders = np.flatnonzero(np.bincount(root.pairs.order))
        families = len(np.unique(problem.instance.family_of[orders]))
        self._has_batches = len(root.pairs.order) >= _FEWEST_PAIRS and 1 < families <= len(orders) / 2
        self.is_large = len(root.pairs.order) > _MANY_PAIRS
        self._work = _FIRST_SWEEPS * WORK_PER_MOVE * len(orders)
        self._credit: float | None = None
        self._share = _SHARE_BESIDE_REFILLING
        self._trust = 1.0  # the factor on the work at the second level
        self._random = np.random.RandomState(0)

    def leads(self, tools: Tools) -> bool:
        """Whether shifting is the main search: there is room for the orders, and no saving outweighs one of them."""
        incumbent, problem = self._incumbent, self._problem
        wants_all = incumbent.floor > incumbent.profit or problem.pairs.mandatory[self._orders].all()
        return self._has_batches and (wants_all or (problem.step_of_work > 0 and self._has_room(tools)))

    def _has_room(self, tools: Tools) -> bool:
        assignment = self._incumbent.assignment
        if assignment is None or self._incumbent.floor > self._incumbent.profit or tools.price == 0:
            return True
        return bool((assignment[self._orders] != NOWHERE).mean() >= _NEARLY_ALL)

    def play(self, tools: Tools, root: Subproblem, work: float) -> None:
        """Take turns until the share of this work is spent. The next round makes up for any excess.

        The first round has one turn, so that even on a large book the bound gets one too.
        """
        is_first = self._credit is None
        credit = (self._credit or 0.0) + work * (_SHARE_IN_THE_LEAD if self.leads(tools) else self._share)
        while self._has_batches and credit > 0 and not self._incumbent.reached:
            began, before = self._clock.work, self._incumbent.profit
            self._take_turn(tools, root)
            self._share = _SHARE_BESIDE_REFILLING if self._incumbent.profit > before else self._share / 4
            credit = 0.0 if is_first else credit - max(self._clock.work - began, self._work)
            self._work = int(_GROWTH * self._work)
        self._credit = credit

    def _take_turn(self, tools: Tools, root: Subproblem) -> None:
        incumbent, problem, step = self._incumbent, self._problem, self._problem.step_of_work
        profit = problem.scaled(incumbent.profit)
        loses_work = 0 < step <= ceiling(root) - profit
        is_settled = loses_work and problem.scaled(incumbent.bound) - profit < step
        if not is_settled and self._has_room(tools):
            sub = within_reach(problem, root, problem.scaled(incumbent.floor))
            self._anneal(sub, self._work, _TIME_AT_FIRST_LEVEL if loses_work else 1.0)
        elif self.is_large and incumbent.assignment is not None:
            self._anneal(root, self._work, 1.0, only_descend=True)
        if incumbent.reached or incumbent.assignment is None:
            return
        if loses_work:
            sub = self._same_work(root, incumbent.assignment)
            share = 1.0 if is_settled else _SHARE_OF_SECOND_LEVEL
        elif self._has_room(tools) and not self.leads(tools):
            sub, share = self._same_orders(root, incumbent.assignment), 2.0
        else:
            return
        fitted = self._anneal(sub, int(self._trust * share * self._work), 1.0)
        # A plan that fills its knapsacks to the brim cannot be loosened and mended again.
        self._trust = 1.0 if fitted else self._trust / 4

    def _same_work(self, root: Subproblem, assignment: Ints) -> Subproblem | None:
        """The plans in which each order counts for as much work as it does now."""
        instance, order = self._problem.instance, root.pairs.order
        there = work_steps(instance, order, knapsacks_of(self._problem, root))
        kept = (there == work_steps(instance, order, assignment[order])) & (assignment[order] != NOWHERE)
        return holding(self._problem, root, assignment, kept)

    def _same_orders(self, root: Subproblem, assignment: Ints) -> Subproblem | None:
        """The plans that place these orders at least. Otherwise the last overflows are mended by dropping orders."""
        return holding(self._problem, root, assignment, np.ones(len(root.pairs.order), bool))

    def _anneal(
        self, sub: Subproblem | None, work: int, share_of_time: float, only_descend: bool = False
    ) -> bool:
        """Cool once from the best plan. Returns whether that ended with a plan that fits."""
        incumbent, clock, problem = self._incumbent, self._clock, self._problem
        start = incumbent.assignment
        if sub is not None:
            sub = with_pins_met(problem, sub, start, self._random)
        if sub is None or not 0 < SECONDS_PER_PAIR * len(sub.pairs.order) < 3 * (clock.remaining + 0.3):
            return False
        if start is None:
            start = np.full(len(problem.instance.orders), NOWHERE)
        batches = max(int(Evaluation(problem.instance, start).setups.sum()), len(sub.pairs.capacity))
        gap = problem.scaled(incumbent.bound - incumbent.floor)
        loss = min(ceiling(sub) - problem.scaled(incumbent.floor), _MOST_LOSS * gap)
        shifter = Shifter(problem, sub, start, max(loss, 1) / batches, seed=work)
        shifter.descend(work // (10 if only_descend else 50), clock)
        self._report(shifter)
        if only_descend:
            return True
        for _ in shifter.cool(work, clock, share_of_time):
            self._report(shifter)
            if incumbent.reached:
                return True
        shifter.descend(work // 25, clock)
        self._report(shifter)
        return not shifter.overflows

    def _report(self, shifter: Shifter) -> None:
        if shifter.best_value >= self._problem.scaled(self._incumbent.profit + 1):
            self._incumbent.keep(shifter.best)
        self._clock.check()
