"""The branch-and-bound: depth-first passes that each prove a lower bound, until one meets the best plan.

A pass looks only for plans above its *cutoff*. A cutoff near the bound lets probing rule out most pairs,
whether or not a good plan is known yet. Each pass lowers the cutoff so as to take a few times as many nodes
as the last.
"""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.bound import Bound, Tools
from mkps.methods.lagrangian.branching import split
from mkps.methods.lagrangian.fixing import fix_by_probing
from mkps.methods.lagrangian.goal import Goal
from mkps.methods.lagrangian.subproblem import Decisions, Subproblem, subproblem
from mkps.methods.lagrangian.tune import P

_WORK_PER_NODE = 100_000  # for what is done outside the kernels


class Node(NamedTuple):
    decisions: Decisions
    multipliers: Floats  # its parent's
    bound: int  # its parent's, in steps of money


class Tree:
    def __init__(self, tools: Tools, goal: Goal, clock: Clock, root: Bound) -> None:
        self._tools, self._goal, self._clock, self._root = tools, goal, clock, root
        self._stack: list[Node] = []
        self._cutoff = self._step = self._nodes_before = self._last_pass = self.nodes = 0

    def explore(self, work: int) -> None:
        """Go on for about this much work."""
        goal, limit = self._goal, self._clock.work + work
        while not goal.reached and self._clock.work < limit:
            if not self._stack:
                self._begin_pass()
            self._cutoff = max(self._cutoff, goal.floor)
            if (node := self._stack.pop()).bound > self._cutoff:
                self._stack += reversed(self._visit(node))
            self._clock.check()
            if not self._stack:
                goal.record_bound(max(self._cutoff, goal.floor))
                if P.log: print(f"pass cutoff {self._cutoff} floor {goal.floor} nodes {self.nodes - self._nodes_before} at {self._clock.work/1e6:.0f}M")

    def _begin_pass(self) -> None:
        goal, nodes = self._goal, self.nodes - self._nodes_before
        if not self._step:
            self._step = (goal.bound - goal.floor) // P.first
        elif nodes < 2 * self._last_pass or nodes < 10:
            self._step *= 2
        elif nodes > 6 * self._last_pass:
            self._step = self._step * 2 // 3
        self._step, self._last_pass, self._nodes_before = max(1, self._step), nodes, self.nodes
        near_the_end = goal.bound - goal.floor < 1.5 * self._step
        self._cutoff = goal.floor if near_the_end else goal.bound - self._step
        self._stack = [Node(self._root.sub.decisions, self._root.multipliers.copy(), goal.bound)]

    def _visit(self, node: Node) -> list[Node]:
        """Bound a node, and return its children, the more promising first. There are none if it is pruned."""
        tools, choices = self._tools, self._tools.choices
        self.nodes += 1
        self._clock.count(_WORK_PER_NODE)
        sub = subproblem(choices, node.decisions)
        if sub is None or self._is_leaf(sub):
            return []
        wanted = choices.scaled(self._cutoff + 1)
        gap = max(choices.scaled(node.bound + 1) - wanted, 1)
        bound = Bound(tools, sub, node.multipliers, P.nstride * min(gap, tools.typical))
        bound.improve(P.rounds, enough=wanted, tolerance=P.ntol * gap)
        if (found := bound.found()) is not None:
            self._goal.keep(choices.assignment(sub.with_placed(found)))
            self._cutoff = max(self._cutoff, self._goal.floor)
            wanted = choices.scaled(self._cutoff + 1)
        value = bound.certify(P.ntol * min(gap, abs(bound.estimate - wanted)))
        if value < wanted:
            return []
        narrowed = subproblem(choices, fix_by_probing(bound, value - wanted))
        self._clock.count(_WORK_PER_NODE)
        if narrowed is None or self._is_leaf(narrowed):
            return []
        most = min(node.bound, choices.unscaled(value))
        if len(narrowed.pairs.order) < P.redo * len(sub.pairs.order):
            return [Node(narrowed.decisions, bound.multipliers, most)]
        return [Node(child, bound.multipliers, most) for child in split(bound, narrowed)]

    def _is_leaf(self, sub: Subproblem) -> bool:
        """Whether nothing is left to decide. The plan is then offered to the goal."""
        if not len(sub.pairs.order):
            self._goal.keep(self._tools.choices.assignment(sub.decisions.placed))
        return not len(sub.pairs.order)
