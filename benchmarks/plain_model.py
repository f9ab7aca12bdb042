"""The plain model, handed straight to HiGHS, SCIP and CP-SAT with their default settings and no gap.

Each function returns the values of the variables (empty without a solution) and whether they are proved best.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mkps import Instance, Plan

Row = tuple[list[int], list[int], int]  # variables, coefficients, upper limit
Answer = tuple[Sequence[float], bool]


class Score(NamedTuple):
    profit: float
    proved: bool
    seconds: float


def score_peer(name: str, instance: Instance, time_limit: float) -> Score:
    """Only the solver's own run counts against the limit. Its plan is verified like any other."""
    orders, knapsacks = instance.units.profit.shape
    objective, rows = _model(instance)
    run = PEERS[name](objective, rows, time_limit)
    began = time.perf_counter()
    values, proved = run()
    seconds = time.perf_counter() - began
    placed = np.reshape(values[: orders * knapsacks] or [0] * (orders * knapsacks), (orders, knapsacks)) > 0.5
    return Score(
        Plan(instance, np.where(placed.any(axis=1), placed.argmax(axis=1), -1)).profit, proved, seconds
    )


def _model(instance: Instance) -> tuple[list[int], list[Row]]:
    """All variables are binary: x by order and knapsack, then y by family and knapsack."""
    units = instance.units
    x: np.ndarray = np.arange(units.profit.size).reshape(units.profit.shape)
    y: np.ndarray = x.size + np.arange(units.setup_cost.size).reshape(units.setup_cost.shape)
    weights = [*units.weight.tolist(), *units.setup_weight.tolist()]
    rows = [
        ([*x[:, t].tolist(), *y[:, t].tolist()], weights, size)
        for t, size in enumerate(units.capacity.tolist())
    ]
    rows += [
        (pair, [1, -1], 0) for pair in np.column_stack([x.ravel(), y[instance.family_of].ravel()]).tolist()
    ]
    rows += [(homes, [1] * len(homes), 1) for homes in y.tolist()]
    return [*units.profit.ravel().tolist(), *(-units.setup_cost).ravel().tolist()], rows


def _highs(objective: list[int], rows: list[Row], time_limit: float) -> Callable[[], Answer]:
    import highspy

    highs, count = highspy.Highs(), len(objective)
    highs.silent()
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count), -np.array(objective, float))
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    for variables, coefficients, limit in rows:
        highs.addRow(-highspy.kHighsInf, limit, len(variables), variables, coefficients)
    highs.setOptionValue("time_limit", time_limit)
    highs.setOptionValue("mip_rel_gap", 0.0)

    def run() -> Answer:
        highs.run()
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return list(
            highs.getSolution().col_value
        ) if found else [], highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    return run


def _scip(objective: list[int], rows: list[Row], time_limit: float) -> Callable[[], Answer]:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    columns = [model.addVar(vtype="B", obj=-value) for value in objective]
    for variables, coefficients, limit in rows:
        model.addCons(
            pyscipopt.quicksum(c * columns[v] for v, c in zip(variables, coefficients, strict=True)) <= limit
        )
    model.setParam("limits/time", time_limit)

    def run() -> Answer:
        model.optimize()
        return [
            model.getVal(column) for column in columns
        ] if model.getNSols() else [], model.getStatus() == "optimal"

    return run


def _cp_sat(objective: list[int], rows: list[Row], time_limit: float) -> Callable[[], Answer]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    columns = [model.new_bool_var("") for _ in objective]
    for variables, coefficients, limit in rows:
        model.add(cp_model.LinearExpr.weighted_sum([columns[v] for v in variables], coefficients) <= limit)
    model.maximize(cp_model.LinearExpr.weighted_sum(columns, objective))
    solver.parameters.max_time_in_seconds = time_limit

    def run() -> Answer:
        status = solver.solve(model)
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return [solver.value(column) for column in columns] if found else [], status == cp_model.OPTIMAL

    return run


PEERS = {"HiGHS": _highs, "SCIP": _scip, "CP-SAT": _cp_sat}
