"""The first plan of every solve."""

import numpy as np

from mkps.methods.kernels.greedy import Options, place_greedily
from mkps.methods.patterns.problem import Problem
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE


def greedy_setups(problem: Problem, home: Ints) -> Ints:
    """Add families to ``home`` by falling profit per weight, each where it adds the most."""
    curves, kind_of, home = problem.curves, problem.kind_of, home.astype(np.int64)
    weight, profit = problem.totals
    yields = (profit - curves.setup_cost) / np.maximum(weight + curves.setup_weight, 1)
    ranked = np.argsort(-np.where(problem.worthwhile, yields, -np.inf).max(axis=0), kind="stable")
    ranked = ranked[np.argsort(home[ranked] == NOWHERE, kind="stable")]
    options = Options(kind_of, problem.worthwhile, curves.setup_weight + problem.reserve, problem.gains)
    values = (problem.price_grid * curves.capacity[:, None])[kind_of]
    place_greedily(options, ranked, home, curves.capacity[kind_of], values)
    return home
