"""What a plan should achieve, and how a goal without margins is expressed in an instance's profits.

The goal "work" has two levels: first the most work, then the least cost (or time). Each step of work gets a
``price`` above any cost that a plan can have, and an order's profit is its work at that price less its cost. So
the profit of a plan ranks plans exactly as the two levels do. It is a score, and is never shown as money.
"""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, get_args

import numpy as np

from mkps.errors import InputError
from mkps.model.amounts import Floats, Ints

GoalKind = Literal["profit", "work", "cost", "time"]


@dataclass(frozen=True)
class Goal:
    """The most "profit", the most "work", or, where every order must be placed, the least "cost" or "time".

    ``spends`` is what the instance's profits count against a plan, if they are no real profits.
    """

    kind: GoalKind = "profit"
    spends: Literal["cost", "time"] = "cost"
    step: Fraction = Fraction(1)  # the work that ``price`` is paid for
    price: Fraction = Fraction(1)
    order_spending: Fraction = Fraction(0)  # the most that all orders together can spend, setups aside
    exact: bool = True  # False if work had to be counted in coarser steps than the run times have

    def to_document(self) -> dict[str, Any]:
        return {
            key: str(value) if isinstance(value, Fraction) else value for key, value in vars(self).items()
        }

    @classmethod
    def from_document(cls, document: Any) -> "Goal":
        with suppress(AttributeError, KeyError, TypeError, ValueError, ZeroDivisionError):
            amounts = {
                key: Fraction(*map(int, document[key].split("/")))
                for key in ("step", "price", "order_spending")
            }
            goal = cls(**document | amounts)
            if (
                goal.kind in get_args(GoalKind)
                and goal.spends in ("cost", "time")
                and min(goal.step, goal.price) > 0
            ):
                return goal
        raise InputError('"goal" is not as mkps wrote it. Remove it to plan for the most profit.')


def most_setup_spending(of_setups: Floats, orders_in: Ints, unit: Fraction) -> Fraction:
    """The most that any plan spends on setups: a family is set up at most once for each of its orders."""
    dearest = -np.sort(-of_setups, axis=1)
    return in_units(dearest[np.arange(dearest.shape[1]) < orders_in[:, None]], unit)


def in_units(amounts: Floats, unit: Fraction) -> Fraction:
    return sum(map(int, np.rint(amounts / float(unit)).tolist())) * unit
