"""Branch-and-bound for set partitioning: choose columns of least cost that cover each row as often as it demands.

The search is depth-first and branches on pairs of rows, which one column covers together or none does (Ryan and
Foster). It picks the pair by pseudocosts, and probes those that it knows too little about (reliability branching).
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.kernels.simplex import (
    Basis,
    Scratch,
    SparseColumns,
    count_columns,
    fractional_pairs,
    invert,
    reoptimise,
    restrict,
)
from mkps.model.amounts import Floats, Ints

MAX_ROWS = 1_000  # the basis inverse is dense
_SAVED_BYTES = 1 << 26  # for the inverses of the open nodes; deeper nodes invert their basis again
_PROBES, _PROBE_PIVOTS, _RELIABLE_AFTER = 4, 15, 2
_FAILURE_DECAY = 0.97
_PIVOTS_PER_CALL, _WORK_PER_CALL = 200, 10_000
# Deciding whether a row is used at all pays off further down the tree than its own pseudocosts show.
_USE_FIRST = 30


class Partitioning(NamedTuple):
    """A column has rising rows, of which only the last may demand more than 1. Costs are not negative."""

    rows: Ints  # of one column after another
    ends: Ints  # [column] where each ends in rows
    cost: Floats  # [column]
    demand: Ints  # [row]
    families: int  # how many of the rows, which come first; the others are knapsacks

    def column(self, index: int) -> Ints:
        return self.rows[self.ends[index - 1] if index else 0 : self.ends[index]]

    def with_slacks(self, rows: Ints, cost: Floats) -> "Partitioning":
        """The same, with one more column for each of these rows that covers it alone."""
        ends = len(self.rows) + 1 + np.arange(len(rows))
        return self._replace(
            rows=np.r_[self.rows, rows], ends=np.r_[self.ends, ends], cost=np.r_[self.cost, cost]
        )


class Parent(NamedTuple):
    active: np.ndarray
    basis: np.ndarray
    inverse: Floats | None
    bound: float


class Decision(NamedTuple):
    parent: Parent
    pair: int
    together: bool
    distance: float  # how far that moves the parent's solution


class PartitionSearch:
    """Looks for solutions that cost at most ``cutoff``, which the caller may lower between steps.

    With ``any_solution`` the cost says little, so the search branches on rows that have few columns left, and
    whose branches have failed of late.
    """

    def __init__(
        self, problem: Partitioning, cutoff: float, clock: Clock, any_solution: bool = False
    ) -> None:
        self.cutoff, self.nodes, self._families = cutoff, 0, problem.families
        self._clock, self._any_solution, size = clock, any_solution, len(problem.demand)
        noise = min(1e-6 * (1 + abs(cutoff)), 0.1 / problem.demand.sum())
        self._margin = 2 * noise * problem.demand.sum()
        perturbed = np.maximum(problem.cost, 0) + noise * np.random.RandomState(0).uniform(
            0.1, 1, len(problem.cost)
        )
        self._columns = SparseColumns(
            start=np.r_[np.arange(size + 1), size + problem.ends].astype(np.uint32),
            rows=np.r_[np.arange(size), problem.rows].astype(np.uint16),
            cost=np.r_[np.zeros(size), problem.cost],
            perturbed=np.r_[np.zeros(size), perturbed],
            demand=problem.demand.astype(float),
        )
        count = len(self._columns.cost)
        self._basis = Basis(np.arange(size, dtype=np.uint32), np.eye(size), np.zeros(size), np.zeros(size))
        self._scratch = Scratch(
            np.empty(count),
            np.empty(count),
            np.zeros(count, bool),
            np.ones(size),
            np.ones(size),
            clock.signals,
        )
        self._flow, self._pairs, self._shares = (
            np.zeros((size, size)),
            np.empty(size**2, np.int64),
            np.empty(size**2),
        )
        self._rise, self._tries = np.zeros((2, 2, size**2))  # [together, pair]
        self._failures = np.zeros(size)
        self._open: list[Decision] = []
        self._undecided = np.inf  # the least bound among the nodes that rounding errors left open
        self._current = -np.inf  # the bound of the node in hand

    @property
    def bound(self) -> float:
        """Any solution that the search has not yielded costs at least this, or more than the cutoff."""
        return min(self._undecided, self._current, *(decision.parent.bound for decision in self._open))

    def steps(self) -> Iterator[Ints | None]:
        """Yield each solution, as its columns, and None after each small piece of work."""
        size, decision = len(self._flow), None
        active = np.arange(size, len(self._columns.cost), dtype=np.uint32)
        while True:
            self.nodes += 1
            bound, active, optimal = yield from self._solve_node(active)
            if decision is not None:
                self._learn(decision, bound)
            if bound <= self.cutoff and optimal:
                count = fractional_pairs(self._columns, self._basis, self._flow, self._pairs, self._shares)
                if count:
                    self._branch(active, bound, self._pairs[:count], self._shares[:count])
                    bound = np.inf
                else:
                    yield self._basis.columns[self._basis.share > 0.5].astype(np.int64) - size
            if bound <= self.cutoff:
                self._undecided = min(self._undecided, bound)
            while self._open and self._open[-1].parent.bound > self.cutoff:
                self._open.pop()
            if not self._open:
                self._current = np.inf
                return
            decision = self._open.pop()
            self._current, active = decision.parent.bound, self._enter(decision)
            yield None

    def _solve_node(self, active: np.ndarray) -> Generator[None, None, tuple[float, np.ndarray, bool]]:
        """Solve the LP in short calls. If it takes long, the inverse is rebuilt now and then."""
        for call in range(1, 100 + len(self._flow)):
            bound, active, optimal = self._reoptimise(active, _PIVOTS_PER_CALL)
            if optimal or bound > self.cutoff:
                break
            if call % 10 == 0:
                invert(self._columns, self._basis, self._scratch, self._basis.columns.copy())
            yield None
        return bound, active, optimal

    def _reoptimise(self, active: np.ndarray, pivots: int) -> tuple[float, np.ndarray, bool]:
        self._clock.count(_WORK_PER_CALL)
        bound, count, optimal = reoptimise(
            self._columns, self._basis, self._scratch, active, float(self.cutoff), self._margin, pivots
        )
        self._clock.check()
        return bound, active[:count], optimal

    def _enter(self, decision: Decision) -> np.ndarray:
        """Go back to the parent's basis, and return the columns that the decision leaves."""
        parent, kept = decision.parent, np.empty_like(decision.parent.active)
        if parent.inverse is None:
            invert(self._columns, self._basis, self._scratch, parent.basis)
        else:
            self._basis.columns[:], self._basis.inverse[:] = parent.basis, parent.inverse
        first, second = divmod(decision.pair, len(self._flow))
        return kept[: restrict(self._columns, parent.active, kept, first, second, decision.together)]

    def _learn(self, decision: Decision, bound: float) -> float:
        """Update the pseudocosts. Returns how much the decision raised the bound, up to the cutoff."""
        rise, at = (
            max(0.0, min(bound, self.cutoff) - decision.parent.bound),
            (int(decision.together), decision.pair),
        )
        self._rise[at] += rise / decision.distance
        self._tries[at] += 1
        if self._any_solution and bound > self.cutoff:
            self._failures *= _FAILURE_DECAY
            self._failures[list(divmod(decision.pair, len(self._flow)))] += 1
        return rise

    def _branch(self, active: np.ndarray, bound: float, pairs: Ints, shares: Floats) -> None:
        parent = Parent(active, self._basis.columns.copy(), self._basis.inverse.copy(), bound)
        choose = self._by_columns_left if self._any_solution else self._by_pseudocosts
        self._open += choose(parent, pairs, shares)
        # The shallowest nodes are entered least often, so they give up their inverses.
        oldest = len(self._open) - 3 - _SAVED_BYTES // self._basis.inverse.nbytes
        if oldest >= 0:
            decision = self._open[oldest]
            self._open[oldest] = decision._replace(parent=decision.parent._replace(inverse=None))

    def _by_columns_left(self, parent: Parent, pairs: Ints, shares: Floats) -> list[Decision]:
        count = np.zeros(len(self._flow))
        count_columns(self._columns, parent.active, count)
        first, second = np.divmod(pairs, len(count))
        failures = 0.1 + self._failures[first] + self._failures[second]
        # Once it is settled which families go together, giving them knapsacks is a matching, whose LP is integral.
        weight = np.where((first < second) & (second < self._families), 1e3, 1)
        at = int(
            (weight * shares * (1 - shares) * failures / np.minimum(count[first], count[second])).argmax()
        )
        return _both_ways(parent, int(pairs[at]), shares[at])

    def _by_pseudocosts(self, parent: Parent, pairs: Ints, shares: Floats) -> list[Decision]:
        """The branches on the pair that promises to raise both bounds most, the one to enter first last."""
        tries, rise, room = self._tries[:, pairs], self._rise[:, pairs], self.cutoff - parent.bound
        usual = (rise.sum(axis=1, keepdims=True) + 1e-3) / (tries.sum(axis=1, keepdims=True) + 1e-3)
        rises = np.minimum((rise + 0.2 * usual) / (tries + 0.2) * [shares, 1 - shares], room)
        weight, least = np.where(pairs % (len(self._flow) + 1) == 0, _USE_FIRST, 1), 1e-3 * room + 1e-6
        best_score, best = -1.0, []
        for at in np.argsort(-weight * (rises + least).prod(axis=0), kind="stable")[:_PROBES].tolist():
            decisions, own = _both_ways(parent, int(pairs[at]), shares[at]), rises[:, at].tolist()
            if tries[:, at].min() < _RELIABLE_AFTER:
                for side, decision in enumerate(decisions):
                    bound = self._reoptimise(self._enter(decision), _PROBE_PIVOTS)[0]
                    own[side] = self._learn(decision, bound)
                    if bound > self.cutoff:
                        return [decisions[1 - side]]
            if (score := weight[at] * (own[0] + least) * (own[1] + least)) > best_score:
                best_score, best = score, decisions if own[1] <= 2 * own[0] + least else decisions[::-1]
        return best


def _both_ways(parent: Parent, pair: int, share: float) -> list[Decision]:
    return [Decision(parent, pair, False, share), Decision(parent, pair, True, 1 - share)]


def warm_up(clock: Clock) -> None:
    """Call every kernel of the search once. Three pairs cover three rows by halves, and so need a branch."""
    odd_cycle = Partitioning(
        np.array([0, 1, 1, 2, 0, 2]), np.array([2, 4, 6]), np.zeros(3), np.ones(3, np.int64), 3
    )
    search = PartitionSearch(odd_cycle, 1.0, clock, any_solution=True)
    list(search.steps())
    invert(search._columns, search._basis, search._scratch, search._basis.columns.copy())
