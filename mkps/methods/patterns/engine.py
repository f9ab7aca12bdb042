"""The pattern engine, which decides family by family. It takes the instances in which no family splits."""

import numpy as np

from mkps.methods.core.carry_over import trimmed
from mkps.methods.core.clock import Clock
from mkps.methods.core.conflict import clashing_rules, conflict
from mkps.methods.core.engine import Engine
from mkps.methods.core.rules import CompiledRules
from mkps.methods.patterns.branch_and_price import branch_and_price
from mkps.methods.patterns.feasibility import overloads_of_required, required_setups
from mkps.methods.patterns.search import search_patterns
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.plan import Plan


class PatternEngine(Engine):
    tools: PatternTools

    @staticmethod
    def check_rules(instance: Instance, clock: Clock) -> None:
        _required_homes(instance, clock, None)

    def first_plan(self, carried: Ints | None, *, may_give_up: bool) -> tuple[Plan, int]:
        run, instance = self.run, self.run.instance
        if run.start is not None:
            home = run.start.home
        else:
            earlier = None if carried is None else Plan(instance.replace(rules=()), carried).home
            home = _required_homes(instance, run.clock, earlier)
        self.tools = PatternTools(run, run.clock.check) if may_give_up else PatternTools(run)
        if run.start is None and carried is not None:
            needed = _least_assignment(self.tools.packer.plan(home))
            run.start = Plan(instance, trimmed(instance, carried, needed))
            home = run.start.home
        return self.tools.greedy(home)

    def prove(self) -> None:
        branch_and_price(self.tools)

    def search(self) -> None:
        search_patterns(self.tools)


def _least_assignment(plan: Plan) -> Ints:
    """Of a plan, only the orders that rules call for: the mandatory ones, and one in each other family that runs."""
    needed = CompiledRules(plan.instance).mandatory
    accepted = plan.accepted[np.argsort(~needed[plan.accepted], kind="stable")]
    needed[accepted[np.unique(plan.instance.family_of[accepted], return_index=True)[1]]] = True
    return np.where(needed, plan.assignment, NOWHERE)


def _required_homes(instance: Instance, clock: Clock, preferred: Ints | None) -> Ints:
    if (home := required_setups(instance, clock, preferred)) is None:
        clashing = clashing_rules(instance, clock, lambda fewer, own: required_setups(fewer, own) is not None)
        raise conflict(instance, clashing, overloads_of_required(instance))
    return home
