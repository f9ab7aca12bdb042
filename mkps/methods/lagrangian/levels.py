"""Shifting's turns at the levels of a goal: the profit or the work first, and then what the same work spends."""

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.annealing import SECONDS_PER_PAIR
from mkps.methods.lagrangian.incumbent import Incumbent
from mkps.methods.lagrangian.narrowing import ceiling, holding, within_reach
from mkps.methods.lagrangian.shifting import WORK_PER_MOVE, Shifter
from mkps.methods.lagrangian.subproblem import Subproblem, with_pins_met
from mkps.methods.lagrangian.tools import Tools
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.worth import work_steps

_FEWEST_PAIRS = 3_000  # with fewer, refilling finds the plans and the tree may prove them
_MANY_PAIRS = 500_000  # with more, refilling waits many seconds for its multipliers
_NEARLY_ALL = 0.97  # of the orders. Where more must be left out, refilling chooses among them better.
_FIRST_SWEEPS, _GROWTH = 40, 2.5  # the length of the first turn, and of each against the last
_SHARE = 5  # times a round's work
# While both levels are open: the second one's share of a turn's work, and the first one's share of the time left.
_SHARE_OF_SECOND_LEVEL, _TIME_AT_FIRST_LEVEL = 0.3, 0.8
_MOST_LOSS = 12  # times the gap. What a plan loses beyond that is no measure of what is left to decide.


class Levels:
    """Gives shifting its share of each round, in turns that grow."""

    def __init__(self, tools: Tools, root: Subproblem, incumbent: Incumbent, clock: Clock) -> None:
        self._problem, self._incumbent, self._clock, pairs = tools.problem, incumbent, clock, root.pairs
        self._orders = orders = root.orders
        families = len(np.unique(tools.problem.instance.family_of[orders]))
        self._has_batches = len(pairs.order) >= _FEWEST_PAIRS and 1 < families <= len(orders) / 2
        self.is_large = len(pairs.order) > _MANY_PAIRS
        self._all_mandatory, self._is_roomy = bool(pairs.mandatory[orders].all()), tools.price == 0
        self._weighs_setups_against_orders = not tools.problem.step_of_work and pairs.setup_cost.any()
        self._work = _FIRST_SWEEPS * WORK_PER_MOVE * len(orders)
        self._credit: float | None = None
        self._trust = 1.0  # the factor on the work at the second level
        self._random = np.random.RandomState(0)

    @property
    def leads(self) -> bool:
        """Whether shifting is the main search: about all the orders fit, and no saving outweighs one of them."""
        incumbent, assignment = self._incumbent, self._incumbent.assignment
        if not self._has_batches:
            return False
        if self._all_mandatory or assignment is None or incumbent.floor > incumbent.profit:
            return True
        has_room = self._is_roomy or (assignment[self._orders] != NOWHERE).mean() >= _NEARLY_ALL
        return bool(has_room) and not self._weighs_setups_against_orders

    def play(self, root: Subproblem, work: float, *, thrifty: bool) -> None:
        """Take turns until the share of this work is spent. The next round makes up for any excess.

        The first round has one turn, so that even on a large book the bound gets one too. A ``thrifty`` round
        has a small share, and takes only the turns that are paid for in full.
        """
        is_first = self._credit is None
        credit = (self._credit or 0.0) + work * (_SHARE if self.leads and not thrifty else 1)
        while self._has_batches and credit > (self._work if thrifty else 0) and not self._incumbent.reached:
            began = self._clock.work
            self._take_turn(root, is_first)
            credit = 0.0 if is_first else credit - max(self._clock.work - began, self._work)
            self._work = int(_GROWTH * self._work)
        self._credit = credit

    def _take_turn(self, root: Subproblem, is_first: bool) -> None:
        incumbent, problem = self._incumbent, self._problem
        if self.leads and not self._is_work_settled(root):
            sub = within_reach(problem, root, problem.scaled(incumbent.floor))
            self._anneal(sub, self._work, _TIME_AT_FIRST_LEVEL if self._loses_work(root) else 1.0)
        elif self.is_large and is_first:
            self._anneal(root, self._work, 1.0, only_descend=True)
        if self._loses_work(root) and not incumbent.reached and incumbent.assignment is not None:
            share = self._trust * (1.0 if self._is_work_settled(root) else _SHARE_OF_SECOND_LEVEL)
            fitted = self._anneal(self._same_work(root, incumbent.assignment), int(share * self._work), 1.0)
            # A plan that fills its knapsacks to the brim cannot be loosened and mended again.
            self._trust = 1.0 if fitted else self._trust / 4

    def _loses_work(self, root: Subproblem) -> bool:
        """Whether the goal has two levels, and some order is late or left out."""
        step = self._problem.step_of_work
        return step > 0 and ceiling(root) - self._problem.scaled(self._incumbent.profit) >= step

    def _is_work_settled(self, root: Subproblem) -> bool:
        """Whether some work is lost, and the bound shows that it must be."""
        gap = self._problem.scaled(self._incumbent.bound - self._incumbent.profit)
        return gap < self._problem.step_of_work and self._loses_work(root)

    def _same_work(self, root: Subproblem, assignment: Ints) -> Subproblem | None:
        """The plans in which each order counts for as much work as it does now."""
        instance, order = self._problem.instance, root.pairs.order
        there = work_steps(instance, order, root.knapsack)
        kept = (there == work_steps(instance, order, assignment[order])) & (assignment[order] != NOWHERE)
        return holding(self._problem, root, assignment, kept)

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
