"""Planning again after the data changed, from an earlier plan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop, with_plan
from mkps.analysis.commitments import Promised, committed, first_periods, released
from mkps.analysis.estimate import plan_objective
from mkps.analysis.least_change import both_plans
from mkps.analysis.matching import EarlierPlan, Moves, match, match_rows
from mkps.analysis.rolling import lists_what_is_open, naming, roll_on
from mkps.analysis.tables import alternatives_frame, moves_frame
from mkps.model.evaluation import NOWHERE
from mkps.model.frames import DataFrame, Tabular
from mkps.model.instance import Instance
from mkps.model.origins import whole_order_names
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.wording.words import words_of


@dataclass(frozen=True, eq=False)
class Replanning(Tabular):
    """Two plans for the new data. Both keep the frozen periods and the promises.

    Unless those were committed to the data, the bounds hold for the data without them. ``proved`` says whether
    both plans are the best of their kind with them.
    """

    least_change: Result
    most_profit: Result
    proved: bool
    notes: tuple[str, ...]  # what was assumed
    earlier: EarlierPlan

    @property
    def price(self) -> Decimal:
        """How much less the plan that changes least earns than the plan that earns most."""
        return plan_objective(self.most_profit.plan) - plan_objective(self.least_change.plan)

    def moves(self, plan: Plan) -> Moves:
        """How many orders one of the two plans keeps in place, moves, drops and adds."""
        return self.earlier.moves(plan)

    def moves_frame(self, plan: Plan) -> DataFrame:
        """A row for each order that one of the two plans moves, drops or adds."""
        return moves_frame(self.earlier, plan)

    def to_frame(self) -> DataFrame:
        """A row for each of the two plans: its totals, and the orders that it disturbs."""
        return alternatives_frame(self.earlier, self.least_change.plan, self.most_profit.plan)


def replan(
    instance: Instance,
    current: Plan | Result | Iterable[Sequence[Any]],
    *,
    freeze: int = 0,
    promised: Promised = False,
    roll: int = 0,
    made: bool | None = None,
    commit: bool = False,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Replanning:
    """Plan new data from an earlier plan: the plan that changes least, and the plan that earns most.

    Args:
        instance: The data as it is now.
        current: The earlier plan, its result, or ``(knapsack, family, order)`` for each of its orders, with
            the quantity as a fourth where orders are made in lots. It is matched by name, and need not fit.
        freeze: How many of the first periods, after rolling, keep exactly the orders that it gives them.
        promised: True to keep all its orders accepted, or the names of the orders to accept.
        roll: How many periods have passed. They leave the horizon, and an order book gains as many at its end.
            Both plans are then plans of the rolled data, which is their ``instance``.
        made: Whether the orders planned in the periods that passed were made, and so leave the data. With
            False, those that the data still lists are planned again. By default they were made, unless the
            data lacks some of them or of their pieces: it is then a fresh export of what is still open.
        commit: Save the frozen periods and the promises in the data of both plans, so that later solves keep them.
        time_limit: Seconds for the whole analysis.
        on_progress: Called with ``Step(done, total)`` before each solve.
        should_stop: Polled. Once it returns True, the best plans so far are returned.

    Raises:
        RuleConflict: The rules, frozen periods and promises cannot all hold.
        NoPlanFound: The time ended before a plan that keeps them was found.
    """
    budget = Budget(time_limit, on_progress, should_stop)
    current = current.plan if isinstance(current, Result) else current
    if isinstance(current, Plan):
        earlier = match(current, instance)
    else:
        earlier = match_rows(current := list(current), instance)
    is_fresh = made is None and roll != 0 and lists_what_is_open(instance, current, roll)
    instance, earlier, notes = roll_on(instance, earlier, roll, not is_fresh if made is None else made)
    if is_fresh:
        notes += (
            "The data lacks some of the work that was planned before that, so all that it lists is open.",
        )
    held = committed(instance, earlier, freeze, promised)
    instance = held if commit else instance
    least, most = both_plans(budget, held, earlier.assignment, share=1 if held is instance else 0.8)
    proved = least.proved and most.status == "optimal"
    most = released(budget, most, instance)
    notes += _notes(instance, earlier, freeze)
    return Replanning(with_plan(most, Plan(instance, least.plan.assignment)), most, proved, notes, earlier)


def _notes(instance: Instance, earlier: EarlierPlan, freeze: int) -> tuple[str, ...]:
    words, notes = words_of(instance), []
    if not earlier.accepted.any():
        notes.append("No order of the earlier plan is in this data, so there is none to keep in place.")
    if earlier.gone and (earlier.accepted.any() or instance.periods):
        count = words.count(len(earlier.gone), "order")
        lead = f"No longer in the data, and so taken as made or cancelled: {count} of the earlier plan."
        notes.append(naming(lead, earlier.gone))
    if len(displaced := np.flatnonzero(earlier.accepted & (earlier.assignment == NOWHERE))):
        whole = whole_order_names(instance)
        names, gone = list(dict.fromkeys(whole[j] for j in displaced)), words.say("a knapsack that is gone")
        notes.append(
            naming(f"Still open, and planned again: {words.count(len(names), 'order')} from {gone}.", names)
        )
    frozen = first_periods(instance, freeze, "freeze")
    if freeze and not frozen[earlier.assignment[earlier.assignment != NOWHERE]].any():
        notes.append(words.say("The earlier plan has no order in the frozen periods, so they stay empty."))
    return tuple(notes)
