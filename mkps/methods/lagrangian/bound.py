"""The Lagrangian bound of a subproblem."""

import math

import numpy as np

from mkps.methods.kernels.knapsack import WORK
from mkps.methods.kernels.lagrangian import volume
from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.methods.kernels.lagrangian.volume import Course, Descent, close_knapsacks, descend
from mkps.methods.lagrangian.subproblem import Subproblem
from mkps.methods.lagrangian.tools import Tools
from mkps.model.amounts import Floats, Ints

EFFORT = 30_000  # for one filling
_EFFORT_TO_CERTIFY = 120_000


class Bound:
    """A descent of the volume algorithm that can be resumed. Values are in fine units, and count what is earned."""

    def __init__(self, tools: Tools, sub: Subproblem, multipliers: Floats, stride: float) -> None:
        self.tools, self.sub, pairs = tools, sub, sub.pairs
        rows, knapsacks = np.zeros((4, len(multipliers))), np.zeros((6, len(pairs.capacity)), np.int64)
        rows[volume.MULTIPLIER], rows[volume.STEP_SIZE] = multipliers, tools.step_sizes
        active = np.zeros(len(multipliers), bool)
        active[pairs.order] = active[pairs.setup_row] = True
        active[-1] = False
        state = np.zeros(6)
        state[volume.BOUND], state[volume.FOUND_PROFIT] = math.inf, -math.inf
        state[volume.STRIDE], state[volume.USAGE_SCALE] = stride, 1
        self.descent = Descent(
            active=active.nonzero()[0],
            rows=rows,
            knapsacks=knapsacks,
            ratio=np.empty(len(pairs.capacity)),
            fillings=np.empty(len(pairs.order), np.int64),
            usage=np.zeros(len(pairs.order)),
            setup_usage=np.zeros(len(pairs.setup_cost)),
            found=np.zeros(len(pairs.order), bool),
            state=state,
            surplus=_mark_closable(pairs, knapsacks[volume.COVERS]),
        )
        self.usage = self.descent.usage  # [pair] about its value in the relaxation's optimum
        self.setup_usage = self.descent.setup_usage
        self.multipliers = rows[volume.MULTIPLIER]
        self._tolerance, self._work, self._saved = math.inf, 0, 0

    @property
    def estimate(self) -> float:
        """The best bound so far, but for the rounding of its sum."""
        return self.descent.state[volume.BOUND] + self.sub.earned

    @property
    def safe_estimate(self) -> int:
        """The estimate, raised by the most that rounding can have lowered it."""
        active, bound = self.descent.active, self.descent.state[volume.BOUND]
        pairs = self.sub.pairs
        sizes = np.abs(self.multipliers[active]) @ pairs.limit[active] + pairs.setup_cost.sum(dtype=float)
        terms = len(active) + len(pairs.capacity) + 8
        return math.ceil(bound + 1e-15 * terms * (abs(bound) + sizes)) + self.sub.earned

    @property
    def stride(self) -> float:
        return self.descent.state[volume.STRIDE]

    @stride.setter
    def stride(self, stride: float) -> None:
        self.descent.state[volume.STRIDE] = stride

    @property
    def rounds(self) -> int:
        return int(self.descent.state[volume.ROUNDS])

    @property
    def work_per_round(self) -> float:
        return self._work / max(1, self.rounds)

    def improve(self, rounds: int, *, enough: float, tolerance: float, work: int = 1 << 60) -> None:
        """Descend for some hundred rounds at most, or until the work is spent or the bound is below ``enough``.

        The bound may be ``tolerance`` above the best that its multipliers give. The tolerance never rises
        again, or new rounds could not compete with the old.
        """
        self._tolerance = min(self._tolerance, tolerance)
        self._run(rounds, work, enough - self.sub.earned, self._tolerance, EFFORT)
        state = self.descent.state
        self.usage /= state[volume.USAGE_SCALE]
        self.setup_usage /= state[volume.USAGE_SCALE]
        state[volume.USAGE_SCALE] = 1

    def certify(self, tolerance: float) -> int:
        """The bound of the best multipliers, added up exactly."""
        self._run(0, 0, 0.0, tolerance, _EFFORT_TO_CERTIFY)
        active, uppers = self.descent.active, self.descent.knapsacks[volume.UPPER].tolist()
        charged = int(self.tools.filler.charge[active] @ self.sub.pairs.limit[active])
        return self.sub.earned + charged + sum(uppers) + self._saved

    def usage_in(self, narrower: Subproblem) -> Floats:
        """The usage of each pair that is still free in a narrower subproblem."""
        return self.usage[np.searchsorted(self.sub.decisions.free, narrower.decisions.free)]

    def found(self) -> Ints | None:
        """The best plan that the fillings have formed, as an assignment, if they have formed one."""
        if self.descent.state[volume.FOUND_PROFIT] == -math.inf:
            return None
        return self.tools.problem.assignment(self.sub.with_placed(self.descent.found.nonzero()[0]))

    def fillings(self) -> Ints:
        """The pairs that the last round used."""
        pairs, knapsacks = self.sub.pairs, self.descent.knapsacks
        first = pairs.first_pair[pairs.first_setup[:-1]]
        counts = knapsacks[volume.COUNT] * knapsacks[volume.RUNS]
        return self.descent.fillings[
            np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)
        ]

    def reversal(self, knapsack: int) -> tuple[bool, float]:
        """Whether a closable knapsack ran in the last round, and how far the bound drops with the opposite."""
        knapsacks, surplus = self.descent.knapsacks, self.descent.surplus
        value, runs = knapsacks[volume.UPPER].copy(), knapsacks[volume.RUNS].copy()
        own, value[knapsack] = int(value[knapsack]), 0
        if runs[knapsack] and (surplus := surplus - int(knapsacks[volume.COVERS, knapsack])) < 0:
            return True, math.inf
        saved = close_knapsacks(self.descent, self.tools.bench, value, surplus) - own * int(runs[knapsack])
        knapsacks[volume.RUNS] = runs
        return bool(runs[knapsack]), max(0, self._saved - saved)

    def _run(self, rounds: int, work: int, enough: float, tolerance: float, effort: int) -> None:
        tools, pairs = self.tools, self.sub.pairs
        each = int(min(tolerance / len(pairs.capacity), 2.0**58))
        course = Course(rounds, work, float(enough), each, effort, tools.problem.largest_multiplier)
        tools.filler.charge[-1], began = 0, int(tools.bench.signals[WORK])
        self._saved = descend(pairs, self.descent, tools.filler, tools.bench, course)
        self._work += int(tools.bench.signals[WORK]) - began


def _mark_closable(pairs: Pairs, covers: Ints) -> int:
    """Fill in what each closable knapsack covers, and return how much of that the mandatory orders can spare."""
    counts = np.diff(pairs.first_setup)
    lone = (counts == 1).nonzero()[0]
    lone = lone[pairs.setup_cost[pairs.first_setup[lone]] > 0]
    if not len(lone) or not pairs.mandatory.any():
        return 0
    room = pairs.capacity * (counts > 0)
    room[lone] -= pairs.setup_weight[pairs.first_setup[lone]]
    covers[lone] = room[lone]
    least = np.where(pairs.mandatory, pairs.capacity.max(), 0)
    np.minimum.at(least, pairs.order, pairs.weight)
    return int(room.sum() - least.sum())
