"""Deciding all the setups by the relaxation, a few at a time. Annealing alone seldom finds a good set of them."""

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.subproblem import subproblem

_ROUNDS = 60  # of the descent after each step
_USED, _UNUSED = 0.9, 0.003  # usages from which a setup is opened at once, and up to which it is closed
_SHARE = 0.15  # of the setups in doubt that one step opens
_STRIDE, _TOLERANCE = 0.02, 0.01  # of the descent and of each filling, as shares of what is typical


def dive(
    root: Bound, clock: Clock, typical: float, random: np.random.RandomState, rounds: int = _ROUNDS
) -> Bound | None:
    """The bound of a subproblem in which every setup is paid for or closed. None if the dive runs into no plan."""
    bound, tools = root, root.tools
    while True:
        sub, pairs, usage = bound.sub, bound.sub.pairs, bound.setup_usage
        undecided = (pairs.setup_cost > 0) | (pairs.setup_weight > 0)
        if not undecided.any():
            return None if bound is root else bound
        doubtful = np.flatnonzero(undecided & (usage > _UNUSED) & (usage < _USED))
        ranked = doubtful[np.argsort(-usage[doubtful] * random.uniform(0.9, 1, len(doubtful)))]
        ranked = ranked[: 1 + int(_SHARE * len(ranked))]
        # Setups in one knapsack, or of one family, are often alternatives. Only the best of each is opened.
        knapsack = tools.problem.setup_knapsack[sub.setups[ranked]]
        family = tools.problem.instance.family_of[pairs.order[pairs.first_pair[ranked]]]
        in_knapsack, of_family = (np.unique(key, return_index=True)[1] for key in (knapsack, family))
        opened = np.union1d(
            ranked[np.intersect1d(in_knapsack, of_family)], np.flatnonzero(undecided & (usage >= _USED))
        )
        decisions = sub.decisions.opening(sub.setups[opened]).keeping(
            ~(undecided & (usage <= _UNUSED))[pairs.setup]
        )
        if (narrowed := subproblem(tools.problem, decisions)) is None or not len(narrowed.pairs.order):
            return None
        bound = Bound(tools, narrowed, bound.multipliers, _STRIDE * typical)
        bound.improve(rounds, enough=-np.inf, tolerance=_TOLERANCE * typical * len(pairs.capacity))
        clock.check()
