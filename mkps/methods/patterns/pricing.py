"""Pricing: the patterns worth the most once each family is charged its dual value."""

from dataclasses import dataclass, field

import numpy as np

from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.kernels.price_sets import MAX_FOUND, PricingGoal, make_found, search_sets
from mkps.methods.kernels.price_states import make_states, search_states
from mkps.methods.kernels.shortlist import (
    EPSILON,
    MAX_QUOTA,
    PricingProblem,
    Relaxed,
    build_shortlist,
    make_shortlist,
    tabulate,
)
from mkps.methods.patterns.branching import Group
from mkps.methods.patterns.master import Pattern
from mkps.methods.patterns.packing import Packer
from mkps.model.amounts import Floats, Ints

_FIRST_WORK = 30_000
_PATTERNS_KEPT = 4
_LONG_LIST = 60


@dataclass
class Query:
    """One pricing problem, and what has been found out about it."""

    group: Group
    duals: Floats
    threshold: float  # only patterns worth more are wanted; it follows the best one found
    step: float = -np.inf  # by how much a pattern must beat the last one found; -inf lists them all
    exact: bool = True  # whether patterns are packed, or valued with divisible orders
    rounding: float = 0.0
    most: int = MAX_FOUND
    upper: float = np.inf  # no pattern is worth more, rounding errors included
    patterns: list[Pattern] = field(default_factory=list)

    def subproblem(self, quota: int = 0, at_most: bool = False) -> PricingProblem:
        return PricingProblem(
            self.group.kind, self.group.status, self.duals, float(self.threshold), quota, at_most
        )


class Pricer:
    """Answers queries with whichever of the two pricing kernels has been quicker for that kind of knapsack."""

    def __init__(self, packer: Packer) -> None:
        self._packer, self._problem, self._signals = packer, packer.problem, packer.bench.signals
        families, kinds = self._problem.families, len(self._problem.knapsacks_of)
        self._shortlist, self._found, self._states = (
            make_shortlist(families),
            make_found(families),
            make_states(),
        )
        # Bounds can charge a pinned family for its order, but the search over states cannot make it take one.
        strict = packer.curves._replace(pinned_stop=self._problem.usable_stop * self._problem.needs_order)
        self._curves = {False: strict, True: packer.curves}  # by whether they are for the search over states
        lightest = np.cumsum(np.sort(packer.curves.setup_weight.min(axis=0)))
        self._most_members = max(
            MAX_QUOTA + 1, int(np.searchsorted(lightest, packer.curves.capacity.max(), "right"))
        )
        self._cost = [[_FIRST_WORK, 3 * _FIRST_WORK] for _ in range(kinds)]  # of each kernel, as last seen
        self._distance = [
            1.0
        ] * kinds  # a little more than the best pattern was below the bound, when last seen

    def rounding(self, duals: Floats) -> float:
        """More than floating point can lower a bound below the worth of a pattern that it covers.

        Rounding is monotone, so only the pattern's own terms count, and no pattern has more than so many.
        """
        sizes = np.sort(self._problem.family_magnitude + np.abs(duals))[-self._most_members :]
        return EPSILON * (len(sizes) + 8) * (1 + float(sizes.sum()))

    def price(self, query: Query, effort: int) -> bool:
        """Answer the query with about this much work at most. Returns whether the search was complete.

        The kernel that was cheaper of late goes first. They take turns, with growing budgets, until one finishes.
        """
        signals, cost, limit = self._signals, self._cost[query.group.kind], self._signals[WORK] + effort
        sets_only = not query.exact
        while True:
            by_states = not sets_only and cost[1] < cost[0]
            before, threshold, known = int(signals[WORK]), query.threshold, len(query.patterns)
            work = int(limit - before if sets_only else min(3 * max(cost), limit - before))
            complete = self.search_states(query, work) if by_states else self.search_sets(query, work)
            if not sets_only:
                spent = int(signals[WORK]) - before
                cost[by_states] = (3 * cost[by_states] + spent) // 4 if complete else max(work, spent)
                cost[not by_states] = max(_FIRST_WORK, cost[not by_states] * 49 // 50)  # to get another try
            if query.exact and any(
                self._problem.needs_order[p.members].any() for p in query.patterns[known:]
            ):
                # The kernel may have overrated these. The memo has their true values now, but only the
                # search over sets looks there.
                best = (
                    max(p.value - query.duals[p.members].sum() for p in query.patterns[known:]) + query.step
                )
                if best < query.threshold - query.step - 0.5:
                    query.threshold, complete, sets_only = max(threshold, best), False, True
            if complete or signals[WORK] >= limit or signals[HALT]:
                return complete

    def shortlist(self, query: Query) -> Ints:
        """All the families that are in some pattern above the threshold, and perhaps more."""
        return self._shortlist.families[: self._relax(query.subproblem()).listed]

    def search_sets(self, query: Query, work: int) -> bool:
        """Search the patterns with fewer families than the relaxation takes apart from those with more."""
        subproblem = query.subproblem()
        relaxed = self._relax(subproblem)
        query.upper = min(
            query.upper, max(relaxed.bound + query.rounding, query.threshold - max(0, query.step))
        )
        if relaxed.bound <= query.threshold:
            return True
        fewer, quotas = int(relaxed.size), []
        if fewer < MAX_QUOTA and relaxed.listed - relaxed.forced > 12:
            quotas = [(fewer, True), (fewer + 1, False)][:: -1 if relaxed.size - fewer > 0.5 else 1]
        unfinished = -np.inf
        for quota, at_most in quotas or [(0, False)]:
            if quotas:
                relaxed = self._relax(subproblem := query.subproblem(quota, at_most))
            if relaxed.bound > query.threshold:
                self._tabulate(subproblem, relaxed)
                goal = PricingGoal(query.step, query.exact, query.most - len(query.patterns), work)
                count, query.threshold, complete = search_sets(
                    self._packer.evaluator, self._shortlist, self._found, subproblem, relaxed, goal
                )
                self._collect(query, max(0, count - _PATTERNS_KEPT) if query.step >= 0 else 0, count)
                unfinished = unfinished if complete else max(unfinished, relaxed.bound)
        query.upper = min(query.upper, max(unfinished, query.threshold) + query.rounding)
        return unfinished == -np.inf

    def search_states(self, query: Query, work: int) -> bool:
        """Answer the query by dynamic programming. Returns whether that finished within the work."""
        relaxed = self._relax(subproblem := query.subproblem(), by_states=True)
        query.upper = min(query.upper, max(relaxed.bound + query.rounding, query.threshold - query.step))
        if relaxed.bound <= query.threshold:
            return True
        # The states grow steeply with the distance from the bound, so in a long list aim near the bound first.
        bound, kind, limit = relaxed.bound, query.group.kind, self._signals[WORK] + work
        distance = self._distance[kind] if relaxed.listed > _LONG_LIST else np.inf
        while True:
            if (aim := bound - distance) < (bound + query.threshold) / 2:
                aim = query.threshold
            if aim != subproblem.threshold:
                relaxed = self._relax(subproblem := subproblem._replace(threshold=float(aim)), by_states=True)
            count, reached, complete = 0, aim, True
            if relaxed.bound > aim:
                self._tabulate(subproblem, relaxed, by_states=True)
                goal = PricingGoal(query.step, True, _PATTERNS_KEPT, int(limit - self._signals[WORK]))
                count, reached, complete = search_states(
                    self._packer.evaluator,
                    self._shortlist,
                    self._states,
                    self._found,
                    subproblem,
                    relaxed,
                    goal,
                )
            if count or not complete or aim == query.threshold:
                break
            distance *= 2
        self._collect(query, 0, count)
        if complete:
            query.threshold, self._distance[kind] = reached, max(0.1, 1.3 * (bound - reached))
        if complete:  # a state's worth is summed order by order
            terms = self._problem.orders + self._problem.families + 8
            rounding = 2 * EPSILON * terms * (self._problem.magnitude + float(np.abs(query.duals).sum()))
            query.upper = min(query.upper, query.threshold + rounding)
        return complete

    def _relax(self, subproblem: PricingProblem, by_states: bool = False) -> Relaxed:
        self._signals[WORK] += 3_000 + 50 * self._problem.families
        return Relaxed(*build_shortlist(self._curves[by_states], self._shortlist, subproblem, by_states))

    def _tabulate(self, subproblem: PricingProblem, relaxed: Relaxed, by_states: bool = False) -> None:
        self._signals[WORK] += 5_000 + 50 * relaxed.listed
        ratios = self._problem.price_grid[subproblem.kind]
        tabulate(self._curves[by_states], self._shortlist, subproblem, relaxed, ratios)

    def _collect(self, query: Query, first: int, count: int) -> None:
        found, kind = self._found, query.group.kind
        for at in range(first, count):
            members, value = np.sort(found.members[found.ends[at] : found.ends[at + 1]]), int(found.value[at])
            if value == IMPOSSIBLE or (query.exact and self._problem.needs_order[members].any()):
                value = self._packer.value(kind, members)
            query.patterns.append(Pattern(kind, members, value, query.exact))
