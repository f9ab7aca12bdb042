"""Brute force and random small instances, sharing no logic with the solvers."""

import itertools
import random
from functools import cache

from mkps import Instance, Rule


def brute_force(instance):
    """The best profit in the instance's money units, or None if its rules allow no plan."""
    units = instance.units
    families, knapsacks = range(len(instance.families)), range(len(instance.knapsacks))

    def ruled(kind, i, **names):
        return Rule(kind, instance.families[i], **names) in instance.rules

    def ways_to_run(i, t):
        """(weight, profit) of each non-empty choice of the family's orders in the knapsack."""
        if not units.family_allowed[i, t] or ruled("bar", i, knapsack=instance.knapsacks[t]):
            return []
        if any(
            ruled("pin", i, knapsack=name) for name in instance.knapsacks if name != instance.knapsacks[t]
        ):
            return []
        orders = instance.orders_of(i)
        must = {j for j in orders if ruled("accept", i, order=instance.orders[j])}
        may = [
            j
            for j in orders
            if units.order_allowed[j, t] and not ruled("reject", i, order=instance.orders[j])
        ]
        return [
            (
                int(units.setup_weight[i]) + sum(int(units.weight[j]) for j in choice),
                sum(int(units.profit[j, t]) for j in choice) - int(units.setup_cost[i, t]),
            )
            for size in range(1, len(may) + 1)
            for choice in itertools.combinations(may, size)
            if must <= set(choice)
        ]

    ways = {(i, t): ways_to_run(i, t) for i in families for t in knapsacks}

    @cache
    def loads(t, members):
        """The best profit at each load that running exactly these families can make."""
        if not members:
            return {0: 0}
        best = {}
        for (load, profit), (weight, gain) in itertools.product(
            loads(t, members[:-1]).items(), ways[members[-1], t]
        ):
            if load + weight <= units.capacity[t]:
                best[load + weight] = max(best.get(load + weight, profit + gain), profit + gain)
        return best

    @cache
    def value(t, members):
        return max(loads(t, members).values(), default=None)

    needed = {rule.family for rule in instance.rules if rule.kind in ("pin", "accept")}
    homes = [[*knapsacks] + [None] * (name not in needed) for name in instance.families]
    totals = []
    for home in itertools.product(*homes):
        values = [value(t, tuple(i for i in families if home[i] == t)) for t in knapsacks]
        if None not in values:
            totals.append(sum(values))
    return max(totals, default=None)


def small_instance(seed, *, rules=False, most_families=5):
    """A seeded instance with a mix of ties, identical knapsacks, zeros, losses, bars, decimals and huge values."""
    rng = random.Random(seed)
    knapsacks, families = rng.randint(1, 3), rng.randint(1, most_families)
    family_of = [i for i in range(families) for _ in range(rng.choice([0, 1, 1, 2, 2, 3, 3, 4]))]
    twins, barred, top = rng.random() < 0.35, rng.choice([0, 0, 0.15]), rng.choice([3, 12, 40])

    def number_style():
        step, noise = rng.choice(
            [(1, 0), (1, 0), (0.1, 0), (1, 0.01), (1, 0.000001), (10**10, 1), (10**10, 0.01)]
        )
        return lambda low, high: round(rng.randint(low, high) * step + rng.randint(0, 3) * noise, 6)

    size, money = number_style(), number_style()

    def row(low, high):
        cells = [None if rng.random() < barred else money(low, high) for _ in range(knapsacks)]
        return cells[:1] * knapsacks if twins else cells

    capacity = [size(0, 3 * top) for _ in range(knapsacks)]
    instance = Instance(
        name=f"seed {seed}",
        knapsacks=[f"K{t}" for t in range(knapsacks)],
        capacity=capacity[:1] * knapsacks if twins else capacity,
        families=[f"F{i}" for i in range(families)],
        setup_weight=[size(0, top // 2) for _ in range(families)],
        setup_cost=[row(0, top) for _ in range(families)],
        orders=[f"O{j}" for j in range(len(family_of))],
        family_of=family_of,
        weight=[size(0, top) for _ in family_of],
        profit=[row(-top // 4, 2 * top) for _ in family_of],
    )
    if not rules or not family_of:
        return instance

    def rule():
        kind, j = rng.choice(["pin", "bar", "accept", "reject"]), rng.randrange(len(family_of))
        names = {"knapsack": rng.choice(instance.knapsacks)} if kind in ("pin", "bar") else {"order": f"O{j}"}
        return Rule(kind, f"F{family_of[j]}", **names)

    return instance.replace(rules=[rule() for _ in range(rng.randint(1, 3))])


def shop(capacity, families, **more):
    """An instance from a list of capacities and {family: (setup weight, setup cost, [(weight, profit), ...])}."""
    orders = [(i, *order) for i, (_, _, own) in enumerate(families.values()) for order in own]

    def row(value):
        return value if isinstance(value, list) else [value] * len(capacity)

    return Instance(
        knapsacks=[f"K{t + 1}" for t in range(len(capacity))],
        capacity=capacity,
        families=list(families),
        setup_weight=[family[0] for family in families.values()],
        setup_cost=[row(family[1]) for family in families.values()],
        orders=[f"O{j + 1}" for j in range(len(orders))],
        family_of=[order[0] for order in orders],
        weight=[order[1] for order in orders],
        profit=[row(order[2]) for order in orders],
        **more,
    )
