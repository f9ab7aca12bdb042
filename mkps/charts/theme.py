"""The colours, layout and text handling that all charts share. They read on light and on dark pages."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from mkps.charts.named_colors import colors_of
from mkps.methods.registry import METHODS
from mkps.model.instance import Instance

ACCENT = "#3b74d9"
GAIN = "#2e9e6b"
LOSS = "#dd5a4e"
NEUTRAL = "#8a919e"
LATE = "#f0a030"
SETUP = "#555d6b"
FAINT = "rgba(138, 145, 158, 0.2)"
HOVER = "%{hovertext}<extra></extra>"

# Ten hues, then each lighter, then each darker. None is grey, which stands for idle capacity.
FAMILY_COLORS = (
    "#4c7fdb", "#f0a030", "#36a67a", "#e5645a", "#9a6fdc",
    "#3fb8d4", "#e879b5", "#a3b638", "#b07d52", "#e6cb45",
    "#a5c0f2", "#f9d09a", "#97d9bc", "#f4b0aa", "#cdb6f2",
    "#a4e0ee", "#f6bfdd", "#d3df8f", "#dabb9f", "#f3e7a0",
    "#3459a3", "#b56a0c", "#1f7554", "#ab3a32", "#6c45a8",
    "#1c7f96", "#ad4480", "#6d7d1c", "#7d5431", "#9c8514",
)  # fmt: skip
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})
_LONGEST_TICK = 28


def family_colors(instance: Instance) -> list[str]:
    """A colour for each family, by position, unless it is named for one. They repeat after thirty."""
    return colors_of(instance.families, FAMILY_COLORS)


def method_color(method: str) -> str:
    return METHODS[method].color if method in METHODS else NEUTRAL


def ink_on(background: str) -> str:
    """Black or white, whichever reads on this colour."""
    red, green, blue = bytes.fromhex(background[1:])
    return "#14171c" if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"


def escape(text: str) -> str:
    """A user's text, safe from Plotly's tags, LaTeX and ``%{}`` templates."""
    return text.translate(_ENTITIES)


def tick(text: str, longest: int = _LONGEST_TICK) -> str:
    """Escaped, and cut in the middle if long: similar names tend to differ at one end."""
    half = longest // 2
    return escape(text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}")


def name_axis(names: Sequence[str], *, reverse: bool = False) -> dict[str, Any]:
    """An axis of positions labelled with names, so that Plotly never takes one for a number or a date."""
    ends = [-0.5, len(names) - 0.5]
    return {
        "tickmode": "array",
        "tickvals": list(range(len(names))),
        "ticktext": [tick(name) for name in names],
        "range": ends[::-1] if reverse else ends,
        "showgrid": False,
        "zeroline": False,
    }


def label_rows(figure: go.Figure, labels: Sequence[str]) -> None:
    """A figure beside each row. As a second axis it makes its own room, however narrow the page."""
    axis = name_axis(labels, reverse=True) | {"ticktext": labels, "overlaying": "y", "side": "right"}
    figure.update_layout(yaxis2=axis | {"automargin": True, "matches": "y"})
    figure.add_scatter(x=[None], y=[None], yaxis="y2", showlegend=False)  # an unused axis is not drawn


def rows_height(rows: int) -> int:
    """The height of a chart with this many horizontal bars: the more there are, the thinner."""
    return 110 + rows * (52 if rows <= 6 else 36 if rows <= 12 else 28 if rows <= 60 else 16)


def new_figure(
    *,
    height: int = 360,
    x_title: str | None = None,
    y_title: str | None = None,
    **layout: Any,
) -> go.Figure:
    """An empty figure with the shared layout. Text and grid colours are left to the page's theme."""
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 32, "b": 8},
        "paper_bgcolor": "rgba(0, 0, 0, 0)",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"align": "left", "namelength": -1},
        "xaxis": {"automargin": True, "title": {"text": x_title}},
        "yaxis": {"automargin": True, "title": {"text": y_title}},
    }
    return go.Figure(layout=shared).update_layout(**layout)
