"""The order of work: shifting, the bound, a dive, annealing and the tree take turns, in rounds that double."""

import math

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.annealing import SECONDS_PER_PAIR, Annealer
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.diving import dive
from mkps.methods.lagrangian.family_bound import FamilyBounds
from mkps.methods.lagrangian.incumbent import Incumbent
from mkps.methods.lagrangian.levels import Levels
from mkps.methods.lagrangian.narrowing import ceiling, within_reach
from mkps.methods.lagrangian.subproblem import Subproblem, with_pins_met
from mkps.methods.lagrangian.tools import Tools
from mkps.methods.lagrangian.tree import PassTree
from mkps.model.amounts import Ints

_WORK_BETWEEN_REPORTS = 20_000_000
_FIRST_WORK_PER_PAIR = 200
_LEAST_WORK = 200_000
_FIRST_STRIDE = 0.04  # as a share of what is typical
_EARLY_ROUNDS, _MOST_ROUNDS = 80, 2_500  # of the root's descent
_COOLING_STEPS = 12
_BOUND_TOLERANCE = 0.02  # as a share of the gap
# The descent keeps its large share of the work while a round lowers the bound by this share of the gap.
_NOTABLE_DROP = 0.1
# The shares of a round's work for a bound that is dropping fast, and for one that is not.
_URGENT_SHARE, _SPARE_SHARE = 3, 0.15
_REBUILDS = 3  # this many rounds begin by filling all the knapsacks afresh
# The first temperature is the lower of these shares of what an order is worth, and of the gap for each knapsack.
_HEAT_OF_ORDER, _HEAT_OF_GAP = 0.08, 0.3
_LAST_HEAT, _FILL_TOLERANCE = 0.1, 0.12  # as shares of the first temperature
_ROUNDS_FOR_A_DIVE = 100  # a round dives if its work pays for this many rounds of the descent
_MOST_REHEAT = 6
_SHARE_BESIDE_SHIFTING = 0.25  # of the annealing's usual work
# The descent's shares of the time left on a large book, where it could take all of it.
_TIME_FOR_BOUND, _TIME_BESIDE_SHIFTING = 0.55, 0.2
_TIME_FOR_FAMILIES = 0.25  # likewise, for the bounds by family
_PROVABLE_GAP = 0.06  # as a share of what the plan loses against free capacity and setups
_SETTLED = 10  # times the plan's whole loss, for a typical decision to count as settled
_CERTAIN = 20  # times the gap


class Rounds:
    """Improves the incumbent's plan and bound, a round at a time."""

    def __init__(self, tools: Tools, root: Subproblem, incumbent: Incumbent, clock: Clock) -> None:
        self._problem, self._incumbent, self._clock = tools.problem, incumbent, clock
        self._orders = max(1, len(root.orders))
        self._begin_at(tools, root)
        self.tree = PassTree(tools, incumbent, clock)
        self._levels = Levels(tools, root, incumbent, clock)
        self._random = np.random.RandomState(0)
        self.work = max(_LEAST_WORK, _FIRST_WORK_PER_PAIR * len(root.pairs.order))
        # Where it took long to fit the mandatory orders in, the search must not let go of how they fit.
        is_tight = incumbent.assignment is not None and clock.work > 4 * self.work
        self._pressure, self._rebuilds = (3.0, 0) if is_tight else (0.1, _REBUILDS)
        self.played = self.idle_rounds = 0  # in all, and since the plan last improved

    @property
    def _gap(self) -> int:
        return self._problem.scaled(self._incumbent.bound + 1 - self._incumbent.profit)

    @property
    def _typical(self) -> float:
        """What a decision on one order is worth. The gap shows it where only some knapsacks are overloaded."""
        return max(self._tools.typical, min(self._gap / self._orders, self._problem.largest_amount))

    @property
    def _awaits_proof(self) -> bool:
        """Whether the plan has stood for a round, and the gap is narrow enough for the tree to close it."""
        loss = ceiling(self._root.sub) - self._problem.scaled(self._incumbent.profit)
        return self.idle_rounds > 0 and self.tree.nodes > 0 and self._gap < _PROVABLE_GAP * loss

    def play_round(self, tree_share: float = 1.0) -> None:
        incumbent, before = self._incumbent, self._incumbent.profit
        # The longer the plan has stood, the likelier it is that only the proof is missing.
        search_work = int(self.work * max(0.2, 0.6**self.idle_rounds))
        incumbent.phase("search")
        self._levels.play(self._root.sub, search_work, thrifty=self._awaits_proof)
        if not incumbent.reached:
            incumbent.phase("bound")
            self._narrow_if_settled()
            self._improve_bound()
        if not incumbent.reached:
            incumbent.phase("search")
            if not self._levels.leads:
                self._dive()
                self._anneal(self._root, search_work, incumbent.assignment)
            elif not self._levels.is_large:
                self._anneal(self._root, int(_SHARE_BESIDE_SHIFTING * search_work), incumbent.assignment)
        self.idle_rounds = 0 if incumbent.profit > before else self.idle_rounds + 1
        if not incumbent.reached and self.tree.is_worth(self.work, self._root):
            incumbent.phase("tree")
            self.tree.explore(self._root, int(self.work * tree_share))
        self.work, self.played = 2 * self.work, self.played + 1

    def _begin_at(self, tools: Tools, root: Subproblem) -> None:
        self._tools = tools
        self._stride = _FIRST_STRIDE * self._typical
        self._root = Bound(tools, root, tools.first_multipliers, self._stride)
        self._bound_pays, self._by_family = True, FamilyBounds(self._incumbent, self._clock)

    def _narrow_if_settled(self) -> None:
        """Once the whole plan loses less than a typical decision is worth, go on without those decisions."""
        problem, root = self._problem, self._root.sub
        least = problem.scaled(self._incumbent.profit)
        if _SETTLED * (ceiling(root) - least) < self._tools.typical:
            narrowed = within_reach(problem, root, least)
            if narrowed is not None and len(narrowed.pairs.order) > 0 and _is_narrower(narrowed, root):
                self._begin_at(Tools(problem, self._clock.signals, narrowed), narrowed)
                self.tree = PassTree(self._tools, self._incumbent, self._clock, self.tree.nodes)

    def _improve_bound(self) -> None:
        """Descend quickly at first, as the annealing needs good multipliers, and then with what can be spared."""
        incumbent, clock, problem = self._incumbent, self._clock, self._problem
        self._restart_if_too_coarse()
        root = self._root
        if self._levels.leads and (self._levels.is_large or root.rounds >= _EARLY_ROUNDS):
            work = self.work * (1 if self._by_family.lead else _URGENT_SHARE)
            self._by_family.improve(root, work, _TIME_FOR_FAMILIES, root_pays=self._bound_pays)
        is_urgent = (self._bound_pays or root.rounds < _EARLY_ROUNDS) and not self._by_family.lead
        limit = clock.work + int(self.work * (_URGENT_SHARE if is_urgent else _SPARE_SHARE))
        share = _TIME_BESIDE_SHIFTING if self._levels.leads else _TIME_FOR_BOUND
        before, time_to_leave = incumbent.bound, (1 - share) * clock.remaining
        last, tolerance = min(root.rounds + 300, _MOST_ROUNDS), None
        while not incumbent.reached and clock.work < limit and root.rounds < last:
            if root.stride < 0.02 * self._stride:  # the steps have become too short to get anywhere
                self._stride = root.stride = self._stride / 2
            wanted, knapsacks = problem.scaled(incumbent.floor + 1), len(root.sub.pairs.capacity)
            tolerance = _BOUND_TOLERANCE * min(
                self._gap, knapsacks * max(10 * root.stride, 1e-3 * self._typical)
            )
            work = min(limit - clock.work, _WORK_BETWEEN_REPORTS)
            root.improve(min(50, last - root.rounds), work=work, enough=wanted, tolerance=tolerance)
            if (found := root.found()) is not None:
                incumbent.keep(found)
            if root.estimate < wanted:
                incumbent.record_bound(problem.unscaled(root.certify(tolerance / 10)))
            else:
                incumbent.record_bound(problem.unscaled(root.safe_estimate))
            clock.check()
            if self._levels.is_large and clock.remaining < time_to_leave:
                break
        if tolerance is not None and not incumbent.reached:
            incumbent.record_bound(problem.unscaled(root.certify(tolerance / 4)))
        self._bound_pays = before - incumbent.bound > _NOTABLE_DROP * (incumbent.bound - incumbent.profit)

    def _restart_if_too_coarse(self) -> None:
        """Without margins, the gap shrinks a millionfold once all orders are placed, and the steps must follow."""
        root, stride = self._root, _FIRST_STRIDE * self._typical
        if self._stride > 100 * stride:
            free = root.sub.earned + self._tools.best_profits[root.descent.active].sum() < root.estimate
            self._stride = stride
            self._root = Bound(
                self._tools, root.sub, self._tools.best_profits if free else root.multipliers, stride
            )

    def _dive(self) -> None:
        if self.work > _ROUNDS_FOR_A_DIVE * self._root.work_per_round:
            bound = dive(self._root, self._clock, self._typical, self._random)
            if bound is not None:
                self._anneal(bound, self.work // 4, None)

    def _anneal(self, guide: Bound, work: int, start: Ints | None) -> None:
        """Cool once in the guide's subproblem, and faster if the time limit would cut the cooling short."""
        incumbent, clock, problem = self._incumbent, self._clock, self._problem
        sub = with_pins_met(problem, guide.sub, start, self._random)
        if sub is None or SECONDS_PER_PAIR * len(sub.pairs.order) > 3 * (clock.remaining + 1):
            return
        if not len(sub.pairs.order):
            incumbent.keep(problem.assignment(sub.decisions.placed))
            return
        gap = max(1.0, self._root.estimate - problem.scaled(incumbent.profit))
        # An order whose multiplier dwarfs the gap is in every good plan. As a mandatory one it is charged finely.
        certain = np.zeros(len(guide.multipliers), bool)
        certain[sub.pairs.order] = True
        certain &= guide.multipliers > _CERTAIN * gap
        sub = sub._replace(pairs=sub.pairs._replace(mandatory=sub.pairs.mandatory | certain))
        annealer = Annealer(
            self._tools, sub, guide.multipliers, guide.usage_in(sub), pressure=self._pressure, seed=self.work
        )
        heat = min(
            _HEAT_OF_ORDER * max(annealer.typical, min(gap / self._orders, problem.largest_amount)),
            _HEAT_OF_GAP * gap / len(sub.pairs.capacity),
        )
        # More heat helps to leave a plan that has stood.
        reheat = min(2**self.idle_rounds, _MOST_REHEAT) if start is not None else 1
        if start is not None:
            annealer.start_from(start)
        if self.played < self._rebuilds or start is None:
            annealer.rebuild(_FILL_TOLERANCE * heat)
        began, time_left, done = clock.work, clock.remaining, 0.0
        while not incumbent.reached and done < 1:
            annealer.advance(
                min(work // _COOLING_STEPS, _WORK_BETWEEN_REPORTS),
                heat * reheat ** (1 - done) * _LAST_HEAT**done,
                _FILL_TOLERANCE * heat,
            )
            if annealer.best_value >= problem.scaled(incumbent.profit + 1):
                incumbent.keep(annealer.best)
            clock.check()
            hurry = 1.05 * (1 - clock.remaining / time_left) if 0 < time_left < math.inf else 0.0
            done = max((clock.work - began) / work, hurry)
        self._pressure = annealer.pressure


def _is_narrower(sub: Subproblem, other: Subproblem) -> bool:
    return (
        len(sub.pairs.order) < len(other.pairs.order)
        or sub.pairs.mandatory.sum() > other.pairs.mandatory.sum()
    )
