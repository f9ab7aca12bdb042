"""The lesson's case over weeks: one paint mixer, and an order for each of three paints in each of four weeks."""

from typing import NamedTuple

import numpy as np

from mkps.model.instance import Instance
from mkps.model.plan import Plan

WEEKS = ("Week 1", "Week 2", "Week 3", "Week 4")
HOURS_A_WEEK, SETUP_HOURS = 20, 2
# The hours of work that are due in each week.
ORDERS = {"Primer": (5, 2, 4, 3), "Gloss": (2, 5, 1, 4), "Varnish": (3, 1, 5, 2)}
DUE = np.tile(np.arange(len(WEEKS)), len(ORDERS))  # [order] the week's position
_HOURS = np.ravel(list(ORDERS.values()))
_MARGIN_AN_HOUR = 100  # high enough that no order is ever worth refusing


class Timing(NamedTuple):
    """How often a plan sets up, and its hours of work times the weeks by which they are early and late."""

    setups: int
    early: int
    late: int


def paint_shop(early_cost: int, late_cost: int) -> Instance:
    """The case with a setup cost of 1, and these costs for an hour's work made a week early or late."""
    weeks_late = np.arange(len(WEEKS)) - DUE[:, None]
    loss = np.where(weeks_late > 0, late_cost * weeks_late, -early_cost * weeks_late)
    return Instance(
        name="Paint shop",
        knapsacks=WEEKS,
        capacity=[HOURS_A_WEEK] * len(WEEKS),
        families=list(ORDERS),
        setup_weight=[SETUP_HOURS] * len(ORDERS),
        setup_cost=[1] * len(ORDERS),
        max_knapsacks=None,
        orders=[f"{paint}, due in {week.lower()}" for paint in ORDERS for week in WEEKS],
        family_of=np.repeat(np.arange(len(ORDERS)), len(WEEKS)),
        weight=_HOURS,
        profit=_HOURS[:, None] * (_MARGIN_AN_HOUR - loss),
    )


def timing_of(plan: Plan) -> Timing:
    off = (_HOURS * (plan.assignment - DUE))[plan.accepted]
    return Timing(int(plan.setups.sum()), int(-off[off < 0].sum()), int(off[off > 0].sum()))
