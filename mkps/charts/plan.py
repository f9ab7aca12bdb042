"""Charts of one plan: its loads, its families and its profit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from mkps.charts.bars import add_bars, add_legend, bars_figure, hatched, solid, stack_starts
from mkps.charts.period_plan import period_plan_chart
from mkps.charts.periods import delivery_chart, period_load_chart, work_due_chart
from mkps.charts.theme import ACCENT, FAINT, LOSS, NEUTRAL, escape, family_colors, label_rows, tick
from mkps.model.amounts import Floats, Ints
from mkps.model.instance import Instance
from mkps.model.origins import Origins, has_lots
from mkps.model.plan import Plan
from mkps.wording.numbers import amount, counted, percent
from mkps.wording.words import words_of

_MOST_FAMILY_ROWS = 45
_MOST_HATCHED = 120  # Plotly makes a pattern for each bar with a colour of its own, which is slow


def plan_chart(plan: Plan) -> go.Figure:
    """A plan's main figure: the plan by period if its knapsacks have periods, and otherwise their loads."""
    return period_plan_chart(plan) if plan.instance.periods else load_chart(plan)


def load_chart(plan: Plan, *, legend: bool = True) -> go.Figure:
    """Each knapsack's capacity, split into its families' setups and orders and what stays idle."""
    return stacked_loads(plan.instance, *plan.evaluation.weight_tables(), legend=legend)


def stacked_loads(
    instance: Instance, order_weights: Floats, setup_weights: Floats, *, legend: bool = True
) -> go.Figure:
    """The load chart for any weights [family, knapsack], which may be fractional or over capacity."""
    words, both = words_of(instance), order_weights + setup_weights
    knapsacks, families = np.nonzero(both.T > 0)
    orders, setups = order_weights[families, knapsacks], setup_weights[families, knapsacks]
    starts = stack_starts(knapsacks, orders + setups)
    colors, names = _colors_and_names(instance, families)
    hover = [
        f"<b>{escape(name)}</b> in {escape(instance.knapsacks[t])}<br>"
        f"Orders {words.weight(weight)}<br>Setup {words.weight(setup)}"
        for name, t, weight, setup in zip(names, knapsacks, orders, setups, strict=True)
    ]
    figure = bars_figure(instance.knapsacks, words.weight_title("Capacity used"), showlegend=legend)
    add_bars(figure, "Setup", knapsacks, starts, setups, _hatching(colors), hover)
    add_bars(figure, "Orders", knapsacks, starts + setups, orders, solid(colors), hover, names)
    _add_capacity(figure, instance, both.sum(axis=0))
    add_legend(figure, [("Orders", solid(NEUTRAL)), ("Setup", hatched(NEUTRAL)), ("Idle", solid(FAINT))])
    return figure


def families_chart(plan: Plan) -> go.Figure:
    """What each family earns after its setup, grouped by knapsack, and the families that are not set up."""
    instance, words, batches = plan.instance, words_of(plan.instance), plan.evaluation.batches()
    batches = batches.take(np.lexsort((batches.setup_cost - batches.gross_profit, batches.knapsack)))
    earned, closed = batches.gross_profit - batches.setup_cost, np.flatnonzero(~plan.setups.any(axis=1))
    places = [*instance.knapsacks, "Not set up"]
    groups: Ints = np.r_[batches.knapsack, np.full(len(closed), len(instance.knapsacks))]
    offered = np.bincount(instance.family_of, minlength=len(instance.families))[np.r_[batches.family, closed]]
    taken = np.r_[batches.orders, np.zeros(len(closed), int)]
    orders = [f"{some:,} of {counted(every, 'order')}" for some, every in zip(taken, offered, strict=True)]
    colors, names = _colors_and_names(instance, batches.family)
    hover = [
        f"<b>{escape(name)}</b> in {escape(places[t])}<br>{share}<br>Earns {words.money(net)}"
        for name, t, share, net in zip(names, batches.knapsack, orders, earned, strict=False)
    ]
    title, count = words.money_title("Profit after the setup cost"), len(groups)

    if count > _MOST_FAMILY_ROWS:  # too many for a row each, so they share their knapsack's
        figure = bars_figure(places, title, margin_t=8)
        starts = stack_starts(batches.knapsack, earned)
        add_bars(figure, "Families", batches.knapsack, starts, earned, solid(colors), hover, names)
        label_rows(
            figure, [words.count(size, "family") for size in np.bincount(groups, minlength=len(places))]
        )
        return figure

    first = np.asarray(np.searchsorted(groups, groups))  # where each row's group begins
    labels = [places[group] if row == first[row] else "" for row, group in enumerate(groups)]
    figure = bars_figure(labels, title, margin_t=8, height=70 + count * (30 if count <= 15 else 24))
    add_bars(figure, "Families", np.arange(len(earned)), 0 * earned, earned, solid(colors), hover, names)
    figure.update_traces(textposition="auto", insidetextanchor="start", cliponaxis=False)
    _add_closed(figure, instance, closed, len(earned))
    label_rows(figure, orders)
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": FAINT, "width": 1}}
    dividers = [line | {"y0": row - 0.5, "y1": row - 0.5} for row in np.unique(first)[1:]]
    return figure.update_layout(shapes=dividers, uniformtext_mode=False, xaxis_rangemode="tozero")


def family_work_chart(plan: Plan) -> go.Figure:
    """Each family's work, placed and not placed, at its orders' shortest run times.

    Of many families it shows those with the most work not placed.
    """
    instance, words, count = plan.instance, words_of(plan.instance), len(plan.instance.families)
    work = Origins(instance).work
    placed = np.bincount(instance.family_of[plan.accepted], work[plan.accepted], count)
    left = np.maximum(np.bincount(instance.family_of, work, count) - placed, 0).round(9)
    ranked = np.lexsort((-placed, -left))[: count if count <= 30 else 20]
    placed, left, rows = placed[ranked], left[ranked], np.arange(len(ranked))
    names = [instance.families[i] for i in ranked]
    hover = [
        f"<b>{escape(name)}</b><br>Placed: {words.weight(done)}<br>Not placed: {words.weight(rest)}"
        for name, done, rest in zip(names, placed, left, strict=True)
    ]
    some = (
        f", for the {len(rows)} of {count:,} families with the most not placed" if len(rows) < count else ""
    )
    figure = bars_figure(names, words.weight_title("Work") + words.say(some), height=110 + 26 * len(rows))
    add_bars(figure, "Placed", rows, 0 * placed, placed, solid(ACCENT), hover)
    add_bars(figure, "Not placed", rows, placed, left, solid(LOSS), hover)
    add_legend(figure, [("Placed", solid(ACCENT)), ("Not placed", solid(LOSS))])
    label_rows(figure, [counted(setups, "setup") for setups in plan.setups.sum(axis=1)[ranked]])
    return figure


def profit_chart(plan: Plan) -> go.Figure:
    """From the orders' gross profit, through the setup costs, to the net profit."""
    words, batches = words_of(plan.instance), plan.evaluation.batches()
    running, family = np.unique(batches.family, return_inverse=True)
    gross, cost = (
        np.bincount(family, part).astype(float) for part in (batches.gross_profit, batches.setup_cost)
    )
    ranked = np.argsort(-gross, kind="stable")
    gross, cost = gross[ranked], cost[ranked]
    colors, names = _colors_and_names(plan.instance, running[ranked])
    hover = [
        f"<b>{escape(name)}</b><br>Gross {words.money(earned)}<br>Setup cost {words.money(paid)}<br>"
        f"Net {words.money(earned - paid)}"
        for name, earned, paid in zip(names, gross, cost, strict=True)
    ]
    rows, row = ["Gross profit", "Setup costs", "Net profit"], np.zeros(len(running), int)
    figure = bars_figure(rows, words.money_title("Money"), margin_t=8, height=230)
    add_bars(figure, rows[0], row, stack_starts(row, gross), gross, solid(colors), hover, names)
    add_bars(figure, rows[1], row + 1, plan.gross_profit - cost.cumsum(), cost, _hatching(colors), hover)
    add_bars(figure, rows[2], [2], [0], [plan.profit], solid(NEUTRAL), [words.money(plan.profit)])
    label_rows(figure, list(map(words.money, (plan.gross_profit, -plan.setup_cost, plan.profit))))
    return figure


class Section(NamedTuple):
    """A chart with its heading and a line on how to read it."""

    title: str
    explanation: str
    draw: Callable[[Plan], go.Figure]


def plan_sections(instance: Instance) -> list[Section]:
    """The charts that suit a plan of this instance, in the user's words, the main one first."""
    periods, has_profit = bool(instance.periods), instance.goal.kind == "profit"
    dated = periods and instance.book is not None and instance.book.has_due_dates
    of_lots = " One that lacks some of its lots counts as not placed." if has_lots(instance) else ""
    sections = (
        (
            periods,
            "Plan by period",
            "What each machine runs in each period. A cell is as tall as its capacity, and fills from the bottom. "
            "The sequence within a period is yours to choose.",
            period_plan_chart,
        ),
        (
            dated,
            "In the due period, late and not placed",
            "The orders by the period in which they are due. One that runs in its due period may still miss its day, "
            f"since the plan does not say when in the period it runs.{of_lots}",
            delivery_chart,
        ),
        (
            dated,
            "Work due against capacity",
            "Each order at its shortest run time, before setups. What is above the line has to run earlier or later, "
            "or stay out.",
            work_due_chart,
        ),
        (periods, "Load by period", "How much of each period's capacity the plan uses.", period_load_chart),
        (
            not periods,
            "Knapsack loads",
            "How each knapsack is filled: a family's setup is hatched, and its orders are solid.",
            load_chart,
        ),
        (
            has_profit and not instance.splits,
            "Families by knapsack",
            "Where each family is set up, and what it earns there.",
            families_chart,
        ),
        (
            instance.splits or not has_profit,
            "Work by family",
            "How much of each family's work is placed, and how often the family is set up.",
            family_work_chart,
        ),
        (
            has_profit,
            "From gross to net profit",
            "What the accepted orders earn, and what their setups cost.",
            profit_chart,
        ),
    )
    say = words_of(instance).say
    return [Section(say(title), say(text), draw) for suits, title, text, draw in sections if suits]


def _colors_and_names(instance: Instance, families: Ints) -> tuple[list[str], list[str]]:
    palette = family_colors(instance)
    return [palette[i] for i in families], [instance.families[i] for i in families]


def _hatching(colors: list[str]) -> dict:
    return hatched(colors if len(colors) <= _MOST_HATCHED else NEUTRAL)


def _add_closed(figure: go.Figure, instance: Instance, families: Ints, first_row: int) -> None:
    """Mark each closed family with a ring and its name, since a bar of no length has no label."""
    colors, names = _colors_and_names(instance, families)
    figure.add_scatter(
        name="Not set up",
        x=[0] * len(families),
        y=first_row + np.arange(len(families)),
        mode="markers+text",
        text=list(map(tick, names)),
        textposition="middle right",
        marker={"symbol": "circle-open", "size": 9, "color": colors, "line_width": 2},
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )


def _add_capacity(figure: go.Figure, instance: Instance, loads: Floats) -> None:
    words, capacity, rows = words_of(instance), instance.capacity, np.arange(len(loads))
    over = loads > capacity * (1 + 1e-9)
    idle = np.maximum(capacity - loads, 0)
    hover = [
        f"<b>{escape(name)}</b><br>Idle {amount(free)} of {words.weight(size)}"
        for name, free, size in zip(instance.knapsacks, idle, capacity, strict=True)
    ]
    add_bars(figure, "Idle", rows, loads, idle, solid(FAINT), hover)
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
            f"{percent(load / size)} of {words.weight(size)}" if size else "no capacity"
            for load, size in zip(loads, capacity, strict=True)
        ],
    )
