"""A choice made by hand: what it loads, what it earns, and how far it is from the best."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mkps.analysis.estimate import Estimate, best_objective, objective
from mkps.errors import InputError
from mkps.model.amounts import Floats
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.model.plan import Placement, Plan, violations
from mkps.model.result import Result


@dataclass(frozen=True, eq=False)
class Attempt(Tabular):
    """The weights are [family, knapsack], and are there even if the choice is no plan."""

    order_weights: Floats
    setup_weights: Floats
    broken: tuple[str, ...]
    plan: Plan | None  # None if anything is broken
    shortfall: Estimate | None
    knapsacks: tuple[str, ...]

    def to_frame(self) -> DataFrame:
        """A row for each knapsack, with the weight that the choice puts in it."""
        loads = zip(
            self.knapsacks, self.setup_weights.sum(axis=0), self.order_weights.sum(axis=0), strict=True
        )
        return frame(["knapsack", "setup_weight", "order_weight"], loads)


def judge(placements: Iterable[Placement], best: Result) -> Attempt:
    """Hold the placements against the result of a solve, on its instance.

    Args:
        placements: ``(knapsack, family, order)`` for each accepted order.
        best: The result to measure against.
    """
    instance = best.plan.instance
    assignment = np.full(len(instance.orders), NOWHERE)
    for knapsack, family, order in placements:
        j, t = instance.order_index(family, order), instance.knapsack_index(knapsack)
        if assignment[j] != NOWHERE:
            raise InputError(f"Order {order} of {family} is placed twice.")
        assignment[j] = t
    loads = Evaluation(instance, assignment).weight_tables()
    if broken := violations(instance, assignment):
        return Attempt(*loads, tuple(broken), None, None, instance.knapsacks)
    earned = objective(instance, assignment)
    shortfall = best_objective(best).minus(Estimate(earned, earned, earned)).at_least_zero()
    return Attempt(*loads, (), Plan(instance, assignment), shortfall, instance.knapsacks)
