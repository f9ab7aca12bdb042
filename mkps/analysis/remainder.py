"""What is left to decide when part of a plan is held still, as a small instance of its own."""

from collections.abc import Callable, Sequence

import numpy as np

from mkps.analysis.budget import Budget
from mkps.errors import RuleConflict
from mkps.model.amounts import Flags, Ints
from mkps.model.commitments import frozen_out
from mkps.model.evaluation import NOWHERE, Evaluation, allowed_pairs, setups_left
from mkps.model.instance import Instance
from mkps.model.plan import Plan, violations
from mkps.model.rules import Rule


class Remainder:
    """The orders that ``fixed`` leaves at -1, and the ``open_knapsacks`` that may take them.

    ``fixed`` must break nothing except rules that further orders can meet. Then the plans of ``instance``
    are exactly the ways to complete it, and ``whole`` turns each into an assignment of the whole instance.
    Raises ``RuleConflict`` if a rule demands something of a closed knapsack.
    """

    def __init__(self, whole: Instance, fixed: Ints, open_knapsacks: Sequence[int] | Ints) -> None:
        units, family_of = whole.units, whole.family_of
        self._fixed, self._knapsacks = fixed, np.asarray(open_knapsacks, np.int64)
        held, allowed = Evaluation(whole, fixed), units.order_allowed & ~frozen_out(whole)
        columns, setups = self._knapsacks, held.setups
        self._position = np.full(len(whole.knapsacks) + 1, NOWHERE)  # the last entry stands for -1
        self._position[columns] = np.arange(len(columns))

        # One order stands for each setup in an open knapsack, so that the setup is paid and counted once.
        inside = np.flatnonzero(self._position[fixed] != NOWHERE)
        _, first = np.unique(family_of[inside] * len(whole.knapsacks) + fixed[inside], return_index=True)
        standing, behind = inside[first], np.delete(inside, first)
        room = units.capacity.copy()
        np.subtract.at(room, fixed[behind], held.weights[behind])

        limits = setups_left(whole, setups) + setups[:, columns].sum(axis=1)
        family_allowed = units.family_allowed[:, columns] & (limits > 0)[:, None]
        free = np.flatnonzero(fixed == NOWHERE)
        eligible = allowed[np.ix_(free, columns)] & family_allowed[family_of[free]]
        wanted = eligible.any(axis=1) | np.isin(free, whole.ruled("accept", "place").order)
        self._orders = orders = np.union1d(free[wanted], standing)

        cells, size, money = np.ix_(orders, columns), units.weight_scale.values, units.money_scale.values
        rules = [
            Rule("place", whole.families[family_of[j]], whole.knapsacks[fixed[j]], whole.orders[j])
            for j in standing.tolist()
        ]
        self.instance = Instance(
            knapsacks=[whole.knapsacks[t] for t in columns.tolist()],
            capacity=size(room[columns]),
            families=whole.families,
            setup_weight=size(units.setup_weight_in[:, columns]),
            setup_cost=np.where(family_allowed, money(units.setup_cost[:, columns]), np.nan),
            max_knapsacks=np.maximum(limits, 1).tolist(),
            orders=[whole.orders[j] for j in orders.tolist()],
            family_of=family_of[orders],
            weight=size(units.weight_in[cells]),
            profit=np.where(allowed[cells], money(units.profit[cells]), np.nan),
            rules=rules + self._open_rules(whole, setups),
        )

    def restricted(self, assignment: Ints) -> Ints:
        """An assignment of the whole instance as one of this."""
        return self._position[assignment[self._orders]]

    def whole(self, plan: Plan) -> Ints:
        assignment = self._fixed.copy()
        assignment[self._orders] = np.append(self._knapsacks, NOWHERE)[plan.assignment]
        return assignment

    def _open_rules(self, whole: Instance, setups: Flags) -> list[Rule]:
        family, order, knapsack = whole.rule_targets.T
        fixed, closed = self._fixed, (knapsack >= 0) & (self._position[knapsack] == NOWHERE)
        met = np.where(order >= 0, np.append(fixed, NOWHERE)[order] != NOWHERE, setups[family, knapsack])
        met |= whole.rule_kinds == "freeze"  # the profits already keep other orders out
        for at in np.flatnonzero(closed & ~met & (whole.rule_kinds != "bar"))[:1]:
            rule = whole.rules[at]
            raise RuleConflict(f'The rule "{rule}" cannot hold while {rule.knapsack} stays as it is.')
        in_force = ~closed & ~met & ((order < 0) | np.isin(order, self._orders))
        return [whole.rules[at] for at in np.flatnonzero(in_force)]


def as_start(instance: Instance, assignment: Ints) -> Plan:
    """The assignment as a plan to start a solve from. If it is not feasible, the solve has to repair it."""
    if not violations(instance, assignment):
        return Plan(instance, assignment)
    units, orders = instance.units, np.arange(len(assignment))
    assignment = np.where(allowed_pairs(instance)[orders, assignment], assignment, NOWHERE)
    capacity = units.weight_scale.values(2 * Evaluation(instance, assignment).loads)
    return Plan(instance.replace(rules=(), capacity=capacity, max_knapsacks=None, book=None), assignment)


def repack(
    budget: Budget,
    instance: Instance,
    assignment: Ints,
    knapsacks: Sequence[int],
    left: int,
    edit: Callable[[Instance], Instance] | None = None,
) -> Ints | None:
    """Pack each of the knapsacks again in turn, from its own orders and the rejected ones.

    ``edit`` may change capacities and setup weights first. None if time ran out. Raises ``RuleConflict`` if
    a knapsack no longer holds what the rules demand of it.
    """
    for done, t in enumerate(knapsacks):
        if budget.spent:
            return None
        remainder = Remainder(instance, np.where(assignment == t, NOWHERE, assignment), [t])
        changed = edit(remainder.instance) if edit else remainder.instance
        start = as_start(changed, remainder.restricted(assignment))
        result = budget.try_solve(changed, left=left + len(knapsacks) - done - 1, start=start)
        if result is None:
            return None
        assignment = remainder.whole(result.plan)
    return assignment
