"""The steps of HM and EHM that need a solver, and the reporting around them."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import wraps

import numpy as np

from mkps.errors import SolverError
from mkps.methods.core.clock import Stopped
from mkps.methods.core.run import Run
from mkps.methods.models import details
from mkps.methods.models.coefficients import Coefficients
from mkps.methods.models.compact import CompactModel
from mkps.methods.models.knapsacks import Knapsacks
from mkps.methods.models.paper import PaperModel
from mkps.methods.models.setups import leave_if_too_large
from mkps.methods.models.solutions import RelaxedSolution, solution_of_setups, solution_of_shares
from mkps.model.amounts import Floats, Ints
from mkps.model.plan import Plan

OnTheWay = Callable[[Knapsacks, RelaxedSolution], Ints]


def falls_back_to_paper_formulation(method: Callable[[Run], None]) -> Callable[[Run], None]:
    """Run a method again in the paper's formulation if the solver fails on the compact one.

    Weights of wildly different sizes can make the compact formulation too steep for a solver.
    """

    @wraps(method)
    def attempt(run: Run) -> None:
        try:
            method(run)
        except SolverError:
            if run.settings.formulation == "paper":
                raise
            run.settings = dataclasses.replace(run.settings, formulation="paper")
            method(run)

    return attempt


class Steps:
    """The models of one run. Each step reports its phase, its bound and its ``details`` to the run.

    Each solution that RP's solver finds ``on_the_way`` is made a plan too, so that a solve cut short has one.
    """

    def __init__(self, run: Run, on_the_way: OnTheWay) -> None:
        self.run, self._on_the_way = run, on_the_way
        details.record_settings(run)
        run.phase("build model")
        self.data = Coefficients(run.instance, run.money_step)
        self.knapsacks = Knapsacks(run, self.data)
        self._paper_model: PaperModel | None = None
        self._best_relaxed, self._first_profit = -math.inf, run.plan.profit_units
        self._latest: RelaxedSolution | None = None
        if run.instance.splits and "start" not in run.details:
            details.record_start(run, "given" if run.plan is run.start else "greedy", run.plan)

    def solve_lp(self) -> Floats:
        """The y [family, knapsack] of an optimal vertex of the LP relaxation."""
        run, model = self.run, self._model(integer=False)
        run.phase("LP relaxation")
        details.record_limits(run, None)
        outcome = model.solve_lp(run)
        model.expect_answer(outcome)
        y = model.setups(np.zeros(len(model.pairs)) if outcome.values is None else outcome.values)
        details.record_lp(run, outcome.bound * model.unit.money, y)
        run.record_solver_bound(model.true_bound(outcome.bound))
        return y

    def solve_rp(self, family_limits: Sequence[int] | None = None) -> RelaxedSolution:
        """The optimum of RP, or of RP-V with ``family_limits``. Ends the method if rules leave RP-V no solution."""
        run = self.run
        if family_limits is not None:
            details.record_limits(run, family_limits)
            run.announce()
        model = self._model(integer=True)
        if family_limits is not None:
            model.limit_families(family_limits)

        def note_bound(bound: float) -> None:
            if family_limits is None:  # the limits can cut off the optimum, so RP-V bounds nothing
                run.record_solver_bound(model.true_bound(bound))

        run.phase("relaxed model")
        run.announce()
        outcome = model.solve(run, lambda values: self._note(model, values), note_bound)
        optimum = None if outcome.values is None else self._note(model, outcome.values)
        note_bound(outcome.bound)
        model.expect_answer(outcome)
        if optimum is None:
            raise Stopped
        details.record_relaxed(run, optimum)
        run.phase("pack")
        return optimum

    def finish(self, relaxed: RelaxedSolution, assignment: Ints) -> None:
        """Repair the knapsacks' union, and make it the answer unless the clock has cut the packing short."""
        plan = self.knapsacks.repair(relaxed, assignment)
        details.record_packing(self.run, relaxed.setups, assignment, plan)
        if self.run.clock.stopped:
            self._keep(plan)
        else:
            self.run.replace_plan(plan)
            if "start" in self.run.details:
                self._credit(self.run.plan)

    def _note(self, model: PaperModel | CompactModel, values: Floats) -> RelaxedSolution | None:
        """Record a solver's solution, and make it a plan."""
        solution = self._solution(model, values)
        if solution is None or (self._latest is not None and solution.same_choices(self._latest)):
            return solution
        self._latest = solution
        if solution.value > self._best_relaxed:
            self._best_relaxed = solution.value
            details.record_relaxed(self.run, solution)
        self._keep(self._plan_from(solution, self._on_the_way(self.knapsacks, solution)))
        return solution

    def _plan_from(self, relaxed: RelaxedSolution, assignment: Ints) -> Plan:
        return self.knapsacks.repair(relaxed, assignment)

    def _credit(self, plan: Plan) -> None:
        """Record how much of a plan is the method's own work."""
        if plan.profit_units == self._first_profit:
            self.run.details.pop("own_gain", None)
        else:
            details.record_gain(self.run, plan)

    def _keep(self, plan: Plan) -> None:
        run = self.run
        if "start" in run.details and plan.profit_units > run.plan.profit_units:
            self._credit(plan)
        run.keep_if_better(plan)

    def _model(self, *, integer: bool) -> PaperModel | CompactModel:
        run, tools = self.run, self.knapsacks.tools
        run.phase("build model")
        if run.settings.formulation == "compact" and tools is not None:
            leave_if_too_large(run, 3 * int(np.count_nonzero(self.data.allowed)))
            return CompactModel(tools, self.data, integer=integer)
        leave_if_too_large(run, PaperModel.variables_for(self.data))
        if integer and run.settings.formulation == "compact":
            return PaperModel(self.data, run.clock, whole_orders=False, summed=True)
        self._paper_model = self._paper_model or PaperModel(self.data, run.clock, whole_orders=False)
        return self._paper_model

    def _solution(self, model: PaperModel | CompactModel, values: Floats) -> RelaxedSolution | None:
        setups = model.setups(values) > 0.5
        if self.knapsacks.tools is not None:
            return solution_of_setups(self.knapsacks.tools, self.data, setups)
        assert isinstance(model, PaperModel), "only it takes families that split"
        return solution_of_shares(model.data, setups, model.shares(values))
