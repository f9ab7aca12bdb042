"""Running a PuLP model. The one file that knows how PuLP's versions and solvers differ."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
import pulp

from mkps.amounts import Floats
from mkps.errors import InputError, SolverError
from mkps.methods.core.clock import Clock

Model: TypeAlias = Any
Variable: TypeAlias = Any
Expression: TypeAlias = Any

_PULP_4 = hasattr(pulp, "LpSolveStats")
_USUAL_NAMES = {
    "highs": ("HiGHS",),
    "cbc": ("COIN_CMD", "PULP_CBC_CMD"),
    "scip": ("SCIP_PY", "SCIP_CMD"),
    "gurobi": ("GUROBI", "GUROBI_CMD"),
    "cplex": ("CPLEX_PY", "CPLEX_CMD"),
    "glpk": ("GLPK_CMD",),
}
# These take no integer variables, or no continuous ones.
_UNSUITED = {"GLOP", "CLARABEL", "CPSAT", "CHOCO_CMD"}
_STATUS = highspy.HighsModelStatus
_NUMERICAL_TROUBLE = (_STATUS.kNotset, _STATUS.kUnknown, _STATUS.kSolveError, _STATUS.kUnbounded)
_PRIMAL_SIMPLEX = 4


class Outcome(NamedTuple):
    values: Floats | None  # of the variables asked for; unverified, and None if the solver has no solution
    bound: float  # on the model's optimum, within the solver's tolerances
    finished: bool  # solved to the gap, or found infeasible


@cache
def installed() -> dict[str, str]:
    """PuLP's name for each solver it finds, by our name."""
    with warnings.catch_warnings(action="ignore"):
        found = [name for name in pulp.listSolvers(onlyAvailable=True) if name.upper() not in _UNSUITED]
    named = {ours: [name for name in theirs if name in found] for ours, theirs in _USUAL_NAMES.items()}
    others = {name.lower(): name for name in found if not any(name in names for names in named.values())}
    return {ours: names[0] for ours, names in named.items() if names} | others


def check_installed(solver: str) -> None:
    if solver != "highs" and solver not in installed():
        hint = ' With PuLP 4, CBC comes from: pip install "pulp[cbc]"' if solver == "cbc" else ""
        raise InputError(f"PuLP finds no solver {solver!r} here: choose from {', '.join(installed())}.{hint}")


def new_model(name: str) -> Model:
    return pulp.LpProblem(name, pulp.LpMaximize)


def weighted(terms: Iterable[tuple[Variable, float]]) -> Expression:
    """A sum of distinct variables times numbers, without the temporary products of ``lpSum``."""
    pairs = [(variable, float(coefficient)) for variable, coefficient in terms]
    return pulp.LpAffineExpression.from_list(pairs) if _PULP_4 else pulp.LpAffineExpression(pairs)


def optimise(
    model: Model,
    wanted: Sequence[Variable],
    clock: Clock,
    *,
    solver: str = "highs",
    integer: bool = True,
    gap: float = 0.0,
    start: Sequence[tuple[Variable, float]] = (),
    on_solution: Callable[[Floats], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    **highs_options: Any,
) -> Outcome:
    """Maximise the model, or without ``integer`` its LP relaxation, in the time that is left.

    Only HiGHS takes the ``start`` and reports solutions and bounds on the way.
    """
    clock.check()
    if not len(wanted):
        return Outcome(np.empty(0), 0.0, True)
    if solver != "highs":
        return _optimise_elsewhere(model, wanted, clock, solver, integer, gap)
    # HiGHS would stop at a gap of 1e-4. Its thread count is left alone: one process cannot change it.
    options = {"output_flag": False, "mip_rel_gap": gap, "mip_abs_gap": 1e-6} | highs_options
    highs = _Highs(mip=integer, msg=False, **options, **({} if integer else {"solver": "simplex"}))
    highs.watch = _Watch(wanted, clock, integer, start, on_solution, on_bound)
    model.solve(highs)
    return highs.watch.outcome


class _Watch:
    """Runs the HiGHS model that PuLP built, and reads HiGHS's own status: PuLP 3 calls a time-out optimal."""

    outcome: Outcome

    def __init__(
        self,
        wanted: Sequence[Variable],
        clock: Clock,
        integer: bool,
        start: Sequence[tuple[Variable, float]],
        on_solution: Callable[[Floats], None] | None,
        on_bound: Callable[[float], None] | None,
    ) -> None:
        self.wanted, self.clock, self.integer, self.start = wanted, clock, integer, start
        self.on_solution, self.on_bound = on_solution, on_bound

    def run(self, highs: Any) -> None:
        self.clock.check()
        sign = 1 if _PULP_4 else -1  # PuLP 3 minimises the negated objective
        columns = np.array([_column(variable) for variable in self.wanted])
        failures: list[BaseException] = []

        def listen(event: Any, solution: bool) -> None:
            try:  # an exception must not pass through HiGHS
                if solution and self.on_solution:
                    self.on_solution(np.asarray(event.data_out.mip_solution)[columns])
                if not solution and self.on_bound and math.isfinite(event.data_out.mip_dual_bound):
                    self.on_bound(sign * event.data_out.mip_dual_bound)
            except BaseException as failure:
                failures.append(failure)
            if not solution and (failures or self.clock.reason):
                event.interrupt()

        highs.cbMipImprovingSolution.subscribe(lambda event: listen(event, True))
        highs.cbMipInterrupt.subscribe(lambda event: listen(event, False))
        if self.start:
            given = np.array([_column(variable) for variable, _ in self.start], np.int32)
            highs.setSolution(len(given), given, np.array([value for _, value in self.start], float))
        highs.setOptionValue("time_limit", self.clock.remaining)
        highs.run()
        if highs.getModelStatus() in _NUMERICAL_TROUBLE and not self.clock.stopped:
            highs.clearSolver()
            highs.setOptionValue("presolve", "off")
            highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
            highs.run()
        highs.clearCallbacks()
        if failures:
            raise failures[0]
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == _STATUS.kTimeLimit:
            self.clock.stop("time_limit")
        solved = status == _STATUS.kOptimal
        bound = (
            sign * info.mip_dual_bound
            if self.integer
            else sign * info.objective_function_value
            if solved
            else math.inf
        )
        has_values = solved or info.primal_solution_status == highspy.kSolutionStatusFeasible
        self.outcome = Outcome(
            np.asarray(highs.getSolution().col_value)[columns] if has_values else None,
            bound if math.isfinite(bound) and status != _STATUS.kSolveError else math.inf,
            solved or status == _STATUS.kInfeasible,
        )


class _Highs(pulp.HiGHS):
    watch: _Watch

    def callSolver(self, lp: Model, **_: Any) -> None:
        self.watch.run(lp.solverModel)

    if not _PULP_4:

        def findSolutionValues(self, lp: Model) -> tuple[int, int]:
            # The watch has read the answer, and PuLP 3 fails on the status that a node limit gives.
            return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


def _column(variable: Variable) -> int:
    return variable.id if _PULP_4 else variable.index


def _optimise_elsewhere(
    model: Model, wanted: Sequence[Variable], clock: Clock, solver: str, integer: bool, gap: float
) -> Outcome:
    # These solvers tell nothing until they end, so they must end in time for their answer to be used.
    limit, began = max(0.1, 0.85 * clock.remaining), clock.elapsed
    name, options = installed()[solver], {"msg": False, "timeLimit": limit}
    # Not all of PuLP's interfaces obey mip=False.
    relaxed = (
        [] if integer else [variable for variable in model.variables() if variable.cat == pulp.LpInteger]
    )
    for variable in relaxed:
        variable.cat = pulp.LpContinuous
    try:
        # PuLP 3 deprecates the CBC it bundles, and offers no other.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            try:
                backend = pulp.getSolver(name, gapRel=gap, **options)
            except TypeError:  # GLPK takes no gap, and its default is 0
                backend = pulp.getSolver(name, **options | {"timeLimit": math.ceil(limit)})
            answer = model.solve(backend)
    except pulp.PulpSolverError as error:
        raise SolverError(f"{solver} failed: {error}") from None
    for variable in relaxed:
        variable.cat = pulp.LpInteger
    if _PULP_4:
        found, status = answer.has_solution, answer.status.name
        solved, infeasible = status in ("Optimal", "GapLimit"), status == "Infeasible"
    else:
        found = model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
        solved, infeasible = model.sol_status == pulp.LpSolutionOptimal, answer == pulp.LpStatusInfeasible
    if clock.elapsed - began >= limit or (found and not solved):
        clock.stop("time_limit")
        solved = infeasible = False
    values = np.array([variable.varValue or 0.0 for variable in wanted]) if found else None
    objective = sum(
        coefficient * (variable.varValue or 0.0) for variable, coefficient in model.objective.items()
    )
    # Some solvers take the gap as a share of the bound, which is the wider reading.
    bound = objective + abs(objective) * gap / (1 - gap) if solved and found else math.inf
    return Outcome(values, bound, solved or infeasible)
