"""The rows and columns that the answers' tables share."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from mkps.analysis.estimate import Estimate
from mkps.analysis.matching import EarlierPlan, match
from mkps.model.frames import frame
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.worth import goal_of, worth

if TYPE_CHECKING:
    import pandas as pd


def totals(plan: Plan) -> dict[str, Any]:
    """The plan's figures under its goal."""
    figures = worth(plan)
    if figures.profit is not None:
        money = {"profit": figures.profit}
    else:
        spent = {"time_used": figures.time_used} if figures.cost is None else {"cost": figures.cost}
        money = {"work": figures.work, **spent}
    return money | {"orders": figures.orders, "setups": figures.changeovers}


def gain_columns(instance: Instance) -> list[str]:
    """The columns of ``estimate_cells``. The first says what is gained."""
    names = {"profit": "gain", "work": "work_gained", "cost": "cost_saved", "time": "time_saved"}
    return [names[goal_of(instance)], "low", "high", "proved"]


def estimate_cells(estimate: Estimate | None) -> tuple[float, float, float, bool]:
    if estimate is None:
        return math.nan, math.nan, math.nan, True
    return float(estimate.value), float(estimate.low), float(estimate.high), estimate.proved


def alternatives_frame(
    earlier: EarlierPlan, least_change: Plan, most_profit: Plan, current: Plan | None = None
) -> "pd.DataFrame":
    rows = [
        {"plan": name, **totals(plan), **earlier.moves(plan)._asdict()}
        for name, plan in (("least change", least_change), ("most profit", most_profit))
    ]
    if current is not None:
        unmoved = {
            "kept": match(current, current.instance).moves(current).kept,
            "moved": 0,
            "dropped": 0,
            "added": 0,
        }
        rows.insert(0, {"plan": "current", **totals(current), **unmoved})
    return frame(list(rows[0]), rows)


def moves_frame(earlier: EarlierPlan, plan: Plan) -> "pd.DataFrame":
    instance, changes = plan.instance, earlier.changes(plan)
    knapsacks = (*instance.knapsacks, None)
    rows = [
        (
            what,
            instance.orders[j],
            instance.families[instance.family_of[j]],
            earlier.knapsacks[j],
            knapsacks[plan.assignment[j]],
        )
        for what in ("dropped", "moved", "added")
        for j in np.flatnonzero(changes == what).tolist()
    ]
    return frame(["change", "order", "family", "before", "after"], rows)
