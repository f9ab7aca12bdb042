"""Which setup is most worth shortening?"""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.changes import SetSetup, apply_changes
from mkps.analysis.estimate import Estimate, best_profit
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.plan import NOWHERE
from mkps.result import Result


class SetupValue(NamedTuple):
    """What one family's shorter setup gains, with all the others as they are."""

    family: str
    weight: float
    shortened: float
    gain: Estimate


@dataclass(frozen=True)
class SetupValues:
    best: Result
    values: tuple[SetupValue, ...]  # the greatest gain first; none for a family without a setup weight
    not_reached: int  # families left out for want of time

    @property
    def proved(self) -> bool:
        return not self.not_reached and all(value.gain.proved for value in self.values)


def setup_values(
    instance: Instance,
    share: float = 0.5,
    *,
    best: Result | None = None,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> SetupValues:
    """The gain from cutting ``share`` off each family's setup weight in turn. Its setup cost stays."""
    if not 0 < share <= 1:
        raise InputError(f"The share to cut off a setup must be above 0 and at most 1, not {share!r}.")
    budget = Budget(time_limit, on_progress, should_stop)
    units = instance.units
    families = [i for i, weight in enumerate(units.setup_weight) if weight]
    before = budget.baseline(instance, best, left=len(families) + 1)
    # Long setups that are made today are the likeliest to matter, so they come before any time limit.
    families.sort(key=lambda i: (before.plan.home[i] == NOWHERE, -units.setup_weight[i]))
    values: list[SetupValue] = []
    for done, i in enumerate(families):
        if budget.spent:
            break
        name, weight = instance.families[i], Decimal(units.weight_scale.text(units.setup_weight[i]))
        shortened = float(weight * (1 - Decimal(str(share))))
        changed = apply_changes(instance, [SetSetup(name, weight=shortened)])
        if result := budget.try_solve(changed, left=len(families) - done):
            gain = best_profit(result).minus(best_profit(before)).at_least_zero()
            values.append(SetupValue(name, float(weight), shortened, gain))
    values.sort(key=lambda value: -value.gain.value)
    return SetupValues(before, tuple(values), len(families) - len(values))
