"""A stand-in for a PuLP model that can only be written to a file, in a fraction of PuLP's memory."""

import math
from array import array
from typing import NamedTuple

import highspy
import numpy as np


class Row(NamedTuple):
    terms: list[tuple[int, float]]
    lower: float
    upper: float


class Sum:
    """Variables, by position, times numbers. Comparing it with a number gives a ``Row``."""

    def __init__(self, terms: list[tuple[int, float]]) -> None:
        self.terms = terms

    def __le__(self, limit: float) -> Row:
        return Row(self.terms, -math.inf, limit)

    def __ge__(self, limit: float) -> Row:
        return Row(self.terms, limit, math.inf)

    def __eq__(self, value: float) -> Row:  # type: ignore[override]
        return Row(self.terms, value, value)


class SparseModel:
    """A model to be maximised whose variables are all binary. It is built as a PuLP model is."""

    def __init__(self) -> None:
        self._variable_names: list[str] = []
        self._row_names: list[str] = []
        self._costs: np.ndarray = np.empty(0)
        self._starts, self._columns = array("i", [0]), array("i")
        self._coefficients, self._lower, self._upper = array("d"), array("d"), array("d")

    def add_variable(self, name: str, *_: object, **__: object) -> int:
        self._variable_names.append(name)
        return len(self._variable_names) - 1

    def __iadd__(self, named: tuple[Sum | Row, str]) -> "SparseModel":
        """Add a constraint, or the objective, which must come after the last variable."""
        part, name = named
        columns, coefficients = [column for column, _ in part.terms], [value for _, value in part.terms]
        if isinstance(part, Sum):
            self._costs = np.bincount(columns, coefficients, len(self._variable_names))
            return self
        self._row_names.append(name)
        self._columns.extend(columns)
        self._coefficients.extend(coefficients)
        self._starts.append(len(self._columns))
        self._lower.append(part.lower)
        self._upper.append(part.upper)
        return self

    def write(self, path: str) -> None:
        """Have HiGHS write the model, in the format of the path's suffix: .lp or .mps."""
        lp, count = highspy.HighsLp(), len(self._variable_names)
        lp.sense_, lp.num_col_, lp.num_row_ = highspy.ObjSense.kMaximize, count, len(self._row_names)
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = self._costs, np.zeros(count), np.ones(count)
        lp.integrality_ = [highspy.HighsVarType.kInteger] * count
        lp.row_lower_, lp.row_upper_ = np.asarray(self._lower), np.asarray(self._upper)
        lp.col_names_, lp.row_names_ = self._variable_names, self._row_names
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_ = np.asarray(self._starts), np.asarray(self._columns)
        matrix.value_ = np.asarray(self._coefficients)
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("small_matrix_value", 1e-12)  # or it would drop the finest weights
        highs.setOptionValue("large_matrix_value", 1e18)
        if highspy.HighsStatus.kError in (highs.passModel(lp), highs.writeModel(path)):
            raise OSError(f"HiGHS could not write {path}")
