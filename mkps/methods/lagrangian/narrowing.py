"""Subproblems in which the orders that matter most are settled, so that the rest is seen in its own units."""

import numpy as np

from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.subproblem import Subproblem, subproblem
from mkps.model.amounts import Flags, Ints
from mkps.model.evaluation import NOWHERE


def best_profits(pairs: Pairs) -> Ints:
    """[row] the most that an order earns anywhere. An optional order can earn nothing."""
    best = np.where(pairs.mandatory, np.iinfo(np.int64).min, 0)
    np.maximum.at(best, pairs.order, pairs.profit)
    return best


def ceiling(sub: Subproblem) -> int:
    """What a plan would earn, in fine units, if capacity and setups were free."""
    return sub.earned + int(best_profits(sub.pairs).sum())


def within_reach(problem: PairProblem, sub: Subproblem, least: int) -> Subproblem | None:
    """What holds of every plan that earns ``least`` fine units: no order loses more than the whole plan can.

    Without margins, once all the work is placed on time, this leaves only the cost or the time to decide.
    """
    pairs, best, slack = sub.pairs, best_profits(sub.pairs), ceiling(sub) - least
    decisions = sub.decisions.keeping(best[pairs.order] - pairs.profit <= slack)
    return subproblem(problem, decisions._replace(mandatory=pairs.mandatory | (best > max(slack, 0))))


def holding(problem: PairProblem, sub: Subproblem, assignment: Ints, kept: Flags) -> Subproblem | None:
    """The assignment's orders are mandatory, and only the ``kept`` pairs stay free."""
    mandatory = np.zeros_like(sub.pairs.mandatory)
    mandatory[: len(assignment)] = assignment != NOWHERE
    decisions = sub.decisions.keeping(kept)
    return subproblem(problem, decisions._replace(mandatory=mandatory))
