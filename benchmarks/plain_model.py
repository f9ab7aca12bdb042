"""The plain model, handed straight to HiGHS, SCIP and CP-SAT with their default settings and no gap.

Each function returns the values of the variables (empty without a solution) and whether they are proved best.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mkps import Instance, Plan
from mkps.model.amounts import Ints

Row = tuple[list[int], list[int], int]  # variables, coefficients, upper limit
Answer = tuple[Sequence[float], bool]


class Score(NamedTuple):
    profit: float
    proved: bool
    seconds: float


def score_peer(name: str, instance: Instance, time_limit: float) -> Score:
    """Only the solver's own run counts against the limit. Its plan is verified like any other."""
    order, knapsack = np.nonzero(
        instance.units.order_allowed & instance.units.family_allowed[instance.family_of]
    )
    objective, rows = _model(instance, order, knapsack)
    run = PEERS[name](objective, rows, time_limit)
    began = time.perf_counter()
    values, proved = run()
    seconds = time.perf_counter() - began
    assignment, used = np.full(len(instance.orders), -1), np.flatnonzero(np.array(values[: len(order)]) > 0.5)
    assignment[order[used]] = knapsack[used]
    return Score(Plan(instance, assignment).profit, proved, seconds)


def _model(instance: Instance, order: Ints, knapsack: Ints) -> tuple[list[int], list[Row]]:
    """All variables are binary: an x for each of these pairs, then y by family and knapsack. There are no rules."""
    units = instance.units
    y: Ints = np.arange(len(order), len(order) + units.setup_cost.size).reshape(units.setup_cost.shape)
    rows: list[Row] = []
    for t, size in enumerate(units.capacity.tolist()):
        x = np.flatnonzero(knapsack == t)
        weights = [*units.weight_in[order[x], t].tolist(), *units.setup_weight_in[:, t].tolist()]
        rows.append(([*x.tolist(), *y[:, t].tolist()], weights, size))
    rows += [
        ([x, setup], [1, -1], 0) for x, setup in enumerate(y[instance.family_of[order], knapsack].tolist())
    ]
    rows += [
        (setups, [1] * len(setups), most)
        for setups, most in zip(y.tolist(), units.max_knapsacks.tolist(), strict=True)
    ]
    if instance.splits:
        by_order = np.split(np.arange(len(order)), np.flatnonzero(np.diff(order)) + 1)
        rows += [(x.tolist(), [1] * len(x), 1) for x in by_order]
    return [*units.profit[order, knapsack].tolist(), *(-units.setup_cost).ravel().tolist()], rows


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
