"""From the master's patterns to plans: rounding, diving, and the local search that polishes what they give."""

from collections.abc import Iterable

import numpy as np

from mkps.methods.patterns.branching import Node
from mkps.methods.patterns.columns import ColumnGenerator
from mkps.methods.patterns.local_search import LocalSearch, whole_orders_matter
from mkps.methods.patterns.master import Pattern, Solution
from mkps.methods.patterns.problem import Problem
from mkps.methods.patterns.refill import (
    Refiller,
    duals_between,
    families_per_knapsack,
    has_many_small_families,
)
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Floats, Ints
from mkps.model.evaluation import NOWHERE

_FIRST_REFILL_WORK = 2_000_000


class Heuristics:
    """The ways to better plans. Making it runs a short search from the run's plan."""

    def __init__(self, tools: PatternTools) -> None:
        self._tools, self._run = tools, tools.run
        self._local, self._random = LocalSearch(tools), np.random.RandomState(0)
        self._local.first_descent()
        self.many_small = has_many_small_families(tools)
        self._refiller: Refiller | None = None
        self.first_duals: Floats | None = None  # a better start for column generation than its own
        if self.many_small and not self._run.gap_closed:
            self._refiller = Refiller(tools)
            self._refiller.improve(_FIRST_REFILL_WORK)
            self.first_duals = duals_between(self._refiller.relaxation, tools)
        self.packs_exactly = whole_orders_matter(tools)

    def improve(self, home: Ints, work: int = 1) -> None:
        """Search from these setups: at least one descent."""
        self._local.start_from(home, exact=self.packs_exactly)
        self._local.advance(work, patience=1 << 40)

    def improve_best(self, work: int) -> None:
        self.improve(self._run.plan.home, work)
        if self._refiller:
            # The longer the patterns, the less the other parts of the method achieve with the same work.
            self._refiller.improve(int(work * min(families_per_knapsack(self._tools) / 5, 24)))

    def round(self, solution: Solution | None, even_if_fractional: bool = True) -> None:
        run = self._run
        if solution is None or run.gap_closed or not (solution.whole or even_if_fractional):
            return
        home = homes_of(self._tools.problem, (pattern for pattern, _ in solution.chosen))
        if home is not None and solution.whole:
            self._tools.pack_and_keep(home)
        elif home is not None:
            self.improve(home)

    def dive(self, columns: ColumnGenerator, node: Node, duals: Floats, work: int) -> None:
        """Fix one of the LP's largest fractional patterns after another, rounding on the way."""
        run, limit = self._run, self._run.clock.work + work
        while not run.gap_closed and run.clock.work < limit:
            certificate, solution = columns.converge(node, duals, work=work // 4)
            self.round(solution)
            loose = (
                [pattern for pattern, share in solution.chosen if share < 1 - 1e-6 and len(pattern.members)]
                if solution
                else []
            )
            if not loose:
                return
            pattern = loose[min(self._random.geometric(0.6), len(loose)) - 1]
            knapsack = node.groups[node.group_of(pattern.kind, pattern.members)].knapsacks[:1]
            node = columns.narrow(node, certificate).barring(
                np.arange(self._tools.problem.families), knapsack
            )
            node, duals = node.forcing(pattern.members, knapsack[0]), certificate.duals


def homes_of(problem: Problem, patterns: Iterable[Pattern]) -> Ints | None:
    """Give the patterns a knapsack each, first come first served, less the families that are taken.

    None if a required family is left out.
    """
    home = np.full(problem.families, NOWHERE)
    vacant = [knapsacks[::-1].tolist() for knapsacks in problem.knapsacks_of]
    overlapping = []
    for pattern in patterns:
        if (home[pattern.members] != NOWHERE).any():
            overlapping.append(pattern)
        elif vacant[pattern.kind] and len(pattern.members):
            home[pattern.members] = vacant[pattern.kind].pop()
    for pattern in overlapping:
        if vacant[pattern.kind]:
            home[pattern.members[home[pattern.members] == NOWHERE]] = vacant[pattern.kind].pop()
    return None if (home[problem.required] == NOWHERE).any() else home
