"""The paper's model in PuLP.

    max   sum p_ijt x_ijt - sum f_it y_it
    (2)   sum_ij w_ijt x_ijt + sum_i s_it y_it <= r_t    for each knapsack t
    (3)   x_ijt <= y_it
    (4)   sum_t y_it <= k_i                              for each family i
    (6)   sum_i y_it <= d_t                              EHM only
    (7)   sum_t x_ijt <= 1                               for each order, with = where it must be accepted

In the paper no weight depends on t and every k_i is 1, so that (7) follows from (3) and (4) and is left out.
"""

from collections.abc import Callable

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.models.coefficients import Coefficients, ModelUnit
from mkps.methods.models.setups import SetupModel
from mkps.methods.models.solvers import Model, Outcome, Variable, optimise, weighted
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.plan import Plan


class PaperModel(SetupModel):
    """The model with a variable x for each order and knapsack. Its values are those of y, then those of x.

    x is binary with ``whole_orders``, and continuous in RP. Where families split, RP keeps whole the orders that
    rules depend on, so that its setups always lead to a plan. With ``summed``, (3) is one row for each setup,
    which is the same for binary y and gives a weaker LP.
    """

    def __init__(
        self,
        data: Coefficients,
        clock: Clock,
        *,
        whole_orders: bool,
        summed: bool = False,
        unit: ModelUnit | None = None,
        model: Model = None,
    ) -> None:
        super().__init__(data, clock, data.allowed, unit, model)
        self.placements = placements = data.placements
        ruled = data.mandatory[placements.order] | data.needs_order[placements.family, placements.knapsack]
        self.whole: Flags = whole_orders | (ruled & data.instance.splits)
        self.placed: list[Variable] = []
        counts = np.zeros(data.allowed.shape, np.int64)
        np.add.at(counts, (placements.family, placements.knapsack), 1)
        for i, t in self.pairs:
            self._add_orders(i, t, slice(len(self.placed), len(self.placed) + counts[i, t]), summed)
        if data.instance.splits:
            self._place_each_order_once()
        self.complete()

    @staticmethod
    def variables_for(data: Coefficients) -> int:
        """How many variables the model would have, at most."""
        return int(np.count_nonzero(data.allowed) + np.count_nonzero(data.eligible))

    def _add_orders(self, i: int, t: int, own: slice, summed: bool) -> None:
        """The x of family i in knapsack t, with (3)."""
        model, unit, y, placements = self.model, self.unit, self.setup[i, t], self.placements
        columns = placements.order, placements.weight, placements.profit, self.whole
        for j, weight, profit, whole in zip(*(column[own].tolist() for column in columns), strict=True):
            self.clock.check()
            x = model.add_variable(f"x_{j + 1}_{t + 1}", 0, 1, "Integer" if whole else "Continuous")
            if not summed or not weight:
                model += weighted([(x, 1), (y, -1)]) <= 0, f"needs_setup_{j + 1}_{t + 1}"
            self.placed.append(x)
            self.objective.append((x, profit / unit.money))
            self.load[t].append((x, weight / unit.weight))
        if summed and self.placed[own]:
            weights = placements.weight[own]
            most = min(weights.sum(), self.data.capacity[t] - self.data.setup_weight[i, t]) / unit.weight
            taken = zip(self.placed[own], weights / unit.weight, strict=True)
            model += weighted([*taken, (y, -most - self.leeway)]) <= 0, f"needs_setups_{i + 1}_{t + 1}"
        if self.data.needs_order[i, t] and self.whole[own].all():
            model += weighted((x, 1) for x in self.placed[own]) >= 1, f"pinned_runs_{i + 1}_{t + 1}"

    def _place_each_order_once(self) -> None:
        """Add (7)."""
        places: dict[int, list[Variable]] = {}
        for j, x in zip(self.placements.order.tolist(), self.placed, strict=True):
            places.setdefault(j, []).append(x)
        for j, own in places.items():
            self.clock.check()
            times = weighted((x, 1) for x in own)
            if self.data.mandatory[j]:
                self.model += times == 1, f"accepted_{j + 1}"
            elif len(own) > 1:
                self.model += times <= 1, f"once_{j + 1}"

    def solve_lp(self, run: Run, *, interior: bool = False) -> Outcome:
        """Solve the LP relaxation."""
        return optimise(
            self.model,
            [*self.setup.values(), *self.placed],
            self.clock,
            solver=run.settings.solver,
            integer=False,
            interior=interior,
        )

    def solve(
        self,
        run: Run,
        on_solution: Callable[[Floats], object],
        on_bound: Callable[[float], None],
        gap: float | None = None,
    ) -> Outcome:
        """Solve the model, and report solutions and bounds on the way. The ``gap`` is the run's unless given."""
        variables = [*self.setup.values(), *self.placed]
        return optimise(
            self.model,
            variables,
            self.clock,
            solver=run.settings.solver,
            gap=run.settings.gap if gap is None else gap,
            start=list(zip(variables, self._values_of(run.plan), strict=True))
            if self.starts_warm(run)
            else (),
            on_solution=on_solution,
            on_bound=on_bound,
        )

    def starts_warm(self, run: Run) -> bool:
        """Whether the solver is given the run's plan. On the paper's problem it is not, unless the user gave one."""
        return run.instance.splits or run.start is not None

    def _values_of(self, plan: Plan) -> list[float]:
        """The plan as a solution, less the setups that earn least where it has more than (6) allows."""
        placements, setups = self.placements, plan.setups & self.data.allowed
        chosen = plan.assignment[placements.order] == placements.knapsack
        if self.family_limits is not None:
            earned = -self.data.setup_cost.astype(float)
            where = placements.family[chosen], placements.knapsack[chosen]
            np.add.at(earned, where, np.where(self.whole[chosen], np.inf, placements.profit[chosen]))
            rank = np.argsort(np.argsort(np.where(setups, -earned, np.inf), axis=0), axis=0)
            setups &= rank < np.array(self.family_limits)
        chosen &= setups[placements.family, placements.knapsack]
        return np.concatenate([setups[self.families, self.knapsacks], chosen]).astype(float).tolist()

    def shares(self, values: Floats) -> Floats:
        """The values of x, in the order of ``placements``."""
        return values[len(self.pairs) :]

    def assignment(self, values: Floats) -> Ints:
        """Each order's knapsack in a solution with whole orders. It is not verified."""
        data, setups, chosen = self.data, self.setups(values) > 0.5, self.shares(values) > 0.5
        home = np.where(setups.any(axis=1), setups.argmax(axis=1), NOWHERE)
        assignment = np.where(data.folded, home[data.instance.family_of], NOWHERE)
        assignment[self.placements.order[chosen]] = self.placements.knapsack[chosen]
        return assignment

    def forbid_overloads(self, values: Floats) -> bool:
        """Cut off each load that fits only within the solver's tolerance. Returns whether there was one."""
        variables, overloaded = [*self.setup.values(), *self.placed], False
        weight: Ints = np.append(
            self.data.setup_weight[self.families, self.knapsacks], self.placements.weight
        )
        knapsack = np.where(
            (values > 0.5) & (weight > 0), np.append(self.knapsacks, self.placements.knapsack), -1
        )
        for t, capacity in enumerate(self.data.capacity):
            load = np.flatnonzero(knapsack == t)
            if weight[load].sum() > capacity:
                self.model += weighted((variables[at], 1) for at in load) <= len(load) - 1
                overloaded = True
        return overloaded
