"""Plans for an instance with more pairs of orders and knapsacks than memory or time allow.

Each order gets a shortlist of its knapsacks, and the Lagrangian engine solves that smaller instance. Its plans are
plans of the whole. Its bounds and conflicts prove nothing about the whole, which keeps a crude bound.
"""

import numpy as np

from mkps.errors import RuleConflict
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.core.eligibility import eligible_pairs
from mkps.methods.core.engine import Engine
from mkps.methods.core.next_fit import crude_bound
from mkps.methods.core.rules import CompiledRules
from mkps.methods.core.run import Run
from mkps.methods.lagrangian.annealing import SECONDS_PER_PAIR
from mkps.methods.lagrangian.engine import LagrangianEngine
from mkps.model.amounts import Flags, Ints, row_blocks
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result

MOST_PAIRS = 4_000_000  # the Lagrangian engine takes about 300 bytes for each
_LISTED_PAIRS = 500_000  # more give better plans in the end, and fewer give good ones sooner
_SHORTEST_LIST = 4
_SECONDS_PER_CELL = 5e-8  # what making the shortlists takes


def needs_shortlists(instance: Instance, seconds: float) -> bool:
    """Whether listing all the pairs would take too much memory, or more than these seconds."""
    return int(np.count_nonzero(instance.units.order_allowed)) > min(
        MOST_PAIRS, (seconds + 1) / SECONDS_PER_PAIR
    )


class ShortlistEngine(Engine):
    @staticmethod
    def check_rules(instance: Instance, clock: Clock) -> None:
        """No conflict can be seen without listing all the pairs."""

    def first_plan(self, carried: Ints | None, *, may_give_up: bool) -> tuple[Plan, int]:
        run, instance = self.run, self.run.instance
        if may_give_up and run.clock.remaining < _SECONDS_PER_CELL * instance.units.profit.size:
            run.clock.stop("time_limit")
            raise Stopped
        self._random = np.random.default_rng(0)
        try:
            self._part = self._begin(carried, run.start)
        except RuleConflict:
            raise Stopped from None
        if self._part.start is not None and run.start is None:
            run.start = Plan(instance, self._part.start.assignment)
        return Plan(instance, self._part.plan.assignment), crude_bound(instance) // run.money_step

    def prove(self) -> None:
        """Each time that one set of shortlists has nothing more to give, another is drawn."""
        while not self.run.gap_closed:
            self.search()
            self.run.clock.check()
            del self._part.engine
            self._part = self._begin(self.run.plan.assignment, self.run.plan)

    def search(self) -> None:
        self.run.phase("search")
        self._part.engine.search()

    def _begin(self, carried: Ints | None, start: Plan | None) -> Run:
        run = self.run
        listed = run.instance.allowing_only(_shortlists(run.instance, carried, self._random))
        part = Run(listed, run.settings, run.clock, self._take)
        part.start = None if start is None else Plan(listed, start.assignment)
        part.engine = LagrangianEngine(part)
        part.begin_with(*part.engine.first_plan(carried, may_give_up=False))
        return part

    def _take(self, result: Result) -> None:
        run = self.run
        if hasattr(run, "plan") and result.plan.profit_units > run.plan.profit_units:
            run.keep_if_better(Plan(run.instance, result.plan.assignment))
            if run.gap_closed:
                raise Stopped


def _shortlists(instance: Instance, carried: Ints | None, random: np.random.Generator) -> Flags:
    """[order, knapsack] the pairs that stay, with those of ``carried`` and of pinned setups.

    Half of a list is drawn for the family, so that its orders can share setups. A quarter is drawn for the order,
    so that a large family finds room, and a quarter is where the order earns most.
    """
    units, kept = instance.units, eligible_pairs(instance)
    orders, knapsacks = kept.shape
    length, pinned = max(_SHORTEST_LIST, _LISTED_PAIRS // max(orders, 1)), CompiledRules(instance).pinned
    of_family, best = random.random(pinned.shape, np.float32), min(-(-length // 4), knapsacks)
    for rows in row_blocks(orders, knapsacks):
        eligible, families = kept[rows], instance.family_of[rows]
        share = length / np.maximum(eligible.sum(axis=1, keepdims=True), 1)
        luck = random.random(eligible.shape, np.float32)
        chosen = (share >= 1) | (of_family[families] < share / 2) | (luck < share / 4) | pinned[families]
        loss = np.where(eligible, luck - units.profit[rows], np.inf)
        np.put_along_axis(chosen, np.argpartition(loss, best - 1, axis=1)[:, :best], True, axis=1)
        eligible &= chosen
    if carried is not None:
        placed = np.flatnonzero(carried != NOWHERE)
        kept[placed, carried[placed]] = True
    return kept
