"""What changes can do to the best plan. The changes themselves are public under this module's name."""

from collections.abc import Iterable

import numpy as np

from mkps.book.changes import Change, Lift, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut, apply_changes
from mkps.model.amounts import Floats
from mkps.model.evaluation import setups_left
from mkps.model.instance import Instance
from mkps.model.rules import Rule

__all__ = [
    "Change",
    "Lift",
    "SetCapacity",
    "SetMaxKnapsacks",
    "SetSetup",
    "TakeOut",
    "apply_changes",
    "scaled",
]


def scaled(
    instance: Instance, *, setup_cost: float = 1, setup_weight: float = 1, capacity: float = 1
) -> Instance:
    """A copy with some amounts multiplied.

    Args:
        instance: The data as it is today.
        setup_cost: The factor on every setup cost.
        setup_weight: The factor on every setup weight.
        capacity: The factor on every capacity.
    """
    return instance.replace(
        setup_cost=instance.setup_cost * setup_cost,
        setup_weight=instance.setup_weight * setup_weight,
        capacity=instance.capacity * capacity,
    )


def direction(instance: Instance, changes: Iterable[Change]) -> int:
    """1 if the changes cannot lower the best profit, -1 if they cannot raise it, and otherwise 0."""
    units, signs = instance.units, set[float]()
    for change in changes:
        match change:
            case Rule() | Lift() if instance.book and instance.book.choices.accept_all:
                return 0  # rejecting an order also frees the plan from accepting it
            case Rule() | TakeOut():
                signs.add(-1)
            case Lift():
                signs.add(1)
            case SetCapacity(knapsack, capacity):
                signs.add(np.sign(capacity - instance.capacity[instance.knapsack_index(knapsack)]))
            case SetMaxKnapsacks(limit, family):
                which = slice(None) if family is None else instance.family_index(family)
                today = np.ravel(setups_left(instance, np.zeros_like(units.family_allowed), which))
                signs.update(np.sign(min(limit or np.inf, len(instance.knapsacks)) - today))
            case SetSetup(family, weight, cost):
                i = instance.family_index(family)
                for new, old in ((weight, instance.setup_weight[i]), (cost, setup_costs(instance)[i])):
                    signs.update(() if new is None else np.sign(np.nan_to_num(np.ravel(old) - new)))
    signs.discard(0)
    return int(signs.pop()) if len(signs) == 1 else 0


def setup_costs(instance: Instance) -> Floats:
    """[family, knapsack] in money. Where a book has no costs, the instance's own count time."""
    return instance.setup_cost if instance.goal.spends == "cost" else instance.setup_cost * 0
