"""Seeded small instances that have a plan, and their optimum by brute force."""

import itertools
from decimal import Decimal

import numpy as np

from mkps import Instance
from mkps.plan import NOWHERE, Plan, violations
from tests.oracle import brute_force, small_instance


def solvable(count, **shape):
    """Every other one has rules."""
    instances = (small_instance(seed, rules=seed % 2, **shape) for seed in itertools.count())
    return list(itertools.islice((i for i in instances if i.orders and brute_force(i) is not None), count))


def optimum(instance):
    units = brute_force(instance)
    return None if units is None else Decimal(units).scaleb(-instance.units.money_scale.decimals)


def shop(**changes):
    """Two lines. The best plan earns 130: Bolts on A, Nuts on B, and Pins closed."""
    data = {
        "knapsacks": ["A", "B"], "capacity": [10, 8],
        "families": ["Bolts", "Nuts", "Pins"], "setup_weight": [2, 3, 1], "setup_cost": [10, 20, 30],
        "orders": ["b1", "b2", "n1", "n2", "p1"], "family_of": [0, 0, 1, 1, 2],
        "weight": [4, 4, 5, 2, 4], "profit": [50, 40, 70, 12, 35],
    }  # fmt: skip
    return Instance(**data | changes)


def all_plans(instance):
    """Every feasible plan, for questions that the best profit alone does not settle."""

    def ways(family):
        count = len(instance.orders_of(family))
        places = range(len(instance.knapsacks))
        return sorted({way for t in places for way in itertools.product([NOWHERE, t], repeat=count)})

    choices = itertools.product(*map(ways, range(len(instance.families))))
    assignments = (np.array(sum(choice, ()), np.int64) for choice in choices)
    return [Plan(instance, assignment) for assignment in assignments if not violations(instance, assignment)]
