"""Plans for many small families: fill one knapsack after another, exactly, at the LP's prices of capacity.

With dozens of families in a knapsack, the LP with divisible families is nearly tight, and the local search's moves
are too small to reach it. Here each family is charged what it would gain in the best of the knapsacks still to be
filled, so that one pricing problem settles a knapsack with the later ones in view.
"""

import numpy as np

from mkps.methods.kernels.shortlist import BARRED, FORCED, FREE
from mkps.methods.patterns.branching import Group
from mkps.methods.patterns.linear import WarmLp
from mkps.methods.patterns.pricing import Pricer, Query
from mkps.methods.patterns.relaxation import Relaxation, relax
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Floats, Ints
from mkps.model.evaluation import NOWHERE

_MOST_ROUNDS = 30
_EFFORT = 3_000_000
_PLAIN_ROUNDS = 3  # the first rounds fill all the knapsacks, without noise
_TOLERANCE = 0.2  # the mean worsening that is accepted, as a share of a knapsack's usual loss
_MANY_FAMILIES = 8  # in an average knapsack
_MOST_ROWS, _MOST_COLUMNS = 3_000, 50_000  # of the LP: families, and families times kinds of knapsack


def families_per_knapsack(tools: PatternTools) -> float:
    return int((tools.run.plan.home != NOWHERE).sum()) / tools.problem.knapsacks


def has_many_small_families(tools: PatternTools) -> bool:
    return tools.problem.knapsacks > 1 and families_per_knapsack(tools) >= _MANY_FAMILIES


class Refiller:
    """A large-neighbourhood search that empties a few knapsacks and fills them in turn, at noisy prices."""

    def __init__(self, tools: PatternTools) -> None:
        run = tools.run
        self._tools, self._run = tools, run
        self._pricer, self._random = Pricer(tools.packer), np.random.RandomState(0)
        small = tools.problem.families <= _MOST_ROWS and tools.problem.worthwhile.size <= _MOST_COLUMNS
        self.relaxation = relax_at_best_prices(tools) if small else tools.relaxation
        run.record_bound(self.relaxation.bound)
        self._home, self._value, self._rounds = run.plan.home, run.profit, 0

    def improve(self, work: int) -> None:
        run, random, limit = self._run, self._random, self._run.clock.work + work
        knapsacks, relaxation = self._tools.problem.knapsacks, self.relaxation
        while not run.gap_closed and run.clock.work < limit:
            # The usual loss of a knapsack against the bound sets the scale of the noise and of what is accepted.
            loss = (relaxation.bound - run.profit) / knapsacks
            if self._value < run.profit - loss:
                self._home, self._value = run.plan.home, run.profit
            emptied, gain = random.permutation(knapsacks), relaxation.gain
            if self._rounds >= _PLAIN_ROUNDS:
                emptied = emptied[: random.randint(2, 5)]
                gain = gain + random.uniform(0, loss) * random.normal(size=gain.shape)
            self._rounds += 1
            home = fill_at_prices(self._tools, self._pricer, gain, self._home, emptied)
            run.clock.count(50_000)
            if home is None:
                continue
            value = sum(
                self._tools.packer.value(*pattern) for pattern in self._tools.problem.patterns_in(home)
            )
            if value >= self._value - _TOLERANCE * loss * random.exponential():
                self._home, self._value = home, value
            if value > run.profit:
                self._tools.pack_and_keep(home)


def relax_at_best_prices(tools: PatternTools) -> Relaxation:
    """The Lagrangian relaxation of the capacities, with a price for each kind of knapsack found by the LP.

    A column of the LP is a family in a kind of knapsack, with the orders that it takes at some price.
    """
    problem, best, latest = tools.problem, tools.relaxation, tools.relaxation
    families, kinds = problem.families, len(problem.knapsacks_of)
    capacity = np.maximum(problem.curves.capacity * np.bincount(problem.kind_of), 1.0)
    money = 1e3 * families / problem.magnitude  # to suit HiGHS's absolute tolerances
    lp, required = (
        WarmLp(np.r_[np.ones(families), np.full(kinds, families)], tools.run.clock),
        np.flatnonzero(problem.required),
    )
    lp.set_row_bounds(required, np.ones(len(required)), np.ones(len(required)))
    lp.add_columns(
        np.full(len(required), -1e3 * families), np.arange(len(required)), required, np.ones(len(required))
    )
    paid = np.where(problem.required, -np.finfo(np.float32).max, 0.0)
    for _ in range(_MOST_ROUNDS):
        kind, family = np.nonzero((latest.gain - paid) * money > 1e-4)
        if not len(kind):
            break
        weight = latest.weight[kind, family]
        profit = latest.gain[kind, family] + latest.prices[kind] * weight
        entries = np.column_stack([np.ones(len(kind)), weight * families / capacity[kind]])
        rows = np.column_stack([family, families + kind])
        lp.add_columns(profit * money, 2 * np.arange(len(kind)), rows.ravel(), entries.ravel())
        if (optimum := lp.solve()) is None:
            break
        paid = optimum.duals[:families] / money
        latest = relax(problem, np.maximum(optimum.duals[families:], 0) * families / capacity / money)
        best = min(best, latest, key=lambda relaxation: relaxation.bound)
    return best


def duals_between(relaxation: Relaxation, tools: PatternTools) -> Floats:
    """Charge each family halfway between what it gains in its best knapsack and in its second best."""
    closed = np.where(tools.problem.required, -np.inf, 0.0)
    second, first = np.sort(np.vstack([relaxation.gain[tools.problem.kind_of], closed]), axis=0)[-2:]
    return np.maximum(np.where(np.isfinite(second), (first + second) / 2, first), closed)


def fill_at_prices(
    tools: PatternTools, pricer: Pricer, gain: Floats, home: Ints, knapsacks: Ints
) -> Ints | None:
    """Empty these knapsacks of ``home``, and fill them in this order. None if a required family finds no room."""
    problem, home = tools.problem, np.where(np.isin(home, knapsacks), NOWHERE, home)
    closed = np.where(problem.required, -np.inf, 0.0)
    for at, knapsack in enumerate(knapsacks):
        kind = int(problem.kind_of[knapsack])
        elsewhere = np.vstack([gain[problem.kind_of[knapsacks[at + 1 :]]], closed]).max(axis=0)
        last_chance = np.isinf(elsewhere)
        status = np.where(
            problem.worthwhile[kind] & (home == NOWHERE), np.where(last_chance, FORCED, FREE), BARRED
        )
        group = Group(kind, knapsacks[at : at + 1], status.astype(np.int8), bool((status == FORCED).any()))
        duals = np.where(last_chance, 0, elsewhere)
        query = Query(group, duals, -2 * (problem.magnitude + np.abs(duals).sum()), 1e-3)
        pricer.price(query, _EFFORT)
        tools.run.clock.check()
        if not query.patterns:
            return None
        home[query.patterns[-1].members] = knapsack
    return home if (home[problem.required] != NOWHERE).all() and tools.packer.all_fit(home) else None
