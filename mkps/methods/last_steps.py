"""How a solve ends: with nothing left that a planner would mend at first sight."""

from functools import cached_property

import numpy as np

from mkps.methods.core.eligibility import eligible_pairs
from mkps.methods.core.next_fit import is_huge
from mkps.methods.core.rules import CompiledRules
from mkps.methods.core.run import Run
from mkps.methods.registry import METHODS
from mkps.methods.settings import Settings
from mkps.model.amounts import Flags, Ints
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.instance import Instance
from mkps.model.origins import Origins
from mkps.model.plan import Plan

_ORDERS_AT_ONCE = 256


def is_fixed_by_paper(instance: Instance, settings: Settings) -> bool:
    """On the paper's problem, the paper's steps alone decide the plans of its methods."""
    return METHODS[settings.method].takes_formulation and not instance.splits


def finish(run: Run) -> None:
    """Save changeovers, and fill the gaps."""
    if is_fixed_by_paper(run.instance, run.settings):
        return
    if is_huge(run.instance) and "greedy" in run.details:  # the time did not even suffice to begin
        return
    if run.clock.reason != "cancelled" and run.plan is not run.start:
        run.amend(run.engine.with_fewer_changeovers())
    if run.profit < run.bound or run.instance.book is not None:
        run.amend(with_gaps_filled(run.plan))


def with_gaps_filled(plan: Plan) -> Plan:
    """Place each rejected order that fits and pays, and move each late one to where it is less late at no loss."""
    gaps = _Gaps(plan)
    while gaps.fill():
        pass
    return plan if np.array_equal(gaps.assignment, plan.assignment) else Plan(plan.instance, gaps.assignment)


class _Gaps:
    def __init__(self, plan: Plan) -> None:
        self._instance, self.assignment = plan.instance, plan.assignment.copy()
        self._dates, self._pinned = Origins(plan.instance), CompiledRules(plan.instance).pinned

    @cached_property
    def _eligible(self) -> Flags:
        return eligible_pairs(self._instance)

    def fill(self) -> bool:
        """Go through the rejected and the late orders once, the heaviest first. Returns whether any moved."""
        units, family_of = self._instance.units, self._instance.family_of
        now, moved = Evaluation(self._instance, self.assignment), False
        self._idle, self._sizes = now.idle, np.zeros(now.setups.shape, np.int64)
        np.add.at(self._sizes, (family_of[now.accepted], now.places), 1)
        waiting = np.flatnonzero((self.assignment == NOWHERE) | (self._dates.lateness(self.assignment) > 0))
        waiting = waiting[np.argsort(-units.weight[waiting], kind="stable")]
        for orders in np.array_split(waiting, 1 + len(waiting) // _ORDERS_AT_ONCE):
            orders = orders[units.weight[orders] <= self._idle.max()]
            for order in orders[self._openings(orders)[0].any(axis=1)].tolist():
                (is_better,), (gain,) = self._openings(np.array([order]))
                if len(options := np.flatnonzero(is_better)):
                    opens = self._sizes[family_of[order], options] == 0
                    late = np.maximum(self._dates.step[options] - self._dates.due[order], 0)
                    self._move(order, int(options[np.lexsort((opens, late, -gain[options]))[0]]))
                    moved = True
        return moved

    def _openings(self, orders: Ints) -> tuple[Flags, Ints]:
        """[order, knapsack] where it fits and would be better off, and what the plan would gain."""
        instance, units, dates = self._instance, self._instance.units, self._dates
        family, here = instance.family_of[orders], self.assignment[orders]
        placed, opens = here != NOWHERE, self._sizes[family] == 0
        closes = placed & (self._sizes[family, here] == 1)
        earned = np.where(placed, units.profit[orders, here], 0) - np.where(
            closes, units.setup_cost[family, here], 0
        )
        gain = units.profit[orders] - np.where(opens, units.setup_cost[family], 0) - earned[:, None]
        sooner = dates.step < dates.step[here, None]
        better = np.where(placed[:, None], sooner & (gain >= 0), gain > 0)
        better &= units.weight_in[orders] + np.where(opens, units.setup_weight_in[family], 0) <= self._idle
        may_open = np.count_nonzero(~opens, axis=1) - closes < units.max_knapsacks[family]
        better &= (may_open[:, None] | ~opens) & ~(closes & self._pinned[family, here])[:, None]
        if better.any():  # seldom, and the table takes a while on a large instance
            better &= self._eligible[orders]
        return better, gain

    def _move(self, order: int, knapsack: int) -> None:
        units, family = self._instance.units, self._instance.family_of[order]
        for at, sign in ((self.assignment[order], -1), (knapsack, 1)):
            if at != NOWHERE:
                ran = self._sizes[family, at] > 0
                self._sizes[family, at] += sign
                self._idle[at] -= sign * units.weight_in[order, at]
                if ran != (self._sizes[family, at] > 0):
                    self._idle[at] -= sign * units.setup_weight_in[family, at]
        self.assignment[order] = knapsack
