"""Pricing: the patterns worth the most once each family is charged its dual value."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats
from mkps.methods.exact.branching import Group
from mkps.methods.exact.master import Pattern
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.kernels.price_sets import MAX_FOUND, make_found, search_sets
from mkps.methods.kernels.price_states import make_states, sweep_states
from mkps.methods.kernels.shortlist import MAX_QUOTA, draw_up, make_shortlist, tabulate
from mkps.methods.packing import Packer

_EPSILON = 2.3e-16
_FIRST_WORK = 30_000
_PATTERNS_KEPT = 4


@dataclass
class Query:
    """One pricing problem, and what has been found out about it."""

    group: Group
    duals: Floats
    threshold: float  # only patterns worth more are wanted; it rises as they are found
    step: float  # by how much a pattern must beat the last one found; -inf to list them all
    exact: bool  # whether patterns are packed, or valued with divisible orders
    rounding: float
    most: int = MAX_FOUND
    upper: float = np.inf  # no pattern is worth more, rounding errors included
    patterns: list[Pattern] = field(default_factory=list)


class Listed(NamedTuple):
    forced: int
    count: int
    price: float
    bound: float
    size: float


class Pricer:
    def __init__(self, packer: Packer) -> None:
        self._packer, self._problem, self._signals = packer, packer.problem, packer.bench.signals
        families, kinds = self._problem.families, len(self._problem.knapsacks_of)
        self._short, self._found, self._states = make_shortlist(families), make_found(families), make_states()
        self._by_states, self._work = [False] * kinds, [_FIRST_WORK] * kinds

    def rounding(self, duals: Floats) -> float:
        """More than any worth or bound of a pattern can be off by, in floating point."""
        return (
            _EPSILON * (self._problem.families + 8) * (self._problem.magnitude + float(np.abs(duals).sum()))
        )

    def price(self, query: Query, effort: int) -> bool:
        """Answer the query with about this much work at most. Returns whether the search was complete.

        The two kernels take turns with growing budgets until one finishes; next time, that one starts.
        """
        kind, signals = query.group.kind, self._signals
        by_states, work, limit = (
            query.exact and self._by_states[kind],
            min(effort, self._work[kind]),
            signals[WORK] + effort,
        )
        while True:
            before, threshold, known = signals[WORK], query.threshold, len(query.patterns)
            complete = self.sweep_states(query, work) if by_states else self.search_sets(query, work)
            if (
                query.exact
                and len(query.patterns) > known
                and self._problem.needy[query.patterns[-1].members].any()
            ):
                # The kernel may have overrated these. The memo has their true values now, but only the
                # search over sets looks there.
                best = (
                    max(p.value - query.duals[p.members].sum() for p in query.patterns[known:]) + query.step
                )
                if best < query.threshold - query.step - 0.5:
                    query.threshold, complete, by_states = max(threshold, best), False, True
            if complete:
                self._by_states[kind] = by_states
                self._work[kind] = int(max(_FIRST_WORK, 4 * (signals[WORK] - before), work // 2))
            if complete or signals[WORK] >= limit or signals[HALT]:
                return complete
            by_states, work = (
                query.exact and not by_states,
                int(min(2 * work, limit - signals[WORK] + _FIRST_WORK)),
            )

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
            if fewer < MAX_QUOTA and listed.count - listed.forced > 12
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
                    packer.curves, packer.memo, packer.bench, self._short, self._found, kind, listed.forced, listed.count,
                    quota, at_most, query.duals, query.threshold, query.step, query.exact, query.most - len(query.patterns), work,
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
            listed.count, query.duals, listed.price, listed.bound, query.threshold, _PATTERNS_KEPT, work,
        )  # fmt: skip
        self._collect(query, 0, count)
        if complete:  # a state's worth is summed order by order
            rounding = query.rounding * (1 + len(self._problem.weight) / (self._problem.families + 8))
            query.upper = min(query.upper, query.threshold + rounding)
        return complete

    def _draw_up(self, query: Query, quota: int, at_most: bool, surest_first: bool) -> Listed:
        self._signals[WORK] += 3_000 + 50 * self._problem.families
        group = query.group
        return Listed(
            *draw_up(
                self._packer.curves,
                self._short,
                group.kind,
                group.status,
                query.duals,
                quota,
                at_most,
                query.threshold,
                surest_first,
            )
        )

    def _tabulate(self, query: Query, quota: int, at_most: bool, listed: Listed) -> None:
        self._signals[WORK] += 5_000 + 50 * listed.count
        kind = query.group.kind
        tabulate(
            self._packer.curves, self._short, kind, query.duals, quota, at_most, listed.forced, listed.count,
            listed.price, self._problem.price_grid[kind],
        )  # fmt: skip

    def _collect(self, query: Query, first: int, count: int) -> None:
        found, kind = self._found, query.group.kind
        for at in range(first, count):
            members, value = np.sort(found.members[found.ends[at] : found.ends[at + 1]]), int(found.value[at])
            if value == IMPOSSIBLE or (query.exact and self._problem.needy[members].any()):
                value = self._packer.value(kind, members)
            query.patterns.append(Pattern(kind, members, value, query.exact))
