"""A plan: which orders go where. It cannot be built without being verified against its instance."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from mkps.errors import InputError, listed
from mkps.model.amounts import Flags, Ints
from mkps.model.commitments import frozen_out
from mkps.model.evaluation import NOWHERE, Evaluation, setups_left
from mkps.model.frames import DataFrame, Tabular, notebook
from mkps.model.instance import Instance
from mkps.wording.words import words_of

if TYPE_CHECKING:
    import plotly.graph_objects as go


_NO_ASSIGNMENT = "It must give each order the position of a knapsack, or -1."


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

    def to_frame(self) -> DataFrame:
        """A row for each knapsack: its capacity, what fills it, and what it earns."""
        return notebook().loads_frame(self.plan)


class Rejected(_PlanTuple):
    """The orders that a plan leaves out, as a tuple of ``(family, order)``."""

    def to_frame(self) -> DataFrame:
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
        if not _is_assignment(instance, self.assignment):
            raise InputError(f"The plan is not feasible. {_NO_ASSIGNMENT}")
        self.evaluation = evaluation = Evaluation(instance, self.assignment)
        if broken := _faults(evaluation):
            raise InputError("The plan is not feasible. " + " ".join(broken[:10]))
        for shared in (evaluation.setups, evaluation.accepted, evaluation.loads):
            shared.flags.writeable = False
        self.gross_units, self.setup_cost_units = evaluation.gross, evaluation.setup_cost
        self.profit_units = self.gross_units - self.setup_cost_units

    @property
    def accepted(self) -> Ints:
        """The positions of the accepted orders."""
        return self.evaluation.accepted

    @property
    def setups(self) -> Flags:
        """[family, knapsack] whether the family runs there."""
        return self.evaluation.setups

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
        return Loads.of(self, map(self.instance.units.weight_scale.value, self.evaluation.loads))

    @property
    def rejected(self) -> Rejected:
        """The family and the name of each order that is not in the plan."""
        instance, orders = self.instance, np.flatnonzero(self.assignment == NOWHERE).tolist()
        return Rejected.of(
            self, ((instance.families[instance.family_of[j]], instance.orders[j]) for j in orders)
        )

    def to_frame(self) -> DataFrame:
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
        if not isinstance(other, Plan):
            return False
        return np.array_equal(self.assignment, other.assignment) and self.instance == other.instance

    def __repr__(self) -> str:
        if self.instance.goal.kind != "profit":
            return f"<Plan: {len(self)} orders, {self.setups.sum()} setups>"
        return f"<Plan: {len(self)} orders, profit {self.profit}>"


def violations(instance: Instance, assignment: Ints) -> list[str]:
    """Everything this assignment breaks, a sentence each. Empty if it is a feasible plan."""
    if not _is_assignment(instance, assignment):
        return [_NO_ASSIGNMENT]
    return _faults(Evaluation(instance, assignment))


def _is_assignment(instance: Instance, assignment: Ints) -> bool:
    if assignment.shape != instance.units.weight.shape:
        return False
    return not ((assignment < NOWHERE) | (assignment >= len(instance.knapsacks))).any()


def _faults(evaluation: Evaluation) -> list[str]:
    instance, accepted, setups = evaluation.instance, evaluation.accepted, evaluation.setups
    units, knapsacks, found = instance.units, instance.knapsacks, []
    for j in accepted[~units.order_allowed[accepted, evaluation.places]]:
        family, place = instance.families[instance.family_of[j]], knapsacks[evaluation.assignment[j]]
        found.append(f"Order {instance.orders[j]} of {family} cannot go in {place}.")
    barred, left = np.argwhere(setups & ~units.family_allowed), setups_left(instance, setups)
    overloaded = np.flatnonzero(evaluation.idle < 0)
    if not (
        len(barred) or (left < 0).any() or len(overloaded)
    ):  # the solvers come here often, and need no words
        return found + _broken_rules(evaluation)
    words = words_of(instance)
    noun = words.say("Family")

    def weight(amount: int) -> str:
        return f"{units.weight_scale.text(amount)} {words.short_unit}".rstrip()

    for i, t in barred:
        found.append(f"{noun} {instance.families[i]} cannot run in {knapsacks[t]}.")
    for i in np.flatnonzero(left < 0):
        places, limit = (
            " and ".join(knapsacks[t] for t in np.flatnonzero(setups[i])),
            setups[i].sum() + left[i],
        )
        most = words.say("one knapsack only" if limit == 1 else f"{limit} knapsacks at most")
        found.append(f"{noun} {instance.families[i]} is split over {places}; it may run in {most}.")
    for t in overloaded:
        found.append(
            f"{knapsacks[t]} is over capacity by {weight(-evaluation.idle[t])}: "
            f"it holds {weight(evaluation.loads[t])} of {weight(units.capacity[t])}, setups included."
        )
    return found + _broken_rules(evaluation)


def _broken_rules(evaluation: Evaluation) -> list[str]:
    instance = evaluation.instance
    if not instance.rules:
        return []
    family, order, knapsack = instance.rule_targets.T
    placed, of_family = np.append(evaluation.assignment, NOWHERE)[order], (order < 0) & (family >= 0)
    happens = np.where(knapsack < 0, placed >= 0, placed == knapsack)
    happens[of_family] = evaluation.setups[family[of_family], knapsack[of_family]]
    broken = (happens == np.isin(instance.rule_kinds, ("bar", "reject"))) & (family >= 0)
    rules = [instance.rules[at] for at in np.flatnonzero(broken)]
    found = [f'It breaks the {"commitment" if rule.is_commitment else "rule"} "{rule}".' for rule in rules]
    if (family < 0).any():
        added = frozen_out(instance)[evaluation.accepted, evaluation.places]
        for t in np.unique(evaluation.places[added]):
            names = [instance.orders[j] for j in evaluation.accepted[added & (evaluation.places == t)]]
            found.append(f"{instance.knapsacks[t]} is frozen, so it cannot take {listed(names)}.")
    return found
