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

_MOST_FAMILY_TICKS = 60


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
    figure = _bars_figure(instance.knapsacks, "Capacity (in the unit of the weights)", showlegend=legend)
    _add_bars(figure, "Setup", knapsacks, starts, setups, _hatched(colors), hover)
    _add_bars(figure, "Orders", knapsacks, starts + setups, orders, _solid(colors), hover, names)
    _add_capacity(figure, instance, both.sum(axis=0))
    for name, marker in (
        ("Orders, by family", _solid(NEUTRAL)),
        ("Setup", _hatched(NEUTRAL)),
        ("Idle", _solid(FAINT)),
    ):
        figure.add_bar(name=name, x=[None], y=[None], orientation="h", marker=marker)
    return figure


def families_chart(plan: Plan) -> go.Figure:
    """A dot for each family in the row of its knapsack, sized by what it earns after its setup."""
    instance = plan.instance
    gross, cost = _earnings(plan)
    net, closed = gross - cost, plan.home == NOWHERE
    row = np.where(closed, len(instance.knapsacks), plan.home)
    shown = np.lexsort((-net, row))
    offered = np.bincount(instance.family_of, minlength=len(row))
    taken = np.bincount(instance.family_of[plan.accepted], minlength=len(row))
    rows = [*instance.knapsacks, *["Not set up"] * bool(closed.any())]
    largest = 30 if len(rows) <= 12 and len(row) <= 30 else 20 if len(row) <= _MOST_FAMILY_TICKS else 12
    share = np.maximum(net, 0) / (net.max(initial=0) or 1)
    palette = family_colors(instance)
    labelled = len(row) <= _MOST_FAMILY_TICKS
    figure = new_figure(
        height=min(rows_height(len(rows)), 150 + 38 * len(rows)),
        x_title=None if labelled else "Families (point at a dot for its name)",
        xaxis=name_axis([instance.families[i] for i in shown]) | {"showgrid": True}
        if labelled
        else {"showticklabels": False, "zeroline": False, "showgrid": False},
        yaxis=name_axis(rows, reverse=True) | {"showgrid": True},
        margin_t=8,
    )
    return figure.add_scatter(
        x=np.arange(len(row)),
        y=row[shown],
        mode="markers",
        marker={
            "color": [palette[i] for i in shown],
            "size": (largest * np.sqrt(np.maximum(share, 0.15)))[shown],
            "symbol": np.where(closed, "circle-open", "circle")[shown],
            "line": {"width": np.where(closed, 2, 0)[shown]},
            "opacity": 1,
        },
        hovertext=[
            f"<b>{escape(instance.families[i])}</b><br>{escape(rows[row[i]])}<br>"
            f"{taken[i]:,} of {counted(offered[i], 'order')}<br>Earns {amount(net[i])} after its setup"
            for i in shown
        ],
        hovertemplate=HOVER,
    )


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
        "Where each family is set up. The larger its dot, the more it earns after its setup cost.",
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
