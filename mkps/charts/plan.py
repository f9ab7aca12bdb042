"""Charts of one plan: its loads, its families and its profit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mkps.amounts import Floats, Ints, Scale
from mkps.charts.numbers import amount, counted, percent
from mkps.charts.theme import (
    FAINT,
    HOVER,
    LOSS,
    NEUTRAL,
    escape,
    family_colors,
    ink_on,
    label_rows,
    name_axis,
    new_figure,
    rows_height,
    tick,
)
from mkps.instance import Instance
from mkps.plan import NOWHERE, Plan

_MOST_FAMILY_ROWS = 45
_NET_TITLE = "Profit after the setup cost"


def load_chart(plan: Plan, *, legend: bool = True) -> go.Figure:
    """Each knapsack's capacity, split into its families' setups and orders and what stays idle."""
    instance = plan.instance
    runs_in = plan.home[:, None] == np.arange(len(instance.knapsacks))
    weights = _by_family(plan, instance.units.weight[plan.accepted], instance.units.weight_scale)
    return stacked_loads(
        instance, runs_in * weights[:, None], runs_in * instance.setup_weight[:, None], legend=legend
    )


def stacked_loads(
    instance: Instance, order_weights: Floats, setup_weights: Floats, *, legend: bool = True
) -> go.Figure:
    """The load chart for any weights [family, knapsack], which may be fractional or over capacity."""
    both = order_weights + setup_weights
    knapsacks, families = np.nonzero(both.T > 0)
    orders, setups = order_weights[families, knapsacks], setup_weights[families, knapsacks]
    starts = (both.cumsum(axis=0) - both)[families, knapsacks]
    palette = family_colors(instance)
    colors, names = [palette[i] for i in families], [instance.families[i] for i in families]
    hover = [
        f"<b>{escape(name)}</b> in {escape(instance.knapsacks[t])}<br>Orders {amount(w)}<br>Setup {amount(s)}"
        for name, t, w, s in zip(names, knapsacks, orders, setups, strict=True)
    ]
    figure = _bars_figure(instance.knapsacks, "Capacity used", showlegend=legend)
    _add_bars(figure, "Setup", knapsacks, starts, setups, _hatched(colors), hover)
    _add_bars(figure, "Orders", knapsacks, starts + setups, orders, _solid(colors), hover, names)
    _add_capacity(figure, instance, both.sum(axis=0))
    for name, marker in (
        ("Orders", _solid(NEUTRAL)),
        ("Setup", _hatched(NEUTRAL)),
        ("Idle", _solid(FAINT)),
    ):
        figure.add_bar(name=name, x=[None], y=[None], orientation="h", marker=marker)
    return figure


def families_chart(plan: Plan) -> go.Figure:
    """What each family earns after its setup, grouped by knapsack, and the families that are not set up."""
    instance, count = plan.instance, len(plan.instance.families)
    net = np.subtract(*_earnings(plan))
    places = [*instance.knapsacks, "Not set up"]
    place = np.where(plan.home == NOWHERE, len(instance.knapsacks), plan.home)
    offered = np.bincount(instance.family_of, minlength=count)
    taken = np.bincount(instance.family_of[plan.accepted], minlength=count)
    palette, ranked = family_colors(instance), np.lexsort((-net, place))
    running = ranked[: np.count_nonzero(plan.home != NOWHERE)]
    colors, names = [palette[i] for i in running], [instance.families[i] for i in running]
    orders = [f"{taken[i]:,} of {counted(offered[i], 'order')}" for i in ranked]
    hover = [
        f"<b>{escape(name)}</b> in {escape(places[place[i]])}<br>{share}<br>Earns {amount(net[i])}"
        for i, name, share in zip(running, names, orders, strict=False)
    ]
    earned, groups = net[running], place[ranked]
    first = np.searchsorted(groups, groups)  # where each family's group begins

    if count > _MOST_FAMILY_ROWS:  # too many for a row each, so they share their knapsack's
        figure = _bars_figure(places, _NET_TITLE, margin_t=8)
        before = earned.cumsum() - earned
        starts = before - before[first[: len(running)]]
        _add_bars(figure, "Families", place[running], starts, earned, _solid(colors), hover, names)
        sizes = np.bincount(place, minlength=len(places))
        label_rows(figure, [counted(size, "family", "families") for size in sizes])
        return figure

    labels = [places[group] if row == first[row] else "" for row, group in enumerate(groups)]
    figure = _bars_figure(labels, _NET_TITLE, margin_t=8, height=70 + count * (30 if count <= 15 else 24))
    _add_bars(figure, "Families", np.arange(len(running)), 0 * earned, earned, _solid(colors), hover, names)
    figure.update_traces(textposition="auto", insidetextanchor="start", cliponaxis=False)
    _add_closed(figure, instance, ranked[len(running) :], len(running))
    label_rows(figure, orders)
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": FAINT, "width": 1}}
    dividers = [line | {"y0": row - 0.5, "y1": row - 0.5} for row in np.unique(first)[1:]]
    return figure.update_layout(shapes=dividers, uniformtext_mode=False, xaxis_rangemode="tozero")


def profit_chart(plan: Plan) -> go.Figure:
    """From the orders' gross profit, through the setup costs, to the net profit."""
    gross, cost = _earnings(plan)
    running = np.flatnonzero(plan.home != NOWHERE)
    running = running[np.argsort(-gross[running], kind="stable")]
    gross, cost = gross[running], cost[running]
    palette = family_colors(plan.instance)
    colors, names = [palette[i] for i in running], [plan.instance.families[i] for i in running]
    hover = [
        f"<b>{escape(name)}</b><br>Gross {amount(g)}<br>Setup cost {amount(c)}<br>Net {amount(g - c)}"
        for name, g, c in zip(names, gross, cost, strict=True)
    ]
    figure = _bars_figure(["Gross profit", "Setup costs", "Net profit"], "Money", margin_t=8, height=230)
    row = np.zeros(len(running), int)
    _add_bars(figure, "Gross profit", row, gross.cumsum() - gross, gross, _solid(colors), hover, names)
    _add_bars(
        figure, "Setup costs", row + 1, plan.gross_profit - cost.cumsum(), cost, _hatched(colors), hover
    )
    _add_bars(figure, "Net profit", [2], [0], [plan.profit], _solid(NEUTRAL), [amount(plan.profit)])
    label_rows(figure, [amount(plan.gross_profit), amount(-plan.setup_cost), amount(plan.profit)])
    return figure


PLAN_CHARTS = (
    (
        "Knapsack loads",
        "How each line, machine or period is filled: a family's setup is hatched, and its orders are solid.",
        load_chart,
    ),
    (
        "Families by knapsack",
        "Where each family is set up, and what it earns there.",
        families_chart,
    ),
    ("From gross to net profit", "What the accepted orders earn, and what their setups cost.", profit_chart),
)


def _by_family(plan: Plan, units: Ints, scale: Scale) -> Floats:
    """Add up one amount for each accepted order by family."""
    families = plan.instance.family_of[plan.accepted]
    return scale.values(np.bincount(families, units, len(plan.instance.families)))


def _earnings(plan: Plan) -> tuple[Floats, Floats]:
    """Each family's gross profit and the setup cost paid for it."""
    units, accepted = plan.instance.units, plan.accepted
    paid = np.where(plan.home == NOWHERE, 0, units.setup_cost[np.arange(len(plan.home)), plan.home])
    gross = _by_family(plan, units.profit[accepted, plan.assignment[accepted]], units.money_scale)
    return gross, units.money_scale.values(paid)


def _add_closed(figure: go.Figure, instance: Instance, families: Ints, first_row: int) -> None:
    """A bar of no length has no label, so a ring and the name stand in its place."""
    palette = family_colors(instance)
    figure.add_scatter(
        name="Not set up",
        x=[0] * len(families),
        y=first_row + np.arange(len(families)),
        mode="markers+text",
        text=[tick(instance.families[i]) for i in families],
        textposition="middle right",
        marker={"symbol": "circle-open", "size": 9, "color": [palette[i] for i in families], "line_width": 2},
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )


def _add_capacity(figure: go.Figure, instance: Instance, loads: Floats) -> None:
    capacity, rows = instance.capacity, np.arange(len(loads))
    over = loads > capacity * (1 + 1e-9)
    idle = np.maximum(capacity - loads, 0)
    hover = [
        f"<b>{escape(name)}</b><br>Idle {amount(free)} of {amount(size)}"
        for name, free, size in zip(instance.knapsacks, idle, capacity, strict=True)
    ]
    _add_bars(figure, "Idle", rows, loads, idle, _solid(FAINT), hover)
    if over.any():
        figure.add_scatter(
            name="Capacity exceeded",
            x=capacity[over],
            y=rows[over],
            mode="markers",
            marker={"symbol": "line-ns", "size": 32, "line": {"color": LOSS, "width": 4}},
            hoverinfo="name+x",
        )
    label_rows(
        figure,
        [
            f"{percent(load / size)} of {amount(size)}" if size else "no capacity"
            for load, size in zip(loads, capacity, strict=True)
        ],
    )


def _bars_figure(rows: Sequence[str], x_title: str, **layout: Any) -> go.Figure:
    return new_figure(
        **{"height": rows_height(len(rows)), **layout},
        x_title=x_title,
        yaxis=name_axis(rows, reverse=True),
        barmode="overlay",
        bargap=0.22,
        uniformtext={"minsize": 10, "mode": "hide"},
        legend_itemclick=False,
        legend_itemdoubleclick=False,
    )


def _add_bars(
    figure: go.Figure,
    name: str,
    rows: Any,
    starts: Any,
    lengths: Any,
    marker: dict[str, Any],
    hover: Sequence[str],
    labels: Sequence[str] = (),
) -> None:
    # One trace with a colour per bar: a trace per family takes seconds to draw with hundreds of families.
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


def _solid(color: str | list[str]) -> dict[str, Any]:
    return {"color": color, "line": {"width": 0}}


def _hatched(color: str | list[str]) -> dict[str, Any]:
    return _solid(color) | {"pattern": {"shape": "/", "size": 6, "solidity": 0.45}}
