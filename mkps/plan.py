"""A plan: which orders go where. It cannot be built without being verified against its instance."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mkps.amounts import Ints
from mkps.errors import InputError
from mkps.instance import Instance

NOWHERE = -1


class Placement(NamedTuple):
    knapsack: str
    family: str
    order: str


class Plan:
    """A feasible plan. Iterating gives a ``Placement`` for each accepted order, knapsack by knapsack.

    ``assignment`` gives each order's knapsack as a position, or -1 for a rejected order. A family is set up,
    and paid for, exactly where it has an order.
    """

    def __init__(self, instance: Instance, assignment: ArrayLike) -> None:
        self.instance = instance
        self.assignment: Ints = np.array(assignment, dtype=np.int64)
        self.assignment.flags.writeable = False
        if broken := violations(instance, self.assignment):
            raise InputError("The plan is not feasible. " + " ".join(broken[:10]))
        units = instance.units
        accepted = self.accepted
        running = np.flatnonzero(self.home != NOWHERE)
        self.gross_units = int(units.profit[accepted, self.assignment[accepted]].sum())
        self.setup_cost_units = int(units.setup_cost[running, self.home[running]].sum())
        self.profit_units = self.gross_units - self.setup_cost_units

    @property
    def accepted(self) -> Ints:
        """The positions of the accepted orders."""
        return np.flatnonzero(self.assignment != NOWHERE)

    @cached_property
    def home(self) -> Ints:
        """Each family's knapsack, or -1 for a closed family."""
        home = np.full(len(self.instance.families), NOWHERE)
        home[self.instance.family_of[self.accepted]] = self.assignment[self.accepted]
        home.flags.writeable = False
        return home

    @property
    def profit(self) -> float:
        """The orders' profits less the setup costs."""
        return self.instance.units.money_scale.value(self.profit_units)

    @property
    def gross_profit(self) -> float:
        return self.instance.units.money_scale.value(self.gross_units)

    @property
    def setup_cost(self) -> float:
        return self.instance.units.money_scale.value(self.setup_cost_units)

    @property
    def loads(self) -> tuple[float, ...]:
        """The capacity used in each knapsack, setups included."""
        return tuple(map(self.instance.units.weight_scale.value, loads_of(self.instance, self.assignment)))

    def __iter__(self) -> Iterator[Placement]:
        instance, accepted = self.instance, self.accepted
        for j in accepted[np.argsort(self.assignment[accepted], kind="stable")].tolist():
            family = instance.families[instance.family_of[j]]
            yield Placement(instance.knapsacks[self.assignment[j]], family, instance.orders[j])

    def __len__(self) -> int:
        return len(self.accepted)

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, Plan) and np.array_equal(self.assignment, other.assignment)
        return same and self.instance == other.instance  # type: ignore[attr-defined]

    def __repr__(self) -> str:
        return f"<Plan: {len(self)} orders, profit {self.profit}>"


def violations(instance: Instance, assignment: Ints) -> list[str]:
    """Everything this assignment breaks, a sentence each. Empty if it is a feasible plan."""
    units, knapsacks = instance.units, instance.knapsacks
    if (
        assignment.shape != units.weight.shape
        or ((assignment < NOWHERE) | (assignment >= len(knapsacks))).any()
    ):
        return ["It must give each order the position of a knapsack, or -1."]
    accepted = np.flatnonzero(assignment != NOWHERE)
    set_up = _setups(instance, assignment)
    found = []
    for j in accepted[~units.order_allowed[accepted, assignment[accepted]]]:
        family = instance.families[instance.family_of[j]]
        found.append(f"Order {instance.orders[j]} of {family} cannot go in {knapsacks[assignment[j]]}.")
    for i, t in np.argwhere(set_up & ~units.family_allowed):
        found.append(f"Family {instance.families[i]} cannot run in {knapsacks[t]}.")
    for i in np.flatnonzero(set_up.sum(axis=1) > 1):
        places = " and ".join(knapsacks[t] for t in np.flatnonzero(set_up[i]))
        found.append(
            f"Family {instance.families[i]} is split over {places}; it may run in one knapsack only."
        )
    loads, text = loads_of(instance, assignment), units.weight_scale.text
    for t in np.flatnonzero(loads > units.capacity):
        found.append(
            f"{knapsacks[t]} is over capacity by {text(loads[t] - units.capacity[t])}: "
            f"it holds {text(loads[t])} of {text(units.capacity[t])}, setups included."
        )

    for rule, (family, target) in zip(instance.rules, instance.rule_targets, strict=True):
        met = set_up[family, target] if rule.order is None else assignment.item(target) != NOWHERE
        if met != (rule.kind in ("pin", "accept")):
            found.append(f'It breaks the rule "{rule}".')
    return found


def _setups(instance: Instance, assignment: Ints) -> np.ndarray:
    accepted = assignment != NOWHERE
    set_up = np.zeros(instance.units.setup_cost.shape, bool)
    set_up[instance.family_of[accepted], assignment[accepted]] = True
    return set_up


def loads_of(instance: Instance, assignment: Ints) -> Ints:
    """The capacity that any assignment uses in each knapsack, in the instance's units."""
    accepted = assignment != NOWHERE
    loads = instance.units.setup_weight @ _setups(instance, assignment)
    np.add.at(loads, assignment[accepted], instance.units.weight[accepted])
    return loads
