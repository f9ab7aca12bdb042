"""What a solve asks of an engine."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Ints
from mkps.model.instance import Instance
from mkps.model.plan import Plan

if TYPE_CHECKING:
    from mkps.methods.core.run import Run


class Engine(ABC):
    """Finds the plans and bounds of one run. All that it works out about the instance stays with it."""

    def __init__(self, run: "Run") -> None:
        self.run = run

    @staticmethod
    @abstractmethod
    def check_rules(instance: Instance, clock: Clock) -> None:
        """Raise ``RuleConflict`` if the rules leave no plan, and that can be seen without a solve."""

    @abstractmethod
    def first_plan(self, carried: Ints | None, *, may_give_up: bool) -> tuple[Plan, int]:
        """A greedy plan that meets the rules, and a bound in steps of money.

        ``carried`` is an earlier assignment that fits. If it misses what the rules require, its repair becomes
        the run's ``start``. Raises ``Stopped`` if the clock ends the search for a plan that meets the rules,
        and with ``may_give_up`` also if the time does not suffice to prepare the instance.
        """

    @abstractmethod
    def prove(self) -> None:
        """Improve the run's plan and bound until they meet."""

    @abstractmethod
    def search(self) -> None:
        """Improve the run's plan until it has not improved for a long while."""

    def with_fewer_changeovers(self) -> Plan:
        """The run's plan, or one that earns as much with fewer setups. It may be asked after the clock has stopped."""
        return self.run.plan
