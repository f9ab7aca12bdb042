"""Seeded small instances that have a plan, and their optimum by brute force."""

import itertools
from decimal import Decimal
from functools import cache

import numpy as np

from mkps import Instance
from mkps.book import Availability, Order, OrderBook, Route
from mkps.model.evaluation import NOWHERE
from mkps.model.plan import Plan, violations
from tests.oracle import brute_force, small_instance, wide_instance


@cache
def _if_solvable(make, seed, **shape):
    """The test modules share their instances, since brute force is most of the time of collecting them."""
    instance = make(seed, **shape)
    return instance if instance.orders and brute_force(instance) is not None else None


def solvable(count, **shape):
    """Every other one has rules."""
    instances = (_if_solvable(small_instance, seed, rules=seed % 2, **shape) for seed in itertools.count())
    return list(itertools.islice(filter(None, instances), count))


def wide(count, most_orders=99):
    """With weights by knapsack, families that split, mandatory orders and place rules."""
    instances = filter(None, (_if_solvable(wide_instance, seed) for seed in itertools.count()))
    return list(itertools.islice((i for i in instances if len(i.orders) <= most_orders), count))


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


WEEKS = ["2027-W09", "2027-W10", "2027-W11"]


def book(margins=True, **changes):
    """One press over three weeks of 10 h. The best plan makes c1 and c2, then j1, then j2, and rejects c3."""
    rows = [
        ("c1", "Caps", 40, 400, 0), ("c2", "Caps", 50, 450, 1), ("c3", "Caps", 30, 100, 1),
        ("j1", "Jars", 80, 700, 1), ("j2", "Jars", 70, 600, 2),
    ]  # fmt: skip
    return OrderBook(
        orders=[
            Order(name, product, quantity=pieces, profit=profit if margins else None, due=WEEKS[week])
            for name, product, pieces, profit, week in rows
        ],
        routing=[Route("Caps", "Press", 10, None, 1, 20), Route("Jars", "Press", 10, None, 2, 30)],
        calendar=[Availability("Press", week, 10) for week in WEEKS],
    ).replace(**changes)


def weeks_of(plan):
    """The week number of each accepted order."""
    return {order: int(knapsack[-2:]) for knapsack, _, order in plan}


def all_plans(instance):
    """Every feasible plan, for questions that the best profit alone does not settle."""

    def ways(family):
        count = len(instance.orders_of(family))
        ways = itertools.product(range(NOWHERE, len(instance.knapsacks)), repeat=count)
        return [way for way in ways if len(set(way) - {NOWHERE}) <= instance.units.max_knapsacks[family]]

    choices = itertools.product(*map(ways, range(len(instance.families))))
    assignments = (np.array(sum(choice, ()), np.int64) for choice in choices)
    return [Plan(instance, assignment) for assignment in assignments if not violations(instance, assignment)]
