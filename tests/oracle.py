"""Brute force and random small instances, sharing no logic with the solvers."""

import itertools
import random
from functools import cache

from mkps import Instance, Rule


def brute_force(instance):
    """The best profit in the instance's money units, or None if its rules allow no plan."""
    return _order_by_order(instance) if instance.splits else _family_by_family(instance)


def _family_by_family(instance):
    """Try each knapsack for each family."""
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
        orders, own = instance.orders_of(i), [r for r in instance.rules if r.family == instance.families[i]]
        if any(rule.kind == "place" and rule.knapsack != instance.knapsacks[t] for rule in own):
            return []
        must = {instance.order_index(r.family, r.order) for r in own if r.kind in ("accept", "place")}
        may = [
            j
            for j in orders
            if units.order_allowed[j, t] and not ruled("reject", i, order=instance.orders[j])
        ]
        return [
            (
                int(units.setup_weight_in[i, t]) + sum(int(units.weight_in[j, t]) for j in choice),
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

    needed = {rule.family for rule in instance.rules if rule.kind in ("pin", "accept", "place")}
    homes = [[*knapsacks] + [None] * (name not in needed) for name in instance.families]
    totals = []
    for home in itertools.product(*homes):
        values = [value(t, tuple(i for i in families if home[i] == t)) for t in knapsacks]
        if None not in values:
            totals.append(sum(values))
    return max(totals, default=None)


def _order_by_order(instance):
    """Try each knapsack for each order, keeping the best profit for each distinct set of loads and setups."""
    units, knapsacks = instance.units, range(len(instance.knapsacks))
    best = {(0,) * len(knapsacks): 0}
    for i, family in enumerate(instance.families):
        rules = [rule for rule in instance.rules if rule.family == family]
        named = {
            kind: {instance.knapsacks.index(rule.knapsack) for rule in rules if rule.kind == kind}
            for kind in ("pin", "bar")
        }
        states = {(loads, frozenset()): profit for loads, profit in best.items()}
        for j in instance.orders_of(i):
            options = {None} | {
                t for t in knapsacks if units.order_allowed[j, t] and units.family_allowed[i, t]
            } - named["bar"]
            for rule in rules:
                if rule.order == instance.orders[j] and rule.kind == "place":
                    options &= {instance.knapsacks.index(rule.knapsack)}
                elif rule.order == instance.orders[j]:
                    options = options & {None} if rule.kind == "reject" else options - {None}
            earlier, states = states, {}
            for ((loads, runs), profit), t in itertools.product(earlier.items(), options):
                if t is not None:
                    new = t not in runs
                    load = loads[t] + int(units.weight_in[j, t]) + new * int(units.setup_weight_in[i, t])
                    profit += int(units.profit[j, t]) - new * int(units.setup_cost[i, t])
                    loads, runs = (*loads[:t], load, *loads[t + 1 :]), runs | {t}
                    if load > units.capacity[t] or len(runs) > (instance.max_knapsacks[i] or len(runs)):
                        continue
                states[loads, runs] = max(states.get((loads, runs), profit), profit)
        best = {}
        for (loads, runs), profit in states.items():
            if named["pin"] <= runs:
                best[loads] = max(best.get(loads, profit), profit)
    return max(best.values(), default=None)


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


def wide_instance(seed, *, splits=True, rules=True):
    """A small instance with a seeded mix of weights by knapsack, families that split, mandatory orders and rules."""
    rng = random.Random(f"wide {seed}")
    base = small_instance(seed, rules=rules and rng.random() < 0.5, most_families=4)
    knapsacks, orders = base.knapsacks, range(len(base.orders))
    changes = {"rules": list(base.rules)}
    for key in ("weight", "setup_weight"):
        if rng.random() < 0.6:
            changes[key] = [
                [round(value * rng.choice([0.5, 1, 1, 2]), 6) for _ in knapsacks]
                for value in getattr(base, key)
            ] or getattr(base, key)
    if splits:
        limits = rng.choice([[None], [2], [1, 2, None]])
        changes["max_knapsacks"] = [rng.choice(limits) for _ in base.families]
    if rules and orders:
        names = [{"family": base.families[base.family_of[j]], "order": base.orders[j]} for j in orders]
        share = rng.choice([0, 0, 0.3, 1])
        changes["rules"] += [Rule("accept", **name) for name in names if rng.random() < share]
        if share == 1:
            changes["capacity"] = [round(2 * value, 6) for value in base.capacity]
            changes["profit"] = base.profit * rng.choice([1, -1])
        if rng.random() < 0.25:
            changes["rules"].append(Rule("place", knapsack=rng.choice(knapsacks), **rng.choice(names)))
    return base.replace(**changes)


def shop(capacity, families, **more):
    """An instance from a list of capacities and {family: (setup weight, setup cost, [(weight, profit), ...])}."""
    orders = [(i, *order) for i, (_, _, own) in enumerate(families.values()) for order in own]

    def row(value):
        return value if isinstance(value, list) else [value] * len(capacity)

    return Instance(
        knapsacks=[f"K{t + 1}" for t in range(len(capacity))],
        capacity=capacity,
        families=list(families),
        setup_weight=[row(family[0]) for family in families.values()],
        setup_cost=[row(family[1]) for family in families.values()],
        orders=[f"O{j + 1}" for j in range(len(orders))],
        family_of=[order[0] for order in orders],
        weight=[row(order[1]) for order in orders],
        profit=[row(order[2]) for order in orders],
        **more,
    )
