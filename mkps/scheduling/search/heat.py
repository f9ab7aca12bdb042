"""The temperatures of a cooling, from what a typical move does to the cost of a schedule."""

from typing import NamedTuple

import numpy as np

from mkps.scheduling.search.draft import Draft
from mkps.scheduling.search.moves import has_batches
from mkps.scheduling.timing import Timing

# As shares of a typical move. Hotter forgets more of the start, and colder wastes time on a frozen schedule.
_HOT, _COLD = 0.4, 0.05
_THOROUGH_HOT, _THOROUGH_COLD = 0.7, 0.2  # where the broad shape of a rugged schedule is settled
_MANY_LATE = 0.25  # of all orders. Where fewer are late, the last days are saved in the cold
_PROFIT_SHARE = 0.4  # a move mostly trades an order for a similar one
_DELAY_SHARE = 0.9  # of a line's late orders, about half come after a move, and it alters two changeovers


class Heat(NamedTuple):
    """The first and the last temperature, and a first guess at the price of a tick of fault."""

    first: float
    last: float
    fault_price: float


def is_rugged(draft: Draft, timing: Timing) -> bool:
    """Whether many orders are late and that is the main cost, all must run, and few share a family.

    A move then alters several changeovers and delays all the late orders behind them. The sequence freezes sooner
    than elsewhere, and its broad shape takes longer to find.
    """
    problem, late_costs = draft.problem, draft.orders["late_price"] * timing.late_steps
    is_late = (late_costs > 0).mean() > _MANY_LATE and late_costs.sum() > timing.changeover_cost.sum()
    return bool(is_late and problem.required.all() and not has_batches(problem))


def heat_for(draft: Draft, timing: Timing, warmth: float, is_thorough: bool = False) -> Heat:
    """For schedules like this one, at the draft's prices. ``warmth`` is 1 for a whole cooling, and 0 for its end."""
    problem, late_price, is_late = draft.problem, draft.orders["late_price"], timing.late_steps > 0
    optional = problem.profit[~problem.required & draft.can_run.any(axis=1)]
    profit = _PROFIT_SHARE * np.abs(optional.max(axis=1)).sum() / problem.orders
    # A delay is passed on to the late orders of a line, until the machine waits for an earliest date.
    began = timing.worked - timing.run_time - timing.changeover_time
    waits = (timing.runs & (timing.before >= 0) & (began > timing.worked[np.maximum(timing.before, 0)])).sum()
    per_tick = (late_price / problem.late_step)[is_late].sum() * draft.lines.machines["stretch"].mean()
    delay = _DELAY_SHARE * per_tick / (problem.machines + waits) * timing.changeover_time.sum()
    changeover = (timing.changeover_cost.sum() + delay) / max(1, timing.changes_family.sum())
    late_run = late_price * np.maximum(1, draft.mean_run / problem.late_step) * np.where(is_late, 1, 0.1)
    typical = float(max(profit, changeover, late_run.mean())) + 1e-3 * draft.swing
    hot, cold = (_THOROUGH_HOT, _THOROUGH_COLD) if is_thorough else (_HOT, _COLD)
    # The choice of orders is settled last where changeovers cost more than orders earn.
    last = cold * (max(float(profit), typical / 3) if profit else typical)
    return Heat(last * (hot * typical / last) ** warmth, last, typical / draft.mean_run)
