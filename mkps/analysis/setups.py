"""Which setup is most worth shortening?"""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.changes import SetSetup
from mkps.analysis.estimate import Estimate
from mkps.analysis.series import Variant, each_gain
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
    families = np.flatnonzero(instance.units.setup_weight).tolist()
    before = budget.baseline(instance, best, left=len(families) + 1)
    variants = {}
    for i in families:
        name, home = instance.families[i], int(before.plan.home[i])
        weight = Decimal(instance.units.weight_scale.text(instance.units.setup_weight[i]))
        shortened = float(weight * (1 - Decimal(str(share))))
        # The setups that are made today are the likeliest to matter.
        variants[name, float(weight), shortened] = Variant(
            SetSetup(name, shortened), home, True, home == NOWHERE
        )
    gains = each_gain(budget, before, list(variants.values()))
    values = [SetupValue(*setup, gain) for setup, variant in variants.items() if (gain := gains.get(variant))]
    values.sort(key=lambda value: -value.gain.value)
    return SetupValues(before, tuple(values), len(families) - len(values))
