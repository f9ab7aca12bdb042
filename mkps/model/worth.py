"""What a plan is worth, in the figures and words of its goal.

Where the data has no margins, an instance's profits only rank plans (see ``mkps.model.goal``). This module turns
them back into work, cost and time, and nothing else should show them.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mkps.model.amounts import Floats, Ints
from mkps.model.evaluation import NOWHERE, Evaluation
from mkps.model.goal import GoalKind, most_setup_spending
from mkps.model.instance import Instance
from mkps.model.origins import Origins
from mkps.model.plan import Plan
from mkps.wording.words import Words, words_of


@dataclass(frozen=True)
class Worth:
    """A plan's totals. Work is counted at each order's shortest run time, and an order in lots is one order."""

    goal: GoalKind
    profit: float | None  # None without margins
    cost: float | None  # of the setups and, without margins, of the orders; None without margins or costs
    work: float
    of_work: float
    time_used: float  # setups included
    orders: int  # placed in full
    partly: int  # placed with some of their lots
    of_orders: int
    late: int
    changeovers: int
    words: Words

    def sentence(self) -> str:
        return f"{self.clause()}."

    def clause(self) -> str:
        """The totals that matter under the goal, as a sentence that lacks its full stop."""
        words = self.words
        orders = f"{self.orders} of {self.of_orders} orders"
        counts = {"more in part": self.partly, "late": self.late}
        if remarks := [f"{count} {state}" for state, count in counts.items() if count]:
            orders += f" ({', '.join(remarks)})"
        changeovers, cost = words.count(self.changeovers, "changeover"), _money(words, self.cost or 0)
        if self.profit is not None:
            return f"Profit {_money(words, self.profit)} after {cost} in setup costs, from {orders}"
        spent = (
            f"using {words.weight(self.time_used)} in all" if self.cost is None else f"at a cost of {cost}"
        )
        if self.goal == "work":
            work = f"{words.weight(self.work)} of {words.weight(self.of_work)} of work"
            return f"Places {work}: {orders}, with {changeovers}, {spent}"
        return f"Places {orders}, with {changeovers}, {spent}"


def worth(plan: Plan) -> Worth:
    instance, goal, origins = plan.instance, plan.instance.goal, Origins(plan.instance)
    placed, money = plan.assignment != NOWHERE, instance.units.money_scale
    complete = ~origins.any_part(~placed)
    cost = None
    if goal.kind == "profit":
        cost = plan.setup_cost
    elif goal.spends == "cost":
        cost = money.value(_spending(instance, plan.assignment).sum() + plan.setup_cost_units)
    return Worth(
        goal=goal.kind,
        profit=plan.profit if goal.kind == "profit" else None,
        cost=cost,
        work=round(float(origins.work[placed].sum()), 6),
        of_work=round(float(origins.work.sum()), 6),
        time_used=instance.units.weight_scale.value(plan.evaluation.loads.sum()),
        orders=int(complete.sum()),
        partly=int((origins.any_part(placed) & ~complete).sum()),
        of_orders=origins.count,
        late=int(origins.any_part(origins.lateness(plan.assignment) > 0).sum()),
        changeovers=int(plan.setups.sum()),
        words=words_of(instance),
    )


def objective_of(instance: Instance, assignment: Ints) -> float:
    """The profit; or without margins the work placed, less its penalties; or the cost or time as a negative number."""
    goal = instance.goal
    if goal.kind == "work":
        return float(int(_work_steps(instance, assignment).sum()) * goal.step)
    return instance.units.money_scale.value(Evaluation(instance, assignment).profit)


def objective_bound(instance: Instance, bound_units: int) -> float:
    """A bound on the instance's profit, in its smallest unit, as a bound on ``objective_of``."""
    goal = instance.goal
    if goal.kind != "work":
        return instance.units.money_scale.value(bound_units)
    return float(_most_steps(instance, bound_units) * goal.step)


def order_costs(plan: Plan) -> Floats | None:
    """What each order costs where it is placed, if the data has such costs and no margins."""
    goal = plan.instance.goal
    if goal.kind == "profit" or goal.spends != "cost" or (goal.kind == "work" and not goal.order_spending):
        return None
    costs = np.zeros(len(plan.assignment))
    costs[plan.accepted] = plan.instance.units.money_scale.values(_spending(plan.instance, plan.assignment))
    return costs


def work_scores(instance: Instance) -> Ints:
    """[order, knapsack] the part of each profit that stands for work, in the smallest unit of money."""
    profit, price = instance.units.profit, price_of_work(instance)
    if instance.goal.kind != "work":
        return np.broadcast_to(0, profit.shape)
    return -(-profit * price.denominator // price.numerator) * price.numerator // price.denominator


def work_steps(instance: Instance, orders: Ints, knapsacks: Ints) -> Ints:
    """The steps of work that these orders count for in these knapsacks. An order spends less than the price of one."""
    if instance.goal.kind != "work":
        return np.zeros(len(orders), np.int64)
    price = price_of_work(instance)
    return -(-instance.units.profit[orders, knapsacks] * price.denominator // price.numerator)


def price_of_work(instance: Instance) -> Fraction:
    """What a step of work earns, in the smallest unit of money. It is 0 unless the goal is the most work."""
    goal = instance.goal
    return goal.price * 10**instance.units.money_scale.decimals if goal.kind == "work" else Fraction(0)


def proof_text(instance: Instance) -> str:
    """What holds of an optimal plan, as in "no plan earns more"."""
    goal = instance.goal
    less = "costs less" if goal.spends == "cost" else "uses less time"
    if goal.kind == "work":
        return f"no plan places more work, and none that places as much {less}"
    return "no plan earns more" if goal.kind == "profit" else f"no plan {less}"


def bound_text(plan: Plan, bound_units: int) -> str:
    """How much better the best plan can be, as in "the best possible plan earns at most 120 more"."""
    instance, goal, words = plan.instance, plan.instance.goal, words_of(plan.instance)
    short = bound_units - plan.profit_units
    if goal.kind == "profit":
        return f"the best possible plan earns at most {_money(words, instance.units.money_scale.value(short))} more"
    if more := _more_steps(plan, bound_units):
        return f"the best possible plan places at most {words.weight(float(more * goal.step))} more work"
    saving = _most_saving(plan, bound_units)
    less = (
        f"costs at most {words.money(saving)}"
        if goal.spends == "cost"
        else f"uses at most {words.weight(saving)}"
    )
    claim = f"the best possible plan {less} less"
    return f"no plan places more work, and {claim}" if goal.kind == "work" else claim


def second_level_gap(plan: Plan, bound_units: int) -> float | None:
    """The most of its cost or time that a plan with the same work saves, as a fraction.

    None unless the goal has two levels, and no plan can place more work.
    """
    if plan.instance.goal.kind != "work" or _more_steps(plan, bound_units):
        return None
    totals = worth(plan)
    spent = totals.time_used if totals.cost is None else totals.cost
    return _most_saving(plan, bound_units) / spent if spent else 0.0


def objective_text(plan: Plan) -> str:
    """The one figure that a solve improves, as in "profit 470.5" or "412 h placed"."""
    instance, goal, words = plan.instance, plan.instance.goal, words_of(plan.instance)
    if goal.kind == "profit":
        return f"profit {_money(words, plan.profit)}"
    if goal.kind == "work":
        placed = words.weight(objective_of(instance, plan.assignment))
        return f"{placed} placed with {words.count(int(plan.setups.sum()), 'changeover')}"
    return (
        f"cost {words.money(-plan.profit)}" if goal.kind == "cost" else f"{words.weight(-plan.profit)} used"
    )


def change_text(old: Plan, new: Plan) -> str:
    """How the new plan's worth differs from the old one's, as in "profit +120" or "work +4 h, cost -300"."""
    before, after = worth(old), worth(new)
    money, weight = after.words.money, after.words.weight
    if before.profit is not None and after.profit is not None:
        changes = [("profit", after.profit - before.profit, money)]
    else:
        changes = [("work", after.work - before.work, weight)]
        if before.cost is not None and after.cost is not None:
            changes.append(("cost", after.cost - before.cost, money))
        else:
            changes.append(("time used", after.time_used - before.time_used, weight))
    texts = [f"{name} {show(change, signed=True)}" for name, change, show in changes if round(change, 9)]
    if not texts and before.late != after.late:
        return f"late orders {after.late - before.late:+,}"
    return ", ".join(texts) or f"the same {' and '.join(name for name, _, _ in changes)}"


def _money(words: Words, value: float) -> str:
    """With the currency where the data names one, and otherwise with every digit."""
    return words.money(value) if words.currency else np.format_float_positional(value + 0.0, trim="-")


def _work_steps(instance: Instance, assignment: Ints) -> Ints:
    """The steps of work that each accepted order counts for."""
    accepted = np.flatnonzero(assignment != NOWHERE)
    return work_steps(instance, accepted, assignment[accepted])


def _spending(instance: Instance, assignment: Ints) -> Ints:
    """What each accepted order spends where there are no margins, in the instance's smallest unit of money."""
    accepted, price = np.flatnonzero(assignment != NOWHERE), price_of_work(instance)
    earned = _work_steps(instance, assignment) * price.numerator // price.denominator
    return earned - instance.units.profit[accepted, assignment[accepted]]


def _most_saving(plan: Plan, bound_units: int) -> float:
    """The most cost or time that a plan with the same work saves."""
    spent = int(_spending(plan.instance, plan.assignment).sum()) + plan.setup_cost_units
    return plan.instance.units.money_scale.value(min(bound_units - plan.profit_units, spent))


def _more_steps(plan: Plan, bound_units: int) -> int:
    """The most steps of work that another plan places beyond this one's."""
    if plan.instance.goal.kind != "work":
        return 0
    return max(
        0, _most_steps(plan.instance, bound_units) - int(_work_steps(plan.instance, plan.assignment).sum())
    )


def _most_steps(instance: Instance, bound_units: int) -> int:
    """The most steps of work in any plan, from a bound on its profit and the most that it can spend.

    The setups are taken from the instance, since a what-if may have made them dearer than the book has them.
    """
    goal, units = instance.goal, instance.units
    orders_in = np.bincount(instance.family_of, minlength=len(instance.families))
    on_setups = most_setup_spending(units.setup_cost.astype(np.float64), orders_in, Fraction(1))
    spending = on_setups + goal.order_spending * 10**units.money_scale.decimals
    all_work = int(work_steps(instance, np.arange(len(instance.orders)), units.best_knapsack).sum())
    return min(math.floor((bound_units + spending) / price_of_work(instance)), all_work)
