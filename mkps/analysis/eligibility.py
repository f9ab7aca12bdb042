"""Where an order may go, judged on its own."""

from mkps.amounts import Flags
from mkps.instance import Instance


def fitting(instance: Instance) -> Flags:
    """[order, knapsack]: the data allow it there, and it fits in the empty knapsack with its setup."""
    units, family_of = instance.units, instance.family_of
    needed = units.weight + units.setup_weight[family_of]
    return units.order_allowed & units.family_allowed[family_of] & (needed[:, None] <= units.capacity)


def permitted(instance: Instance) -> Flags:
    """[order, knapsack]: it is ``fitting``, and no rule on the order or its family keeps it out."""
    places = fitting(instance)
    for rule in instance.rules:
        members = instance.orders_of(instance.family_index(rule.family))
        if rule.kind == "reject":
            places[instance.order_index(rule.family, str(rule.order))] = False
        elif rule.kind == "bar":
            places[members, instance.knapsack_index(str(rule.knapsack))] = False
        elif rule.kind == "pin":
            places[members] &= [name == rule.knapsack for name in instance.knapsacks]
    return places
