"""What HM and EHM borrow from the Lagrangian engine to start on an order book: prices, setups, or a plan."""

import numpy as np

from mkps.methods.core.run import Run
from mkps.methods.first_plan import begin
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.diving import dive
from mkps.methods.lagrangian.engine import LagrangianEngine
from mkps.methods.lagrangian.subproblem import subproblem
from mkps.methods.models import details
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.result import Result

_ROUNDS, _ROUNDS_AT_ONCE, _ROUNDS_IN_DIVE = 150, 10, 20  # of the multipliers' descent
_STRIDE, _TOLERANCE = 0.04, 0.01  # as shares of what a decision on one order is worth
_SHARE_OF_TIME = 0.2  # for the prices, at most
_LEAST_USAGE = 0.03


class Guide:
    """A short descent of the Lagrangian relaxation. It bounds the run, and tells which pairs a good plan uses."""

    def __init__(self, run: Run, engine: LagrangianEngine) -> None:
        self._run, self._tools, self._problem = run, engine.tools, engine.tools.problem
        self._random = np.random.RandomState(0)
        self._tolerance = _TOLERANCE * self._tools.typical * len(run.instance.knapsacks)
        self._bound = bound = Bound(
            self._tools, engine.root, self._tools.first_multipliers, _STRIDE * self._tools.typical
        )
        until = run.clock.elapsed + _SHARE_OF_TIME * run.clock.remaining
        for _ in range(_ROUNDS // _ROUNDS_AT_ONCE if len(bound.usage) else 0):
            bound.improve(_ROUNDS_AT_ONCE, enough=-np.inf, tolerance=self._tolerance)
            run.clock.check()
            run.record_bound(self._problem.unscaled(bound.safe_estimate))
            if run.clock.elapsed > until:
                break

    def shortlist(self, most: int) -> Flags:
        """[order, knapsack] the pairs that the relaxation uses most, and those that the rules place."""
        usage = self._bound.usage
        ranked = np.argsort(-usage, kind="stable")[:most]
        return self._table(self._bound.sub.with_placed(ranked[usage[ranked] > _LEAST_USAGE]))

    def estimated_setups(self) -> Floats:
        """[family, knapsack] about the y of the LP: the most that the relaxation uses any of the setup's orders."""
        instance, sub, usage = self._run.instance, self._bound.sub, self._bound.usage
        used = np.flatnonzero(usage > _LEAST_USAGE)
        orders, knapsacks = self._places(sub.with_placed(used))
        shares = np.append(np.ones(len(sub.decisions.placed)), usage[used].clip(max=1))
        y = np.zeros(instance.units.setup_cost.shape)
        np.maximum.at(y, (instance.family_of[orders], knapsacks), shares)
        return y

    def setups(self, among: Flags | None) -> Flags | None:
        """[family, knapsack] the setups that a dive leaves open, of those marked. None if it runs into no plan."""
        instance, bound, typical = self._run.instance, self._bound, self._tools.typical
        if among is not None:
            orders, knapsacks = self._places(bound.sub.decisions.free)
            kept = bound.sub.decisions.keeping(among[instance.family_of[orders], knapsacks])
            if (sub := subproblem(self._problem, kept)) is None or not len(sub.pairs.order):
                return None
            bound = Bound(self._tools, sub, bound.multipliers, _STRIDE * typical)
            bound.improve(3 * _ROUNDS_IN_DIVE, enough=-np.inf, tolerance=self._tolerance)
        if (end := dive(bound, self._run.clock, typical, self._random, _ROUNDS_IN_DIVE)) is None:
            return None
        orders, knapsacks = self._places(end.sub.with_placed(np.flatnonzero(end.usage > 0)))
        setups = np.zeros(instance.units.setup_cost.shape, bool)
        setups[instance.family_of[orders], knapsacks] = True
        return setups

    def _places(self, pairs: Ints) -> tuple[Ints, Ints]:
        whole = self._problem.pairs
        return whole.order[pairs], self._problem.setup_knapsack[whole.setup[pairs]]

    def _table(self, pairs: Ints) -> Flags:
        table = np.zeros(self._run.instance.units.profit.shape, bool)
        table[self._places(pairs)] = True
        return table


def search_from_plan(run: Run, share: float) -> None:
    """Give this share of the time left to the ``search`` method. Its plans are taken, and its bounds are not."""

    def pass_on(result: Result) -> None:
        if result.plan.profit_units > run.plan.profit_units:
            details.record_start(run, "search", result.plan)
            run.keep_if_better(result.plan)

    with run.clock.part(share) as clock:
        part = Run(run.instance, run.settings, clock, pass_on)
        begin(part, run.plan)
        part.engine.search()
