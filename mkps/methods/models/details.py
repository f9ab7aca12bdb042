"""Recording the steps of HM and EHM in a result's ``details``. docs/methods.md lists the keys."""

import math
from collections.abc import Sequence

import numpy as np

from mkps.methods.core.run import Run
from mkps.methods.models.knapsacks import residual_capacities
from mkps.methods.models.solutions import ABOVE_ZERO, RelaxedSolution
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.plan import Plan
from mkps.model.starts import Start
from mkps.model.worth import objective_bound, objective_of


def record_settings(run: Run) -> None:
    run.details.update(solver=run.settings.solver, formulation=run.settings.formulation)
    run.details.setdefault("relaxation", None)


def record_lp(run: Run, value: float, y: Floats) -> None:
    lp_value = _money(run, value) if math.isfinite(value) else None
    run.details.update(lp_value=lp_value, lp_setups=_by_knapsack(run, y, y > ABOVE_ZERO))


def record_partial_lp(run: Run, source: str, y: Floats) -> None:
    """The y of an LP that was not solved in whole, and so has no value to show."""
    record_lp(run, math.inf, y)
    run.details["lp_source"] = source


def record_start(run: Run, start: Start, plan: Plan) -> None:
    """Where families split, what the method starts from, and the plan that this gives."""
    run.details.update(start=start, start_objective=objective_of(run.instance, plan.assignment))
    run.details.pop("own_gain", None)


def record_gain(run: Run, plan: Plan) -> None:
    """What the method's own steps have added to its start with this plan."""
    gain = objective_of(run.instance, plan.assignment) - run.details["start_objective"]
    run.details["own_gain"] = round(gain, 9)


def record_limits(run: Run, limits: Sequence[int] | None) -> None:
    run.details["family_limits"] = limits


def record_relaxed(run: Run, relaxed: RelaxedSolution) -> None:
    scale = run.instance.units.weight_scale
    weights = _by_knapsack(run, scale.values(relaxed.weight), relaxed.setups)
    run.details.update(
        relaxation=_money(run, relaxed.value),
        relaxed_setups=[list(families) for families in weights],
        relaxed_weights=weights,
        residual_capacities=[scale.value(room) for room in residual_capacities(run.instance, relaxed.setups)],
    )


def record_packing(run: Run, setups: Flags, assignment: Ints, repaired: Plan) -> None:
    """The profit of the knapsacks' union with all the chosen setups paid, and the families that repair closed."""
    units, accepted = run.instance.units, np.flatnonzero(assignment != NOWHERE)
    profit = units.profit[accepted, assignment[accepted]].sum() - units.setup_cost[setups].sum()
    in_work = run.instance.goal.kind == "work"
    dropped = np.flatnonzero((setups & ~repaired.setups).any(axis=1))
    run.details.update(
        packed_profit=objective_of(run.instance, assignment)
        if in_work
        else units.money_scale.value(int(profit)),
        dropped_families=[run.instance.families[i] for i in dropped],
    )


def _by_knapsack(run: Run, table: Floats, shown: Flags) -> list[dict[str, float]]:
    names = run.instance.families
    return [{names[i]: float(table[i, t]) for i in np.flatnonzero(own)} for t, own in enumerate(shown.T)]


def _money(run: Run, steps: float) -> float:
    """A relaxation's value on the scale of ``Result.objective``."""
    if run.instance.goal.kind == "work":
        return objective_bound(run.instance, round(steps * run.money_step))
    return float(steps) * run.money_step / 10**run.instance.units.money_scale.decimals
