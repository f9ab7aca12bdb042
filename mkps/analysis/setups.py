"""Which setup is most worth shortening?"""

from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.changes import Change, SetSetup
from mkps.analysis.estimate import Estimate
from mkps.analysis.series import Variant, each_gain
from mkps.analysis.tables import estimate_cells, gain_columns
from mkps.errors import InputError
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.model.instance import Instance
from mkps.model.result import Result


class SetupValue(NamedTuple):
    """What one family's shorter setup gains, with all the others as they are.

    Where its setup weight differs by knapsack, ``weight`` is the largest.
    """

    family: str
    weight: float
    shortened: float
    gain: Estimate


@dataclass(frozen=True)
class SetupValues(Tabular):
    best: Result
    values: tuple[SetupValue, ...]  # the greatest gain first; none for a family without a setup weight
    not_reached: int  # families left out for want of time

    @property
    def proved(self) -> bool:
        return not self.not_reached and all(value.gain.proved for value in self.values)

    def to_frame(self) -> DataFrame:
        """A row for each family, the greatest gain first."""
        rows = [(v.family, v.weight, v.shortened, *estimate_cells(v.gain)) for v in self.values]
        gain = gain_columns(self.best.plan.instance)
        return frame(["family", "setup_weight", "shortened", *gain], rows)


def setup_values(
    instance: Instance,
    share: float = 0.5,
    *,
    best: Result | None = None,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> SetupValues:
    """The gain from cutting ``share`` off each family's setup weight in turn. Its setup cost stays.

    Args:
        instance: The data as it is today.
        share: The part to cut off, above 0 and at most 1. It is cut in every knapsack.
        best: A result of the instance to measure against. Without it, the instance is solved first.
        time_limit: Seconds for the whole analysis.
        on_progress: Called with ``Step(done, total)`` before each solve.
        should_stop: Polled. Once it returns True, the answer so far is returned.
    """
    if not 0 < share <= 1:
        raise InputError(f"The share to cut off a setup must be above 0 and at most 1, not {share!r}.")
    budget = Budget(time_limit, on_progress, should_stop)
    units, kept = instance.units, 1 - Decimal(str(share))
    longest = units.setup_weight_in.max(axis=1, where=units.family_allowed, initial=0)
    longest = units.setup_weight if units.setup_weight_table is None else longest
    families = np.flatnonzero(longest).tolist()
    before = budget.baseline(instance, best, left=len(families) + 1)
    before = budget.search_on(before, left=5) if best else before
    variants, timed = {}, instance.goal.kind == "time"
    for i in families:
        weight = Decimal(units.weight_scale.text(longest[i]))
        runs_in = tuple(np.flatnonzero(before.plan.setups[i]).tolist())
        # The setups that are made today are the likeliest to matter.
        variants[instance.families[i], float(weight), float(weight * kept)] = Variant(
            partial(_shortened, family=i, factor=float(kept), timed=timed), runs_in, True, not runs_in
        )
    gains = each_gain(budget, before, list(variants.values()))
    values = [SetupValue(*setup, gain) for setup, variant in variants.items() if (gain := gains.get(variant))]
    values.sort(key=lambda value: -value.gain.value)
    return SetupValues(before, tuple(values), len(families) - len(values))


def shorter_setup(instance: Instance, family: str, factor: float) -> list[Change]:
    """The changes that multiply the family's setup weight wherever it may run."""
    weights = instance.setup_weight[instance.family_index(family)] * factor
    if not np.ndim(weights):
        return [SetSetup(family, round(float(weights), 6))]
    names = instance.machines or instance.knapsacks
    by_place = {
        name: weight for name, weight in zip(names, weights.round(6).tolist(), strict=True) if weight >= 0
    }
    return [
        SetSetup(family, weight, machine=name)
        if instance.machines
        else SetSetup(family, weight, knapsack=name)
        for name, weight in by_place.items()
    ]


def _shortened(instance: Instance, family: int, factor: float, timed: bool) -> Instance:
    """The instance with the family's setup weight multiplied, and its setup cost too if the goal is ``timed``."""
    fields = ("setup_weight", "setup_cost") if timed else ("setup_weight",)
    amounts = {field: getattr(instance, field) for field in fields}
    for table in amounts.values():
        table[family] *= factor
    return instance.replace(**amounts)
