"""The rows and columns that the answers' tables share."""

import math
from typing import Any

import numpy as np

from mkps.analysis.estimate import Estimate
from mkps.analysis.matching import EarlierPlan, match
from mkps.model.evaluation import NOWHERE
from mkps.model.frames import DataFrame, frame
from mkps.model.instance import Instance, order_keys
from mkps.model.origins import Origins
from mkps.model.plan import Plan
from mkps.model.worth import worth
from mkps.wording.words import words_of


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
    return [names[instance.goal.kind], "low", "high", "proved"]


def estimate_cells(estimate: Estimate | None) -> tuple[float, float, float, bool]:
    if estimate is None:
        return math.nan, math.nan, math.nan, True
    return float(estimate.value), float(estimate.low), float(estimate.high), estimate.proved


def alternatives_frame(
    earlier: EarlierPlan, least_change: Plan, most_profit: Plan, current: Plan | None = None
) -> DataFrame:
    rows = [
        {"plan": name, **totals(plan), **earlier.moves(plan)._asdict()}
        for name, plan in (("least change", least_change), ("most profit", most_profit))
    ]
    if current is not None:
        unmoved = match(current, current.instance).moves(current)
        rows.insert(0, {"plan": "current", **totals(current), **unmoved._asdict()})
    return frame(list(rows[0]), rows)


def moves_frame(earlier: EarlierPlan, plan: Plan) -> DataFrame:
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


def order_remarks(plan: Plan) -> dict[tuple[str, str], str]:
    """By family and name, for each order or lot that has one: how much of its order is placed, and how late it is."""
    instance, origins, placed = plan.instance, Origins(plan.instance), plan.assignment != NOWHERE
    late, words, keys = origins.lateness(plan.assignment), words_of(instance), order_keys(instance)
    in_part = (origins.any_part(placed) & origins.any_part(~placed))[origins.whole]
    pieces = np.bincount(origins.whole, np.nan_to_num(origins.quantity) * placed)[origins.whole]
    remarks, ordered = {}, origins.cells("quantity")
    for j in np.flatnonzero(in_part | (late > 0)).tolist():
        said = [f"{pieces[j]:,.10g} of {ordered[j]:,.10g} pieces placed"] if in_part[j] else []
        if late[j]:
            said.append(f"{words.count(int(late[j]), 'period')} late")
        remarks[keys[j]] = ", ".join(said)
    return remarks


def with_remarks(changes: DataFrame, plan: Plan) -> DataFrame:
    """A table of changed orders, with the ``order_remarks`` of the new plan as a column if there are any."""
    remarks = order_remarks(plan)
    cells = [remarks.get(key, "") for key in zip(changes["family"], changes["order"], strict=True)]
    return changes.assign(remark=cells) if any(cells) else changes
