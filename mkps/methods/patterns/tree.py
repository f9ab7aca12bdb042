"""The search tree: best bound first, with plunges."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.shortlist import FORCED
from mkps.methods.patterns.branching import Brancher, Choice, Node
from mkps.methods.patterns.columns import Certificate, ColumnGenerator
from mkps.methods.patterns.heuristics import Heuristics
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Floats
from mkps.model.evaluation import NOWHERE

_MOST_EFFORT = 200_000_000  # for one pricing problem
_PLUNGE_SHARE = 0.8  # a plunge goes on while its gap is at least this share of the widest
_NODES_PER_ROUNDING = 10


class Branch(NamedTuple):
    node: Node
    bound: float
    duals: Floats  # its parent's
    choice: Choice | None


class Tree:
    def __init__(self, tools: PatternTools, heuristics: Heuristics) -> None:
        self._tools, self._run = tools, tools.run
        self._heuristics, problem = heuristics, tools.problem
        self.columns = ColumnGenerator(tools)
        self.root, self._brancher = Node.root(problem), Brancher(problem)
        duals = self.columns.first_duals if heuristics.first_duals is None else heuristics.first_duals
        self.certificate = Certificate(np.inf, duals, [], False)  # the root's
        self.rooted = False  # whether the root's bound is final
        self._estimating = not heuristics.packs_exactly
        self._open: list[tuple[float, int, Branch]] = []
        self._tickets = itertools.count(0, -1)  # falling, so that the newest of equals comes first
        self._set_aside = -np.inf  # the highest bound among the nodes that were closed
        self._run.details["nodes"] = 1

    @property
    def exhausted(self) -> bool:
        return self.rooted and not self._open

    def bound_root(self, work: int) -> None:
        """Go on with the root for about this much work: on estimated pattern values first, if they are close."""
        run, columns = self._run, self.columns
        limit = run.clock.work + work
        while not self.rooted and not run.gap_closed and run.clock.work < limit:
            profit = run.profit
            self.certificate, solution = columns.converge(
                self.root,
                self.certificate.duals,
                work=limit - run.clock.work,
                exact=not self._estimating,
                is_root=True,
            )
            self._heuristics.round(solution)
            if run.clock.work >= limit and not self._estimating:
                return
            if self._estimating:
                self._estimating = False
            elif not self.certificate.complete and columns.effort < _MOST_EFFORT:
                columns.effort *= 4
            elif run.profit == profit:  # a better plan makes it worth converging further
                self.rooted = True
                self._push(Branch(self.root, self.certificate.bound, self.certificate.duals, None))

    def explore(self, work: int) -> None:
        run, limit = self._run, self._run.clock.work + work
        while self._open and not run.gap_closed and run.clock.work < limit:
            branch: Branch | None = heapq.heappop(self._open)[-1]
            while branch is not None and (branch := self._visit(branch, work)) is not None:
                if run.clock.work > limit or branch.bound - run.profit < _PLUNGE_SHARE * (
                    self._highest() - run.profit
                ):
                    self._push(branch)
                    break
            run.record_bound(max(self._set_aside, self._highest()))

    def _visit(self, branch: Branch, work: int) -> Branch | None:
        """Bound a node, and split it unless that prunes it. Returns one child, and queues the other."""
        run, (node, bound, duals, choice), flow = self._run, branch, None
        if node.decided and not run.can_prune(bound):
            bound = min(bound, self._value_of(node))
        elif not run.can_prune(bound):
            run.details["nodes"] += 1
            certificate, solution = self.columns.converge(node, duals, work=work)
            self._brancher.learn(choice, bound - max(certificate.bound, run.profit))
            bound, duals = min(bound, certificate.bound), certificate.duals
            self._heuristics.round(
                solution, even_if_fractional=run.details["nodes"] % _NODES_PER_ROUNDING == 0
            )
            if not run.can_prune(bound):
                flow = np.zeros((len(node.groups), self._tools.problem.families))
                for pattern, share in solution.chosen if solution else ():
                    flow[node.group_of(pattern.kind, pattern.members), pattern.members] += share
                node = self.columns.narrow(node, certificate)
        if flow is None:
            self._set_aside = max(self._set_aside, bound)
            return None
        if node.decided:
            return Branch(node, bound, duals, None)
        first, second = (
            Branch(child, bound, duals, choice) for child, choice in self._brancher.split(node, flow)
        )
        self._push(second)
        return first

    def _value_of(self, node: Node) -> float:
        """The value of the one assignment of families that a decided node leaves, in whole numbers."""
        run, forced = self._run, node.status == FORCED
        home = np.where(forced.any(axis=0), forced.argmax(axis=0), NOWHERE)
        if not self._tools.packer.all_fit(home) or (home[node.required] == NOWHERE).any():
            return -np.inf
        self._tools.pack_and_keep(home)
        run.clock.check()
        return sum(
            self._tools.packer.pack(kind, members).upper
            for kind, members in self._tools.problem.patterns_in(home)
        )

    def _push(self, branch: Branch) -> None:
        heapq.heappush(self._open, (-branch.bound, next(self._tickets), branch))

    def _highest(self) -> float:
        return -self._open[0][0] if self._open else -np.inf
