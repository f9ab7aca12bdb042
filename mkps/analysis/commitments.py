"""Frozen periods and promised orders: what a new plan must take over from an earlier one."""

from collections.abc import Collection

import numpy as np

from mkps.analysis.budget import Budget, with_plan
from mkps.analysis.matching import EarlierPlan
from mkps.analysis.rolling import first_periods
from mkps.book.origins import whole_order_names
from mkps.errors import InputError, RuleConflict
from mkps.model.instance import Instance
from mkps.model.plan import NOWHERE, Plan, violations
from mkps.model.result import Result
from mkps.model.rules import Rule

Promised = bool | Collection[str]
_MOST_LISTED = 5


def committed(instance: Instance, earlier: EarlierPlan, freeze: int, promised: Promised) -> Instance:
    """A copy whose plans all keep the commitments, or the instance itself if there are none.

    The first ``freeze`` periods hold exactly the orders that the earlier plan gave them. Raises
    ``RuleConflict`` if the data no longer allows that.
    """
    frozen = first_periods(instance, freeze, "freeze")
    fixed = np.where(np.append(frozen, False)[earlier.assignment], earlier.assignment, NOWHERE)
    promises = np.flatnonzero(_promised_orders(instance, earlier, promised) & (fixed == NOWHERE))
    if not frozen.any() and not len(promises):
        return instance
    families = [instance.families[i] for i in instance.family_of.tolist()]
    rules = [Rule("accept", families[j], order=instance.orders[j]) for j in promises.tolist()]
    if not frozen.any():
        return instance.replace(rules=[*instance.rules, *rules])
    prohibitions = [rule for rule in instance.rules if rule.kind in ("bar", "reject")]
    if broken := violations(instance.replace(rules=prohibitions), fixed):
        raise RuleConflict(
            f"What is frozen no longer fits the data. {' '.join(broken[:_MOST_LISTED])} Freeze fewer periods."
        )
    rules += [
        Rule("place", families[j], instance.knapsacks[fixed[j]], instance.orders[j])
        for j in np.flatnonzero(fixed != NOWHERE).tolist()
    ]
    profit = instance.profit
    profit[np.ix_(fixed == NOWHERE, frozen)] = np.nan
    return instance.replace(profit=profit, rules=[*instance.rules, *rules])


def released(budget: Budget, result: Result, instance: Instance) -> Result:
    """A result of ``committed(instance, ...)`` as one of the instance, with a bound that is true there too."""
    if result.plan.instance is instance:
        return result
    plan = Plan(instance, result.plan.assignment)
    return with_plan(budget.solve(instance, left=1, share=0.5, start=plan), plan)


def _promised_orders(instance: Instance, earlier: EarlierPlan, promised: Promised) -> np.ndarray:
    if isinstance(promised, bool):
        return earlier.accepted & promised
    wanted, names = {promised} if isinstance(promised, str) else set(promised), whole_order_names(instance)
    if unknown := sorted(map(str, wanted - set(names))):
        raise InputError(f"There is no order {', '.join(unknown[:_MOST_LISTED])} to keep as promised.")
    return np.array([name in wanted for name in names], bool)
