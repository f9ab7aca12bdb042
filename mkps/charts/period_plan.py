"""The plan by period: a cell for each machine in each period, filled with setups and orders."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mkps.charts.bars import FIXED_LEGEND, add_legend, solid, stack_starts
from mkps.charts.periods import period_axis
from mkps.charts.theme import (
    FAINT,
    HOVER,
    NEUTRAL,
    SETUP,
    escape,
    family_colors,
    ink_on,
    label_rows,
    name_axis,
    new_figure,
    tick,
)
from mkps.model.amounts import Floats, Ints
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.timetable import timetable_of
from mkps.wording.numbers import percent
from mkps.wording.words import words_of

_CELL_WIDTH, _CELL_HEIGHT = 0.94, 0.9  # as shares of a column and of a row
_MOST_COLUMNS, _MOST_IN_LEGEND = 14, 16
_DIMMED = "#c9cdd4"
# In pixels. The width is that of a usual page: the chart stretches, and Plotly hides a label that is too wide.
_PLOT_WIDTH, _LETTER_WIDTH, _LABEL_HEIGHT = 880, 5.0, 11


def period_plan_chart(
    plan: Plan, *, periods: range | None = None, highlight: Collection[int] = ()
) -> go.Figure:
    """Machines down and periods across, for an instance that has periods.

    A cell is as tall as its capacity, on one scale for each machine. It fills from the bottom, so that names can be
    written across it and no sequence within the period is implied. ``periods`` are the positions of those to
    show. With ``highlight``, only the families at these positions keep their colour.
    """
    instance, words, table = plan.instance, words_of(plan.instance), timetable_of(plan.instance)
    shown = periods or range(len(table.periods))
    visible = (shown.start <= table.column) & (table.column < shown.stop)
    column, floor = table.column - shown.start, table.row + _CELL_HEIGHT / 2
    capacity, loads = instance.capacity, np.array(plan.loads)
    largest = np.zeros(len(table.machines))
    np.maximum.at(largest, table.row, capacity)
    scale = -_CELL_HEIGHT / np.where(largest, largest, 1)[table.row]  # negative, since rows count downwards
    row_pixels = int(np.clip(880 / len(table.machines), 64, 140))

    batches = plan.evaluation.batches()
    batches = batches.take(visible[batches.knapsack])
    places = batches.knapsack
    bases = floor[places] + scale[places] * stack_starts(places, batches.setup_weight + batches.order_weight)
    palette = family_colors(instance)
    colors = [palette[i] if not highlight or i in highlight else _DIMMED for i in batches.family.tolist()]
    hover = [
        f"<b>{escape(instance.families[i])}</b> in {escape(instance.knapsacks[t])}<br>"
        f"{words.count(orders, 'order')}: {words.weight(weight)}<br>Setup: {words.weight(setup)}"
        for t, i, orders, weight, setup, *_ in zip(*(part.tolist() for part in batches), strict=True)
    ]
    letters = int(_PLOT_WIDTH * _CELL_WIDTH / len(shown) / _LETTER_WIDTH)
    tall = -scale[places] * batches.order_weight * row_pixels >= _LABEL_HEIGHT
    labels = [
        _label(instance.families[i], words.weight(weight), letters) if fits else ""
        for i, weight, fits in zip(batches.family, batches.order_weight, tall, strict=True)
    ]

    figure = new_figure(
        height=100 + row_pixels * len(table.machines),
        xaxis=period_axis(table.periods[shown.start : shown.stop]) | {"side": "top"},
        yaxis=name_axis(table.machines, reverse=True),
        barmode="overlay",
        uniformtext={"minsize": 9, "mode": "hide"},
        legend={"y": 0, "yanchor": "top"},
        **FIXED_LEGEND,
    )
    setups, orders = scale[places] * batches.setup_weight, scale[places] * batches.order_weight
    _add_layers(figure, "Setup", column[places], bases, setups, SETUP, hover)
    inside = {"text": labels, "insidetextfont": {"size": 11, "color": list(map(ink_on, colors))}}
    _add_layers(figure, "Orders", column[places], bases + setups, orders, colors, hover, **inside)

    cells = np.flatnonzero(visible)
    idle = instance.units.weight_scale.values(plan.evaluation.idle)
    hover = [
        f"<b>{escape(instance.knapsacks[t])}</b><br>Idle: {words.weight(idle[t])} of {words.weight(capacity[t])}"
        for t in cells
    ]
    _add_layers(
        figure, "Idle", column[cells], (floor + scale * loads)[cells], (scale * idle)[cells], FAINT, hover
    )
    closed = cells[capacity[cells] == 0]
    figure.add_scatter(
        name="Closed",
        x=column[closed],
        y=table.row[closed],
        mode="text",
        text=["closed"] * len(closed),
        textfont={"size": 10, "color": NEUTRAL},
        hoverinfo="skip",
        showlegend=False,
    )
    used, offered = (np.bincount(table.row, part * visible) for part in (loads, capacity))
    label_rows(
        figure,
        [f"{percent(load / size)}<br>used" if size else "" for load, size in zip(used, offered, strict=True)],
    )
    named = [i for i in np.unique(batches.family).tolist() if not highlight or i in highlight]
    if len(named) <= _MOST_IN_LEGEND:  # which tells the batches that are too thin for a name
        legend = [(tick(instance.families[i]), solid(palette[i])) for i in named]
    else:
        legend = [(words.say("Orders, coloured by family"), solid(palette[0]))]
    add_legend(figure, [("Setup", solid(SETUP)), ("Idle", solid(FAINT)), *legend])
    return figure


def period_ranges(instance: Instance) -> list[range]:
    """The positions of the periods, in ranges of about equal length that are short enough to read."""
    count = len(timetable_of(instance).periods)
    parts = np.array_split(np.arange(count), -(-count // _MOST_COLUMNS))
    return [range(part[0], part[-1] + 1) for part in parts]


def _label(name: str, weight: str, letters: int) -> str:
    """As much of a batch's name and weight as fits in so many letters."""
    if len(name) + len(weight) + 3 <= letters:
        return f"{escape(name)} · {weight}"
    return tick(name, letters) if len(name) <= letters or letters >= 7 else ""


def _add_layers(
    figure: go.Figure,
    name: str,
    columns: Ints,
    bases: Floats,
    heights: Floats,
    color: str | list[str],
    hover: Sequence[str],
    **text: Any,
) -> None:
    figure.add_bar(
        name=name,
        x=columns,
        base=bases.round(5).tolist(),
        y=heights,
        width=_CELL_WIDTH,
        marker=solid(color),
        hovertext=hover,
        hovertemplate=HOVER,
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        showlegend=False,
        **text,
    )
