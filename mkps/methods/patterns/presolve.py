"""Presolve: folding the rules into the numbers, where each family runs in one knapsack at most."""

import numpy as np

from mkps.methods.core.rules import CompiledRules
from mkps.model.instance import Instance


class Presolved:
    """The instance's numbers, in its own units, with the rules folded in.

    An accepted order becomes part of its family's setup, and makes the family ``required``. A pinned family
    without one ``needs_order``, so its lightest order's weight is kept in ``reserve``. Tables are [family, knapsack].
    ``accepted`` marks the orders that are in the plan whenever their family runs.
    """

    def __init__(self, instance: Instance, fold_single_orders: bool = False) -> None:
        units, family_of, rules = instance.units, instance.family_of, CompiledRules(instance)
        self.accepted, rejected = rules.mandatory, rules.rejected
        self.required = np.count_nonzero(rules.pinned, axis=1) > 0
        self.required[family_of[self.accepted]] = True
        named = rules.pinned.copy()
        named[rules.placed.family, rules.placed.knapsack] = True
        named_elsewhere = named.sum(axis=1, keepdims=True) > named
        self.allowed = rules.open_to & ~named_elsewhere

        if fold_single_orders:  # such a family runs exactly when its order does
            alone = np.bincount(family_of[~rejected | self.accepted], minlength=len(self.required)) == 1
            self.accepted |= alone[family_of] & ~rejected

        self.setup_weight, self.setup_cost = units.setup_weight_in.copy(), units.setup_cost.copy()
        self.needs_order = self.required.copy()
        orders, owners = np.flatnonzero(self.accepted), family_of[self.accepted]
        np.add.at(self.setup_weight, owners, units.weight_in[orders])
        np.subtract.at(self.setup_cost, owners, units.profit[orders])
        np.logical_and.at(self.allowed, owners, units.order_allowed[orders] & ~rejected[orders, None])
        self.needs_order[owners] = False
        self.optional = units.order_allowed & ~(self.accepted | rejected)[:, None]  # [order, knapsack]

        self.reserve = np.zeros_like(self.setup_cost)
        for family in np.flatnonzero(self.needs_order).tolist():
            own = instance.orders_of(family)
            weights = np.where(self.optional[own], units.weight_in[own], units.capacity + 1)
            self.reserve[family] = np.min(np.vstack([weights, units.capacity + 1]), axis=0)
        self.eligible = self.allowed & (self.reserve <= units.capacity)  # as allowed, but for the capacity
        self.allowed &= self.setup_weight + self.reserve <= units.capacity
