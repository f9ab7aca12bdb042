"""Building a model in a way that works in PuLP 3 and in PuLP 4."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import pulp

from mkps.methods.models.solvers.sparse import Sum

Model: TypeAlias = Any
Variable: TypeAlias = Any
Expression: TypeAlias = Any

PULP_4 = hasattr(pulp, "LpSolveStats")


def new_model(name: str) -> Model:
    """An empty model to be maximised."""
    return pulp.LpProblem(name, pulp.LpMaximize)


def weighted(terms: Iterable[tuple[Variable, float]]) -> Expression:
    """A sum of distinct variables times numbers, without the temporary products of ``lpSum``."""
    pairs = [(variable, float(coefficient)) for variable, coefficient in terms]
    if pairs and isinstance(pairs[0][0], int):  # the variables of a SparseModel
        return Sum(pairs)
    return pulp.LpAffineExpression.from_list(pairs) if PULP_4 else pulp.LpAffineExpression(pairs)
