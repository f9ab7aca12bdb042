"""The branch-and-bound: depth-first passes that each prove a lower bound, until one meets the best plan.

A pass looks only for plans above its *cutoff*. A cutoff near the bound lets probing rule out most pairs,
whether or not a good plan is known yet. Each pass lowers the cutoff so as to take a few times as many nodes
as the last.
"""

from typing import NamedTuple

from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.branching import split
from mkps.methods.lagrangian.fixing import fix_by_probing
from mkps.methods.lagrangian.incumbent import Incumbent
from mkps.methods.lagrangian.subproblem import Decisions, Subproblem, subproblem
from mkps.methods.lagrangian.tools import Tools
from mkps.model.amounts import Floats

_WORK_PER_NODE = 100_000  # for what is done outside the kernels
_ROUNDS = 30  # of the descent at a node
_STRIDE, _TOLERANCE = 0.3, 0.03  # of that descent, as shares of the node's gap
_FEWEST_NODES = 8
_FIRST_STEPS = 32  # the first pass lowers the bound by this part of the gap
_BOUND_AGAIN = 0.7  # a node that probing leaves less than this share of its pairs is bounded again, not split


class OpenNode(NamedTuple):
    decisions: Decisions
    multipliers: Floats  # its parent's
    bound: int  # its parent's, in steps of money


class PassTree:
    def __init__(self, tools: Tools, incumbent: Incumbent, clock: Clock, nodes: int = 0) -> None:
        self._tools, self._incumbent, self._clock = tools, incumbent, clock
        self._stack: list[OpenNode] = []
        self._cutoff = self._step = self._last_pass = 0
        self.nodes = self._nodes_before = nodes

    def is_worth(self, work: int, root: Bound) -> bool:
        """Whether this much work pays for enough nodes. A tree of a few proves nothing that the root does not."""
        return _FEWEST_NODES * _ROUNDS * root.work_per_round < max(work, 1_000_000)

    def explore(self, root: Bound, work: int) -> None:
        """Go on for about this much work."""
        incumbent, limit = self._incumbent, self._clock.work + work
        while not incumbent.reached and self._clock.work < limit:
            if not self._stack:
                self._begin_pass(root)
            self._cutoff = max(self._cutoff, incumbent.floor)
            if (node := self._stack.pop()).bound > self._cutoff:
                self._stack += reversed(self._visit(node))
            self._clock.check()
            if not self._stack:
                incumbent.record_bound(max(self._cutoff, incumbent.floor))

    def _begin_pass(self, root: Bound) -> None:
        incumbent, nodes = self._incumbent, self.nodes - self._nodes_before
        if not self._step:
            self._step = (incumbent.bound - incumbent.floor) // _FIRST_STEPS
        elif nodes < 2 * self._last_pass or nodes < 10:
            self._step *= 2
        elif nodes > 6 * self._last_pass:
            self._step = self._step * 2 // 3
        self._step, self._last_pass, self._nodes_before = max(1, self._step), nodes, self.nodes
        near_the_end = incumbent.bound - incumbent.floor < 1.5 * self._step
        self._cutoff = incumbent.floor if near_the_end else incumbent.bound - self._step
        self._stack = [OpenNode(root.sub.decisions, root.multipliers.copy(), incumbent.bound)]

    def _visit(self, node: OpenNode) -> list[OpenNode]:
        """Bound a node, and return its children, the more promising first. There are none if it is pruned."""
        tools, problem = self._tools, self._tools.problem
        self.nodes += 1
        self._clock.count(_WORK_PER_NODE)
        sub = subproblem(problem, node.decisions)
        if sub is None or self._is_leaf(sub):
            return []
        wanted = problem.scaled(self._cutoff + 1)
        gap = max(problem.scaled(node.bound + 1) - wanted, 1)
        bound = Bound(tools, sub, node.multipliers, _STRIDE * min(gap, tools.typical))
        bound.improve(_ROUNDS, enough=wanted, tolerance=_TOLERANCE * gap)
        if (found := bound.found()) is not None:
            self._incumbent.keep(found)
            self._cutoff = max(self._cutoff, self._incumbent.floor)
            wanted = problem.scaled(self._cutoff + 1)
        value = bound.certify(_TOLERANCE * min(gap, abs(bound.estimate - wanted)))
        if value < wanted:
            return []
        narrowed = subproblem(problem, fix_by_probing(bound, value - wanted))
        self._clock.count(_WORK_PER_NODE)
        if narrowed is None or self._is_leaf(narrowed):
            return []
        most = min(node.bound, problem.unscaled(value))
        if len(narrowed.pairs.order) < _BOUND_AGAIN * len(sub.pairs.order):
            return [OpenNode(narrowed.decisions, bound.multipliers, most)]
        return [OpenNode(child, bound.multipliers, most) for child in split(bound, narrowed)]

    def _is_leaf(self, sub: Subproblem) -> bool:
        """Whether nothing is left to decide. The plan is then offered to the incumbent."""
        if not len(sub.pairs.order):
            self._incumbent.keep(self._tools.problem.assignment(sub.decisions.placed))
        return not len(sub.pairs.order)
