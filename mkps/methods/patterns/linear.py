"""A linear programme that is kept warm in HiGHS while columns are added and bounds change."""

from typing import NamedTuple

import highspy
import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Floats

INFINITY = highspy.kHighsInf
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1


class Optimum(NamedTuple):
    value: float
    shares: Floats  # [column]
    duals: Floats  # [row]


class WarmLp:
    """Maximises over columns that are not negative, with rows that start out as at most ``most``.

    A change of bounds is followed by the dual simplex method, unless the programme is ``degenerate``: where most costs
    are 0 that method stalls. It then gets the primal one, and the interior point method should that stall too.
    """

    def __init__(self, most: Floats, clock: Clock, degenerate: bool = False) -> None:
        self._clock, self._simplex = clock, _PRIMAL_SIMPLEX
        self._after_bounds = _PRIMAL_SIMPLEX if degenerate else _DUAL_SIMPLEX
        self._lp = lp = highspy.Highs()
        lp.setOptionValue("output_flag", False)
        lp.setOptionValue("presolve", "off")
        lp.changeObjectiveSense(highspy.ObjSense.kMaximize)
        if degenerate:
            lp.setOptionValue("simplex_iteration_limit", 1_000 + 10 * len(most))
        self._second_solver = "ipm" if degenerate else "simplex"
        nothing = np.zeros(0, np.int32)
        lp.addRows(len(most), np.full(len(most), -INFINITY), most, 0, nothing, nothing, most[:0])

    def add_columns(self, costs: Floats, starts: np.ndarray, rows: np.ndarray, entries: Floats) -> None:
        count, starts, rows = len(costs), starts.astype(np.int32), rows.astype(np.int32)
        self._lp.addCols(
            count, costs, np.zeros(count), np.full(count, INFINITY), len(rows), starts, rows, entries
        )

    def set_costs(self, columns: np.ndarray, costs: Floats) -> None:
        self._lp.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def set_column_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._lp.changeColsBounds(
            len(columns), columns.astype(np.int32), lower.astype(float), upper.astype(float)
        )
        self._simplex = self._after_bounds

    def set_row_bounds(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._lp.changeRowsBounds(len(rows), rows.astype(np.int32), lower.astype(float), upper.astype(float))
        self._simplex = self._after_bounds

    def solve(self) -> Optimum | None:
        """The optimum, or None if HiGHS cannot find it, even from scratch."""
        lp, clock = self._lp, self._clock
        for solver in ("simplex", self._second_solver):
            lp.setOptionValue("solver", solver)
            lp.setOptionValue("simplex_strategy", self._simplex)
            lp.setOptionValue("time_limit", lp.getRunTime() + clock.remaining)  # HiGHS adds up its runs
            lp.run()
            clock.check()
            status, iterations = lp.getInfoValue("simplex_iteration_count")
            iterations, columns = int(iterations) if status == highspy.HighsStatus.kOk else 0, lp.getNumCol()
            clock.count(100_000 + 30 * columns + iterations * (2_000 + 3 * columns))
            if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self._simplex, solution = _PRIMAL_SIMPLEX, lp.getSolution()
                return Optimum(
                    lp.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual)
                )
            lp.clearSolver()
            self._simplex = _DUAL_SIMPLEX
        return None
