"""What HM and EHM borrow from the Lagrangian engine to start on an order book: prices, setups, or a plan."""

from collections.abc import Sequence

import numpy as np

from mkps.methods.core.run import Run
from mkps.methods.first_plan import begin
from mkps.methods.lagrangian.annealing import Annealer
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.diving import dive
from mkps.methods.lagrangian.engine import LagrangianEngine
from mkps.methods.lagrangian.subproblem import Subproblem, subproblem, with_pins_met
from mkps.methods.models import details
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.plan import Plan, violations
from mkps.model.result import Result

_ROUNDS, _ROUNDS_AT_ONCE, _ROUNDS_IN_DIVE = 150, 10, 20  # of the multipliers' descent
_STRIDE, _TOLERANCE = 0.04, 0.01  # as shares of what a decision on one order is worth
_SHARE_OF_TIME = 0.2  # for the prices, at most
_LEAST_USAGE = 0.03
_DIVES_FOR_LIMITS = 4
_BARRED = 1.5  # setups in a later dive, on average
_SHARING_PER_PAIR, _MOST_SHARING = 10_000, 15_000_000  # work
_HEATS = (0.06, 0.03, 0.015, 0.005)  # as shares of what a decision on one order is worth
_PRESSURE = 3.0  # on a mandatory order to stay in the plan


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
            self._descend()
            if run.clock.elapsed > until:
                break

    def shortlist(self, most: int) -> Flags:
        """[order, knapsack] at most this many pairs: those that the rules place or the relaxation uses most."""
        orders, knapsacks, shares = self._used(self._bound, _LEAST_USAGE)
        best = np.argsort(-shares, kind="stable")[:most]
        listed = np.zeros(self._run.instance.units.profit.shape, bool)
        listed[orders[best], knapsacks[best]] = True
        return listed

    def estimated_setups(self) -> Floats:
        """[family, knapsack] about the y of the LP: the most that the relaxation uses any of the setup's orders."""
        instance = self._run.instance
        orders, knapsacks, shares = self._used(self._bound, _LEAST_USAGE)
        y = np.zeros(instance.units.setup_cost.shape)
        np.maximum.at(y, (instance.family_of[orders], knapsacks), shares)
        return y

    def setups(self, among: Flags | None, limits: Sequence[int] | None) -> Flags | None:
        """[family, knapsack] the setups that a dive makes, of those marked. None if it runs into no plan.

        A knapsack that gets more than its limit keeps the setups with the most work, and the dive is made again.
        """
        among = np.ones(self._run.instance.units.setup_cost.shape, bool) if among is None else among.copy()
        for _ in range(_DIVES_FOR_LIMITS):
            if (work := self._dive(among)) is None:
                return None
            if limits is None or not (over := np.count_nonzero(work, axis=0) > limits).any():
                break
            rank = np.argsort(np.argsort(-work, axis=0), axis=0)
            among[:, over] = (rank < np.array(limits))[:, over]
        return None if work is None else (work > 0) & among

    def other_setups(self) -> Flags:
        """All setups but a few of the best plan's, so that the next dive goes another way. It descends some more."""
        self._bound.stride = _STRIDE * self._tools.typical
        self._descend()
        made = self._run.plan.setups
        return ~made | (self._random.rand(*made.shape) * made.sum() > _BARRED)

    def shared_anew(self, plan: Plan, setups: Flags) -> Plan:
        """Solve a few knapsacks at a time again within these setups, each charged what an order earns in the rest."""
        bound, run = self._bound, self._run
        sub = self._within(setups)
        if sub is not None:
            sub = with_pins_met(self._problem, sub, plan.assignment, self._random)
        if sub is None or not len(sub.pairs.order):
            return plan
        usage = bound.usage_in(sub)
        annealer = Annealer(self._tools, sub, bound.multipliers, usage, pressure=_PRESSURE)
        annealer.start_from(plan.assignment)
        work = min(_SHARING_PER_PAIR * len(usage), _MOST_SHARING) // len(_HEATS)
        for heat in _HEATS:
            annealer.advance(work, heat * annealer.typical, _TOLERANCE * annealer.typical)
        if annealer.best_value == -np.inf or violations(run.instance, annealer.best):
            return plan
        return max(plan, Plan(run.instance, annealer.best), key=lambda own: own.profit_units)

    def _descend(self) -> None:
        self._bound.improve(_ROUNDS_AT_ONCE, enough=-np.inf, tolerance=self._tolerance)
        self._run.clock.check()
        self._run.record_bound(self._problem.unscaled(self._bound.safe_estimate))

    def _within(self, setups: Flags) -> Subproblem | None:
        root = self._bound.sub.decisions
        orders, knapsacks = self._places(root.free)
        return subproblem(
            self._problem, root.keeping(setups[self._run.instance.family_of[orders], knapsacks])
        )

    def _dive(self, among: Flags) -> Floats | None:
        """[family, knapsack] the weight that the dive's last relaxation gives each setup, with one for each order."""
        instance, bound, typical = self._run.instance, self._bound, self._tools.typical
        if not among.all():
            if (sub := self._within(among)) is None or not len(sub.pairs.order):
                return None
            bound = Bound(self._tools, sub, bound.multipliers, _STRIDE * typical)
            bound.improve(3 * _ROUNDS_IN_DIVE, enough=-np.inf, tolerance=self._tolerance)
        end = dive(bound, self._run.clock, typical, self._random, _ROUNDS_IN_DIVE)
        if end is None:
            return None
        orders, knapsacks, shares = self._used(end, 0.0)
        work = np.zeros(among.shape)
        weights = shares * (instance.units.weight_in[orders, knapsacks] + 1)
        np.add.at(work, (instance.family_of[orders], knapsacks), weights)
        return work

    def _used(self, bound: Bound, least: float) -> tuple[Ints, Ints, Floats]:
        """The order, the knapsack and the usage of each pair that is placed, or used more than ``least``."""
        used = np.flatnonzero(bound.usage > least)
        shares = np.append(np.ones(len(bound.sub.decisions.placed)), bound.usage[used].clip(max=1))
        return *self._places(bound.sub.with_placed(used)), shares

    def _places(self, pairs: Ints) -> tuple[Ints, Ints]:
        whole = self._problem.pairs
        return whole.order[pairs], self._problem.setup_knapsack[whole.setup[pairs]]


def search_from_plan(run: Run, share: float) -> None:
    """Give this share of the time left to the ``search`` method. Its plans are taken, and its bounds are not."""

    def pass_on(result: Result) -> None:
        if result.plan.profit_units > run.plan.profit_units:
            details.record_start(run, "search", result.plan)
            run.keep_if_better(result.plan)

    with run.clock.part(share) as clock:
        part = Run(run.instance, run.settings, clock, pass_on)
        begin(part, run.plan)
        try:
            part.engine.search()
        finally:
            del part.engine  # they refer to each other, which would keep the engine's large tables alive
