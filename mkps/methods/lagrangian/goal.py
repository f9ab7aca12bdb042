"""What the Lagrangian method works towards, and reports to."""

from typing import Protocol

from mkps.amounts import Ints


class Goal(Protocol):
    """Values are in steps of money. An assignment gives each order's knapsack, or -1."""

    @property
    def assignment(self) -> Ints | None:
        """The best plan so far, if it is worth searching from."""

    @property
    def floor(self) -> int:
        """Only plans that earn more than this are wanted."""

    @property
    def bound(self) -> int: ...

    @property
    def reached(self) -> bool: ...

    def keep(self, assignment: Ints) -> None:
        """Take note of an assignment that fits. It may leave a pinned family without an order."""

    def record_bound(self, bound: int) -> None:
        """Take note that no plan earns more."""

    def phase(self, name: str) -> None: ...
