"""Among plans that earn the same, one with few changeovers. Where setups are free, profit does not ask for that."""

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.annealing import SECONDS_PER_PAIR
from mkps.methods.lagrangian.narrowing import holding
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.shifting import WORK_PER_MOVE, Shifter
from mkps.methods.lagrangian.subproblem import Subproblem, with_pins_met
from mkps.model.evaluation import NOWHERE
from mkps.model.origins import Origins
from mkps.model.plan import Plan

# A proved plan should not be kept waiting, so this search is about as long as the solve was, within these limits.
_FEWEST_SWEEPS, _MOST_SWEEPS, _MOST_WORK = 5, 60, 40_000_000
_SECONDS_AFTER_LIMIT = 0.25
_CHANGEOVER = 1 << 20  # what one counts for


def has_ties(plan: Plan) -> bool:
    """Whether a family that runs in several knapsacks has a setup that costs nothing."""
    free = plan.setups & (plan.instance.units.setup_cost == 0)
    return bool(free[plan.setups.sum(axis=1) > 1].any())


def with_fewer_changeovers(problem: PairProblem, root: Subproblem, plan: Plan, solve: Clock) -> Plan:
    """Each order earns what it did and is no later than it was, and no setup that costs money is added."""
    seconds = solve.remaining
    if SECONDS_PER_PAIR * len(root.pairs.order) > seconds + 1:
        return plan
    instance, units, dates = plan.instance, plan.instance.units, Origins(plan.instance)
    order, there = root.pairs.order, root.knapsack
    here, family = plan.assignment[order], instance.family_of[order]
    kept = (here != NOWHERE) & (units.profit[order, there] == units.profit[order, here])
    kept &= dates.step[there] <= np.maximum(dates.step[here], dates.due[order])
    kept &= plan.setups[family, there] | (units.setup_cost[family, there] == 0)
    sub = holding(problem, root, plan.assignment, kept)
    if sub is not None:
        sub = with_pins_met(problem, sub, plan.assignment, np.random.RandomState(0))
    if sub is None or not len(sub.pairs.order):
        return plan
    counted = sub.pairs._replace(
        profit=0 * sub.pairs.profit, setup_cost=np.full(len(sub.setups), _CHANGEOVER)
    )
    shifter = Shifter(problem, sub._replace(pairs=counted), plan.assignment, _CHANGEOVER / 2, seed=1)
    sweep, clock = WORK_PER_MOVE * len(plan), Clock(seconds + _SECONDS_AFTER_LIMIT)
    work = min(max(2 * solve.work, _FEWEST_SWEEPS * sweep), _MOST_SWEEPS * sweep, _MOST_WORK)
    shifter.descend(work // 5, clock)
    for _ in shifter.cool(work, clock):
        if clock.stopped:
            break
    tidied = plan if shifter.best_value == -np.inf else Plan(instance, shifter.best)
    return tidied if tidied.setups.sum() < plan.setups.sum() else plan
