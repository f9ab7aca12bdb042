"""The paper's model in PuLP, and the part of it that the compact formulation shares.

    max   sum p_ijt x_ijt - sum f_it y_it
    (2)   sum_ij w_ij x_ijt + sum_i s_i y_it <= r_t     for each knapsack t
    (3)   x_ijt <= y_it
    (4)   sum_t y_it <= 1                               for each family i
    (6)   sum_i y_it <= d_t                             EHM only

Variables are named by position, counted from 1, so that no user's text reaches a model file.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mkps.amounts import Flags, Floats, Ints
from mkps.errors import SolverError
from mkps.instance import Instance
from mkps.methods.core.clock import Clock
from mkps.methods.core.feasibility import required_setups
from mkps.methods.core.packing import Packer
from mkps.methods.core.problem import Problem
from mkps.methods.core.run import Run
from mkps.methods.models.solvers import Outcome, Variable, new_model, optimise, weighted
from mkps.plan import NOWHERE

Terms = list[tuple[Variable, float]]
_LARGEST_COEFFICIENT = 1e7


class Unit(NamedTuple):
    """How many of the problem's units make one in the model."""

    weight: float
    money: float


def solver_unit(problem: Problem) -> Unit:
    """Whole numbers as they are, unless they are too large for a solver's tolerances."""
    weight = max(problem.curves.capacity.max(), problem.totals[0].max(initial=0))
    money = problem.family_magnitude.max(initial=0)
    return Unit(
        *(2.0 ** math.ceil(math.log2(max(1, size / _LARGEST_COEFFICIENT))) for size in (weight, money))
    )


class SetupModel:
    """The y variables with constraints (2), (4) and (6). A formulation adds the orders."""

    def __init__(self, problem: Problem, clock: Clock, allowed: Flags, unit: Unit | None = None) -> None:
        self.problem, self.clock, self.unit = problem, clock, unit or solver_unit(problem)
        self._leeway = 0.1 if unit is None and self.unit.weight > 1 else 0.0
        self.family_limits: Sequence[int] | None = None
        self.model = new_model("mkps")
        self.pairs: list[tuple[int, int]] = [
            (i, t) for i, t in np.argwhere(allowed[problem.kind_of].T).tolist()
        ]
        self.setup = {}
        self.objective: Terms = []
        self.load: list[Terms] = [[] for _ in problem.kind_of]
        for i, t in self.pairs:
            clock.check()
            y = self.setup[i, t] = self.model.add_variable(f"y_{i + 1}_{t + 1}", cat="Binary")
            self.objective.append((y, -problem.curves.setup_cost[problem.kind_of[t], i] / self.unit.money))
            self.load[t].append((y, problem.curves.setup_weight[problem.kind_of[t], i] / self.unit.weight))

    def complete(self) -> None:
        problem, model = self.problem, self.model
        model += weighted(self.objective), "profit"
        for t, kind in enumerate(problem.kind_of):
            self.clock.check()
            # Weights finer than a solver resolves must not make it refuse what fits exactly.
            capacity = problem.curves.capacity[kind] / self.unit.weight + self._leeway
            if self.load[t]:
                model += weighted(self.load[t]) <= float(capacity), f"capacity_{t + 1}"
            if problem.reserve[kind, problem.allowed[kind]].any():
                needs = (problem.curves.setup_weight[kind] + problem.reserve[kind]) / self.unit.weight
                model += (
                    weighted((y, needs[i]) for i, y in self._setups_in(t)) <= float(capacity),
                    f"room_for_pins_{t + 1}",
                )
        for i in sorted({i for i, _ in self.pairs}):
            homes = weighted((self.setup[i, t], 1) for t in range(problem.knapsacks) if (i, t) in self.setup)
            model += (homes == 1 if problem.required[i] else homes <= 1), f"one_knapsack_{i + 1}"

    def limit_families(self, limits: Sequence[int]) -> None:
        self.family_limits = limits
        for t, limit in enumerate(limits):
            if setups := self._setups_in(t):
                self.model += weighted((y, 1) for _, y in setups) <= limit, f"family_limit_{t + 1}"

    def table(self, values: Iterable[float]) -> Floats:
        """Values that begin with those of the y variables, as a table [family, knapsack]."""
        table = np.zeros((self.problem.families, self.problem.knapsacks))
        for pair, value in zip(self.pairs, values, strict=False):
            table[pair] = value
        return table

    def homes(self, values: Floats, packer: Packer) -> Ints | None:
        """Each family's knapsack in a solver's solution, or None if that is no solution in exact numbers."""
        table = self.table(values)
        home = np.where(table.max(axis=1) > 0.5, table.argmax(axis=1), NOWHERE)
        return home if packer.all_fit(home) and (home[self.problem.required] != NOWHERE).all() else None

    def true_bound(self, bound: float) -> float:
        """A solver's bound in the problem's money, raised by what its tolerances could hide."""
        return (bound + 0.01) * self.unit.money + 2e-9 * self.problem.magnitude

    def expect_answer(self, outcome: Outcome) -> None:
        """Leave the method if the solver did not finish."""
        if outcome.timed_out and not self.clock.stopped:
            self.clock.stop("time_limit")
        if not outcome.finished:
            self.clock.check()
            raise SolverError("The solver gave up on this model. Try another solver, or the exact method.")

    def _setups_in(self, t: int) -> list[tuple[int, Variable]]:
        return [(i, self.setup[i, t]) for i in range(self.problem.families) if (i, t) in self.setup]


class PaperModel(SetupModel):
    """The model with a variable x for each order and knapsack; x is binary in the MKPS, and continuous in RP."""

    def __init__(
        self, problem: Problem, clock: Clock, *, whole_orders: bool, unit: Unit | None = None
    ) -> None:
        super().__init__(problem, clock, problem.allowed, unit)
        self.placed: dict[tuple[int, int], Variable] = {}
        curves, model, category = problem.curves, self.model, "Integer" if whole_orders else "Continuous"
        for i, t in self.pairs:
            kind, y, own = problem.kind_of[t], self.setup[i, t], []
            first, end = curves.start[i], problem.usable_stop[kind, i]
            orders = problem.order_at[kind, first:end]
            sizes = np.diff(curves.sums[kind, first : end + 1], axis=0) / self.unit
            for j, (weight, profit) in sorted(zip(orders.tolist(), sizes.tolist(), strict=True)):
                clock.check()
                x = self.placed[j, t] = model.add_variable(f"x_{j + 1}_{t + 1}", 0, 1, category)
                model += weighted([(x, 1), (y, -1)]) <= 0, f"needs_setup_{j + 1}_{t + 1}"
                self.objective.append((x, profit))
                self.load[t].append((x, weight))
                own.append((x, 1.0))
            if whole_orders and problem.needs_order[i]:
                model += weighted(own) >= 1, f"pinned_runs_{i + 1}"
        self.complete()

    def solve_lp(self, run: Run) -> Outcome:
        return optimise(
            self.model, list(self.setup.values()), self.clock, solver=run.settings.solver, integer=False
        )

    def solve(
        self, run: Run, on_solution: Callable[[Floats], None], on_bound: Callable[[float], None]
    ) -> Outcome:
        """The values are those of y, then those of x."""
        wanted, settings = [*self.setup.values(), *self.placed.values()], run.settings
        return optimise(
            self.model,
            wanted,
            self.clock,
            solver=settings.solver,
            gap=settings.gap,
            on_solution=on_solution,
            on_bound=on_bound,
        )

    def forbid_overloads(self, values: Floats) -> bool:
        """Cut off each load that fits only within the solver's tolerance. Returns whether there was one."""
        problem, overloaded = self.problem, False
        weights = [problem.curves.setup_weight[problem.kind_of[t], i] for i, t in self.setup] + [
            problem.instance.units.weight_in[j, t] for j, t in self.placed
        ]
        loads: list[list[tuple[Variable, int]]] = [[] for _ in problem.kind_of]
        for ((_, t), variable), weight, value in zip(
            [*self.setup.items(), *self.placed.items()], weights, values, strict=True
        ):
            if value > 0.5 and weight:
                loads[t].append((variable, weight))
        for load, kind in zip(loads, problem.kind_of, strict=True):
            if sum(weight for _, weight in load) > problem.curves.capacity[kind]:
                self.model += weighted((variable, 1) for variable, _ in load) <= len(load) - 1
                overloaded = True
        return overloaded


def write_model(instance: Instance, path: Path | str) -> None:
    """Write the whole model, in the user's own units, as an .lp or .mps file."""
    clock = Clock(math.inf)
    required_setups(instance, clock)
    problem, units = Problem(instance, whole_orders=False), instance.units
    unit = Unit(10.0**units.weight_scale.decimals, 10.0**units.money_scale.decimals / problem.money_step)
    model = PaperModel(problem, clock, whole_orders=True, unit=unit).model
    if Path(path).suffix.lower() == ".mps":
        model.writeMPS(str(path), with_objsense=True)
    else:
        model.writeLP(str(path))
