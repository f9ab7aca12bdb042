"""The order of work: the root's bound, annealing and the tree take turns, with more work each round."""

import math

import numpy as np

from mkps.amounts import Ints
from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.annealing import Annealer
from mkps.methods.lagrangian.bound import Bound, Tools
from mkps.methods.lagrangian.goal import Goal
from mkps.methods.lagrangian.subproblem import Subproblem, with_pins_met
from mkps.methods.lagrangian.tree import Tree
from mkps.methods.lagrangian.tune import P

_WORK_BETWEEN_REPORTS = 20_000_000
_LEAST_WORK = 200_000
_COOLING_STEPS = 12


class Engine:
    """Improves the goal's plan and bound, a round at a time."""

    def __init__(self, tools: Tools, root: Subproblem, goal: Goal, clock: Clock) -> None:
        self._tools, self._goal, self._clock = tools, goal, clock
        self._root = Bound(tools, root, tools.first_multipliers, P.stride * tools.typical)
        self.tree = Tree(tools, goal, clock, self._root)
        self._random = np.random.RandomState(0)
        self._annealer: Annealer | None = None
        self._first_work = self.work = max(_LEAST_WORK, P.w0 * len(root.pairs.order))
        self.idle_rounds = 0  # since the plan last improved

    def play_round(self, tree_share: float = 1.0) -> None:
        goal, floor = self._goal, self._goal.floor
        goal.phase("bound")
        self._improve_bound()
        if not goal.reached:
            goal.phase("search")
            self._anneal(int(self.work * max(P.amin_share, P.adecay ** max(0, self.idle_rounds - 1))))
        self.idle_rounds = 0 if goal.floor > floor else self.idle_rounds + 1
        # A tree of a few nodes proves nothing that the root does not.
        nodes = self.work / (P.rounds * self._root.work_per_round + 1)
        if not goal.reached and (nodes > P.minnodes or self._root.work_per_round < 5000):
            goal.phase("tree")
            self.tree.explore(int(self.work * tree_share * P.tshare))
        if P.log: print(f"round {self.work/1e6:.1f}M floor {goal.floor} bound {goal.bound} root rounds {self._root.rounds} nodes {self.tree.nodes} at {self._clock.work/1e6:.0f}M {self._clock.elapsed:.2f}s")
        self.work = int(self.work * P.grow)

    def _improve_bound(self) -> None:
        """Descend quickly at first, as the annealing needs good multipliers, and then with what can be spared."""
        goal, clock, root, choices = self._goal, self._clock, self._root, self._tools.choices
        limit = clock.work + int(self.work * (P.rshare if root.rounds < P.early else 0.15))
        last = min(root.rounds + 300, P.maxrounds)
        if root.rounds >= P.early:
            root.restart()
        while not goal.reached and clock.work < limit and root.rounds < last:
            wanted = choices.scaled(goal.floor + 1)
            gap = min(choices.scaled(goal.bound + 1) - wanted, 0.5 * self._tools.typical * len(root.sub.pairs.capacity))
            work = min(limit - clock.work, _WORK_BETWEEN_REPORTS)
            root.improve(min(100, last - root.rounds), work=work, enough=wanted, tolerance=P.vtol * gap)
            if (found := root.found()) is not None:
                goal.keep(choices.assignment(root.sub.with_placed(found)))
            clock.check()
            goal.record_bound(choices.unscaled(root.certify(0.1 * P.vtol * gap)))

    def _anneal(self, work: int) -> None:
        """Cool once from the best plan. The cooling is hastened if the time limit would cut it short."""
        goal, clock, choices, root = self._goal, self._clock, self._tools.choices, self._root
        assignment = goal.assignment
        sub = with_pins_met(choices, root.sub, assignment, self._random)
        if sub is None or not len(sub.pairs.order):
            if sub is not None:
                goal.keep(choices.assignment(sub.decisions.placed))
            return
        if self._annealer is None or self._annealer.sub is not sub:
            self._annealer = Annealer(self._tools, sub, seed=self.work)
        annealer = self._annealer
        annealer.guide(root.multipliers, root.usage[np.searchsorted(root.sub.decisions.free, sub.decisions.free)])
        if assignment is not None:
            annealer.start_from(assignment)
        if assignment is None or self.work <= P.rebuilds * self._first_work:
            annealer.rebuild()
        began, time_left, done, offered = clock.work, clock.remaining, 0.0, -math.inf
        while not goal.reached and done < 1:
            annealer.advance(min(work // _COOLING_STEPS, _WORK_BETWEEN_REPORTS), P.temp * P.end**done)
            if annealer.best_value > max(offered, choices.scaled(goal.floor + 1) - 1) or (goal.assignment is None and annealer.best_value > offered):
                offered = annealer.best_value
                goal.keep(annealer.best)
            clock.check()
            hurry = 1.05 * (1 - clock.remaining / time_left) if 0 < time_left < math.inf else 0.0
            done = max((clock.work - began) / work, hurry)
