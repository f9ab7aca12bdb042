"""The pairs of orders and knapsacks that an instance and its rules leave open."""

import math

import numpy as np

from mkps.methods.core.eligibility import eligible_pairs
from mkps.methods.core.rules import CompiledRules
from mkps.methods.core.steps import money_step
from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.model.amounts import Flags, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.worth import price_of_work

_FINEST_SCALE = 2**20
_ROOMY_VALUE = 2**34  # scaled amounts stay below this where they can, which keeps rounding errors tiny
_HEADROOM = 64  # the largest multiplier is at least this many times the largest profit or cost


class PairProblem:
    """All the pairs, with money in fine whole units: ``2 ** shift`` of them make one ``money_step``.

    Only where money is too large for that is the shift negative, and profits are then rounded up and costs
    down, so that bounds stay true. A setup that can hold a single order only is folded into its pair.

    With ``feasibility`` the incumbent is to place the most weight of the mandatory orders, which become optional.
    """

    def __init__(self, instance: Instance, *, feasibility: bool = False) -> None:
        self.instance, units = instance, instance.units
        orders, families, knapsacks = len(instance.orders), len(instance.families), len(instance.knapsacks)
        rules = CompiledRules(instance)
        mandatory, pinned = rules.mandatory, rules.pinned
        wanted = mandatory[:, None] | pinned[instance.family_of]
        eligible = eligible_pairs(instance) & (wanted if feasibility else wanted | (units.profit > 0))
        knapsack, order = np.nonzero(eligible.T)
        family = instance.family_of[order]
        starts = np.flatnonzero(np.diff(knapsack * families + family, prepend=-1))
        sizes, family, place = np.diff(starts, append=len(order)), family[starts], knapsack[starts]
        self.pins_are_open = bool(pinned[family, place].sum() == pinned.sum())

        weight, setup_weight = units.weight_in[order, knapsack], units.setup_weight_in[family, place]
        if feasibility:
            self.money_step, self.worth = 1, np.maximum(units.weight, 1) * mandatory
            profit, cost = self.worth[order], np.zeros(len(starts), np.int64)
        else:
            self.money_step = money_step(instance)
            profit = units.profit[order, knapsack] // self.money_step
            cost = units.setup_cost[family, place] // self.money_step

        most = np.minimum(
            np.bincount(family, minlength=families), np.bincount(instance.family_of, minlength=families)
        )
        limited = (units.max_knapsacks < most)[family]
        # Setups that decide nothing are merged into one for each knapsack, which saves the kernels time.
        plain = ~limited & ~pinned[family, place] & ((sizes == 1) | ((setup_weight == 0) & (cost == 0)))
        weight[starts[plain]] += setup_weight[plain]
        profit[starts[plain]] -= cost[plain]
        setup_weight[plain] = cost[plain] = 0
        first = np.ones(len(starts), bool)
        first[1:] = ~(plain[1:] & plain[:-1] & (place[1:] == place[:-1]))

        self.largest_multiplier = 2.0**60 / (orders + families * knapsacks + knapsacks)
        largest = max(1, int(np.abs(profit).max(initial=0)), int(cost.max(initial=0)))
        roomy = min(_FINEST_SCALE, max(1, _ROOMY_VALUE / largest))
        self.shift = math.floor(math.log2(min(roomy, self.largest_multiplier / (_HEADROOM * largest))))
        self.largest_amount = largest * 2.0**self.shift
        # What a step of work earns under a goal of two levels, which is more than a plan can spend. Otherwise 0.
        self.step_of_work = 0 if feasibility else self.scaled(int(price_of_work(instance)) // self.money_step)
        self.setup_knapsack: Ints = place[first]
        self.pinned: Flags = pinned[family, place][first]  # [setup]
        self.pairs = Pairs(
            capacity=units.capacity.copy(),
            first_setup=np.searchsorted(self.setup_knapsack, np.arange(knapsacks + 1)),
            setup_weight=setup_weight[first],
            setup_cost=self._scaled(cost[first]),
            setup_row=np.where(limited, orders + family, orders + families)[first],
            first_pair=np.append(starts[first], len(order)),
            order=np.ascontiguousarray(order),
            weight=weight,
            profit=-self._scaled(-profit),
            setup=np.repeat(np.cumsum(first) - 1, sizes),
            limit=np.concatenate([np.ones(orders, np.int64), units.max_knapsacks, [1 << 40]]),
            mandatory=np.concatenate([mandatory & (not feasibility), np.zeros(families + 1, bool)]),
        )

    def _scaled(self, amounts: Ints) -> Ints:
        return amounts << self.shift if self.shift >= 0 else amounts >> -self.shift

    def scaled(self, value: int) -> int:
        """The fewest fine units that a plan can show which earns this many steps of money."""
        return value << self.shift if self.shift >= 0 else -(-value >> -self.shift)

    def unscaled(self, bound: int) -> int:
        """A bound in fine units as one in steps of money."""
        return bound >> self.shift if self.shift >= 0 else bound << -self.shift

    def assignment(self, chosen: Ints) -> Ints:
        """Each order's knapsack in the plan made of these pairs."""
        assignment = np.full(len(self.instance.orders), NOWHERE)
        assignment[self.pairs.order[chosen]] = self.setup_knapsack[self.pairs.setup[chosen]]
        return assignment

    def pairs_in(self, assignment: Ints) -> Ints:
        """The pairs that an assignment uses, of those that are open."""
        return np.flatnonzero(assignment[self.pairs.order] == self.setup_knapsack[self.pairs.setup])
