"""The master LP, kept warm in HiGHS: choose patterns, one per knapsack at most, and no family twice."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.kernels.column_pool import scan_pool
from mkps.methods.patterns.branching import Group, Node
from mkps.methods.patterns.linear import INFINITY, WarmLp
from mkps.methods.patterns.packing import Packer
from mkps.methods.patterns.problem import Problem
from mkps.model.amounts import Floats, Ints


class Pattern(NamedTuple):
    kind: int
    members: Ints  # rising
    value: int  # never below the true value
    packed: bool  # the value comes from the exact knapsack, so it is the true one unless that was cut short

    @property
    def key(self) -> tuple[int, bytes]:
        return self.kind, self.members.tobytes()


def packed_patterns(packer: Packer, home: Ints) -> list[Pattern]:
    return [
        Pattern(kind, members, packer.value(kind, members), True)
        for kind, members in packer.problem.patterns_in(home)
    ]


class Solution(NamedTuple):
    value: float
    duals: Floats  # [family]
    chosen: list[tuple[Pattern, float]]  # with their shares, the largest first
    confined: bool  # the box around the duals binds, so the shares need not be feasible

    @property
    def whole(self) -> bool:
        return not self.confined and all(share > 1 - 1e-6 for _, share in self.chosen)


class Master:
    """Rows: the families, then the kinds of knapsack. Columns: two per family for the box, then the patterns.

    The box keeps the duals near good ones, which stops them from swinging about. It also keeps the LP
    feasible when a family is required and has no pattern yet.
    """

    def __init__(self, problem: Problem, clock: Clock, typical_value: float) -> None:
        self.patterns: list[Pattern] = []
        self._families = problem.families
        # Values are scaled to suit HiGHS's absolute tolerances.
        self._scale = 1e4 / max(typical_value, 1e-4 * problem.magnitude)
        self._position: dict[tuple[int, bytes], int] = {}
        self._members, self._ends = np.empty(0, np.int64), np.zeros(1, np.int64)
        self._value, self._kind = np.empty(0), np.empty(0, np.int64)
        self._admitted = np.empty(0, bool)
        self._of_kind = [self._kind for _ in problem.knapsacks_of]
        self._required = problem.required
        self._lp = WarmLp(np.r_[np.ones(self._families), np.bincount(problem.kind_of)], clock)
        self._rows = np.arange(self._families)
        for sign in (1.0, -1.0):
            self._lp.add_columns(
                np.zeros(self._families), self._rows, self._rows, np.full(self._families, sign)
            )

    def add(self, patterns: Iterable[Pattern]) -> int:
        """Add patterns that the current node admits, or lower their values. Returns how many changed the LP."""
        new, revalued = [], []
        for pattern in patterns:
            at = self._position.setdefault(pattern.key, len(self.patterns))
            if at == len(self.patterns):
                self.patterns.append(pattern)
                new.append(pattern)
            elif at < len(self._value) and pattern.packed and not self.patterns[at].packed:
                self.patterns[at] = pattern
                if pattern.value != self._value[at]:
                    self._value[at] = pattern.value
                    revalued.append(at)
        if revalued:
            changed = np.sort(revalued)
            self._lp.set_costs(2 * self._families + changed, self._value[changed] * self._scale)
        if new:
            self._append(new)
        return len(new) + len(revalued)

    def restrict(self, node: Node) -> None:
        """Allow only the node's patterns, and make its required families run."""
        admitted, self._required = np.zeros(len(self.patterns), bool), node.required
        for group in node.groups:
            self._scan(group, np.zeros(self._families), admitted)
        changed = np.flatnonzero(admitted != self._admitted)
        upper = np.where(admitted[changed], INFINITY, 0.0)
        self._lp.set_column_bounds(2 * self._families + changed, np.zeros(len(changed)), upper)
        self._admitted = admitted
        lower = np.where(node.required, 1.0, -INFINITY)
        self._lp.set_row_bounds(self._rows, lower, np.ones(self._families))

    def confine(self, lowest: Floats, highest: Floats) -> None:
        """Set the box around the duals."""
        costs = (
            np.concatenate([np.where(self._required | (lowest > 0), lowest, -1 / self._scale), -highest])
            * self._scale
        )
        self._lp.set_costs(np.arange(len(costs)), costs)

    def best_worth(self, group: Group, duals: Floats) -> float:
        """The best value less duals among the group's patterns so far."""
        return self._scan(group, duals, self._admitted)

    def solve(self) -> Solution | None:
        """The LP's optimum, or None if HiGHS cannot find it."""
        if (optimum := self._lp.solve()) is None:
            return None
        box, shares = optimum.shares[: 2 * self._families], optimum.shares[2 * self._families :]
        duals = optimum.duals[: self._families] / self._scale
        support = np.flatnonzero(shares > 1e-7)
        return Solution(
            value=optimum.value / self._scale,
            duals=np.where(self._required, duals, np.maximum(duals, 0)),
            chosen=[
                (self.patterns[at], shares[at]) for at in support[np.argsort(-shares[support], kind="stable")]
            ],
            confined=bool((box > 1e-7).any()),
        )

    def _scan(self, group: Group, duals: Floats, admitted: np.ndarray) -> float:
        return scan_pool(
            self._members, self._ends, self._value, self._of_kind[group.kind], group.status, duals, admitted
        )

    def _append(self, new: list[Pattern]) -> None:
        members = np.concatenate([pattern.members for pattern in new])
        ends = np.cumsum([len(pattern.members) for pattern in new])
        kinds = np.array([pattern.kind for pattern in new])
        values = np.array([pattern.value for pattern in new], float)
        rows = np.insert(members, ends, self._families + kinds)
        starts = np.r_[0, ends[:-1]] + np.arange(len(new))
        self._lp.add_columns(values * self._scale, starts, rows, np.ones(len(rows)))
        self._ends = np.concatenate([self._ends, self._ends[-1] + ends])
        self._members = np.concatenate([self._members, members])
        self._value, self._kind = np.concatenate([self._value, values]), np.concatenate([self._kind, kinds])
        self._admitted = np.concatenate([self._admitted, np.ones(len(new), bool)])
        for kind in set(kinds.tolist()):
            self._of_kind[kind] = np.flatnonzero(self._kind == kind)
