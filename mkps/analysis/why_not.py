"""Why is this order rejected, or this family closed?"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from mkps.amounts import Ints
from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.analysis.changes import apply_changes
from mkps.analysis.eligibility import fitting, permitted
from mkps.analysis.estimate import Estimate, best_profit, money
from mkps.analysis.ties import exchange_back
from mkps.errors import RuleConflict
from mkps.instance import Instance
from mkps.plan import NOWHERE, Plan
from mkps.result import Result
from mkps.rules import Rule


@dataclass(frozen=True)
class ForcedIn:
    """The best plan found that has the order or family, beside the best of all.

    ``loss`` is also how much more it must bring in to get in on merit. ``price`` says the same as a level:
    the order's profit in ``knapsack``, or the family's setup cost there, at which the two plans earn the
    same. A negative setup cost means that a free setup there is not enough.
    """

    best: Plan
    forced: Plan
    knapsack: str
    loss: Estimate
    price: Decimal


@dataclass(frozen=True)
class KeptOut:
    """No plan has the order or family, whatever it earns."""

    reason: str


def why_not(
    instance: Instance,
    family: str,
    order: str | None = None,
    *,
    best: Result | None = None,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> ForcedIn | KeptOut:
    """Force in the order or, with none named, at least one order of the family in any knapsack."""
    budget = Budget(time_limit, on_progress, should_stop)
    i = instance.family_index(family)
    orders = instance.orders_of(i) if order is None else [instance.order_index(family, order)]
    before = budget.baseline(instance, best, left=2)
    if not fitting(instance)[orders].any():
        return KeptOut(_misfit(instance, i, list(orders)))
    try:
        if (before.plan.assignment[orders] != NOWHERE).any():
            assignment, profit = before.plan.assignment, best_profit(before)
        elif order is None:
            assignment, profit = _force_family(budget, instance, i)
        else:
            result = budget.solve(apply_changes(instance, [Rule("accept", family, order=order)]), left=1)
            assignment, profit = result.plan.assignment, best_profit(result)
    except RuleConflict as conflict:
        return KeptOut(f"The rules keep it out. {conflict}")
    forced = exchange_back(Plan(instance, assignment), before.plan)
    t, loss = forced.home[i], best_profit(before).minus(profit).at_least_zero()
    if order is None:
        price = money(instance, instance.units.setup_cost[i, t]) - loss.value
    else:
        price = money(instance, instance.units.profit[orders[0], t]) + loss.value
    return ForcedIn(before.plan, forced, instance.knapsacks[t], loss, price)


def _force_family(budget: Budget, instance: Instance, family: int) -> tuple[Ints, Estimate]:
    """No rule says "run anywhere", and pinning the family to each knapsack in turn takes many solves.

    So first force only its setup. That bounds the answer, and is the answer if an order then comes in.
    """
    name, members = instance.families[family], instance.orders_of(family)
    places = np.flatnonzero(permitted(instance)[members].any(axis=0)).tolist()
    if not places:
        against = [f'"{r}"' for r in instance.rules if r.family == name and r.kind in ("bar", "reject")]
        raise RuleConflict(f"No order of {name} can run under {', '.join(against)}.")
    try:
        relaxed = budget.solve(_with_setup_forced(instance, family), left=2)
    except RuleConflict:
        raise _no_room(instance, family) from None
    assignment, ceiling = np.delete(relaxed.plan.assignment, members.stop), best_profit(relaxed).high
    if (assignment[members] != NOWHERE).any():
        return assignment, best_profit(relaxed)

    places.sort(key=lambda t: t != relaxed.plan.home[family])
    found: list[tuple[Ints, Estimate]] = []
    while places and not (found and (budget.spent or found[-1][1].value == ceiling)):
        pin = Rule("pin", name, knapsack=instance.knapsacks[places.pop(0)])
        try:
            result = budget.solve(apply_changes(instance, [pin]), left=len(places) + 1)
        except RuleConflict:
            continue
        found.append((result.plan.assignment, best_profit(result)))
    if not found:
        raise _no_room(instance, family)
    assignment, profit = max(found, key=lambda pair: pair[1].value)
    high = ceiling if places else min(ceiling, max(estimate.high for _, estimate in found))
    return assignment, profit._replace(high=high)


def _with_setup_forced(instance: Instance, family: int) -> Instance:
    """The family gets a last order that must be accepted, and that weighs and earns nothing."""
    longest = max((instance.orders[j] for j in instance.orders_of(family)), key=len)
    placeholder = longest + "+"
    return instance.replace(
        orders=[*instance.orders, placeholder],
        family_of=np.append(instance.family_of, family),
        weight=np.append(instance.weight, 0),
        profit=np.vstack([instance.profit, np.zeros(len(instance.knapsacks))]),
        extras=None,
        rules=[*instance.rules, Rule("accept", instance.families[family], order=placeholder)],
    )


def _no_room(instance: Instance, family: int) -> RuleConflict:
    taking = [f'"{rule}"' for rule in instance.rules if rule.kind in ("pin", "accept")]
    more = f" and {len(taking) - 10} more" if len(taking) > 10 else ""
    return RuleConflict(
        f"There is no room for {instance.families[family]} beside {', '.join(taking[:10])}{more}."
    )


def _misfit(instance: Instance, family: int, orders: list[int]) -> str:
    units, text = instance.units, instance.units.weight_scale.text
    if not orders:
        return "It has no orders."
    allowed = np.argwhere(units.order_allowed[orders] & units.family_allowed[family])
    if not len(allowed):
        return "The data allow it in no knapsack: its profit or its setup cost is missing for each."
    needed = units.weight[orders][allowed[:, 0]] + units.setup_weight[family]
    closest = np.argmin(needed - units.capacity[allowed[:, 1]])
    t = allowed[closest, 1]
    return (
        f"It fits nowhere, even alone. It comes closest in {instance.knapsacks[t]}, where it needs "
        f"{text(needed[closest])} with its setup and the capacity is {text(units.capacity[t])}."
    )
