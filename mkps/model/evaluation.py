"""The arithmetic of a plan: its loads, what fits beside them, and what it earns. All the rest asks here.

Amounts are whole numbers in the instance's units, except in ``Batches``, which are for display.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.instance import Instance

NOWHERE = -1
_ALL = slice(None)


class Batches(NamedTuple):
    """The orders of one family in one knapsack share a setup. An entry for each, by knapsack and then family."""

    knapsack: Ints
    family: Ints
    orders: Ints  # how many
    order_weight: Floats
    setup_weight: Floats
    gross_profit: Floats
    setup_cost: Floats

    def take(self, which: np.ndarray) -> "Batches":
        """The batches at these positions, or where this mask is true."""
        return Batches(*(column[which] for column in self))


class Evaluation:
    """What an assignment loads and earns, whether or not it is a feasible plan.

    ``assignment`` gives each order's knapsack as a position, or -1 for a rejected order.
    """

    def __init__(self, instance: Instance, assignment: Ints) -> None:
        self.instance, self.assignment = instance, assignment
        self.accepted: Ints = np.flatnonzero(assignment != NOWHERE)
        self.places: Ints = assignment[self.accepted]  # the knapsack of each accepted order
        self.setups: Flags = np.zeros(instance.units.setup_cost.shape, bool)  # [family, knapsack]
        self.setups[instance.family_of[self.accepted], self.places] = True

    @property
    def weights(self) -> Ints:
        """[order] the capacity that it takes where it is placed, or 0."""
        return self._where_placed(self.instance.units.weight_in)

    @property
    def profits(self) -> Ints:
        """[order] what it earns where it is placed, or 0."""
        return self._where_placed(self.instance.units.profit)

    @property
    def setup_loads(self) -> Ints:
        """[knapsack] the capacity that setups take."""
        return self.instance.units.setup_weight_in.sum(axis=0, where=self.setups)

    @cached_property
    def loads(self) -> Ints:
        """[knapsack] the capacity that orders and setups take."""
        loads = self.setup_loads
        np.add.at(loads, self.places, self.instance.units.weight_in[self.accepted, self.places])
        return loads

    @property
    def idle(self) -> Ints:
        """[knapsack] the capacity that is left, which is negative where there is too little."""
        return self.instance.units.capacity - self.loads

    @property
    def utilisation(self) -> float:
        """The share of all capacity that is used."""
        return int(self.loads.sum()) / (int(self.instance.units.capacity.sum()) or 1)

    @property
    def gross(self) -> int:
        return int(self.instance.units.profit[self.accepted, self.places].sum())

    @property
    def setup_cost(self) -> int:
        return int(self.instance.units.setup_cost[self.setups].sum())

    @property
    def profit(self) -> int:
        return self.gross - self.setup_cost

    def money_by_knapsack(self) -> tuple[Ints, Ints]:
        """[knapsack] what its orders earn, and what its setups cost."""
        costs = self.instance.units.setup_cost.sum(axis=0, where=self.setups)
        gross = np.zeros_like(costs)
        np.add.at(gross, self.places, self.profits[self.accepted])
        return gross, costs

    def profit_by_family(self) -> Ints:
        """[family] what its orders earn, less its setup costs."""
        earned = -self.instance.units.setup_cost.sum(axis=1, where=self.setups)
        np.add.at(earned, self.instance.family_of, self.profits)
        return earned

    def batches(self) -> Batches:
        instance, units, count = self.instance, self.instance.units, len(self.instance.families)
        keys, batch = np.unique(self.places * count + instance.family_of[self.accepted], return_inverse=True)
        knapsack, family = np.divmod(keys, max(count, 1))
        weight, money = units.weight_scale.values, units.money_scale.values
        return Batches(
            knapsack,
            family,
            np.bincount(batch),
            weight(np.bincount(batch, self.weights[self.accepted])),
            weight(units.setup_weight_in[family, knapsack]),
            money(np.bincount(batch, self.profits[self.accepted])),
            money(units.setup_cost[family, knapsack]),
        )

    def weight_tables(self) -> tuple[Floats, Floats]:
        """[family, knapsack] the weights of the batches' orders, and those of their setups."""
        batches, orders = self.batches(), np.zeros(self.setups.shape)
        orders[batches.family, batches.knapsack] = batches.order_weight
        return orders, setup_weights_of(self.instance, self.setups)

    def has_room_for(self, orders: Ints) -> Flags:
        """[order, knapsack] whether the idle capacity holds one more order, and its setup if it needs one."""
        return needs_beside(self.instance, orders, self.setups) <= self.idle

    def gain_of_adding(self, orders: Ints) -> Ints:
        """[order, knapsack] what one more order earns, less its setup if it needs one."""
        units, family = self.instance.units, self.instance.family_of[orders]
        return units.profit[orders] - np.where(self.setups[family], 0, units.setup_cost[family])

    def as_good_as(self, knapsack: int) -> Flags:
        """[knapsack] whether all that this one holds would fit there in its place, for the same profit and cost."""
        units, orders, families = self.instance.units, self.assignment == knapsack, self.setups[:, knapsack]
        gross, cost = units.profit[orders].sum(axis=0), units.setup_cost[families].sum(axis=0)
        load = units.weight_in[orders].sum(axis=0) + units.setup_weight_in[families].sum(axis=0)
        return (load <= units.capacity) & (gross == gross[knapsack]) & (cost == cost[knapsack])

    def _where_placed(self, table: Ints) -> Ints:
        values = np.zeros(len(self.assignment), np.int64)
        values[self.accepted] = table[self.accepted, self.places]
        return values


def effect_of_moves(instance: Instance, moves: list[tuple[int, int, int]]) -> tuple[int, dict[int, int]]:
    """The profit gained, and the capacity freed by knapsack, by moves that open and close no setup.

    A move is an order with its old and its new knapsack.
    """
    units, gain, freed = instance.units, 0, dict[int, int]()
    for order, old, new in moves:
        for t, sign in ((old, -1), (new, 1)):
            if t != NOWHERE:
                gain += sign * units.profit[order, t]
                freed[t] = freed.get(t, 0) - sign * units.weight_in[order, t]
    return gain, freed


def allowed_pairs(instance: Instance, orders: Ints | slice = _ALL) -> Flags:
    """[order, knapsack] whether the data allow both the order and its family there."""
    return instance.units.order_allowed[orders] & instance.units.family_allowed[instance.family_of[orders]]


def setups_left(instance: Instance, setups: Flags, families: Ints | int | slice = _ALL) -> Ints:
    """[family] in how many more knapsacks it may run than these ``setups`` have it in. Negative if in too many."""
    return instance.units.max_knapsacks[families] - setups[families].sum(axis=-1)


def may_run(instance: Instance, setups: Flags, families: Ints | int | slice = _ALL) -> Flags:
    """[family, knapsack] whether it runs there with these ``setups``, or its limit allows one more."""
    return setups[families] | (setups_left(instance, setups, families) > 0)[..., None]


def setup_weights_of(instance: Instance, setups: Flags) -> Floats:
    """[family, knapsack] the capacity that each of these ``setups`` takes, for display."""
    return instance.units.weight_scale.values(np.where(setups, instance.units.setup_weight_in, 0))


def widest_difference(instance: Instance) -> float:
    """An amount of money that no two plans' profits differ by more than."""
    units = instance.units
    spread = units.profit.max(axis=1, initial=0) - units.profit.min(axis=1, initial=0)
    dearest = units.setup_cost.max(axis=1, initial=0)
    return spread.sum(dtype=float) + (dearest * units.max_knapsacks.astype(float)).sum()


def needs_beside(instance: Instance, orders: Ints | int, setups: Flags) -> Ints:
    """[order, knapsack] the capacity that the order takes, with its setup unless that is among these ``setups``."""
    units, family = instance.units, instance.family_of[orders]
    return units.weight_in[orders] + np.where(setups[family], 0, units.setup_weight_in[family])


def needs_alone(instance: Instance, orders: Ints) -> Ints:
    """[order, knapsack] the capacity that the order takes with its setup."""
    return instance.units.weight_in[orders] + instance.units.setup_weight_in[instance.family_of[orders]]


def fits_alone(instance: Instance, orders: Ints) -> Flags:
    """[order, knapsack] whether the data allow it there, and the empty knapsack holds it with its setup."""
    return allowed_pairs(instance, orders) & (needs_alone(instance, orders) <= instance.units.capacity)
