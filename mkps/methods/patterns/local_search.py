"""Finding good plans by local search over the assignment of families."""

from collections.abc import Sequence

from mkps.methods.kernels.descent import BEST, CURRENT, LAST_GAIN, ROUNDS, iterate_descent, make_trajectory
from mkps.methods.kernels.moves import make_arrangement
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Ints

_WORK_BETWEEN_REPORTS = 5_000_000
# Below this share of the profit lost to whole orders, it pays to compare patterns with divisible ones first.
_NEGLIGIBLE_LOSS = 5e-4


class LocalSearch:
    """A search that can be resumed. It reports each new best plan to the run."""

    def __init__(self, tools: PatternTools, family_limits: Sequence[int] | None = None) -> None:
        self._tools, self._run, problem = tools, tools.run, tools.problem
        capacity_price = problem.price_grid * problem.curves.capacity[:, None]
        self._arrangement = make_arrangement(
            problem.kind_of, problem.worthwhile, problem.gains, capacity_price
        )
        self._trajectory = make_trajectory(problem.required, problem.knapsacks)
        if family_limits is not None:
            self._arrangement.limit[:] = family_limits

    @property
    def best_home(self) -> Ints:
        return self._trajectory.best_home[:-1].copy()

    @property
    def best_value(self) -> int:
        return int(self._trajectory.counters[BEST])

    def start_from(self, home: Ints, *, exact: bool) -> None:
        """Start again from these setups, valuing patterns by the exact knapsack, or else with divisible orders."""
        trajectory, packer = self._trajectory, self._tools.packer
        value = packer.value if exact else packer.estimate
        self._arrangement.exact[0] = exact
        trajectory.current_home[:-1] = trajectory.best_home[:-1] = home
        trajectory.current_value[:] = [value(*pattern) for pattern in self._tools.problem.patterns_in(home)]
        trajectory.counters[[BEST, CURRENT]] = trajectory.current_value.sum()
        trajectory.counters[LAST_GAIN] = trajectory.counters[ROUNDS]
        trajectory.changed[:] = True

    def first_descent(self) -> None:
        """A short search from the run's plan, with divisible orders."""
        self.start_from(self._run.plan.home, exact=False)
        self.advance(_WORK_BETWEEN_REPORTS, patience=30)
        self._tools.pack_and_keep(self.best_home)

    def advance(self, work: int, patience: int) -> None:
        """Search until the work is spent, or ``patience`` rounds have brought no better plan."""
        run, packer, counters = self._run, self._tools.packer, self._trajectory.counters
        limit, packed = run.clock.work + work, run.profit
        while not run.gap_closed and (left := limit - run.clock.work) > 0:
            chunk = min(left, _WORK_BETWEEN_REPORTS, 3_000 * patience)
            iterate_descent(packer.evaluator, self._arrangement, self._trajectory, chunk)
            if self.best_value > packed:
                packed = self.best_value
                self._tools.pack_and_keep(self.best_home)
            run.clock.check()
            if counters[ROUNDS] - counters[LAST_GAIN] >= patience:
                return


def whole_orders_matter(tools: PatternTools) -> bool:
    """Whether the run's plan would earn noticeably more if its orders were divisible."""
    run = tools.run
    divisible = tools.packer.divide(run.plan.home).value
    few_orders = len(run.plan) < 30 * tools.problem.knapsacks
    return few_orders or divisible - run.profit > _NEGLIGIBLE_LOSS * abs(divisible)
