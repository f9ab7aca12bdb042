"""Exact amounts of money, with the range that holds the truth where a solve ended without a proof."""

from decimal import Decimal
from typing import NamedTuple, SupportsInt

from mkps.instance import Instance
from mkps.result import Result


class Estimate(NamedTuple):
    """``value`` is what the plans found give. The true answer lies from ``low`` to ``high``."""

    value: Decimal
    low: Decimal
    high: Decimal

    @property
    def proved(self) -> bool:
        return self.low == self.high

    def minus(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, self.low - other.high, self.high - other.low)

    def at_least_zero(self) -> "Estimate":
        """The same, for a quantity that cannot be negative."""
        return Estimate(*(max(amount, Decimal(0)) for amount in self))


def money(instance: Instance, units: SupportsInt) -> Decimal:
    return Decimal(instance.units.money_scale.text(units))


def best_profit(result: Result) -> Estimate:
    """What a result tells of the profit of its instance's best plan."""
    found = money(result.plan.instance, result.plan.profit_units)
    return Estimate(found, found, money(result.plan.instance, result.bound_units))
