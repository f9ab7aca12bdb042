"""The gain from each of many small changes, made one at a time."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from mkps.analysis.budget import Budget
from mkps.analysis.estimate import Estimate, best_objective, effect, objective
from mkps.analysis.remainder import as_start, repack
from mkps.errors import RuleConflict
from mkps.model.amounts import Ints
from mkps.model.instance import Instance
from mkps.model.result import Result


class Variant(NamedTuple):
    edit: Callable[[Instance], Instance]  # changes a capacity or setup weights
    knapsacks: tuple[int, ...]  # those whose room in the best plan it changes
    eases: bool  # whether it gives room or takes it
    urgency: int = 0  # the lowest are solved first


class _Repacked(NamedTuple):
    assignment: Ints
    found: Decimal
    gain: Decimal


def each_gain(budget: Budget, best: Result, variants: Sequence[Variant]) -> dict[Variant, Estimate | None]:
    """None for a variant that leaves the rules no plan, and no entry for one that there was no time for."""
    instance, before = best.plan.instance, best_objective(best)
    in_time = best.status == "optimal" and 2 * best.seconds * len(variants) < budget.remaining
    repacked = {} if in_time else _repack_each(budget, best, variants)
    gains: dict[Variant, Estimate | None] = {}

    def record(variant: Variant, found: Decimal, bound: Decimal) -> None:
        held_still = repacked[variant].gain if variant in repacked else Decimal(0)
        gains[variant] = effect(before, Estimate(found, found, bound), held_still, 1 if variant.eases else -1)

    def promise(variant: Variant) -> tuple[int, Decimal]:
        return variant.urgency, -repacked[variant].gain if variant in repacked else Decimal(0)

    for variant, (_, found, _) in repacked.items():
        record(variant, found, Decimal("Infinity"))
    for done, variant in enumerate(sorted(variants, key=promise)):
        if budget.spent:
            break
        changed = variant.edit(instance)
        start = as_start(changed, repacked.get(variant, best.plan).assignment)
        try:
            if result := budget.try_solve(changed, left=len(variants) - done, start=start):
                record(variant, *best_objective(result)[1:])
        except RuleConflict:
            gains[variant] = None
    return gains


def _repack_each(budget: Budget, best: Result, variants: Sequence[Variant]) -> dict[Variant, _Repacked]:
    """Each variant's plan if only its own knapsacks are packed again, in a fraction of a whole solve's time.

    The gain is measured against packing the same knapsacks again without the change.
    """
    instance, assignment = best.plan.instance, best.plan.assignment
    controls: dict[tuple[int, ...], Ints | None] = {}
    repacked = {}
    for done, variant in enumerate(sorted(variants, key=lambda variant: variant.urgency)):
        left, knapsacks = 2 * len(variants) - done, variant.knapsacks
        if knapsacks not in controls:
            proved = best.status == "optimal"
            controls[knapsacks] = (
                assignment if proved else repack(budget, instance, assignment, knapsacks, left)
            )
        if (control := controls[knapsacks]) is None:
            continue
        with suppress(RuleConflict):  # another knapsack may still have room for what the rules demand
            changed = repack(budget, instance, assignment, knapsacks, left, variant.edit)
            if changed is not None:
                # Only where time is the goal does a change of weights change what the same placements are worth.
                found = objective(
                    variant.edit(instance) if instance.goal.kind == "time" else instance, changed
                )
                repacked[variant] = _Repacked(changed, found, found - objective(instance, control))
    return repacked
