"""The master LP, kept warm in HiGHS: choose patterns, one per knapsack at most, and no family twice."""

from collections.abc import Iterable
from typing import NamedTuple

import highspy
import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.core.clock import Clock
from mkps.methods.core.packing import Packer
from mkps.methods.core.problem import Problem
from mkps.methods.exact.branching import Group, Node
from mkps.methods.kernels.column_pool import scan_pool
from mkps.methods.kernels.knapsack import WORK

_INFINITY = highspy.kHighsInf
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1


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
        self._clock, self._families = clock, problem.families
        self._scale = 1e4 / max(
            typical_value, 1e-4 * problem.magnitude
        )  # to suit HiGHS's absolute tolerances
        self._position: dict[tuple[int, bytes], int] = {}
        self._members, self._ends = np.empty(0, np.int64), np.zeros(1, np.int64)
        self._value, self._kind = np.empty(0), np.empty(0, np.int64)
        self._admitted = np.empty(0, bool)
        self._of_kind = [self._kind for _ in problem.knapsacks_of]
        self._required = problem.required
        self._simplex = _PRIMAL_SIMPLEX

        self._lp = lp = highspy.Highs()
        lp.setOptionValue("output_flag", False)
        lp.setOptionValue("presolve", "off")
        lp.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._rows = np.arange(self._families, dtype=np.int32)
        most = np.concatenate([np.ones(self._families), np.bincount(problem.kind_of)])
        lp.addRows(
            len(most), np.full(len(most), -_INFINITY), most, 0, self._rows[:0], self._rows[:0], most[:0]
        )
        for sign in (1.0, -1.0):
            self._add_columns(np.zeros(self._families), self._rows, self._rows, np.full(self._families, sign))

    def add(self, patterns: Iterable[Pattern]) -> int:
        """Add patterns that the current node admits, or lower their values. Returns how many changed the LP."""
        new, revalued = [], 0
        for pattern in patterns:
            at = self._position.setdefault(pattern.key, len(self.patterns))
            if at == len(self.patterns):
                self.patterns.append(pattern)
                new.append(pattern)
            elif at < len(self._value) and pattern.packed and not self.patterns[at].packed:
                self.patterns[at] = pattern
                if pattern.value != self._value[at]:
                    self._value[at] = pattern.value
                    self._lp.changeColCost(2 * self._families + at, pattern.value * self._scale)
                    revalued += 1
        if new:
            self._append(new)
        return len(new) + revalued

    def restrict(self, node: Node) -> None:
        """Allow only the node's patterns, and make its required families run."""
        admitted, self._required = np.zeros(len(self.patterns), bool), node.required
        for group in node.groups:
            self._scan(group, np.zeros(self._families), admitted)
        changed = np.flatnonzero(admitted != self._admitted)
        upper = np.where(admitted[changed], _INFINITY, 0.0)
        self._lp.changeColsBounds(
            len(changed), (2 * self._families + changed).astype(np.int32), np.zeros(len(changed)), upper
        )
        self._admitted = admitted
        lower = np.where(node.required, 1.0, -_INFINITY)
        self._lp.changeRowsBounds(self._families, self._rows, lower, np.ones(self._families))
        self._simplex = _DUAL_SIMPLEX

    def confine(self, lowest: Floats, highest: Floats) -> None:
        """Set the box around the duals."""
        costs = (
            np.concatenate([np.where(self._required | (lowest > 0), lowest, -1 / self._scale), -highest])
            * self._scale
        )
        self._lp.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def best_worth(self, group: Group, duals: Floats) -> float:
        """The best value less duals among the group's patterns so far."""
        return self._scan(group, duals, self._admitted)

    def solve(self) -> Solution | None:
        """The LP's optimum, or None if HiGHS cannot find it."""
        lp = self._lp
        for _ in range(2):
            lp.setOptionValue("simplex_strategy", self._simplex)
            lp.setOptionValue("time_limit", lp.getRunTime() + self._clock.remaining)  # HiGHS adds up its runs
            lp.run()
            self._clock.check()
            self._clock.signals[WORK] += (
                100_000 + 30 * len(self.patterns) + _iterations(lp) * (2_000 + 3 * len(self.patterns))
            )
            if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self._simplex = _PRIMAL_SIMPLEX
                return self._read()
            lp.clearSolver()
            self._simplex = _DUAL_SIMPLEX
        return None

    def _read(self) -> Solution:
        answer = self._lp.getSolution()
        values = np.array(answer.col_value)
        box, shares = values[: 2 * self._families], values[2 * self._families :]
        duals = np.array(answer.row_dual[: self._families]) / self._scale
        support = np.flatnonzero(shares > 1e-7)
        return Solution(
            value=self._lp.getObjectiveValue() / self._scale,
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
        rows = np.insert(members, ends, self._families + kinds).astype(np.int32)
        starts = (np.r_[0, ends[:-1]] + np.arange(len(new))).astype(np.int32)
        self._add_columns(values * self._scale, starts, rows, np.ones(len(rows)))
        self._ends = np.concatenate([self._ends, self._ends[-1] + ends])
        self._members = np.concatenate([self._members, members])
        self._value, self._kind = np.concatenate([self._value, values]), np.concatenate([self._kind, kinds])
        self._admitted = np.concatenate([self._admitted, np.ones(len(new), bool)])
        for kind in set(kinds.tolist()):
            self._of_kind[kind] = np.flatnonzero(self._kind == kind)

    def _add_columns(self, costs: Floats, starts: np.ndarray, rows: np.ndarray, entries: Floats) -> None:
        count = len(costs)
        self._lp.addCols(
            count, costs, np.zeros(count), np.full(count, _INFINITY), len(rows), starts, rows, entries
        )


def _iterations(lp: highspy.Highs) -> int:
    return int(lp.getInfoValue("simplex_iteration_count")[1])
