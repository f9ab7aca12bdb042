"""A solver's solution of RP, checked in exact numbers."""

from typing import NamedTuple

import numpy as np

from mkps.methods.core.run import Run
from mkps.methods.models.coefficients import Coefficients
from mkps.methods.patterns.engine import PatternEngine
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.evaluation import NOWHERE

ABOVE_ZERO = 1e-6  # a solver's value counts as above 0 from here


class RelaxedSolution(NamedTuple):
    """Setups that lead to a plan, and how RP fills them with divisible orders."""

    value: float  # in steps of money
    setups: Flags  # [family, knapsack]
    weight: Floats  # [family, knapsack] of its orders, in the instance's units
    preferred: Ints  # [order] the knapsack that has most of it, where it has a choice of several
    fixed: Flags  # [order] stays in its preferred knapsack, for the sake of a rule

    def same_choices(self, other: "RelaxedSolution") -> bool:
        return np.array_equal(self.setups, other.setups) and np.array_equal(self.preferred, other.preferred)


def pattern_tools(run: Run) -> PatternTools | None:
    """Where no family splits, setups alone decide a plan, and the pattern engine's tools pack them."""
    if isinstance(run.engine, PatternEngine):
        return run.engine.tools
    return None if run.instance.splits else PatternTools(run)


def fitting_homes(tools: PatternTools, setups: Flags) -> Ints | None:
    """Each family's knapsack, where none splits. None if the setups fit only within a solver's tolerance."""
    home = np.where(setups.any(axis=1), setups.argmax(axis=1), NOWHERE)
    return home if tools.packer.all_fit(home) and (home[tools.problem.required] != NOWHERE).all() else None


def solution_of_setups(tools: PatternTools, data: Coefficients, setups: Flags) -> RelaxedSolution | None:
    """Where no family splits, the setups alone decide the best use of divisible orders."""
    if (home := fitting_homes(tools, setups)) is None:
        return None
    divided, instance = tools.packer.divide(home), data.instance
    weight = divided.weight[:, None] + (data.setup_weight - instance.units.setup_weight_in)
    preferred = np.where(data.folded, home[instance.family_of], NOWHERE)
    return RelaxedSolution(divided.value, setups, weight * setups, preferred, data.folded)


def solution_of_shares(data: Coefficients, setups: Flags, shares: Floats) -> RelaxedSolution | None:
    """Where families split, x is read too. None if what the rules need fits only within a solver's tolerance."""
    placements, units = data.placements, data.instance.units
    used = np.flatnonzero((shares > ABOVE_ZERO) & setups[placements.family, placements.knapsack])
    used = used[np.argsort(shares[used], kind="stable")]
    order, family, knapsack, weight, profit = (column[used] for column in placements)
    share = np.where(shares[used] > 1 - ABOVE_ZERO, 1, shares[used])
    preferred = np.full(len(data.mandatory), NOWHERE)
    preferred[order] = knapsack  # the largest share is written last

    fixed = data.mandatory.copy()
    for i, t in np.argwhere(data.needs_order).tolist():
        own = np.flatnonzero((family == i) & (knapsack == t) & (share > 0.5))
        if not len(own):
            return None
        if not fixed[order[own]].any():
            fixed[order[own[(profit[own] / np.maximum(weight[own], 1)).argmax()]]] = True
    if (preferred[fixed] == NOWHERE).any():
        return None
    load = data.setup_weight.sum(axis=0, where=setups)
    np.add.at(load, preferred[fixed], units.weight_in[fixed, preferred[fixed]])
    if (load > data.capacity).any():
        return None

    filled = np.zeros(setups.shape)
    np.add.at(filled, (family, knapsack), share * weight)
    return RelaxedSolution(
        float(share @ profit - data.setup_cost[setups].sum()), setups, filled, preferred, fixed
    )
