"""Pricing: the patterns worth the most once each family is charged its dual value."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.core.packing import Packer
from mkps.methods.exact.branching import Group
from mkps.methods.exact.master import Pattern
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.kernels.price_sets import MAX_FOUND, make_found, search_sets
from mkps.methods.kernels.price_states import make_states, sweep_states
from mkps.methods.kernels.shortlist import EPSILON, MAX_QUOTA, draw_up, make_shortlist, tabulate

_FIRST_WORK = 30_000
_PATTERNS_KEPT = 4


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


class Listed(NamedTuple):
    for_sweep: bool
    forced: int
    length: int
    price: float
    bound: float
    size: float


class Pricer:
    def __init__(self, packer: Packer) -> None:
        self._packer, self._problem, self._signals = packer, packer.problem, packer.bench.signals
        families, kinds = self._problem.families, len(self._problem.knapsacks_of)
        self._short, self._found, self._states = make_shortlist(families), make_found(families), make_states()
        # Bounds can charge a needy family for its order, but the sweep's states cannot make it take one.
        strict = packer.curves._replace(needy_stop=self._problem.reach * self._problem.needy)
        self._curves = {False: strict, True: packer.curves}  # by whether they are for the sweep
        lightest = np.cumsum(np.sort(packer.curves.setup_weight))
        self._most_members = max(
            MAX_QUOTA + 1, int(np.searchsorted(lightest, packer.curves.capacity.max(), "right"))
        )
        self._cost = [[_FIRST_WORK, 3 * _FIRST_WORK] for _ in range(kinds)]  # of each kernel, as last seen

    def rounding(self, duals: Floats) -> float:
        """More than floating point can lower a bound below the worth of a pattern that it covers.

        Rounding is monotone, so only the pattern's own terms count, and no pattern has more than so many.
        """
        sizes = np.sort(self._problem.stakes + np.abs(duals))[-self._most_members :]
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
            complete = self.sweep_states(query, work) if by_states else self.search_sets(query, work)
            if not sets_only:
                spent = int(signals[WORK]) - before
                cost[by_states] = (3 * cost[by_states] + spent) // 4 if complete else max(work, spent)
                cost[not by_states] = max(_FIRST_WORK, cost[not by_states] * 49 // 50)  # to get another try
            if query.exact and any(self._problem.needy[p.members].any() for p in query.patterns[known:]):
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
        return self._short.families[: self._draw_up(query, 0, False, False).length]

    def search_sets(self, query: Query, work: int) -> bool:
        """Search the patterns with fewer families than the relaxation takes apart from those with more."""
        packer, kind = self._packer, query.group.kind
        listed = self._draw_up(query, 0, False, False)
        query.upper = min(
            query.upper, max(listed.bound + query.rounding, query.threshold - max(0, query.step))
        )
        if listed.bound <= query.threshold:
            return True
        fewer = int(listed.size)
        quotas = (
            [(fewer, True), (fewer + 1, False)]
            if fewer < MAX_QUOTA and listed.length - listed.forced > 12
            else []
        )
        if listed.size - fewer > 0.5:
            quotas.reverse()
        unfinished = -np.inf
        for quota, at_most in quotas or [(0, False)]:
            listed = self._draw_up(query, quota, at_most, False) if quotas else listed
            if listed.bound > query.threshold:
                self._tabulate(query, quota, at_most, listed)
                count, query.threshold, complete = search_sets(
                    packer.curves, packer.memo, packer.bench, self._short, self._found, kind,
                    listed.forced, listed.length, quota, at_most, query.duals, query.threshold, query.step,
                    query.exact, query.most - len(query.patterns), work,
                )  # fmt: skip
                self._collect(query, max(0, count - _PATTERNS_KEPT) if query.step >= 0 else 0, count)
                unfinished = unfinished if complete else max(unfinished, listed.bound)
        query.upper = min(query.upper, max(unfinished, query.threshold) + query.rounding)
        return unfinished == -np.inf

    def sweep_states(self, query: Query, work: int) -> bool:
        listed = self._draw_up(query, 0, False, True)
        query.upper = min(query.upper, max(listed.bound + query.rounding, query.threshold - query.step))
        if listed.bound <= query.threshold:
            return True
        self._tabulate(query, 0, False, listed)
        count, query.threshold, complete = sweep_states(
            self._packer.curves, self._short, self._states, self._found, self._signals, query.group.kind, listed.forced,
            listed.length, query.duals, listed.price, listed.bound, query.threshold, _PATTERNS_KEPT, work,
        )  # fmt: skip
        self._collect(query, 0, count)
        if complete:  # a state's worth is summed order by order
            terms = len(self._problem.weight) + self._problem.families + 8
            rounding = 2 * EPSILON * terms * (self._problem.magnitude + float(np.abs(query.duals).sum()))
            query.upper = min(query.upper, query.threshold + rounding)
        return complete

    def _draw_up(self, query: Query, quota: int, at_most: bool, for_sweep: bool) -> Listed:
        self._signals[WORK] += 3_000 + 50 * self._problem.families
        group = query.group
        return Listed(
            for_sweep,
            *draw_up(
                self._curves[for_sweep],
                self._short,
                group.kind,
                group.status,
                query.duals,
                quota,
                at_most,
                query.threshold,
                for_sweep,
            ),
        )

    def _tabulate(self, query: Query, quota: int, at_most: bool, listed: Listed) -> None:
        self._signals[WORK] += 5_000 + 50 * listed.length
        kind = query.group.kind
        tabulate(
            self._curves[listed.for_sweep], self._short, kind, query.duals, quota, at_most, listed.forced,
            listed.length, listed.price, self._problem.price_grid[kind],
        )  # fmt: skip

    def _collect(self, query: Query, first: int, count: int) -> None:
        found, kind = self._found, query.group.kind
        for at in range(first, count):
            members, value = np.sort(found.members[found.ends[at] : found.ends[at + 1]]), int(found.value[at])
            if value == IMPOSSIBLE or (query.exact and self._problem.needy[members].any()):
                value = self._packer.value(kind, members)
            query.patterns.append(Pattern(kind, members, value, query.exact))
