"""Charts of what more capacity or a shorter setup would earn."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from mkps.charts.theme import ACCENT, GAIN, LOSS, NEUTRAL, escape, label_rows, name_axis, new_figure, tick
from mkps.wording.numbers import amount

_CURVE_COLORS = (ACCENT, "#e8902a", GAIN, "#9a6fdc", LOSS, "#3fb8d4")
_CURVE_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "pentagon", "star")


class Gain(NamedTuple):
    name: str
    gain: float
    proved: bool
    color: str


class CurvePoint(NamedTuple):
    change: float
    capacity: float
    profit: float
    proved: bool


def gains_chart(gains: Sequence[Gain], x_title: str) -> go.Figure:
    """A bar for each gain, in the order given. One that is not proved is pale, and says so."""
    labels = [amount(bar.gain, signed=True) + ("" if bar.proved else " (not proved)") for bar in gains]
    figure = new_figure(
        height=90 + len(gains) * (44 if len(gains) <= 8 else 26),
        x_title=x_title,
        xaxis_rangemode="nonnegative",
        showlegend=False,
        yaxis=name_axis([bar.name for bar in gains], reverse=True),
        margin_t=8,
    )
    figure.add_bar(
        orientation="h",
        y=list(range(len(gains))),
        x=[bar.gain for bar in gains],
        marker={
            "color": [bar.color for bar in gains],
            "opacity": [1 if bar.proved else 0.5 for bar in gains],
        },
        hovertext=[f"<b>{escape(bar.name)}</b><br>{label}" for bar, label in zip(gains, labels, strict=True)],
        hoverinfo="text",
    )
    label_rows(figure, labels)
    return figure


def capacity_chart(
    curves: Mapping[str, Sequence[CurvePoint]], x_title: str = "Capacity added", y_title: str = "Profit"
) -> go.Figure:
    """Profit against capacity for each knapsack. The first few have a colour each, and the rest are grey."""
    figure = new_figure(
        height=400,
        x_title=x_title,
        y_title=y_title,
        xaxis={"tickformat": "+,~r", "nticks": 8, "labelalias": {"+0": "today"}, "zeroline": True},
        yaxis_tickformat=",~f",
        showlegend=True,
    )
    coloured = len(_CURVE_COLORS)
    for rank, (name, points) in reversed(list(enumerate(curves.items()))):  # the first is drawn on top
        color, symbol = (
            (_CURVE_COLORS[rank], _CURVE_SYMBOLS[rank]) if rank < coloured else (NEUTRAL, "circle")
        )
        figure.add_scatter(
            name=tick(name) if rank < coloured else "The others",
            legendgroup=str(min(rank, coloured)),
            legendrank=rank,
            showlegend=rank <= coloured,
            x=[point.change for point in points],
            y=[point.profit for point in points],
            mode="lines+markers",
            line={"color": color, "width": 3 if rank == 0 else 1.5},
            marker={
                "size": 9 if rank < coloured else 5,
                "symbol": [symbol if point.proved else f"{symbol}-open" for point in points],
            },
            hovertext=[
                f"<b>{escape(name)}</b> at {amount(point.capacity)}<br>{y_title}: {amount(point.profit)}"
                + ("" if point.proved else "<br>Not proved")
                for point in points
            ],
            hoverinfo="text",
        )
    return figure
