"""Charts with a column for each period: load, delivery, and work due against capacity."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mkps.charts.bars import FIXED_LEGEND, solid
from mkps.charts.theme import (
    ACCENT,
    FAINT,
    GAIN,
    HOVER,
    LATE,
    LOSS,
    NEUTRAL,
    SETUP,
    escape,
    name_axis,
    new_figure,
)
from mkps.model.amounts import Floats, Ints
from mkps.model.plan import Plan
from mkps.model.timetable import timetable_of
from mkps.model.work_due import WorkDue, work_due
from mkps.wording.numbers import percent
from mkps.wording.words import words_of

_MOST_TICKS = 30


def period_load_chart(plan: Plan) -> go.Figure:
    """Each period's capacity over all machines, split into orders, setups and idle time."""
    instance, words, table = plan.instance, words_of(plan.instance), timetable_of(plan.instance)
    batches, capacity = plan.evaluation.batches(), table.by_period(instance.capacity)
    orders, setups = (
        np.bincount(table.column[batches.knapsack], part, len(table.periods))
        for part in (batches.order_weight, batches.setup_weight)
    )
    idle = table.by_period(instance.units.weight_scale.values(plan.evaluation.idle))
    hover = [
        f"<b>{escape(name)}</b><br>Capacity: {words.weight(size)}<br>Orders: {words.weight(run)}<br>"
        f"Setups: {words.weight(setup)}<br>Idle: {words.weight(free)}"
        for name, size, run, setup, free in zip(table.periods, capacity, orders, setups, idle, strict=True)
    ]
    parts = {"Orders": (orders, ACCENT), "Setups": (setups, SETUP), "Idle": (idle, FAINT)}
    figure = _columns_figure(table.periods, words.weight_title("Capacity"), parts, hover)
    shares = [
        percent(np.floor(100 * (1 - free / size) + 1e-6) / 100) if size else ""
        for free, size in zip(idle, capacity, strict=True)
    ]
    _label_columns(figure, capacity, shares)
    return figure


def delivery_chart(plan: Plan) -> go.Figure:
    """The orders due in each period: placed by then, late and not placed. The plan's orders must have due dates."""
    due, names, shown = _due_columns(plan)
    in_time = words_of(plan.instance).say("In or before its due period")
    parts = {in_time: (due.on_time, GAIN), "Late": (due.late, LATE), "Not placed": (due.not_placed, LOSS)}
    parts = {name: (counts[shown], color) for name, (counts, color) in parts.items()}
    hover = [
        f"<b>{escape(name)}</b>"
        + "".join(f"<br>{state}: {counts[at]:,}" for state, (counts, _) in parts.items())
        for at, name in enumerate(names)
    ]
    legend = {f"{name}: {counts.sum():,}": (counts, color) for name, (counts, color) in parts.items()}
    figure = _columns_figure(names, "Orders due", legend, hover)
    most = (due.on_time + due.late + due.not_placed).max()
    return figure.update_yaxes(dtick=1 if most < 6 else None)


def work_due_chart(plan: Plan) -> go.Figure:
    """The work due in each period against its capacity. The plan's orders must have due dates."""
    words, (due, names, shown) = words_of(plan.instance), _due_columns(plan)
    count, work = len(due.periods), due.work[shown]
    capacity = timetable_of(plan.instance).by_period(plan.instance.capacity)
    excess, spare = np.zeros(len(work)), (capacity - work[:count]).cumsum()
    excess[:count] = np.maximum(work[:count] - capacity, 0).round(6)
    hover = [
        f"<b>{escape(name)}</b><br>Due: {words.weight(size)}" for name, size in zip(names, work, strict=True)
    ]
    for at, (size, free) in enumerate(zip(capacity, spare, strict=True)):
        balance = f"{words.weight(abs(free))} {'short' if free < 0 else 'spare'}"
        hover[at] += f"<br>Capacity: {words.weight(size)}<br>Up to here: {balance}, before setups"
    parts = {"Work due": (work - excess, ACCENT), "Above capacity": (excess, LOSS)}
    figure = _columns_figure(names, words.weight_title("Work due"), parts, hover)
    figure.add_scatter(
        name="Capacity",
        x=np.arange(count + 1) - 0.5,
        y=np.r_[capacity, capacity[-1]],
        mode="lines",
        line={"shape": "hv", "color": NEUTRAL, "width": 2},
        hoverinfo="skip",
    )
    labels = [
        words.weight(round(over) if over >= 10 else over, signed=True) if over else "" for over in excess
    ]
    _label_columns(figure, work, labels, LOSS)
    return figure.update_yaxes(range=[0, 1.12 * (max(work.max(), capacity.max()) or 1)])


def _due_columns(plan: Plan) -> tuple[WorkDue, list[str], Ints]:
    """What is due, with the names and positions of the entries to show: the periods, and the rest if any."""
    due = work_due(plan)
    if due is None:
        raise ValueError("No order of this plan has a due date.")
    names, orders = [*due.periods, "Later", "No date"], due.on_time + due.late + due.not_placed
    shown = np.flatnonzero((orders > 0) | (np.arange(len(names)) < len(due.periods)))
    return due, [names[at] for at in shown], shown


def period_axis(periods: Sequence[str]) -> dict[str, Any]:
    """An axis with a position for each period. Of very many, only some are labelled."""
    axis, step = name_axis(_short_names(periods)), -(-len(periods) // _MOST_TICKS)
    return axis | {key: axis[key][::step] for key in ("tickvals", "ticktext")}


def _short_names(periods: Sequence[str]) -> list[str]:
    """Dates and ISO weeks without their year, as long as that leaves them distinct."""
    names = list(map(_without_year, periods))
    return names if len(set(names)) == len(names) else list(periods)


def _without_year(period: str) -> str:
    if period[:4].isdecimal() and period[4:6] == "-W":
        return period[5:]
    try:
        day = date.fromisoformat(period)
    except ValueError:
        return period
    return f"{day.day} {day:%b}" if day.isoformat() == period else period


def _columns_figure(
    periods: Sequence[str], y_title: str, parts: dict[str, tuple[np.ndarray, str]], hover: Sequence[str]
) -> go.Figure:
    """Stacked columns: each part has its heights and its colour."""
    figure = new_figure(
        height=300, y_title=y_title, xaxis=period_axis(periods), barmode="stack", bargap=0.25, **FIXED_LEGEND
    )
    for name, (heights, color) in parts.items():
        figure.add_bar(
            name=name,
            x=np.arange(len(periods)),
            y=heights,
            marker=solid(color),
            hovertext=hover,
            hovertemplate=HOVER,
        )
    return figure


def _label_columns(
    figure: go.Figure, tops: Floats | Ints, labels: Sequence[str], color: str | None = None
) -> None:
    if len(labels) <= _MOST_TICKS:
        figure.add_scatter(
            name="Labels",
            x=np.arange(len(labels)),
            y=tops,
            mode="text",
            text=labels,
            textposition="top center",
            textfont={"size": 11, "color": color},
            cliponaxis=False,
            hoverinfo="skip",
            showlegend=False,
        )
    figure.update_yaxes(range=[0, 1.12 * (float(tops.max()) or 1)])
