"""The Lagrangian engine, which decides order by order. It takes the instances whose families may split."""

from functools import cached_property

import numpy as np

from mkps.methods.core.carry_over import trimmed
from mkps.methods.core.clock import Clock
from mkps.methods.core.conflict import FEW_RULES, clashing_rules, conflict, overloads_with_mandatory
from mkps.methods.core.engine import Engine
from mkps.methods.lagrangian.annealing import Annealer
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.incumbent import BestOfRun
from mkps.methods.lagrangian.mandatory import place_mandatory
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.rounds import Rounds
from mkps.methods.lagrangian.subproblem import Subproblem, root_of, subproblem
from mkps.methods.lagrangian.ties import has_ties, with_fewer_changeovers
from mkps.methods.lagrangian.tools import Tools
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.plan import Plan, violations

_IDLE_ROUNDS = 3
_TREE_SHARE_IN_SEARCH = 0.1
_LEAST_SEARCH = 20_000_000


class LagrangianEngine(Engine):
    @cached_property
    def tools(self) -> Tools:
        return Tools(PairProblem(self.run.instance), self.run.clock.signals)

    @property
    def root(self) -> Subproblem:
        assert self.tools.root is not None, "the rules were checked before the run began"
        return self.tools.root

    @staticmethod
    def check_rules(instance: Instance, clock: Clock) -> None:
        """The conflicts that show when the orders with one knapsack left are placed."""

        def may_hold(fewer: Instance, _: Clock) -> bool:
            return not fewer.rules or root_of(PairProblem(fewer)) is not None

        if not may_hold(instance, clock):
            overloads = overloads_with_mandatory(instance, np.full(len(instance.orders), NOWHERE))
            raise conflict(instance, clashing_rules(instance, clock, may_hold), overloads)

    def first_plan(self, carried: Ints | None, *, may_give_up: bool) -> tuple[Plan, int]:
        run, instance = self.run, self.run.instance
        tools = self.tools
        if tools.root is None:
            self.check_rules(instance, run.clock)
        assignment = self.complete(np.full(len(instance.orders), NOWHERE) if carried is None else carried)
        if assignment is None or violations(instance, assignment):
            assignment = self._meeting_rules(carried) if run.start is None else run.start.assignment
            if carried is not None:
                assignment = trimmed(instance, carried, assignment)
            if (fuller := self.complete(assignment)) is not None:
                assignment = fuller
        greedy = Plan(instance, assignment)
        if carried is not None and run.start is None:
            run.start = greedy
        bound = Bound(tools, self.root, tools.first_multipliers, 0.0).certify(np.inf)
        return greedy, tools.problem.unscaled(bound)

    def prove(self) -> None:
        run, rounds = self.run, self._rounds()
        try:
            self._play_first_round(rounds, 1.0)
            while not run.gap_closed:
                rounds.play_round()
        finally:
            run.details["nodes"] = max(1, rounds.tree.nodes)

    def search(self) -> None:
        rounds = self._rounds()
        self._play_first_round(rounds, _TREE_SHARE_IN_SEARCH)
        while not self.run.gap_closed and (rounds.idle_rounds < _IDLE_ROUNDS or rounds.work < _LEAST_SEARCH):
            rounds.play_round(_TREE_SHARE_IN_SEARCH)

    def with_fewer_changeovers(self) -> Plan:
        plan = self.run.plan
        if not has_ties(plan):
            return plan
        return with_fewer_changeovers(self.tools.problem, self.root, plan, self.run.clock)

    def complete(self, assignment: Ints) -> Ints | None:
        """Keep an assignment that fits, and fill the room that it leaves greedily.

        None if that leaves a mandatory order out. A pinned family may be left without an order.
        """
        tools, problem, root = self.tools, self.tools.problem, self.root.decisions
        sub = subproblem(problem, root._replace(placed=np.union1d(root.placed, problem.pairs_in(assignment))))
        if sub is None or not len(sub.pairs.order):
            return None if sub is None else problem.assignment(sub.decisions.placed)
        annealer = Annealer(tools, sub, tools.first_multipliers, np.zeros(len(sub.pairs.order)), pressure=3.0)
        annealer.rebuild(tolerance=0.3 * annealer.typical)
        return annealer.best if annealer.best_value > -np.inf else None

    def _rounds(self) -> Rounds:
        return Rounds(self.tools, self.root, BestOfRun(self.run, self.tools.problem), self.run.clock)

    def _play_first_round(self, rounds: Rounds, tree_share: float) -> None:
        """On a large instance the first bound takes a while, and the plan cannot be said to stall before it ends."""
        with self.run.clock.without_stalling():
            rounds.play_round(tree_share)

    def _meeting_rules(self, carried: Ints | None) -> Ints:
        instance, clock = self.run.instance, self.run.clock
        attempt = place_mandatory(instance, clock, carried)
        if attempt.complete:
            return attempt.assignment
        clashing = list(instance.rules)
        if len(clashing) <= FEW_RULES:
            clashing = clashing_rules(
                instance, clock, lambda fewer, own: place_mandatory(fewer, own).complete
            )
        overloads = overloads_with_mandatory(instance, attempt.assignment)
        raise conflict(instance, clashing, overloads, attempt.left_over)
