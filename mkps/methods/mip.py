"""The whole model handed to a MIP solver: the paper's CPLEX column."""

import numpy as np

from mkps.amounts import Floats
from mkps.methods.core.run import Run
from mkps.methods.models.formulations import PaperModel
from mkps.plan import NOWHERE, Plan, violations


def mip(run: Run) -> None:
    problem, instance = run.problem, run.problem.instance
    run.details["solver"] = run.settings.solver
    run.phase("build model")
    model = PaperModel(problem, run.clock, whole_orders=True)
    placements = np.array(list(model.placed), np.int64).reshape(-1, 2)

    def take(values: Floats) -> None:
        if (home := model.homes(values, run.packer)) is None:
            return
        assignment = np.where(problem.accepted, home[instance.family_of], NOWHERE)
        orders, knapsacks = placements[values[len(model.pairs) :] > 0.5].T
        assignment[orders] = knapsacks
        if violations(instance, assignment):  # feasible only within the solver's tolerance
            run.pack_and_keep(home)
        else:
            run.keep_if_better(Plan(instance, assignment))

    run.phase("solve model")
    run.announce()
    while True:
        outcome = model.solve(run, take, lambda bound: run.record_solver_bound(model.true_bound(bound)))
        if outcome.values is not None:
            take(outcome.values)
        run.record_solver_bound(model.true_bound(outcome.bound))
        model.expect_answer(outcome)
        if outcome.values is None or run.gap_closed or not model.forbid_overloads(outcome.values):
            return
