"""The numbers that the models are built from: an instance with its rules applied."""

import copy
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mkps.methods.core.eligibility import eligible_pairs
from mkps.methods.core.rules import CompiledRules
from mkps.methods.patterns.presolve import Presolved
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.instance import Instance

_LARGEST_COEFFICIENT = 1e7


class ModelUnit(NamedTuple):
    """How many of the coefficients' units make one in a model."""

    weight: float
    money: float


class Placements(NamedTuple):
    """An entry for each order and knapsack that the order may go in, by family, knapsack and order."""

    order: Ints
    family: Ints
    knapsack: Ints
    weight: Ints
    profit: Ints


class Coefficients:
    """Weights are in the instance's units, and money is in ``money_step`` of them. Tables are [family, knapsack].

    Where no family may split, an order that must be accepted is ``folded`` into its family's setup, as x = y
    holds for it. Otherwise it is ``mandatory``, and keeps its x.
    """

    def __init__(self, instance: Instance, money_step: int) -> None:
        self.instance, self.money_step, units = instance, money_step, instance.units
        self.capacity, self.max_knapsacks = units.capacity, units.max_knapsacks
        self.folded: Flags = np.zeros(len(instance.orders), bool)
        self.mandatory: Flags = np.zeros(len(instance.orders), bool)
        self.required: Flags = np.zeros(len(instance.families), bool)  # runs in exactly one knapsack
        self.needs_order: Flags = np.zeros(units.setup_cost.shape, bool)  # by a pin
        self.reserve: Ints = np.zeros_like(units.setup_cost)  # the room that such an order needs at least
        if instance.splits:
            self._read_rules()
        else:
            self._fold_rules()

    def _fold_rules(self) -> None:
        presolved = Presolved(self.instance)
        self.allowed, self.eligible = presolved.allowed, presolved.optional
        self.setup_weight, self.setup_cost = presolved.setup_weight, presolved.setup_cost // self.money_step
        self.folded, self.required, self.reserve = presolved.accepted, presolved.required, presolved.reserve
        self.needs_order = presolved.needs_order[:, None] & self.allowed

    def _read_rules(self) -> None:
        instance, units, rules = self.instance, self.instance.units, CompiledRules(self.instance)
        self.setup_weight, self.setup_cost = units.setup_weight_in, units.setup_cost // self.money_step
        self.mandatory, self.needs_order = rules.mandatory, rules.pinned
        wanted = (units.profit > 0) | self.mandatory[:, None] | self.needs_order[instance.family_of]
        self._open(eligible_pairs(instance) & wanted)

    def _open(self, eligible: Flags) -> None:
        orders, knapsacks = np.nonzero(eligible)
        self.eligible, self.allowed = eligible, np.zeros_like(self.needs_order)
        self.allowed[self.instance.family_of[orders], knapsacks] = True

    def restricted_to(self, pairs: Flags) -> "Coefficients":
        """The same numbers with only these pairs [order, knapsack] open, where families split."""
        part = copy.copy(self)
        vars(part).pop("placements", None)
        part._open(self.eligible & pairs)
        return part

    @cached_property
    def placements(self) -> Placements:
        units, family_of = self.instance.units, self.instance.family_of
        order, knapsack = np.nonzero(self.eligible & self.allowed[family_of])
        by_setup = np.lexsort((knapsack, family_of[order]))
        order, knapsack = order[by_setup], knapsack[by_setup]
        weight, profit = units.weight_in[order, knapsack], units.profit[order, knapsack] // self.money_step
        return Placements(order, family_of[order], knapsack, weight, profit)

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        """The weight and the size of the profit [family, knapsack] of the orders that earn or are mandatory."""
        units, family_of = self.instance.units, self.instance.family_of
        weight, profit = np.zeros((2, *self.allowed.shape))
        for t in range(len(self.capacity)):
            own = np.flatnonzero(self.eligible[:, t] & ((units.profit[:, t] > 0) | self.mandatory))
            weight[:, t] = np.bincount(family_of[own], units.weight_in[own, t], len(weight))
            profit[:, t] = np.bincount(family_of[own], np.abs(units.profit[own, t]), len(weight))
        return weight, profit / self.money_step

    @cached_property
    def _family_magnitude(self) -> Floats:
        """[family] its profits and setup costs, all counted as positive, in the knapsacks where they are largest."""
        money = self._totals[1] + np.abs(self.setup_cost)
        if not self.instance.splits:
            return money.max(axis=1)
        falling = np.sort(np.where(self.allowed, money, 0), axis=1)[:, ::-1]
        return falling.sum(axis=1, where=np.arange(len(self.capacity)) < self.max_knapsacks[:, None])

    @cached_property
    def magnitude(self) -> float:
        """The money at stake, to which a solver's errors are proportional."""
        return 1 + float(self._family_magnitude.sum())

    @cached_property
    def solver_unit(self) -> ModelUnit:
        """Whole numbers as they are, unless they are too large for a solver's tolerances."""
        sizes = (
            max(self.capacity.max(), self._totals[0].max(initial=0)),
            self._family_magnitude.max(initial=0),
        )
        return ModelUnit(
            *(2.0 ** math.ceil(math.log2(max(1, size / _LARGEST_COEFFICIENT))) for size in sizes)
        )
