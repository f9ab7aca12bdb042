"""The part of the model that both formulations share. paper.py states the whole of it.

Variables are named by position, counted from 1, so that no user's text reaches a model file.
"""

from collections.abc import Sequence

import numpy as np

from mkps.errors import SolverError
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.core.run import Run
from mkps.methods.models.coefficients import Coefficients, ModelUnit
from mkps.methods.models.solvers import Model, Outcome, Variable, new_model, weighted
from mkps.model.amounts import Flags, Floats

Terms = list[tuple[Variable, float]]
# PuLP and HiGHS together need some 3 kB for a variable, and HiGHS solves no model of this size in hours.
MOST_VARIABLES = 400_000


def leave_if_too_large(run: Run, variables: int) -> None:
    """End the method with the run's first plan if its model would have more than ``MOST_VARIABLES``."""
    if variables > MOST_VARIABLES:
        run.details["model_too_large"] = variables
        raise Stopped


class SetupModel:
    """The y variables of the ``allowed`` setups, with constraints (2), (4) and (6). A formulation adds the orders.

    It adds their terms to ``objective`` and ``load``, and then calls ``complete``. A model file gives its
    own ``unit``, and perhaps an empty ``model`` to build in.
    """

    def __init__(
        self,
        data: Coefficients,
        clock: Clock,
        allowed: Flags,
        unit: ModelUnit | None = None,
        model: Model = None,
    ) -> None:
        self.data, self.clock, self.unit = data, clock, unit or data.solver_unit
        # Weights finer than a solver resolves must not make it refuse what fits exactly.
        self.leeway = 0.1 if unit is None and self.unit.weight > 1 else 0.0
        self.family_limits: Sequence[int] | None = None
        self.model = new_model("mkps") if model is None else model
        self.families, self.knapsacks = np.nonzero(allowed)
        self.pairs: list[tuple[int, int]] = list(
            zip(self.families.tolist(), self.knapsacks.tolist(), strict=True)
        )
        self.setup: dict[tuple[int, int], Variable] = {}
        self.objective: Terms = []
        self.load: list[Terms] = [[] for _ in data.capacity]
        self._setups_in: list[dict[int, Variable]] = [{} for _ in data.capacity]
        self._setups_of: dict[int, list[Variable]] = {}
        for i, t in self.pairs:
            clock.check()
            y = self.model.add_variable(f"y_{i + 1}_{t + 1}", cat="Binary")
            self.setup[i, t] = self._setups_in[t][i] = y
            self._setups_of.setdefault(i, []).append(y)
            self.objective.append((y, -data.setup_cost[i, t] / self.unit.money))
            self.load[t].append((y, data.setup_weight[i, t] / self.unit.weight))

    def complete(self) -> None:
        """Add the objective, (2) and (4)."""
        data, model = self.data, self.model
        model += weighted(self.objective), "profit"
        for t, load in enumerate(self.load):
            self.clock.check()
            capacity = float(data.capacity[t] / self.unit.weight + self.leeway)
            if load:
                model += weighted(load) <= capacity, f"capacity_{t + 1}"
            if data.reserve[data.allowed[:, t], t].any():
                needs = (data.setup_weight[:, t] + data.reserve[:, t]) / self.unit.weight
                room = weighted((y, needs[i]) for i, y in self._setups_in[t].items())
                model += room <= capacity, f"room_for_pins_{t + 1}"
        for i, setups in self._setups_of.items():
            runs, most = weighted((y, 1) for y in setups), int(data.max_knapsacks[i])
            if most == 1:
                model += (runs == 1 if data.required[i] else runs <= 1), f"one_knapsack_{i + 1}"
            elif most < len(setups):
                model += runs <= most, f"max_knapsacks_{i + 1}"

    def limit_families(self, limits: Sequence[int]) -> None:
        """Add (6), with these d_t."""
        self.family_limits = limits
        for t, (limit, setups) in enumerate(zip(limits, self._setups_in, strict=True)):
            if setups:
                self.model += weighted((y, 1) for y in setups.values()) <= limit, f"family_limit_{t + 1}"

    def make_setups(self, made: Flags) -> None:
        """Fix y at 1 for these setups [family, knapsack]."""
        for (i, t), y in self.setup.items():
            if made[i, t]:
                self.model += weighted([(y, 1)]) >= 1, f"made_{i + 1}_{t + 1}"

    def setups(self, values: Floats) -> Floats:
        """The table y [family, knapsack], from values that begin with those of the y variables."""
        table = np.zeros(self.data.allowed.shape)
        table[self.families, self.knapsacks] = values[: len(self.pairs)]
        return table

    def true_bound(self, bound: float) -> float:
        """A solver's bound in steps of money, raised by what its tolerances could hide."""
        return (bound + 0.01) * self.unit.money + 2e-9 * self.data.magnitude

    def expect_answer(self, outcome: Outcome) -> None:
        """Leave the method if the solver did not finish."""
        if outcome.timed_out and not self.clock.stopped:
            self.clock.stop("time_limit")
        if not outcome.finished:
            self.clock.check()
            raise SolverError("The solver gave up on this model. Try another solver, or the exact method.")
