"""The steps on an order book. A solver that is handed all of RP at once barely leaves its first plan there.

So RP is solved in growing parts, each from the best plan so far: with the setups of a start, then on a shortlist of
the pairs of order and knapsack, and last in whole. Every solution of every part goes through the paper's last steps.
"""

import math
from collections.abc import Sequence

import numpy as np

from mkps.methods.core.clock import Stopped
from mkps.methods.core.run import Run
from mkps.methods.lagrangian.engine import LagrangianEngine
from mkps.methods.models import details, setups
from mkps.methods.models.guide import Guide, search_from_plan
from mkps.methods.models.paper import PaperModel
from mkps.methods.models.solutions import ABOVE_ZERO, RelaxedSolution
from mkps.methods.models.steps import OnTheWay, Steps
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.plan import Plan

FEWEST_PAIRS = 400  # with fewer, the solver needs no help
_NEARLY_ALL = 0.9  # of the orders
_MOSTLY_MANDATORY = 0.5  # of the capacity
_SECONDS_PER_SQUARED_PAIR = 2.5e-8  # about what the simplex method takes for the LP
_LISTED_PER_SECOND = 800  # pairs on a shortlist, for each second of the time limit
# The most that each part may take, as shares of the time that is left.
_SEARCH_SHARE, _DIVES_SHARE, _LP_SHARE, _PART_SHARE = 0.65, 0.3, 0.35, 0.6
_PART_GAP = 1e-3
_MOST_DIVES, _MOST_REPEATS = 20, 3


def steps_for(run: Run, on_the_way: OnTheWay) -> Steps:
    """The steps with a start where families split and the model is large, and otherwise the plain ones."""
    if (
        run.instance.splits
        and run.settings.formulation == "compact"
        and isinstance(run.engine, LagrangianEngine)
    ):
        pairs = len(run.engine.root.pairs.order)
        if FEWEST_PAIRS <= pairs <= 2 * setups.MOST_VARIABLES and not run.gap_closed:
            return StartedSteps(run, on_the_way, run.engine)
    return Steps(run, on_the_way)


class StartedSteps(Steps):
    def __init__(self, run: Run, on_the_way: OnTheWay, engine: LagrangianEngine) -> None:
        super().__init__(run, on_the_way)
        self._marked: Flags | None = None  # the setups that EHM's LP uses
        self._diving = False
        self._pairs = len(engine.root.pairs.order)
        self._searches = self._is_about_placing(engine)
        run.phase("start")
        with run.clock.without_stalling():
            self._guide = Guide(run, engine)
            if self._searches:
                search_from_plan(run, _SEARCH_SHARE)

    def solve_lp(self) -> Floats:
        """The whole LP if the time limit allows, else the LP on the shortlist, else the guide's estimate of it."""
        run = self.run
        run.phase("LP relaxation")
        details.record_limits(run, None)
        in_time = _SECONDS_PER_SQUARED_PAIR * self._pairs**2 < 0.6 * _LP_SHARE * run.settings.time_limit
        whole = in_time and self._pairs <= setups.MOST_VARIABLES
        y = None
        with run.clock.without_stalling(), run.clock.part(_LP_SHARE) as clock:
            data = self.data if whole else self.data.restricted_to(self._shortlist(self._searches))
            model = PaperModel(data, clock, whole_orders=False)
            outcome = model.solve_lp(run, interior=not whole)
            if outcome.finished and outcome.values is not None:
                y = model.setups(outcome.values)
        if y is not None and whole:
            details.record_lp(run, outcome.bound * model.unit.money, y)
            run.record_solver_bound(model.true_bound(outcome.bound))
        else:
            source = "estimate" if y is None else "shortlist"
            y = self._guide.estimated_setups() if y is None else y
            details.record_partial_lp(run, source, y)
        self._marked = y > ABOVE_ZERO
        return y

    def solve_rp(self, family_limits: Sequence[int] | None = None) -> RelaxedSolution:
        run = self.run
        if family_limits is not None:
            details.record_limits(run, family_limits)
        with run.clock.without_stalling():
            if not self._searches and not self._start_from_dives(family_limits):
                run.phase("start")
                search_from_plan(run, _SEARCH_SHARE)
            for _ in range(_MOST_REPEATS):  # packing closes setups, which gives RP more room
                before = run.plan
                self._solve_with(before.setups, family_limits)
                if np.array_equal(run.plan.setups, before.setups):
                    break
        self._solve_part(self._shortlist(with_plan=True), family_limits)
        if PaperModel.variables_for(self.data) > setups.MOST_VARIABLES:
            run.details["shortlist_only"] = True
            raise Stopped
        return super().solve_rp(family_limits)

    def finish(self, relaxed: RelaxedSolution, assignment: Ints) -> None:
        """The answer is the best plan of all the parts."""
        plan = self._plan_from(relaxed, assignment)
        details.record_packing(self.run, relaxed.setups, assignment, plan)
        self._keep(plan)

    def _is_about_placing(self, engine: LagrangianEngine) -> bool:
        """Whether about all orders fit or most must be placed. Prices then say little about the setups."""
        orders = np.flatnonzero(self.data.eligible.any(axis=1))
        units, mandatory = self.run.instance.units, self.data.mandatory
        return bool(
            engine.tools.price == 0
            or (self.run.plan.assignment[orders] != NOWHERE).mean() >= _NEARLY_ALL
            or units.weight[mandatory].sum() > _MOSTLY_MANDATORY * units.capacity.sum()
        )

    def _start_from_dives(self, limits: Sequence[int] | None) -> bool:
        """Solve RP with the setups of one dive after another. Returns whether any gave a plan."""
        run, tried = self.run, set()
        until = run.clock.elapsed + _DIVES_SHARE * run.clock.remaining
        self._diving = True
        for turn in range(_MOST_DIVES):
            run.phase("start")
            # EHM's first dive is among the LP's own setups, which keep the limits for certain.
            chosen = self._guide.setups(self._guide.other_setups() if turn else self._marked, limits)
            if chosen is not None and chosen.tobytes() not in tried:
                tried.add(chosen.tobytes())
                self._solve_with(chosen, limits)
            if run.gap_closed or run.clock.elapsed > until:
                break
        self._diving = False
        return self._best_relaxed > -math.inf

    def _plan_from(self, relaxed: RelaxedSolution, assignment: Ints) -> Plan:
        """Share the orders anew among the knapsacks, unless even cut orders earn no more than the best plan."""
        plan = super()._plan_from(relaxed, assignment)
        if max(relaxed.value, plan.profit_units // self.run.money_step) <= self.run.profit:
            return plan
        self._keep(plan)
        return self._guide.shared_anew(plan, relaxed.setups)

    def _credit(self, plan: Plan) -> None:
        if self._diving:
            details.record_start(self.run, "setups", plan)
        else:
            super()._credit(plan)

    def _solve_with(self, chosen: Flags, limits: Sequence[int] | None) -> None:
        """Solve RP with these setups and no others. It chooses among them where they cannot all be made."""
        data = self.data
        loads = data.setup_weight.sum(axis=0, where=chosen)
        is_decided = chosen & (loads <= data.capacity) & (chosen.sum(axis=1) <= data.max_knapsacks)[:, None]
        if limits is not None:
            is_decided &= chosen.sum(axis=0) <= np.array(limits)
        self._solve_part(chosen[self.run.instance.family_of], limits, is_decided)

    def _solve_part(self, pairs: Flags, limits: Sequence[int] | None, made: Flags | None = None) -> None:
        """Solve RP on these pairs [order, knapsack]. A part's bound says nothing about the whole."""
        run = self.run
        run.phase("relaxed model")
        with run.clock.part(_PART_SHARE) as clock:
            model = PaperModel(self.data.restricted_to(pairs), clock, whole_orders=False, summed=True)
            if limits is not None:
                model.limit_families(limits)
            if made is not None:
                model.make_setups(made)
            if made is not None and made[model.data.allowed].all() and not model.whole.any():
                outcome = model.solve_lp(run)  # nothing whole is left to choose
            else:
                gap = max(run.settings.gap, _PART_GAP)
                outcome = model.solve(run, lambda values: self._note(model, values), lambda _: None, gap)
            if outcome.values is not None:
                self._note(model, outcome.values)

    def _shortlist(self, with_plan: bool) -> Flags:
        run = self.run
        most = min(_LISTED_PER_SECOND * max(run.settings.time_limit, 10), setups.MOST_VARIABLES / 2)
        listed, assignment = self._guide.shortlist(int(most)), run.plan.assignment
        kept = np.flatnonzero((assignment != NOWHERE) & (with_plan | self.data.mandatory))
        listed[kept, assignment[kept]] = True
        return listed
