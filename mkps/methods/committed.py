"""Solving data that has commitments. The methods get it with plain rules in their place."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mkps.errors import NoPlanFound, RuleConflict
from mkps.model.commitments import as_plain_rules, with_way_out
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result


def solve_committed(
    solve: Callable[..., Result],
    instance: Instance,
    *args: Any,
    on_progress: Callable[[Result], None] | None,
    **options: Any,
) -> Result:
    """``solve(instance, ...)``, with every result that it reports turned back into one of this instance."""
    plain = as_plain_rules(instance)
    # The profits that are left where knapsacks are frozen may have fewer decimals.
    finer = 10 ** (instance.units.money_scale.decimals - plain.units.money_scale.decimals)

    def restored(result: Result) -> Result:
        if plain is instance:
            return result
        return replace(
            result, plan=Plan(instance, result.plan.assignment), bound_units=result.bound_units * finer
        )

    report = on_progress and (lambda result: on_progress(restored(result)))
    try:
        return restored(solve(plain, *args, on_progress=report, **options))
    except (RuleConflict, NoPlanFound) as refusal:
        raise with_way_out(refusal, instance) from None
