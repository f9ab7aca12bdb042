"""The prices that make an instance's profits rank plans by their work, as ``mkps.model.goal`` describes."""

import math
from fractions import Fraction
from typing import Literal

import numpy as np

from mkps.errors import InputError
from mkps.model.amounts import Floats, Ints
from mkps.model.goal import Goal, in_units, most_setup_spending

_FINEST = 10_000  # steps in one unit of work, where the run times have no smaller common denominator
_MOST_FOR_AN_ORDER = 1e14  # in the smallest unit of cost: a float holds such a decimal exactly
_MOST_FOR_ALL = 1e18


def work_goal(
    work: Floats, spends: Literal["cost", "time"], of_orders: Floats, of_setups: Floats, orders_in: Ints
) -> tuple[Goal, Floats]:
    """The goal "work", and what each entry of ``work`` [order, period] earns under it.

    ``of_orders`` [order, any] and ``of_setups`` [family, knapsack] are what is spent, with four decimals at most
    and 0 where nothing can be. ``orders_in`` counts the orders of each family.
    """
    amounts = np.rint(np.unique(np.concatenate([np.unique(of_orders), np.unique(of_setups)])) * 1e4)
    unit = Fraction(math.gcd(*map(int, amounts)) or 10**4, 10**4)
    order_spending = in_units(of_orders.max(axis=1, initial=0), unit)
    price = order_spending + most_setup_spending(of_setups, orders_in, unit) + unit
    digits = float(price) * next(10**places for places in range(5) if (unit * 10**places).denominator == 1)

    if digits > _MOST_FOR_AN_ORDER:
        raise InputError(
            f"A plan's {spends} can reach {float(price):.3g}, which is too much to weigh exactly against its work. "
            "Round the values or use a larger unit."
        )
    steps, step = _whole_steps(work)
    most = np.abs(steps).max(axis=1, initial=0) * digits
    excess = max(most.max(initial=0) / _MOST_FOR_AN_ORDER, most.sum() / _MOST_FOR_ALL)
    if excess > 1:
        step = Fraction(10) ** math.ceil(math.log10(excess * step))
        steps = np.where(work > 0, np.maximum(np.rint(work / float(step)), 1), np.rint(work / float(step)))
    return Goal("work", spends, step, price, order_spending, bool(excess <= 1)), steps * float(price)


def _whole_steps(work: Floats) -> tuple[Floats, Fraction]:
    """The work as whole numbers of the largest step that holds all of it, so that three thirds make one."""
    values, denominator = np.unique(work), 1
    while denominator <= 100 * _FINEST:
        scaled = values * denominator
        broken = scaled[np.abs(scaled - np.rint(scaled)) > 1e-13 * np.abs(scaled)]
        if not len(broken):
            break
        denominator *= max(2, Fraction(broken[0]).limit_denominator(100 * _FINEST).denominator)
    else:
        denominator = _FINEST
    common = math.gcd(*map(int, np.rint(values * denominator))) or 1
    return np.rint(work * denominator) / common, Fraction(common, denominator)
