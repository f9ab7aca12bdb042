"""Finding good plans by local search over the assignment of families."""

import os
from collections.abc import Sequence

import numpy as np

from mkps.amounts import Ints
from mkps.methods.kernels.descent import BEST, CURRENT, LAST_GAIN, ROUNDS, make_walk, wander
from mkps.methods.kernels.moves import make_layout
from mkps.methods.run import Run
from mkps.plan import NOWHERE

_WORK_BETWEEN_REPORTS = 5_000_000
# Below this share of the profit lost to whole orders, it pays to compare patterns with divisible ones first.
_NEGLIGIBLE_LOSS = 5e-4


class LocalSearch:
    """A walk that can be resumed. It offers each new best plan to the run."""

    def __init__(self, run: Run, family_limits: Sequence[int] | None = None) -> None:
        self.run, problem = run, run.problem
        rent = problem.price_grid * problem.curves.capacity[:, None]
        self._layout = make_layout(problem.kind_of, problem.worthwhile, problem.gains, rent)
        self._walk = make_walk(problem.required, problem.knapsacks)
        self._walk.tuning[:3] = [float(x) for x in os.environ.get("TUNE", "0.1,0.3,20").split(",")]
        if family_limits is not None:
            self._layout.limit[:] = family_limits

    @property
    def best_home(self) -> Ints:
        return self._walk.best_home[:-1].copy()

    @property
    def best_value(self) -> int:
        return int(self._walk.counters[BEST])

    def start_from(self, home: Ints, *, exact: bool) -> None:
        """Begin a walk that values patterns by the exact knapsack, or else with divisible orders."""
        walk, value = self._walk, self.run.packer.value if exact else self.run.packer.estimate
        self._layout.exact[0] = exact
        walk.current_home[:-1] = walk.best_home[:-1] = home
        walk.current_value[:] = [
            value(kind, np.flatnonzero(home == t)) for t, kind in enumerate(self.run.problem.kind_of)
        ]
        walk.counters[[BEST, CURRENT]] = walk.current_value.sum()
        walk.counters[LAST_GAIN] = walk.counters[ROUNDS]
        walk.unsettled[:] = True

    def advance(self, work: int, patience: int) -> None:
        """Search until the work is spent, or ``patience`` rounds have brought no better plan."""
        run, packer, counters = self.run, self.run.packer, self._walk.counters
        limit, offered = run.clock.work + work, run.profit
        while not run.closed and (left := limit - run.clock.work) > 0:
            chunk = min(left, _WORK_BETWEEN_REPORTS, 3_000 * patience)
            wander(packer.curves, packer.memo, packer.bench, self._layout, self._walk, chunk)
            if self.best_value > offered:
                offered = self.best_value
                run.offer_setups(self.best_home)
            run.clock.check()
            if counters[ROUNDS] - counters[LAST_GAIN] >= patience:
                return


def whole_orders_matter(run: Run) -> bool:
    """Whether the run's plan would earn noticeably more if its orders were divisible."""
    divisible = run.packer.divide(run.plan.home).value
    few_orders = len(run.plan) < 30 * run.problem.knapsacks
    return few_orders or divisible - run.profit > _NEGLIGIBLE_LOSS * abs(divisible)


def search(run: Run) -> None:
    """Search until the plan has not improved for a long while."""
    run.phase("search")
    if run.closed:
        return
    local, patience = LocalSearch(run), 500 + 3 * run.problem.families**2
    local.start_from(run.plan.home, exact=False)
    local.advance(5_000_000, 50)
    run.offer_setups(local.best_home)
    if not whole_orders_matter(run):
        local.advance(1 << 60, patience)
        patience = 10 * run.problem.families
    local.start_from(run.plan.home, exact=True)
    local.advance(1 << 60, patience)
