"""Ruling out pairs and setups that the Lagrangian bound shows to be in no plan worth finding."""

import numpy as np

from mkps.methods.kernels.lagrangian import volume
from mkps.methods.kernels.lagrangian.filling import CLOSED, OPEN
from mkps.methods.kernels.lagrangian.probing import Probes, probe
from mkps.methods.lagrangian.bound import EFFORT, Bound
from mkps.methods.lagrangian.subproblem import Decisions
from mkps.model.amounts import Floats, Ints

_TOLERANCE = 0.02  # of each probe, as a share of the allowance
_LIKELY = 0.1  # a pair that the relaxation uses this much is not worth probing


def fix_by_probing(bound: Bound, allowance: float) -> Decisions:
    """The subproblem's decisions, with all that would lower the bound by more than the allowance decided.

    The bound must just have been certified. The drops in different knapsacks add up, except that a closable
    knapsack may close in place of taking its drop.
    """
    sub, pairs, descent, tools = bound.sub, bound.sub.pairs, bound.descent, bound.tools
    knapsack_of = tools.problem.setup_knapsack[sub.setups]
    closable = descent.knapsacks[volume.COVERS] > 0
    allowance *= 1 + 1e-12

    def drops(setups: Ints, tried: Ints, states: Ints, allowances: Floats) -> Floats:
        probes = Probes(knapsack_of[setups], setups, tried, states, allowances, np.zeros(len(setups)))
        tolerance = int(min(_TOLERANCE * allowance, 2.0**58))
        probe(pairs, descent, tools.filler, tools.bench, probes, tolerance, EFFORT)
        return probes.drop

    used = bound.fillings()
    runs = np.zeros(len(sub.setups), bool)
    runs[pairs.setup[used]] = True
    real = ((pairs.setup_cost > 0) | (pairs.setup_weight > 0)) & ~closable[knapsack_of]
    setups = real.nonzero()[0]
    reversal = np.zeros(len(runs))  # [setup] the drop if it is decided against the fillings
    first = drops(
        np.concatenate([setups, pairs.setup[used]]),
        np.concatenate([np.full(len(setups), -1), used]),
        np.concatenate([np.where(runs[setups], CLOSED, OPEN), np.full(len(used), CLOSED)]),
        np.full(len(setups) + len(used), allowance),
    )
    reversal[setups], removal = first[: len(setups)], first[len(setups) :]
    for knapsack in closable.nonzero()[0].tolist():
        setup = pairs.first_setup[knapsack]
        runs[setup], reversal[setup] = bound.reversal(knapsack)
    may_close = closable[knapsack_of[pairs.setup[used]]]
    removal = np.where(may_close, np.minimum(removal, reversal[pairs.setup[used]]), removal)
    # [row] the drop from taking the order out of every knapsack that it is in
    released = np.bincount(pairs.order[used], removal * ~may_close, len(pairs.limit))

    kept = (runs | (reversal <= allowance))[pairs.setup]
    left = (
        allowance - released[pairs.order] - np.where(~runs & closable[knapsack_of], reversal, 0)[pairs.setup]
    )
    unlikely = kept & (bound.usage < _LIKELY)
    unlikely[used] = False
    tried = unlikely.nonzero()[0]
    kept[tried] = drops(pairs.setup[tried], tried, np.full(len(tried), OPEN), left[tried]) <= left[tried]

    decisions = sub.decisions.opening(sub.setups[runs & (reversal > allowance)])
    wanted = np.zeros(len(released), bool)
    wanted[pairs.order] = True
    wanted &= tools.filler.charge + released > allowance
    decisions = decisions._replace(mandatory=decisions.mandatory | wanted)
    return decisions.placing(decisions.free[used[removal > allowance]]).keeping(kept)
