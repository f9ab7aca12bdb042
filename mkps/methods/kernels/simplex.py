"""The dual simplex method for set partitioning, with a dense basis inverse.

The problem is to choose columns of least cost that cover each row exactly as often as it demands. Costs are not
negative. Column r of the first ones is row r's artificial column: these form the first basis, and are never
*active*. Branching only makes columns inactive, so a parent's basis stays dual feasible for its children.
Bounds are computed afresh from the duals, and hold whatever errors the inverse has gathered.
"""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.jit import inner, kernel, vectorised, whole
from mkps.methods.kernels.knapsack import HALT, WORK
from mkps.model.amounts import Flags, Floats, Ints

WHOLE = 1e-6  # a share this close to a whole number counts as one
_FEASIBLE, _SMALLEST_PIVOT, _DUAL_SLACK = 1e-7, 1e-6, 1e-9


class SparseColumns(NamedTuple):
    start: np.ndarray  # [column + 1] in rows; unsigned, which spares the test for a negative index
    rows: np.ndarray  # of one column after another, each rising; unsigned
    cost: Floats
    perturbed: Floats  # the cost raised a little at random, against stalling
    demand: Floats  # [row]


class Basis(NamedTuple):
    columns: np.ndarray  # [place]
    inverse: Floats  # [place, row]
    share: Floats  # [place] the value of its column
    duals: Floats  # [row]


class Scratch(NamedTuple):
    reduced: Floats  # [place among the active columns] its reduced cost
    entry: Floats  # [place among the active columns] its entry in the pivot row
    is_active: Flags  # [column], all False between calls
    norm: Floats  # [place] the squared length of its row of the inverse
    by_row: Floats
    signals: Ints


@kernel
def reoptimise(
    columns: SparseColumns,
    basis: Basis,
    scratch: Scratch,
    active: np.ndarray,
    cutoff: float,
    margin: float,
    most: int,
) -> tuple[float, int, bool]:
    """Pivot at most ``most`` times, until the basis is optimal or costs ``margin`` more than the cutoff.

    Returns a lower bound on the cost, how many columns can be in a solution within the cutoff (they are moved
    to the front of ``active``), and whether the basis is optimal.
    """
    reduced, entry, is_active, norm, _, signals = scratch
    size, share, duals = len(basis.columns), basis.share, basis.duals
    for row in range(size):
        duals[row] = 0.0
    for place in range(size):
        share[place] = _dot(basis.inverse[place], columns.demand)
        _add_multiple(duals, basis.inverse[place], columns.perturbed[basis.columns[place]])
        norm[place] = _dot(basis.inverse[place], basis.inverse[place])
    for at in range(len(active)):
        is_active[active[at]] = True
        reduced[at] = max(0.0, columns.perturbed[active[at]] - _column_sum(columns, active[at], duals))
    missing, optimal = cutoff + margin - _dot(duals, columns.demand), False
    signals[WORK] += 3 * len(active) + size * size // 4
    for _ in range(most):
        leaving, steepest = whole(-1), 0.0
        for place in range(size):
            excess = -share[place] if is_active[basis.columns[place]] else abs(share[place])
            if excess > _FEASIBLE and excess * excess > steepest * norm[place]:
                leaving, steepest = place, excess * excess / norm[place]
        optimal = leaving < 0
        if optimal or missing <= 0 or signals[HALT]:
            break
        pivot_row, sign = basis.inverse[leaving], 1.0 if share[leaving] > 0 else -1.0
        # Harris's ratio test: the largest pivot among the columns that limit the step almost equally.
        step = longest = missing / abs(share[leaving])
        for at in range(len(active)):
            entry[at] = sign * _column_sum(columns, active[at], pivot_row)
            if reduced[at] + _DUAL_SLACK < longest * entry[at] and entry[at] > _SMALLEST_PIVOT:
                longest = (reduced[at] + _DUAL_SLACK) / entry[at]
        entering, largest = -1, _SMALLEST_PIVOT
        for at in range(len(active) if longest < step else 0):
            if reduced[at] <= longest * entry[at] and entry[at] > largest:
                entering, largest = at, entry[at]
        if entering >= 0:
            step = reduced[entering] / largest
        _add_multiple(duals, pivot_row, sign * step)
        if entering < 0:
            break
        missing -= step * abs(share[leaving])
        for at in range(len(active)):
            reduced[at] = max(0.0, reduced[at] - step * entry[at])
        signals[WORK] += 2 * len(active) + _pivot(columns, basis, norm, active[entering], leaving)
    for column in active:
        is_active[column] = False
    bound, count = _bound_and_fix(columns, duals, scratch, active, cutoff)
    return bound, count, optimal


@inner
def _bound_and_fix(
    columns: SparseColumns, duals: Floats, scratch: Scratch, active: np.ndarray, cutoff: float
) -> tuple[float, int]:
    """The Lagrangian bound of these duals, and the number of columns that reduced-cost fixing leaves."""
    reduced, least, bound, size = scratch.reduced, scratch.by_row, 0.0, 0.0
    for row in range(len(duals)):
        least[row] = 0.0
    for at in range(len(active)):
        column = active[at]
        reduced[at] = columns.cost[column] - _column_sum(columns, column, duals)
        row = columns.rows[columns.start[column + 1] - 1]  # no more columns end in a row than it demands
        least[row] = min(least[row], reduced[at])
    for row in range(len(duals)):
        bound += columns.demand[row] * (duals[row] + least[row])
        size += columns.demand[row] * (abs(duals[row]) - least[row])
    bound -= 1e-15 * len(duals) * (size + abs(cutoff))
    count = 0
    for at in range(len(active)):
        active[count] = active[at]
        count += not bound + reduced[at] > cutoff
    return bound if bound == bound else -np.inf, count


@inner
def _pivot(columns: SparseColumns, basis: Basis, norm: Floats, column: int, leaving: int) -> int:
    """Bring the column into the basis at this place. Returns the work."""
    pivot_row, work = basis.inverse[leaving], 4 * len(norm)
    scale = 1 / _column_sum(columns, column, pivot_row)
    for row in range(len(pivot_row)):
        pivot_row[row] *= scale
    basis.columns[leaving] = column
    basis.share[leaving] *= scale
    norm[leaving] *= scale * scale
    for place in range(len(norm)):
        factor = _column_sum(columns, column, basis.inverse[place])
        if place != leaving and abs(factor) > 1e-12:
            norm[place] = _add_multiple(basis.inverse[place], pivot_row, -factor)
            basis.share[place] -= factor * basis.share[leaving]
            work += len(norm) // 12
    return work


@kernel
def invert(columns: SparseColumns, basis: Basis, scratch: Scratch, wanted: np.ndarray) -> None:
    """Make ``wanted`` the basis, starting from the identity. An artificial column stands in for a dependent one."""
    size, vacant = len(wanted), scratch.by_row
    for place in range(size):
        basis.columns[place], vacant[place] = place, 1.0
        for row in range(size):
            basis.inverse[place, row] = place == row
    for column in wanted:
        if column < size:
            vacant[column] = 0.0
    for column in wanted:
        leaving, largest = whole(-1), _SMALLEST_PIVOT
        for place in range(size if column >= size else 0):
            entry = vacant[place] * abs(_column_sum(columns, column, basis.inverse[place]))
            if entry > largest:
                leaving, largest = place, entry
        if leaving >= 0:
            vacant[leaving] = 0.0
            scratch.signals[WORK] += _pivot(columns, basis, scratch.norm, column, leaving)


@kernel
def restrict(
    columns: SparseColumns, active: np.ndarray, kept: np.ndarray, first: int, second: int, together: bool
) -> int:
    """Put in ``kept`` the columns of one branch on a pair of rows, and return their number.

    The first row demands 1. The two are covered ``together`` by one column, or by none. A row is together with
    itself in any column that has other rows too.
    """
    count, exclusive = 0, columns.demand[second] == 1
    for column in active:
        has_first = has_second = False
        for at in range(columns.start[column], columns.start[column + 1]):
            has_first |= columns.rows[at] == first
            has_second |= columns.rows[at] == second
        both = has_first and has_second and columns.start[column + 1] - columns.start[column] > 1
        kept[count] = column
        count += (both or not (has_first or (has_second and exclusive))) if together else not both
    return count


@kernel
def fractional_pairs(columns: SparseColumns, basis: Basis, flow: Floats, pairs: Ints, shares: Floats) -> int:
    """List the pairs of rows that the basis covers together by a fraction, and return their number.

    Only rows within ``flow``, a square of zeros before and after, are paired. A pair is first * len(flow) + second.
    """
    count = 0
    for collecting in range(2):
        for place in range(len(basis.columns)):
            column = basis.columns[place]
            rows = columns.rows[columns.start[column] : columns.start[column + 1]]
            if basis.share[place] < WHOLE / 100 or len(rows) == 1:
                continue
            for first in rows:
                for second in rows:
                    if first > second or second >= len(flow) or columns.demand[first] != 1:
                        continue
                    if not collecting:
                        flow[first, second] += basis.share[place]
                        continue
                    if WHOLE < flow[first, second] < 1 - WHOLE:
                        pairs[count], shares[count] = first * len(flow) + second, flow[first, second]
                        count += 1
                    flow[first, second] = 0.0
    return count


@inner
def _column_sum(columns: SparseColumns, column: int, by_row: Floats) -> float:
    total = 0.0
    for at in range(columns.start[column], columns.start[column + 1]):
        total += by_row[columns.rows[at]]
    return total


@vectorised
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@vectorised
def _add_multiple(target: Floats, source: Floats, factor: float) -> float:
    """Add a multiple of ``source`` to ``target``, and return the squared length of the result."""
    total = 0.0
    for at in range(len(target)):
        target[at] += factor * source[at]
        total += target[at] * target[at]
    return total


@kernel
def count_columns(columns: SparseColumns, active: np.ndarray, count: Floats) -> None:
    """Add to each row's count the active columns that cover it."""
    for column in active:
        for at in range(columns.start[column], columns.start[column + 1]):
            count[columns.rows[at]] += 1
