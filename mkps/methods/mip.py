"""The whole model handed to a MIP solver: the paper's CPLEX column."""

import numpy as np

from mkps.methods.core.run import Run
from mkps.methods.models.coefficients import Coefficients
from mkps.methods.models.paper import PaperModel
from mkps.methods.models.setups import leave_if_too_large
from mkps.methods.models.solutions import fitting_homes, pattern_tools
from mkps.model.amounts import Floats
from mkps.model.plan import Plan, violations


def mip(run: Run) -> None:
    """Solve the model, and again without each load that fitted only within the solver's tolerance."""
    instance = run.instance
    run.details["solver"] = run.settings.solver
    run.phase("build model")
    data = Coefficients(instance, run.money_step)
    leave_if_too_large(run, PaperModel.variables_for(data))
    model = PaperModel(data, run.clock, whole_orders=True)
    tools = pattern_tools(run)

    def keep_solution(values: Floats) -> None:
        assignment = model.assignment(values)
        if model.starts_warm(run) and np.array_equal(assignment, run.plan.assignment):
            return  # the solver has only handed back its start
        if not violations(instance, assignment):
            run.keep_if_better(Plan(instance, assignment))
        elif tools is not None and (home := fitting_homes(tools, model.setups(values) > 0.5)) is not None:
            tools.pack_and_keep(home)

    def keep_bound(bound: float) -> None:
        run.record_solver_bound(model.true_bound(bound))

    run.phase("solve model")
    run.announce()
    while True:
        outcome = model.solve(run, keep_solution, keep_bound)
        if outcome.values is not None:
            keep_solution(outcome.values)
        keep_bound(outcome.bound)
        model.expect_answer(outcome)
        if outcome.values is None or run.gap_closed or not model.forbid_overloads(outcome.values):
            return
