"""Small exports as text, and an instance as plain dicts to compare with what they should give."""

import numpy as np

from mkps.io.read.load import load
from mkps.io.read.options import ReadOptions
from mkps.io.read.sources import Upload

ORDERS = "Order,Family,Hours,Margin\nA,Hinges,6,540\nB,Hinges,9,700\nC,Latches,7,820\nD,Rails,8,610\n"
LINES = "Line,Available hours\nP1,20\nP2,12\n"
HOURS = {"A": 6, "B": 9, "C": 7, "D": 8}
MARGINS = {"A": 540, "B": 700, "C": 820, "D": 610}


def read(*contents, **options):
    """A content is text, or a pair of a file's name and its text."""
    named = [own if isinstance(own, tuple) else (f"file{n}.csv", own) for n, own in enumerate(contents, 1)]
    return load([Upload(*pair) for pair in named], ReadOptions(**options))


def with_columns(text, headers, *rows):
    first, *lines = text.splitlines()
    return "\n".join(
        [f"{first},{headers}", *(f"{line},{cells}" for line, cells in zip(lines, rows, strict=True))]
    )


def choices(instance):
    """{order: {knapsack: (weight, profit)}} for the knapsacks in which an order can go."""
    units, found = instance.units, {}
    weight, profit = units.weight_scale.values(units.weight_in), instance.profit
    for j, order in enumerate(instance.orders):
        places = np.flatnonzero(units.order_allowed[j] & units.family_allowed[instance.family_of[j]])
        found[order] = {instance.knapsacks[t]: (weight[j, t], profit[j, t]) for t in places}
    return found


def places(instance):
    return {order: " ".join(sorted(own)) for order, own in choices(instance).items()}


def weights(instance, knapsack="P1"):
    return {order: own[knapsack][0] for order, own in choices(instance).items() if knapsack in own}


def profits(instance, knapsack="P1"):
    return {order: own[knapsack][1] for order, own in choices(instance).items() if knapsack in own}


def capacities(instance):
    return dict(zip(instance.knapsacks, instance.capacity.tolist(), strict=True))


def setups(instance):
    """{(family, knapsack): (setup weight, setup cost)} where a family can run."""
    units = instance.units
    weight, cost = units.weight_scale.values(units.setup_weight_in), instance.setup_cost
    return {
        (instance.families[i], instance.knapsacks[t]): (weight[i, t], cost[i, t])
        for i, t in np.argwhere(units.family_allowed)
    }


def families(instance):
    return {order: instance.families[i] for order, i in zip(instance.orders, instance.family_of, strict=True)}


def advised_columns(error):
    """The ``columns`` option that an error's advice gives."""
    pairs = (value.partition("=") for value in error.problems[0].remedy.values)
    return {header: role for role, _, header in pairs}
