"""HiGHS, on the model that PuLP builds for it. Its own status is read, as PuLP 3 calls a time-out optimal."""

import math
from typing import Any

import highspy
import numpy as np
import pulp

from mkps.methods.models.solvers.call import ABSOLUTE_GAP, Call, Outcome
from mkps.methods.models.solvers.modelling import PULP_4, Model, Variable

_STATUS = highspy.HighsModelStatus
_NUMERICAL_TROUBLE = (_STATUS.kNotset, _STATUS.kUnknown, _STATUS.kSolveError, _STATUS.kUnbounded)
_PRIMAL_SIMPLEX = 4
_SIGN = 1 if PULP_4 else -1  # PuLP 3 minimises the negated objective


def run_highs(call: Call, options: dict[str, Any]) -> Outcome:
    """Run HiGHS until it ends or the clock stops, with these options of its own on top of ours."""
    # The thread count is left alone, because one process cannot change it.
    ours: dict[str, Any] = {"output_flag": False, "mip_rel_gap": call.gap, "mip_abs_gap": ABSOLUTE_GAP}
    if not call.integer:
        ours["solver"] = "ipm" if call.interior else "simplex"
    backend = _Highs(mip=call.integer, msg=False, **ours | options)
    backend.call = call
    call.model.solve(backend)
    return backend.outcome


class _Highs(pulp.HiGHS):
    call: Call
    outcome: Outcome

    def callSolver(self, lp: Model, **_: Any) -> None:
        _run(lp.solverModel, self.call)
        self.outcome = _outcome(lp.solverModel, self.call)

    if not PULP_4:

        def findSolutionValues(self, lp: Model) -> tuple[int, int]:
            # The answer has been read, and PuLP 3 fails on the status that a node limit gives.
            return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


def _run(highs: Any, call: Call) -> None:
    clock, columns = call.clock, [_column(variable) for variable in call.wanted]
    clock.check()
    failures: list[BaseException] = []

    def listen(event: Any, solution: bool) -> None:
        try:  # an exception must not pass through HiGHS
            if solution and call.on_solution:
                call.on_solution(np.asarray(event.data_out.mip_solution)[columns])
            if not solution and call.on_bound and math.isfinite(event.data_out.mip_dual_bound):
                call.on_bound(_SIGN * event.data_out.mip_dual_bound)
        except BaseException as failure:
            failures.append(failure)
        if not solution and (failures or clock.reason):
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(lambda event: listen(event, True))
    highs.cbMipInterrupt.subscribe(lambda event: listen(event, False))
    if call.start:
        given = np.array([_column(variable) for variable, _ in call.start], np.int32)
        highs.setSolution(len(given), given, np.array([value for _, value in call.start], float))
    highs.setOptionValue("time_limit", clock.remaining)
    highs.run()
    if highs.getModelStatus() in _NUMERICAL_TROUBLE and not clock.stopped:
        highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        highs.run()
    highs.clearCallbacks()
    if failures:
        raise failures[0]
    if highs.getModelStatus() == _STATUS.kTimeLimit:
        clock.stop("time_limit")


def _outcome(highs: Any, call: Call) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    solved = status == _STATUS.kOptimal
    bound = _SIGN * (info.mip_dual_bound if call.integer else info.objective_function_value)
    proved = math.isfinite(bound) and (status != _STATUS.kSolveError if call.integer else solved)
    values = None
    if solved or info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = np.asarray(highs.getSolution().col_value)[[_column(variable) for variable in call.wanted]]
    finished = solved or status == _STATUS.kInfeasible
    return Outcome(values, bound if proved else math.inf, finished, status == _STATUS.kTimeLimit)


def _column(variable: Variable) -> int:
    return variable.id if PULP_4 else variable.index
