"""Bounds in which each family runs whole batches, for books whose orders are all mandatory.

The bound of bound.py keeps each knapsack whole, but lets a family run 1.3 batches where it needs two. ``PricedBound``
does the opposite, and needs so few prices that it is quick on the largest books. ``LinkedBound`` keeps both whole.
Values are in fine units.
"""

import math

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian.annealing import SECONDS_PER_PAIR
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.incumbent import Incumbent
from mkps.methods.lagrangian.lot_sizing import ROUNDING, Batches, LotSizer
from mkps.methods.lagrangian.narrowing import best_profits, ceiling
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.subproblem import Subproblem
from mkps.model.amounts import Floats

# In a family's largest batch. More cells lose less by rounding, and take longer.
_CELLS, _CELLS_TO_CERTIFY = 48, 500
# As a share of what the plan loses. A narrower gap is left to the root's descent and the tree.
_WIDE_GAP = 0.03
_USEFUL_ROOT = 1.1  # times the gap. The linked bound waits until the root's own is this close.
_TOLERANCE = 0.01  # of the knapsacks' fillings, as a share of the gap
_PRICE_ROUNDS = 120
_FIRST_PRICE_STEP, _LAST_PRICE_STEP = 0.4, 0.02  # as shares of the price
_FIRST_STRIDE, _LAST_STRIDE = 0.06, 0.001  # of the linked descent, as shares of a setup's mean cost
_STEP_SIZES = 0.5, 2, 4  # of the multipliers, the charges for setups, and those for full batches
_AFTER_SUCCESS, _AFTER_FAILURE = 1.13, 0.975  # factors on the stride
_LEAST_BLEND, _MOST_BLEND = 0.01, 0.1  # the share of one round's slope in the mean


class FamilyBounds:
    """Gives the two bounds their turns: the priced one first, and then the linked one."""

    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        self._incumbent, self._clock = incumbent, clock
        self._priced: PricedBound | None = None
        self._linked: LinkedBound | None = None
        self.lead = False  # whether they have taken over from the root's descent

    def improve(self, root: Bound, work: float, share_of_time: float, *, root_pays: bool) -> None:
        """Lower the incumbent's bound, if setups cost money and the gap is wide.

        The priced bound is quick, so only the time limit cuts it short. The linked one waits while the root's
        descent is ahead and still drops fast.
        """
        incumbent, clock, problem, pairs = self._incumbent, self._clock, root.tools.problem, root.sub.pairs
        profit, gap = problem.scaled(incumbent.profit), problem.scaled(incumbent.bound - incumbent.profit)
        applies = pairs.setup_cost.any() and pairs.mandatory[pairs.order].all()
        in_time = SECONDS_PER_PAIR * len(pairs.order) < clock.remaining
        if not (applies and in_time and gap > _WIDE_GAP * (ceiling(root.sub) - profit)):
            return
        limit, time_to_leave = clock.work + work, (1 - share_of_time) * clock.remaining
        self._priced = priced = self._priced or PricedBound(problem, root.sub, clock)
        if not priced.is_done:
            while not priced.is_done and clock.remaining >= time_to_leave:
                priced.step()
                clock.check()
            incumbent.record_bound(problem.unscaled(bound := priced.certify()))
            self.lead = bool(bound < root.estimate)
        self.lead |= not root_pays
        is_root_useful = root.estimate - profit < _USEFUL_ROOT * gap
        if self._linked is None and self.lead and priced.is_done and is_root_useful:
            self._linked = LinkedBound(root, priced, clock)
        if (linked := self._linked) is not None and not linked.is_done:
            while not linked.is_done and clock.work < limit and clock.remaining >= time_to_leave:
                linked.step(_TOLERANCE * gap)
                clock.check()
            incumbent.record_bound(problem.unscaled(linked.certify(_TOLERANCE * gap / 5)))


class PricedBound:
    """Capacity has a price in place of its limit, and each family takes its cheapest batches at those prices."""

    def __init__(self, problem: PairProblem, sub: Subproblem, clock: Clock) -> None:
        self._sub, self._clock, pairs = sub, clock, sub.pairs
        self.batches = batches = Batches(problem, sub)
        self.coarse, self.fine = LotSizer(batches, _CELLS), LotSizer(batches, _CELLS_TO_CERTIFY)
        # A pair's profit is at most its order's ``worth`` less its batch's loss for each unit of size. Any losses
        # are valid. Those of the order with the most pairs are exact for costs by the hour, and by the day early.
        count, options = len(pairs.order), np.bincount(pairs.order)
        widest = np.zeros(len(batches.setup), np.int64)
        np.maximum.at(widest, batches.of_pair, options[pairs.order] * count + np.arange(count))
        self._loss = ((best_profits(pairs)[pairs.order] - pairs.profit) / batches.size)[widest % count]
        self.worth = np.where(pairs.mandatory, -np.inf, 0.0)  # [row]
        np.maximum.at(self.worth, pairs.order, pairs.profit + self._loss[batches.of_pair] * batches.size)
        self._prices = self._trial = self._mean = self._square = np.zeros(len(pairs.capacity))
        self._best, self._rounds = math.inf, 0

    @property
    def is_done(self) -> bool:
        return self._rounds >= _PRICE_ROUNDS

    def charges(self, prices: Floats | None = None) -> tuple[Floats, Floats]:
        """[batch] what its setup and a unit of size cost, at these prices or the best ones."""
        batches, price = self.batches, (self._prices if prices is None else prices)[self.batches.knapsack]
        return batches.setup_cost + price * batches.setup_weight, self._loss + price * batches.rate

    def step(self) -> None:
        """Move each price by a share of itself, along its knapsack's mean overload divided by its usual one."""
        bound, load = self._bound(self._trial, self.coarse)
        if bound < self._best:
            self._best, self._prices = bound, self._trial
        capacity = np.maximum(self._sub.pairs.capacity, 1)
        overload = load / capacity - 1
        self._mean, self._square = 0.7 * self._mean + 0.3 * overload, 0.9 * self._square + 0.1 * overload**2
        share = _FIRST_PRICE_STEP * (_LAST_PRICE_STEP / _FIRST_PRICE_STEP) ** (self._rounds / _PRICE_ROUNDS)
        scale = self._trial + 0.5 * self.batches.setup_cost.mean() / capacity.mean()
        self._trial = np.maximum(self._trial + share * scale * self._mean / np.sqrt(self._square + 1e-3), 0)
        self._rounds += 1

    def certify(self) -> int:
        return math.floor(self._bound(self._prices, self.fine)[0]) + self._sub.earned

    def _bound(self, prices: Floats, sizer: LotSizer) -> tuple[float, Floats]:
        """The bound at these prices, and [knapsack] the load of the cheapest batches."""
        batches, lots = self.batches, sizer.cheapest(*self.charges(prices))
        self._clock.count(sizer.states)
        weight = lots.runs * batches.setup_weight + lots.size * batches.rate
        rent = (1 + ROUNDING) * (prices @ self._sub.pairs.capacity)
        worth = math.fsum(self.worth) + 1e-14 * np.abs(self.worth).sum()
        load = np.bincount(batches.knapsack, weight, len(prices)).astype(float)
        return worth + rent - lots.cost, load


class LinkedBound:
    """A Lagrangian decomposition: each batch's costs are divided between its knapsack and its family.

    The family is charged for the batch's setup and size, and the knapsack is credited with the same. That changes no
    plan's profit, so the bound on the knapsacks, less the families' least charges, bounds them all. The volume
    algorithm moves multipliers and charges together, from halfway between the two other bounds.
    """

    def __init__(self, root: Bound, priced: PricedBound, clock: Clock) -> None:
        self._priced, self._clock, self._pairs = priced, clock, root.sub.pairs
        pairs, batches, largest = self._pairs, priced.batches, root.tools.problem.largest_multiplier
        self._credited = pairs._replace(profit=pairs.profit.copy(), setup_cost=pairs.setup_cost.copy())
        self._knapsacks = Bound(root.tools, root.sub._replace(pairs=self._credited), root.multipliers, 0.0)
        self._is_active = np.isin(np.arange(len(pairs.limit)), root.descent.active)

        # A point has the multipliers, then the charges for the setups, then those for full batches.
        ones, most = np.ones(len(batches.setup)), largest * batches.holds / batches.demand[batches.family]
        self._lowest = np.concatenate([-largest * pairs.mandatory, 0 * ones, -most])
        self._highest = np.concatenate([np.full(len(pairs.limit), largest), batches.setup_cost, most])
        self._step_sizes = np.concatenate(
            [size * part for size, part in zip(_STEP_SIZES, (root.tools.step_sizes, ones, ones), strict=True)]
        )
        fixed, each = priced.charges()
        self._point = np.concatenate([root.multipliers + priced.worth, fixed, each * batches.holds]) / 2
        self._slope, self._best = np.zeros(len(self._point)), math.inf
        self._scale = float(batches.setup_cost.mean())
        self._stride = _FIRST_STRIDE * self._scale

    @property
    def is_done(self) -> bool:
        return self._stride < _LAST_STRIDE * self._scale

    def step(self, tolerance: float) -> None:
        trial = np.clip(
            self._point - self._stride * self._step_sizes * self._slope, self._lowest, self._highest
        )
        bound, slope = self._bound(trial, self._priced.coarse, tolerance)
        change = slope - self._slope
        scaled = change * self._step_sizes
        shortest = -(self._slope @ scaled) / (change @ scaled + 1e-9)
        self._slope += change * (np.clip(shortest, _LEAST_BLEND, _MOST_BLEND) if self._best < math.inf else 1)
        self._stride *= _AFTER_SUCCESS if bound < self._best else _AFTER_FAILURE
        if bound < self._best:
            self._best, self._point = bound, trial

    def certify(self, tolerance: float) -> int:
        return self._bound(np.clip(self._point, self._lowest, self._highest), self._priced.fine, tolerance)[0]

    def _bound(self, point: Floats, sizer: LotSizer, tolerance: float) -> tuple[int, Floats]:
        """The bound at a point, and its slope there."""
        pairs, batches, rows = self._pairs, self._priced.batches, len(self._pairs.limit)
        multipliers, fixed, full = np.split(point, [rows, rows + len(batches.setup)])
        fixed, each = np.floor(fixed), full / batches.holds
        self._credited.profit[:] = pairs.profit + np.ceil(each[batches.of_pair] * batches.size).astype(
            np.int64
        )
        self._credited.setup_cost[batches.setup] = batches.setup_cost - fixed.astype(np.int64)
        self._knapsacks.multipliers[:] = multipliers
        lots = sizer.cheapest(fixed, each)
        bound = self._knapsacks.certify(tolerance) - math.floor(lots.cost)
        self._clock.count(sizer.states + 3 * len(pairs.order))

        used = self._knapsacks.fillings()
        size = np.bincount(batches.of_pair[used], batches.size[used], len(fixed))
        taken = np.append(pairs.order[used], pairs.setup_row[batches.setup[size > 0]])
        slack = (pairs.limit - np.bincount(taken, minlength=rows)) * self._is_active
        return bound, np.concatenate(
            [slack, 1.0 * (size > 0) - lots.runs, (size - lots.size) / batches.holds]
        )
