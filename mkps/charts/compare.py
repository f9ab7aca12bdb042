"""Charts of several results on one instance, each under its name."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mkps.charts.theme import (
    FAINT,
    HOVER,
    LOSS,
    NEUTRAL,
    escape,
    ink_on,
    label_rows,
    method_color,
    name_axis,
    new_figure,
    rows_height,
)
from mkps.model.amounts import Floats
from mkps.model.comparison import Comparison
from mkps.model.result import Result
from mkps.wording.numbers import amount, duration, percent
from mkps.wording.words import capitalized

_PHASE_COLORS = ("#8a919e", "#5b8fc7", "#58b0a0", "#d9b44a", "#c9805e", "#9c85c9", "#7fae5c", "#cf7f9f")
_FROM_BEST = "Distance from the best plan found (each step is tenfold)"


class _Magnifier:
    """A scale of distances from the best plan, logarithmic on both sides so that 0.001% shows beside 5%."""

    def __init__(self, results: Mapping[str, Result], values: Sequence[float]) -> None:
        self.comparison = Comparison(results)
        self.best = self.comparison.best.objective
        self.size = abs(self.best) or max(map(abs, values)) or 1
        shares = np.abs(self._shares(values))
        # The first step is the power of ten at or below the smallest distance that is not zero.
        self.step = 10 ** np.floor(np.log10(shares[shares > 0].min(initial=1e-4)))

    def __call__(self, values: Sequence[float]) -> Floats:
        steps = self._shares(values) / self.step
        return np.sign(steps) * np.log10(np.maximum(np.abs(steps), 0.1) * 10)

    def axis(self, values: Sequence[float]) -> dict[str, Any]:
        places = self(values)
        low, high = min(int(np.floor(places.min())), -1), max(int(np.ceil(places.max())), 1)
        every = 1 + (high - low) // 10
        ticks = [tick for tick in range(low, high + 1) if tick % every == 0]
        return {
            "tickvals": ticks,
            "ticktext": [
                "+-"[tick * self.comparison.goal.sign < 0] + percent(self.step * 10 ** (abs(tick) - 1))
                if tick
                else "best plan"
                for tick in ticks
            ],
            "range": [low - 0.5, high + 0.5],
            "showgrid": True,
            "zeroline": True,
            "zerolinecolor": NEUTRAL,
        }

    def describe(self, value: float) -> str:
        distance = self.comparison.goal.sign * (value - self.best)
        apart = f" ({amount(distance, signed=True)}, {percent(distance / self.size)})"
        return self.comparison.goal.level(value) + (apart if distance else "")

    def _shares(self, values: Sequence[float]) -> Floats:
        return (np.asarray(values, dtype=float) - self.best) / self.size


def bounds_chart(results: Mapping[str, Result]) -> go.Figure:
    """Each method's plan against the best bound that any proved, with its own bound beside that."""
    profits = [result.objective for result in results.values()]
    bounds = [result.upper_bound for result in results.values()]
    scale, rows = _Magnifier(results, profits + bounds), list(range(len(results)))
    comparison, colors = scale.comparison, [method_color(result.method) for result in results.values()]
    figure = new_figure(
        height=rows_height(len(rows)),
        x_title=_FROM_BEST,
        xaxis=scale.axis(profits + bounds),
        yaxis=name_axis(list(results), reverse=True),
    )
    for row, profit in enumerate(profits):
        ends = profit, comparison.bound
        line = {"color": FAINT, "width": 10}
        figure.add_scatter(
            x=scale(ends), y=[row, row], mode="lines", line=line, showlegend=False, hoverinfo="skip"
        )
    for name, values, symbol, size in (
        (f"{capitalized(comparison.instance.goal.kind)} of its plan", profits, "circle", 15),
        ("Its own bound", bounds, "line-ns-open", 14),
    ):
        marker = {"symbol": symbol, "size": size, "line": {"width": 0 if symbol == "circle" else 3}}
        figure.add_scatter(
            name=name,
            x=scale(values),
            y=rows,
            mode="markers",
            marker=marker | {"color": colors},
            hovertext=[f"{name}: {scale.describe(value)}" for value in values],
            hovertemplate=HOVER,
            showlegend=False,
        )
        figure.add_scatter(name=name, x=[None], y=[None], mode="markers", marker=marker | {"color": NEUTRAL})
    _add_best_bound(figure, scale, x=scale([comparison.bound] * 2), y=[-0.5, len(rows) - 0.5])
    label_rows(figure, [scale.describe(profit) for profit in profits])
    return figure


def _add_best_bound(figure: go.Figure, scale: _Magnifier, **ends: Any) -> None:
    name = f"Best bound, by {escape(scale.comparison.prover)}"
    figure.add_scatter(
        name=name,
        **ends,
        mode="lines",
        line={"color": LOSS, "width": 2, "dash": "dash"},
        hovertext=f"{name}: {scale.describe(scale.comparison.bound)}",
        hovertemplate=HOVER,
    )


def phases_chart(results: Mapping[str, Result]) -> go.Figure:
    """Each method's time, split into its phases."""
    times = [dict(result.phases) for result in results.values()]
    ends = [dict(zip(spent, accumulate(spent.values()), strict=True)) for spent in times]
    phases = list(dict.fromkeys(name for spent in times for name in spent))
    figure = new_figure(
        height=rows_height(len(results)) + 20,
        x_title="Seconds",
        yaxis=name_axis(list(results), reverse=True),
        barmode="overlay",
        bargap=0.3,
        uniformtext={"minsize": 11, "mode": "hide"},
    )
    for number, phase in enumerate(phases):
        color = _PHASE_COLORS[number % len(_PHASE_COLORS)]
        rows = [row for row, spent in enumerate(times) if phase in spent]
        figure.add_bar(
            name=phase,
            orientation="h",
            y=rows,
            base=[ends[row][phase] - times[row][phase] for row in rows],
            x=[times[row][phase] for row in rows],
            marker={"color": color, "pattern": {"shape": "." if number >= len(_PHASE_COLORS) else ""}},
            text=[phase] * len(rows),
            textposition="inside",
            textangle=0,
            insidetextanchor="middle",
            insidetextfont={"color": ink_on(color)},
            hovertext=[f"{phase}: {duration(times[row][phase])}" for row in rows],
            hovertemplate=HOVER,
        )
    label_rows(figure, [duration(result.seconds) for result in results.values()])
    return figure


def progress_chart(results: Mapping[str, Result]) -> go.Figure:
    """Plans rising and bounds falling over time. Where the two meet, the plan is proved."""
    values = [value for result in results.values() for point in result.progress for value in point[1:]]
    values += [value for result in results.values() for value in (result.objective, result.upper_bound)]
    scale = _Magnifier(results, values)
    figure = new_figure(
        height=400,
        x_title="Seconds (log scale)",
        y_title="Distance from the best plan found",
        xaxis={"type": "log", "dtick": "D2", "tickformat": "~g"},
        yaxis=scale.axis(values),
    )
    for name, result in results.items():
        seconds = [point.seconds for point in result.progress]
        # The two formulations of a method share its colour.
        symbol = "square" if result.details.get("formulation") == "paper" else "circle"
        for what, field, dash in (("plan", "objective", "solid"), ("bound", "upper_bound", "dot")):
            series = [getattr(point, field) for point in result.progress]
            figure.add_scatter(
                name=name,
                legendgroup=name,
                showlegend=what == "plan",
                x=seconds,
                y=scale(series),
                mode="lines+markers",
                line={"color": method_color(result.method), "shape": "hv", "dash": dash},
                marker={"symbol": f"{symbol}-open" if what == "bound" else symbol, "size": 7},
                hovertext=[
                    f"{name}, {what} after {duration(moment)}: {scale.describe(value)}"
                    for moment, value in zip(seconds, series, strict=True)
                ],
                hovertemplate=HOVER,
            )
    moments = [point.seconds for result in results.values() for point in result.progress]
    if moments:
        _add_best_bound(figure, scale, x=[min(moments), max(moments)], y=scale([scale.comparison.bound] * 2))
    return figure


COMPARISON_CHARTS = (
    (
        "Plans against bounds",
        "The best possible plan lies between the best dot and the dashed line, the best bound of any method.",
        bounds_chart,
    ),
    ("Time by phase", "Where each method spent its time.", phases_chart),
    (
        "Progress over time",
        "Solid lines are each method's best plan so far, and dotted lines its own bound.",
        progress_chart,
    ),
)
