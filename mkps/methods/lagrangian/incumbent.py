"""What the Lagrangian method reports to: the best plan and the best bound so far."""

from typing import Protocol

from mkps.model.amounts import Ints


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
