"""Every solver through PuLP. One that is not installed is skipped, unless MKPS_REQUIRE_SOLVERS is set."""

import contextlib
import math
import os
import random
import tempfile
import warnings

import pulp
import pytest

from mkps import InputError, SolverError, generate, solve
from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.models.solvers import (
    catalogue,
    installed,
    interfaces,
    new_model,
    optimise,
    others,
    weighted,
)
from mkps.process import scratch
from mkps.process.worker import Worker, WorkerKilled

OTHERS = ["cbc", "scip", "glpk", "gurobi", "cplex"]


def needing(names):
    missing = [] if os.environ.get("MKPS_REQUIRE_SOLVERS") else set(names) - set(installed())
    marks = {name: pytest.mark.skipif(name in missing, reason=f"{name} is not installed") for name in names}
    return pytest.mark.parametrize("solver", [pytest.param(name, marks=marks[name]) for name in names])


def knapsacks(items, rows):
    """A multi-dimensional knapsack problem, its variables and their profits. Large ones take any solver hours."""
    rng, model = random.Random(1), new_model("test")
    chosen = [model.add_variable(f"x_{j}", cat="Binary") for j in range(items)]
    weights = [[rng.randint(1, 1000) for _ in chosen] for _ in range(rows)]
    profits = [sum(column) // rows + rng.randint(0, 500) for column in zip(*weights, strict=True)]
    model += weighted(zip(chosen, profits, strict=True))
    for row in weights:
        model += weighted(zip(chosen, row, strict=True)) <= sum(row) // 4
    return model, chosen, profits


@needing(OTHERS)
@pytest.mark.parametrize("max_knapsacks", [1, None])
def test_each_method_and_formulation_agrees_with_highs(solver, max_knapsacks):
    instance = generate(2, 5, (3, 6), kind="plant", seed=4).replace(max_knapsacks=max_knapsacks)
    for method, formulation in [("hm", "compact"), ("ehm", "compact"), ("ehm", "paper"), ("mip", "paper")]:
        theirs, ours = (solve(instance, method, solver=s, formulation=formulation) for s in (solver, "highs"))
        assert (theirs.objective, theirs.upper_bound) == (ours.objective, ours.upper_bound), method
        assert theirs.stopped_by == "finished"


@needing(["gurobi", "cplex"])
def test_a_solvers_default_gap_is_no_proof(solver):
    instance = generate(2, 10, (25, 35), kind="tight", seed=1)
    result = solve(instance, "mip", solver=solver, time_limit=1.5)
    assert result.objective <= solve(instance).objective <= result.upper_bound


@needing(["highs", *OTHERS])
def test_reaching_the_gap_finishes_the_solve_with_a_bound_that_close(solver):
    model, chosen, profits = knapsacks(200, 10)
    outcome = optimise(model, chosen, Clock(60), solver=solver, gap=0.05)
    assert (outcome.finished, outcome.timed_out) == (True, False)
    assert outcome.values @ profits < outcome.bound <= 1.06 * (outcome.values @ profits)


@needing(OTHERS)
def test_the_solution_and_the_bound_survive_the_time_limit(solver, monkeypatch):
    model, chosen, profits = knapsacks(200, 10)
    relaxed = optimise(model, chosen, Clock(60), integer=False).bound
    for seconds in (0.2, 2, 20):  # a slow machine may need longer for a first solution
        monkeypatch.setattr(others, "_SHARE_OF_TIME", seconds / 600)
        outcome = optimise(model, chosen, Clock(600), solver=solver)
        if outcome.values is not None and outcome.bound < math.inf:
            break
    assert (outcome.finished, outcome.timed_out) == (False, True)
    assert outcome.values @ profits < outcome.bound <= relaxed * 1.001


@needing(["highs", "gurobi", "cplex"])
def test_stop_interrupts_the_solver(solver):
    model, chosen, _ = knapsacks(200, 10)
    with Clock(3600, lambda: clock.elapsed > 0.2) as clock, contextlib.suppress(Stopped):
        assert not optimise(model, chosen, clock, solver=solver).finished
    assert clock.reason == "cancelled"


@needing(["highs", *OTHERS])
def test_an_infeasible_model_is_finished_without_a_solution(solver):
    model, chosen, _ = knapsacks(8, 2)
    model += weighted((variable, 1) for variable in chosen) >= 7
    assert optimise(model, chosen, Clock(60), solver=solver) == (None, math.inf, True, False)


@needing(OTHERS)
def test_a_solver_known_only_through_pulp_gives_solutions_and_proves_only_an_lp(solver, monkeypatch):
    monkeypatch.delitem(interfaces.INTERFACES, installed()[solver])
    model, chosen, profits = knapsacks(12, 2)
    outcome, best = (optimise(model, chosen, Clock(60), solver=name) for name in (solver, "highs"))
    assert (outcome.finished, outcome.bound) == (True, math.inf)
    assert outcome.values @ profits == pytest.approx(best.bound)
    theirs, ours = (optimise(model, chosen, Clock(60), solver=s, integer=False) for s in (solver, "highs"))
    assert theirs.bound == pytest.approx(ours.bound)


@needing(["gurobi", "cplex"])
def test_a_licence_error_is_one_message(solver, capfd):
    with pytest.raises(SolverError, match=rf"(?i)^{solver} failed: .*(licen|limits exceeded)"):
        solve(generate(4, 10, (60, 60)), "mip", solver=solver, time_limit=20)
    assert "Traceback" not in capfd.readouterr().err


def test_the_reason_that_a_solver_is_missing_is_passed_on(monkeypatch):
    def without_licence(**_):
        warnings.warn("GUROBI error: License expired.", stacklevel=1)
        return ["HiGHS"]

    monkeypatch.setattr(pulp, "listSolvers", without_licence)
    monkeypatch.setattr(catalogue, "_search", catalogue._search.__wrapped__)
    with pytest.raises(InputError, match=r"choose from highs\. GUROBI error: License expired"):
        solve(generate(2, 2, (1, 1)), "mip", solver="gurobi")


@needing(OTHERS)
def test_a_temporary_folder_with_a_space_works_and_is_left_empty(solver, tmp_path, monkeypatch):
    (folder := tmp_path / "Temp Files").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(scratch, "_system_folder", lambda: str(folder))
    model, chosen, profits = knapsacks(12, 2)
    outcome = optimise(model, chosen, Clock(60), solver=solver)
    assert outcome.values @ profits == pytest.approx(outcome.bound)
    assert not list(folder.iterdir())


def solve_for_hours(solver, should_stop):
    model, chosen, _ = knapsacks(200, 10)
    optimise(model, chosen, Clock(3600), solver=solver)


def solve_for_hours_in_another_worker(solver, should_stop):
    Worker().call(solve_for_hours, solver, None)


@needing(["cbc"])
@pytest.mark.parametrize("work", [solve_for_hours, solve_for_hours_in_another_worker])
def test_a_killed_solver_leaves_no_files(solver, work, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(scratch, "_system_folder", lambda: str(tmp_path))
    with pytest.raises(WorkerKilled):
        Worker().call(work, solver, should_stop=lambda: any(tmp_path.rglob("*.mps")), stop_grace=0)
    assert not list(tmp_path.iterdir())
