"""HM and EHM, the hybrid methods of Boukhari, Dahmani and Hifi."""

import dataclasses
from collections.abc import Callable
from functools import wraps

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.errors import SolverError
from mkps.methods.core.run import Run
from mkps.methods.models.compact import CompactModel
from mkps.methods.models.formulations import PaperModel
from mkps.plan import NOWHERE

_POSITIVE = 1e-6  # a y above this counts towards d_t


def _in_paper_form_if_need_be(method: Callable[[Run], None]) -> Callable[[Run], None]:
    """Weights of wildly different sizes can make the compact formulation too steep for a solver."""

    @wraps(method)
    def attempt(run: Run) -> None:
        try:
            method(run)
        except SolverError:
            if run.settings.formulation == "paper":
                raise
            run.settings = dataclasses.replace(run.settings, formulation="paper")
            method(run)

    return attempt


@_in_paper_form_if_need_be
def hm(run: Run) -> None:
    """Solve RP, in which orders are divisible and setups are not. Keep its setups, and pack each knapsack."""
    relaxed = _model(run, integer=True)
    home = _choose_setups(run, relaxed, bounds_mkps=True)
    _pack(run, home)


@_in_paper_form_if_need_be
def ehm(run: Run) -> None:
    """As HM, with no more families in a knapsack than the LP relaxation uses there: RP-V."""
    linear = _model(run, integer=False)
    limits = _family_limits(run, linear)
    relaxed = linear if isinstance(linear, PaperModel) else _model(run, integer=True)
    relaxed.limit_families(limits)
    # The limits can cut off the optimum, so RP-V's bound is no bound on the MKPS.
    home = _choose_setups(run, relaxed, bounds_mkps=False)
    _pack(run, home)


def _model(run: Run, *, integer: bool) -> PaperModel | CompactModel:
    run.details.update(solver=run.settings.solver, formulation=run.settings.formulation)
    run.details.setdefault("relaxation", None)
    run.phase("build model")
    if run.settings.formulation == "paper":
        return PaperModel(run.problem, run.clock, whole_orders=False)
    return CompactModel(run, integer=integer)


def _family_limits(run: Run, linear: PaperModel | CompactModel) -> list[int]:
    """d_t: how many families have y_it > 0 in a vertex of the LP relaxation."""
    run.phase("LP relaxation")
    run.details["family_limits"] = None
    outcome = linear.solve_lp(run)
    linear.expect_answer(outcome)
    setups, names = (
        linear.table(() if outcome.values is None else outcome.values),
        run.problem.instance.families,
    )
    limits = (setups > _POSITIVE).sum(axis=0).tolist()
    run.details.update(
        lp_value=_money(run, outcome.bound * linear.unit.money) if np.isfinite(outcome.bound) else None,
        lp_setups=[{names[i]: float(y[i]) for i in np.flatnonzero(y > _POSITIVE)} for y in setups.T],
        family_limits=limits,
    )
    run.record_solver_bound(linear.true_bound(outcome.bound))
    run.announce()
    return limits


def _choose_setups(run: Run, relaxed: PaperModel | CompactModel, *, bounds_mkps: bool) -> Ints | None:
    """Each family's knapsack in the relaxed model's optimum. Its solutions on the way are packed too."""
    best = -np.inf

    def note(values: Floats) -> None:
        nonlocal best
        if (home := relaxed.homes(values, run.packer)) is not None:
            if (value := run.packer.divide(home).value) > best:
                best = value
                _record_relaxed(run, home)
            run.pack_and_keep(home)

    def record_bound(bound: float) -> None:
        if bounds_mkps:
            run.record_solver_bound(relaxed.true_bound(bound))

    run.phase("relaxed model")
    run.announce()
    outcome = relaxed.solve(run, note, record_bound)
    if outcome.values is not None:
        note(outcome.values)
    record_bound(outcome.bound)
    relaxed.expect_answer(outcome)
    return None if outcome.values is None else relaxed.homes(outcome.values, run.packer)


def _pack(run: Run, home: Ints | None) -> None:
    """Solve each knapsack exactly, with its capacity less the setups in it, and repair the plan."""
    if home is None:  # with rules, the limits can leave RP-V without a solution
        return
    run.phase("pack")
    _record_relaxed(run, home)
    packed, repaired = run.packer.plan(home, repair=False), run.packer.plan(home)
    problem, paid = run.problem, np.flatnonzero((home != NOWHERE) & (packed.home == NOWHERE))
    unused = int(problem.instance.units.setup_cost[paid, home[paid]].sum())
    run.details.update(
        packed_profit=problem.instance.units.money_scale.value(packed.profit_units - unused),
        dropped_families=[problem.instance.families[i] for i in np.flatnonzero(home != repaired.home)],
    )
    if run.clock.stopped:
        run.keep_if_better(repaired)
    else:
        run.replace_plan(repaired)


def _record_relaxed(run: Run, home: Ints) -> None:
    problem, instance = run.problem, run.problem.instance
    units, names, divided = instance.units, instance.families, run.packer.divide(home)
    members = [families for _, families in problem.patterns_in(home)]
    setups = problem.curves.setup_weight[problem.kind_of].T - units.setup_weight_in
    weight = units.weight_scale.values(divided.weight + setups[np.arange(len(home)), home])
    run.details.update(
        relaxation=_money(run, divided.value),
        relaxed_setups=[[names[i] for i in group] for group in members],
        relaxed_weights=[{names[i]: float(weight[i]) for i in group} for group in members],
        residual_capacities=[
            units.weight_scale.value(capacity - units.setup_weight[group].sum())
            for capacity, group in zip(units.capacity, members, strict=True)
        ],
    )


def _money(run: Run, value: float) -> float:
    return float(value) * run.problem.money_step / 10**run.problem.instance.units.money_scale.decimals
