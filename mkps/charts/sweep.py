"""Charts against the multiplier of the setup costs. ``corners`` are its ends and the points between plans."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from mkps.charts.theme import ACCENT, FAINT, GAIN, LOSS, NEUTRAL, new_figure
from mkps.model.plan import Plan
from mkps.wording.numbers import amount

_ORANGE = "#e8902a"


def net_profit_chart(
    corners: Sequence[float], plans: Sequence[Plan], proved: Sequence[bool], blind: Plan, greedy: Plan
) -> go.Figure:
    """The best plans' net profit, above that of two plans that never change."""
    figure = _figure(corners, "Net profit", height=440)
    ends = [corners[0], corners[-1]]
    best = [_net(plan, x) for plan, x in zip([*plans, plans[-1]], corners, strict=True)]
    for name, plan, color, dash in (
        ("Going greedily", greedy, _ORANGE, "dot"),
        ("Ignoring setup costs", blind, LOSS, "dash"),
    ):
        line = {"color": color, "dash": dash, "width": 3}
        figure.add_scatter(name=name, x=ends, y=[_net(plan, x) for x in ends], mode="lines", line=line)
    figure.add_scatter(
        name="Best plan" if all(proved) else "Best plan found",
        x=corners,
        y=best,
        mode="lines+markers",
        line={"color": ACCENT, "width": 4},
        marker={"size": [0, *[12 if len(plans) <= 20 else 6] * (len(plans) - 1), 0], "opacity": 1},
        hovertext=[f"× {x:.4g}<br>Net profit {amount(y)}" for x, y in zip(corners, best, strict=True)],
        hoverinfo="text",
    )
    unproved = [ends for ends, sure in zip(pairwise(corners), proved, strict=True) if not sure]
    if unproved:
        figure.add_scatter(
            name="Not proved",
            x=[x for start, end in unproved for x in (start, start, end, end, None)],
            y=[0, 1, 1, 0, None] * len(unproved),
            yaxis="y2",
            mode="none",
            fill="toself",
            fillcolor=FAINT,
            hoverinfo="skip",
        )
        figure.update_layout(yaxis2={"overlaying": "y", "range": [0, 1], "visible": False})
    return figure.update_layout(legend_traceorder="reversed")


def setup_cost_chart(corners: Sequence[float], plans: Sequence[Plan]) -> go.Figure:
    """What the best plan pays for setups: it climbs with the multiplier, and falls where the plan changes."""
    paid = np.repeat([plan.setup_cost for plan in plans], 2) * _doubled(corners)
    return _steps(corners, paid.tolist(), "Setup cost paid", LOSS)


def families_activated_chart(corners: Sequence[float], plans: Sequence[Plan]) -> go.Figure:
    counts = [families_activated(plan) for plan in plans]
    figure = _steps(corners, np.repeat(counts, 2).tolist(), "Families activated", GAIN)
    return figure.update_yaxes(dtick=1 if max(counts) <= 6 else None)


def families_activated(plan: Plan) -> int:
    return int(plan.setups.any(axis=1).sum())


def mark(figure: go.Figure, multiplier: float) -> go.Figure:
    """Draw the multiplier that is being looked at."""
    line = {"color": NEUTRAL, "width": 2}
    return figure.add_shape(type="line", x0=multiplier, x1=multiplier, y0=0, y1=1, yref="paper", line=line)


def _net(plan: Plan, multiplier: float) -> float:
    return plan.gross_profit - multiplier * plan.setup_cost


def _doubled(corners: Sequence[float]) -> np.ndarray:
    return np.repeat(corners, 2)[1:-1]


def _steps(corners: Sequence[float], values: Sequence[float], title: str, color: str) -> go.Figure:
    figure = _figure(corners, title, height=212).update_layout(margin_t=12, yaxis_rangemode="tozero")
    return figure.add_scatter(
        x=_doubled(corners),
        y=values,
        mode="lines",
        line={"color": color, "width": 3},
        hovertemplate=f"× %{{x:.4~g}}<br>{title} %{{y:,.2~f}}<extra></extra>",
    )


def _figure(corners: Sequence[float], y_title: str, height: int) -> go.Figure:
    return new_figure(
        height=height,
        x_title="Setup costs multiplied by",
        y_title=y_title,
        xaxis={"range": [corners[0], corners[-1]], "tickprefix": "× "},
    )
