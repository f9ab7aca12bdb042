"""A plan: which orders go where. It cannot be built without being verified against its instance."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from mkps.errors import InputError
from mkps.model.amounts import Flags, Ints
from mkps.model.frames import Tabular, notebook
from mkps.model.instance import Instance
from mkps.model.rules import Rule

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

NOWHERE = -1


class Placement(NamedTuple):
    knapsack: str
    family: str
    order: str


class _PlanTuple(Tabular, tuple):
    """A tuple that knows the plan it describes."""

    plan: "Plan"

    @classmethod
    def of(cls, plan: "Plan", items: Iterable[Any]) -> Self:
        made = cls(items)
        made.plan = plan
        return made


class Loads(_PlanTuple):
    """The capacity used in each knapsack, as a tuple of floats."""

    def to_frame(self) -> "pd.DataFrame":
        """A row for each knapsack: its capacity, what fills it, and what it earns."""
        return notebook().loads_frame(self.plan)


class Rejected(_PlanTuple):
    """The orders that a plan leaves out, as a tuple of ``(family, order)``."""

    def to_frame(self) -> "pd.DataFrame":
        """A row for each rejected order, with the reason."""
        return notebook().rejected_frame(self.plan)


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
        self.gross_units = int(units.profit[accepted, self.assignment[accepted]].sum())
        self.setup_cost_units = int(units.setup_cost[self.setups].sum())
        self.profit_units = self.gross_units - self.setup_cost_units

    @property
    def accepted(self) -> Ints:
        """The positions of the accepted orders."""
        return np.flatnonzero(self.assignment != NOWHERE)

    @cached_property
    def setups(self) -> Flags:
        """[family, knapsack] whether the family runs there."""
        setups = setups_of(self.instance, self.assignment)
        setups.flags.writeable = False
        return setups

    @cached_property
    def home(self) -> Ints:
        """Each family's knapsack (its first, if it runs in several), or -1 for a closed family."""
        home = np.where(self.setups.any(axis=1), self.setups.argmax(axis=1), NOWHERE)
        home.flags.writeable = False
        return home

    @property
    def profit(self) -> float:
        """The orders' profits less the setup costs. For an order book without margins it only ranks plans."""
        return self.instance.units.money_scale.value(self.profit_units)

    @property
    def gross_profit(self) -> float:
        return self.instance.units.money_scale.value(self.gross_units)

    @property
    def setup_cost(self) -> float:
        return self.instance.units.money_scale.value(self.setup_cost_units)

    @property
    def loads(self) -> Loads:
        """The capacity used in each knapsack, setups included."""
        loads = loads_of(self.instance, self.assignment)
        return Loads.of(self, map(self.instance.units.weight_scale.value, loads))

    @property
    def rejected(self) -> Rejected:
        """The family and the name of each order that is not in the plan."""
        instance, orders = self.instance, np.flatnonzero(self.assignment == NOWHERE).tolist()
        return Rejected.of(
            self, ((instance.families[instance.family_of[j]], instance.orders[j]) for j in orders)
        )

    def to_frame(self) -> "pd.DataFrame":
        """A row for each accepted order, with its knapsack."""
        return notebook().accepted_frame(self)

    def figure(self) -> "go.Figure":
        """A Plotly figure: machines by periods or, without periods, each knapsack's load."""
        return notebook().figure(self)

    def _repr_html_(self) -> str:
        return notebook().plan_html(self)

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
        if self.instance.book is not None and self.instance.book.goal.kind != "profit":
            return f"<Plan: {len(self)} orders, {self.setups.sum()} setups>"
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
    set_up = setups_of(instance, assignment)
    found = []
    for j in accepted[~units.order_allowed[accepted, assignment[accepted]]]:
        family = instance.families[instance.family_of[j]]
        found.append(f"Order {instance.orders[j]} of {family} cannot go in {knapsacks[assignment[j]]}.")
    for i, t in np.argwhere(set_up & ~units.family_allowed):
        found.append(f"Family {instance.families[i]} cannot run in {knapsacks[t]}.")
    for i in np.flatnonzero(set_up.sum(axis=1) > units.max_knapsacks):
        places = " and ".join(knapsacks[t] for t in np.flatnonzero(set_up[i]))
        most = (
            "one knapsack only"
            if units.max_knapsacks[i] == 1
            else f"{units.max_knapsacks[i]} knapsacks at most"
        )
        found.append(f"Family {instance.families[i]} is split over {places}; it may run in {most}.")
    loads, text = loads_of(instance, assignment), units.weight_scale.text
    for t in np.flatnonzero(loads > units.capacity):
        found.append(
            f"{knapsacks[t]} is over capacity by {text(loads[t] - units.capacity[t])}: "
            f"it holds {text(loads[t])} of {text(units.capacity[t])}, setups included."
        )
    return found + [f'It breaks the rule "{rule}".' for rule in _broken_rules(instance, assignment, set_up)]


def _broken_rules(instance: Instance, assignment: Ints, setups: Flags) -> list[Rule]:
    if not instance.rules:
        return []
    family, order, knapsack = instance.rule_targets.T
    placed = np.append(assignment, NOWHERE)[order]
    happens = np.where(
        order < 0, setups[family, knapsack], np.where(knapsack < 0, placed >= 0, placed == knapsack)
    )
    broken = happens == np.isin(instance.rule_kinds, ("bar", "reject"))
    return [instance.rules[at] for at in np.flatnonzero(broken)]


def setups_of(instance: Instance, assignment: Ints) -> Flags:
    """[family, knapsack] where any assignment puts an order of the family."""
    accepted = assignment != NOWHERE
    set_up = np.zeros(instance.units.setup_cost.shape, bool)
    set_up[instance.family_of[accepted], assignment[accepted]] = True
    return set_up


def loads_of(instance: Instance, assignment: Ints) -> Ints:
    """The capacity that any assignment uses in each knapsack, in the instance's units."""
    accepted, units = np.flatnonzero(assignment != NOWHERE), instance.units
    loads = units.setup_weight_in.sum(axis=0, where=setups_of(instance, assignment))
    np.add.at(loads, assignment[accepted], units.weight_in[accepted, assignment[accepted]])
    return loads


def profit_of(instance: Instance, assignment: Ints) -> int:
    """What any assignment earns after its setup costs, in the instance's units."""
    accepted, units = np.flatnonzero(assignment != NOWHERE), instance.units
    gross = units.profit[accepted, assignment[accepted]].sum()
    return int(gross - units.setup_cost[setups_of(instance, assignment)].sum())
