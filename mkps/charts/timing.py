"""Charts of the trade-off over weeks, for a small plan on one machine."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from mkps.charts.bars import FIXED_LEGEND
from mkps.charts.theme import ACCENT, FAINT, GAIN, LOSS, NEUTRAL, escape, name_axis, new_figure
from mkps.model.amounts import Ints
from mkps.model.plan import Plan
from mkps.wording.numbers import amount

_TIMINGS = {"Early": (-1, ACCENT), "On time": (0, GAIN), "Late": (1, LOSS)}
_LANE = 0.19  # between the orders of a family, as a share of its row


def timing_chart(plan: Plan, due: Ints) -> go.Figure:
    """A box for each setup with its orders inside, each joined to the knapsack in which it is ``due``."""
    instance, orders = plan.instance, plan.accepted
    made, due, family = plan.assignment[orders], due[orders], instance.family_of[orders]
    lane = family + _LANE * (due - (len(instance.knapsacks) - 1) / 2)
    figure = new_figure(
        xaxis=name_axis(instance.knapsacks), yaxis=name_axis(instance.families, reverse=True), **FIXED_LEGEND
    )
    families, knapsacks = np.nonzero(plan.setups)
    box = {
        "width": 0.5,
        "marker": {"color": FAINT, "line": {"color": NEUTRAL, "width": 1}},
        "hoverinfo": "skip",
    }
    figure.add_bar(name="Setup", x=knapsacks, base=families - 0.43, y=[0.86] * len(families), **box)
    for name, (sign, color) in _TIMINGS.items():
        own = np.flatnonzero(np.sign(made - due) == sign)
        figure.add_scatter(
            x=[x for at in own for x in (due[at], made[at], None)],
            y=[y for at in own for y in (lane[at], lane[at], None)],
            mode="lines+markers",
            line={"color": color, "width": 2, "dash": "dot"},
            marker={"symbol": "line-ns-open", "size": 9, "line_width": 2},
            hoverinfo="skip",
            showlegend=False,
        )
        figure.add_scatter(
            name=name,
            x=made[own],
            y=lane[own],
            mode="markers",
            marker={"color": color, "size": 12},
            hovertext=[f"{escape(instance.orders[j])}: {amount(instance.weight[j])} h" for j in orders[own]],
            hoverinfo="text",
        )
    return figure


def batching_cost_chart(costs: Mapping[int, tuple[float, float, float]], best: int) -> go.Figure:
    """A bar for each number of setups, of what its plan pays for setups, running early and running late."""
    counts = sorted(costs, reverse=True)
    places, totals = list(range(len(counts))), [sum(costs[count]) for count in counts]
    figure = new_figure(
        x_title="Setups in the plan",
        y_title="Cost",
        xaxis=name_axis(list(map(str, counts))),
        yaxis_range=[0, 1.15 * max(totals)],
        barmode="stack",
        **FIXED_LEGEND,
    )
    opacity = [1 if count == best else 0.45 for count in counts]
    for part, (name, color) in enumerate((("Setups", NEUTRAL), ("Early", ACCENT), ("Late", LOSS))):
        heights = [costs[count][part] for count in counts]
        marker = {"color": color, "opacity": opacity}
        figure.add_bar(name=name, x=places, y=heights, marker=marker, hoverinfo="name+y")
    labels = [
        f"<b>{amount(total)}</b>" if n == best else amount(total)
        for n, total in zip(counts, totals, strict=True)
    ]
    return figure.add_scatter(
        x=places,
        y=totals,
        mode="text",
        text=labels,
        textposition="top center",
        hoverinfo="skip",
        showlegend=False,
    )
