"""RP without x, where no family splits. It has the same optimum as the paper's formulation and a fraction of its size.

With x continuous, the best profit z of family i in knapsack t is a concave, piecewise-linear function of the
weight u it gets. Each piece, with slope q and running sums W and P, gives the constraint

    z <= (P - q W) y + q u

The model starts with a few pieces, and adds those that a solution breaks until none is broken. It holds u
as a share of the most the family could get, because a slope per unit of weight can be below a solver's tolerance.
"""

import math
from collections.abc import Callable

import numpy as np

from mkps.errors import SolverError
from mkps.methods.core.run import Run
from mkps.methods.kernels.knapsack import WEIGHT
from mkps.methods.models.coefficients import Coefficients
from mkps.methods.models.setups import SetupModel
from mkps.methods.models.solutions import fitting_homes
from mkps.methods.models.solvers import Outcome, Variable, optimise, weighted
from mkps.methods.patterns.local_search import LocalSearch
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Floats, Ints
from mkps.model.evaluation import NOWHERE

_STEEPEST = 1e13  # HiGHS refuses a row with a coefficient near 1e15, and PuLP 3 then goes on without it


class CompactModel(SetupModel):
    """With ``integer`` the model is tightened in ways that hold only for binary y, so its LP is another one."""

    def __init__(self, tools: PatternTools, data: Coefficients, *, integer: bool) -> None:
        problem, curves = tools.problem, tools.problem.curves
        super().__init__(
            data, tools.run.clock, problem.worthwhile[problem.kind_of].T if integer else data.allowed
        )
        self.tools, self.problem, self.packer = tools, problem, tools.packer
        self.weight: dict[tuple[int, int], Variable] = {}
        self.profit: dict[tuple[int, int], Variable] = {}
        self.most: dict[tuple[int, int], int] = {}
        self.pieces: set[tuple[int, int, int]] = set()
        for i, t in self.pairs:
            self.clock.check()
            kind, y, name = problem.kind_of[t], self.setup[i, t], f"{i + 1}_{t + 1}"
            u = self.weight[i, t] = self.model.add_variable(f"u_{name}", 0)
            z = self.profit[i, t] = self.model.add_variable(f"z_{name}", 0)
            most = problem.totals.weight[kind, i]
            if integer:
                most = min(most, curves.capacity[kind] - curves.setup_weight[kind, i])
            self.most[i, t] = int(most)
            self.model += weighted([(u, 1), (y, -1)]) <= 0, f"needs_setup_{name}"
            self.objective.append((z, 1))
            self.load[t].append((u, most / self.unit.weight))
            for share in (0.5, 1):
                self._add_piece(i, t, self._piece_at(i, t, share))
        self.complete()

    def solve_lp(self, run: Run) -> Outcome:
        while True:
            outcome = optimise(
                self.model, self._variables(), self.clock, solver=run.settings.solver, integer=False
            )
            if outcome.values is None or not outcome.finished or not self._add_broken_pieces(outcome.values):
                return outcome

    def solve(
        self, run: Run, on_solution: Callable[[Floats], object], on_bound: Callable[[float], None]
    ) -> Outcome:
        """Solve RP. The values begin with those of y."""
        best, best_value, bound, settings = None, -math.inf, math.inf, run.settings
        found: list[Floats] = []

        def note(values: Floats) -> None:
            nonlocal best, best_value
            found.append(values)
            if (home := fitting_homes(self.tools, self.setups(values) > 0.5)) is not None:
                value, exact = self._solution(home)
                if value > best_value:
                    best, best_value = exact, value
            on_solution(values)

        if (start := self._first_setups(run)) is not None:
            note(self._solution(start)[1])
        on_bound(self.solve_lp(run).bound)
        while True:
            for values in [*found, *([] if best is None else [best])]:
                self._add_pieces_around(values)
            found.clear()
            outcome = optimise(
                self.model, self._variables(), self.clock, solver=settings.solver, gap=settings.gap,
                start=[] if best is None else list(zip(self._variables(), best, strict=True)),
                on_solution=note, on_bound=on_bound,
            )  # fmt: skip
            bound = min(bound, outcome.bound)
            if outcome.values is None:
                return Outcome(best, bound, outcome.finished)
            note(outcome.values)
            on_bound(bound)
            within_gap = bound < math.inf and bound - best_value <= max(1e-4, settings.gap * abs(bound))
            if not outcome.finished or within_gap or not self._add_broken_pieces(outcome.values):
                return Outcome(best, bound, outcome.finished)

    def true_bound(self, bound: float) -> float:
        """Pieces that are nearly parallel cost a solver some more of its precision."""
        return super().true_bound(bound) + 1e-7 * self.data.magnitude

    def _first_setups(self, run: Run) -> Ints | None:
        """A warm start: a short local search on RP's own objective. It cannot change RP's optimum."""
        home, required = run.plan.home.copy(), self.problem.required
        for t, limit in enumerate(self.family_limits or ()):
            members = np.flatnonzero(home == t)
            home[members[np.argsort(~required[members], kind="stable")][limit:]] = NOWHERE
        if (home[required] == NOWHERE).any():
            return None
        local = LocalSearch(self.tools, self.family_limits)
        local.start_from(home, exact=False)
        local.advance(100_000_000, self.problem.families**2 // 4 + 1)
        return local.best_home

    def _add_pieces_around(self, values: Floats) -> None:
        """Add the pieces on which a whole solution lies, so that the solver values it and its neighbours well."""
        setup, weight, _ = values.reshape(3, -1)
        for at in np.flatnonzero(setup > 0.5):
            i, t = self.pairs[at]
            self._add_piece(i, t, self._piece_at(i, t, weight[at]))

    def _variables(self) -> list[Variable]:
        return [*self.setup.values(), *self.weight.values(), *self.profit.values()]

    def _solution(self, home: Ints) -> tuple[float, Floats]:
        """RP's objective and the variables' values with these setups, free of the error of missing pieces."""
        divided = self.packer.divide(home)
        families, setup = self.families, home[self.families] == self.knapsacks
        weight, profit = (
            divided.weight[families] / np.maximum(list(self.most.values()), 1),
            divided.profit[families] / self.unit.money,
        )
        return divided.value / self.unit.money, np.concatenate([setup, setup * weight, setup * profit])

    def _piece_at(self, i: int, t: int, share: float) -> int:
        """The position of the order being filled at this share of the weight; the family's stop if all are in."""
        curves, kind = self.problem.curves, self.problem.kind_of[t]
        first, stop = curves.start[i], curves.stop[kind, i]
        ends = curves.sums[kind, first + 1 : stop + 1, WEIGHT] - curves.sums[kind, first, WEIGHT]
        return int(first + np.searchsorted(ends, min(share, 1) * self.most[i, t], side="right"))

    def _line(self, i: int, t: int, piece: int) -> tuple[float, float]:
        """The piece's intercept and slope, in the model's units."""
        curves, kind = self.problem.curves, self.problem.kind_of[t]
        weight, profit = curves.sums[kind, piece] - curves.sums[kind, curves.start[i]]
        slope = curves.ratio[kind, piece] if piece < curves.stop[kind, i] else 0.0
        return max(0.0, profit - slope * weight) / self.unit.money, slope * self.most[i, t] / self.unit.money

    def _add_piece(self, i: int, t: int, piece: int) -> bool:
        if (i, t, piece) in self.pieces:
            return False
        self.pieces.add((i, t, piece))
        intercept, slope = self._line(i, t, piece)
        if slope > _STEEPEST:
            raise SolverError("A family's orders differ too much in weight for the compact formulation.")
        terms = [(self.profit[i, t], 1), (self.setup[i, t], -intercept), (self.weight[i, t], -slope)]
        self.model += weighted(terms) <= 0, f"piece_{i + 1}_{t + 1}_{piece}"
        return True

    def _add_broken_pieces(self, values: Floats) -> bool:
        added = False
        setup, weight, profit = values.reshape(3, -1)
        for at in np.flatnonzero(setup > 1e-9):
            i, t = self.pairs[at]
            piece = self._piece_at(i, t, max(0.0, weight[at]) / setup[at])
            intercept, slope = self._line(i, t, piece)
            if profit[at] > intercept * setup[at] + slope * weight[at] + 1e-6:
                added |= self._add_piece(i, t, piece)
        return added
