"""Bars for the charts of a plan: one trace with a colour for each bar, since a trace each is slow to draw."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mkps.charts.theme import HOVER, ink_on, name_axis, new_figure, rows_height, tick
from mkps.model.amounts import Floats, Ints

FIXED_LEGEND: dict[str, Any] = {"legend_itemclick": False, "legend_itemdoubleclick": False}


def bars_figure(rows: Sequence[str], x_title: str, **layout: Any) -> go.Figure:
    """An empty figure for horizontal bars, with these rows from the top down."""
    return new_figure(
        **{"height": rows_height(len(rows)), **layout},
        x_title=x_title,
        yaxis=name_axis(rows, reverse=True),
        barmode="overlay",
        bargap=0.22,
        uniformtext={"minsize": 10, "mode": "hide"},
        **FIXED_LEGEND,
    )


def add_bars(
    figure: go.Figure,
    name: str,
    rows: Any,
    starts: Any,
    lengths: Any,
    marker: dict[str, Any],
    hover: Sequence[str],
    labels: Sequence[str] = (),
) -> None:
    """Add horizontal bars. ``hover`` is markup, and ``labels`` are plain text, shown where they fit."""
    figure.add_bar(
        name=name,
        orientation="h",
        y=rows,
        base=np.asarray(starts).tolist(),
        x=lengths,
        marker=marker,
        text=[tick(label) for label in labels] or None,
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        insidetextfont={"color": [ink_on(color) for color in marker["color"]]} if labels else None,
        hovertext=hover,
        hovertemplate=HOVER,
        showlegend=False,
    )


def add_legend(figure: go.Figure, entries: Iterable[tuple[str, dict[str, Any]]]) -> None:
    """Legend entries, each a name and a marker, for traces whose bars have many colours."""
    for name, marker in entries:
        figure.add_bar(name=name, x=[None], y=[None], orientation="h", marker=marker)


def stack_starts(groups: Ints, lengths: Floats) -> Floats:
    """Where each bar starts when those of a group are stacked from zero, the negative ones backwards.

    ``groups`` must be sorted.
    """
    first = np.searchsorted(groups, groups)

    def before(part: Floats) -> Floats:
        running = part.cumsum() - part
        return running - running[first]

    return np.where(lengths < 0, before(np.minimum(lengths, 0)), before(np.maximum(lengths, 0)))


def solid(color: str | list[str]) -> dict[str, Any]:
    return {"color": color, "line": {"width": 0}}


def hatched(color: str | list[str]) -> dict[str, Any]:
    return solid(color) | {"pattern": {"shape": "/", "size": 6, "solidity": 0.45}}
