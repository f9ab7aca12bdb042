"""What the Lagrangian engine reports to: the best plan and the best bound so far."""

from typing import Protocol

from mkps.methods.core.run import Run
from mkps.methods.lagrangian.problem import PairProblem
from mkps.model.amounts import Ints
from mkps.model.plan import Plan, violations


class Incumbent(Protocol):
    """Values are in steps of money. An assignment gives each order's knapsack, or -1."""

    @property
    def assignment(self) -> Ints | None:
        """The best plan so far, if there is one."""

    @property
    def profit(self) -> int: ...

    @property
    def floor(self) -> int:
        """The tree looks only for plans that earn more than this, which is the profit or more."""

    @property
    def bound(self) -> int: ...

    @property
    def reached(self) -> bool:
        """Whether nothing is left to do."""

    def keep(self, assignment: Ints) -> None:
        """Take note of an assignment that fits. It may leave a pinned family without an order."""

    def record_bound(self, bound: int) -> None:
        """Take note that no plan earns more."""

    def phase(self, name: str) -> None: ...


class BestOfRun:
    """A run as an incumbent."""

    def __init__(self, run: Run, problem: PairProblem) -> None:
        self._run, self._has_pins = run, bool(problem.pinned.any())
        self.record_bound, self.phase = run.record_bound, run.phase

    @property
    def assignment(self) -> Ints | None:
        return self._run.plan.assignment

    @property
    def profit(self) -> int:
        return self._run.profit

    floor = profit

    @property
    def bound(self) -> int:
        return self._run.bound

    @property
    def reached(self) -> bool:
        return self._run.gap_closed

    def keep(self, assignment: Ints) -> None:
        instance = self._run.instance
        if not (self._has_pins and violations(instance, assignment)):
            self._run.keep_if_better(Plan(instance, assignment))
