"""Charts of the steps of HM and EHM."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from mkps.charts.bars import FIXED_LEGEND, add_legend, solid
from mkps.charts.plan import stacked_loads
from mkps.charts.theme import (
    ACCENT,
    FAINT,
    GAIN,
    NEUTRAL,
    escape,
    family_colors,
    method_color,
    name_axis,
    new_figure,
    rows_height,
    tick,
)
from mkps.model.amounts import Ints
from mkps.model.evaluation import setup_weights_of
from mkps.model.instance import Instance
from mkps.wording.numbers import amount
from mkps.wording.words import words_of

_LETTERS_IN_ROW = 110
_MOST_IN_LEGEND = 16
_RUNGS = {
    "bound": ("Upper bound", NEUTRAL, "triangle-left"),
    "guess": ("Not a bound", method_color("ehm"), "diamond"),
    "optimum": ("Optimum", GAIN, "star"),
    "plan": ("Plan", ACCENT, "circle"),
}


def shares_chart(instance: Instance, setups: Sequence[Mapping[str, float]]) -> go.Figure:
    """For each knapsack, a box for every family that it sets up in part, filled as far as its y."""
    cells = [
        (t, slot, name, share)
        for t, shares in enumerate(setups)
        for slot, (name, share) in enumerate(shares.items())
    ]
    rows, slots, names, shares = zip(*cells, strict=True) if cells else ((),) * 4
    palette = family_colors(instance)
    figure = new_figure(
        height=rows_height(len(setups)),
        x_title=words_of(instance).say("Families with y above 0; a full box is y = 1"),
        xaxis={"dtick": 1 if max(slots, default=0) < 20 else None, "range": [0, max(slots, default=0) + 1]},
        yaxis=name_axis(instance.knapsacks, reverse=True),
        barmode="overlay",
        margin_t=8,
        **FIXED_LEGEND,
    )
    width = 0.96
    place = {"orientation": "h", "y": rows, "base": slots, "showlegend": False}
    colors = [palette[instance.family_index(name)] for name in names]
    figure.add_bar(
        **place, x=np.multiply(shares, width), marker={"color": colors, "opacity": 0.45}, hoverinfo="skip"
    )
    figure.add_bar(
        **place,
        x=[width] * len(cells),
        marker={"color": FAINT, "line": {"color": colors, "width": 2}},
        hovertext=[f"<b>{escape(name)}</b><br>y = {y:.4g}" for name, y in zip(names, shares, strict=True)],
        hoverinfo="text",
    )
    letters = _LETTERS_IN_ROW // (max(slots, default=0) + 1)
    labels = [_box_label(name, y, letters) for name, y in zip(names, shares, strict=True)]
    # Unlike a bar's own text, this takes the page's colour, and so reads in the dark too.
    figure.add_scatter(
        x=np.add(slots, width / 2), y=rows, mode="text", text=labels, hoverinfo="skip", showlegend=False
    )
    if not all(labels):
        _add_families(figure, instance, np.array([instance.family_index(name) for name in names]))
    return figure


def relaxed_chart(instance: Instance, relaxed_weights: Sequence[Mapping[str, float]]) -> go.Figure:
    """How a solution of RP loads each knapsack, from the weight that it gives each family there."""
    weights, set_up = np.zeros((2, len(instance.families), len(instance.knapsacks)))
    for t, families in enumerate(relaxed_weights):
        for name, weight in families.items():
            weights[instance.family_index(name), t], set_up[instance.family_index(name), t] = weight, 1
    setups = setup_weights_of(instance, set_up > 0)
    is_book = bool(instance.periods)
    figure = stacked_loads(instance, weights, setups, legend=is_book or len(instance.knapsacks) <= 2)
    if is_book:  # its batches are often too short for a name
        figure.data = [trace for trace in figure.data if trace.name != "Orders" or trace.showlegend is False]
        _add_families(figure, instance, np.nonzero(set_up)[0])
    return figure


def _box_label(name: str, y: float, letters: int) -> str:
    """The name with its y, or alone, or nothing, whichever fits."""
    share = f", y = {y:.2g}"
    if len(name) + len(share) <= letters:
        return tick(name) + share
    return tick(name) if len(name) <= letters else ""


def _add_families(figure: go.Figure, instance: Instance, families: Ints) -> None:
    """A legend of these families' colours, or where they are too many, of how to tell them."""
    palette, shown = family_colors(instance), np.unique(families).tolist()
    if len(shown) <= _MOST_IN_LEGEND:
        add_legend(figure, [(tick(instance.families[i]), solid(palette[i])) for i in shown])
    else:
        add_legend(
            figure, [(words_of(instance).say("Coloured by family; point for its name"), solid(palette[0]))]
        )


def ladder_chart(rungs: Sequence[tuple[str, float, str]]) -> go.Figure:
    """A row for each (name, value, kind), on an axis that spans only their differences."""
    values = [value for _, value, _ in rungs]
    optimum = max((value for _, value, kind in rungs if kind == "optimum"), default=min(values))
    margin = 0.15 * (max(values) - min(values)) or 1
    figure = new_figure(
        height=120 + 42 * len(rungs),
        x_title="What it earns",
        xaxis={"range": [min(values) - 2.5 * margin, max(values) + 2.5 * margin], "nticks": 5},
        yaxis=name_axis([name for name, _, _ in rungs], reverse=True) | {"showgrid": True},
    )
    for kind, (label, color, symbol) in _RUNGS.items():
        rows = [row for row, rung in enumerate(rungs) if rung[2] == kind]
        figure.add_scatter(
            name=label,
            x=[values[row] for row in rows],
            y=rows,
            mode="markers+text",
            marker={"color": color, "symbol": symbol, "size": 18},
            text=[f" {amount(values[row])} " for row in rows],
            textposition=[f"middle {'left' if values[row] < optimum else 'right'}" for row in rows],
            cliponaxis=False,
            hoverinfo="text+name",
        )
        if kind == "optimum" and rows:
            figure.add_vline(
                values[rows[0]], line={"color": color, "dash": "dot", "width": 1.5}, layer="below"
            )
    return figure
