"""Charts of many runs. Each takes the runs as ``mkps.experiment.frame.to_frame`` gives them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mkps.charts.theme import NEUTRAL, escape, method_color, name_axis, new_figure, rows_height

# Variants of one method share its colour.
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "star", "hexagon")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_SHORTEST_SECONDS = 1e-5  # a log axis has no zero
_AT_LIMIT = " A hollow marker is a run that hit the time limit."


class Chart(NamedTuple):
    title: str
    explanation: str
    figure: go.Figure


class _Look(NamedTuple):
    color: str
    symbol: str
    dash: str


def experiment_charts(runs: pd.DataFrame) -> list[Chart]:
    """Every chart that these runs have the methods for."""
    runs = runs.assign(seconds=runs.seconds.clip(lower=_SHORTEST_SECONDS))
    planned = runs[~runs.failed]
    if planned.empty:
        return []
    hollow = _AT_LIMIT if planned.at_limit.any() else ""
    scale = planned.best.abs().where(planned.best != 0, planned.upper_bound.abs().clip(lower=1))
    charts = [
        Chart(
            "Runtime against size",
            f"A marker for each run, and a line through the medians. Both scales are logarithmic.{hollow}",
            runtime_chart(planned),
        )
    ]
    if not (pairs := _hybrid_pairs(planned)).empty:
        explanation = f"A marker for each instance: below the diagonal, EHM was faster.{hollow}"
        charts.append(Chart("HM against EHM", explanation, hybrids_chart(pairs)))
    charts += [
        Chart(
            "Plans: how far below the best",
            f"Each plan against the best found for its instance. The zeros are counted.{hollow}",
            gaps_chart(planned, (planned.best - planned.objective) / scale, "Below the best plan"),
        ),
        Chart(
            "Bounds: how far above the best",
            f"Each run's upper bound against that same plan. A bound at 0 proves it optimal.{hollow}",
            gaps_chart(planned, (planned.upper_bound - planned.best) / scale, "Above the best plan"),
        ),
    ]
    variants = runs.variant.nunique()
    common = runs[runs.groupby("instance").variant.transform("size") == variants]
    if variants > 1 and not common.empty:
        finished = ~common.failed & ~common.at_limit
        over = f"Over the {common.instance.nunique():,} instances given to every method. Higher is better."
        charts += [
            Chart(
                "Performance profile: time to finish",
                f"A run that failed or hit the time limit never counts. {over}",
                profile_chart(common, finished),
            ),
            Chart(
                "Performance profile: time to finish with the best plan",
                f"A run counts only if its plan is also as good as any other. {over}",
                profile_chart(common, finished & (common.objective == common.best)),
            ),
        ]
    return charts


def runtime_chart(runs: pd.DataFrame) -> go.Figure:
    figure = new_figure(x_title="Orders × knapsacks", y_title="Seconds", height=420, showlegend=True)
    runs = runs.assign(pairs=(runs.orders * runs.knapsacks).clip(lower=1))
    runs["band"] = np.rint(np.log2(runs.pairs / runs.pairs.min()))
    for name, own, look in _variants(runs):
        figure.add_scatter(
            x=own.pairs,
            y=own.seconds,
            **_markers(own, look, opacity=0.55),
            name=name,
            legendgroup=name,
            showlegend=False,
            hovertemplate="%{text}<br>%{y:.3~r} s",
        )
        medians = own.groupby("band")[["pairs", "seconds"]].median()
        figure.add_scatter(
            x=medians.pairs,
            y=medians.seconds,
            mode="lines",
            line={"color": look.color, "dash": look.dash, "width": 2.5},
            name=name,
            legendgroup=name,
            hoverinfo="skip",
        )
    return figure.update_layout(xaxis=_log_axis(runs.pairs), yaxis=_log_axis(runs.seconds))


def hybrids_chart(pairs: pd.DataFrame) -> go.Figure:
    figure = new_figure(x_title="HM, seconds", y_title="EHM, seconds", height=420, showlegend=True)
    seconds = pd.concat([pairs.seconds_hm, pairs.seconds_ehm])
    ends = [seconds.min() / 10, seconds.max() * 10]
    figure.add_scatter(
        x=ends, y=ends, mode="lines", line={"color": NEUTRAL, "width": 1}, showlegend=False, hoverinfo="skip"
    )
    pairs = pairs.assign(
        lead=pairs.objective_ehm - pairs.objective_hm, at_limit=pairs.at_limit_hm | pairs.at_limit_ehm
    )
    measure, won = (
        ("profit", "earned more") if (pairs.goal_hm == "profit").all() else ("objective", "did better")
    )
    for position, (variant, own) in enumerate(pairs.groupby("variant_hm", sort=False)):
        for outcome, color, part in (
            (f"Same {measure}", NEUTRAL, own[own.lead == 0]),
            (f"HM {won}", method_color("hm"), own[own.lead < 0]),
            (f"EHM {won}", method_color("ehm"), own[own.lead > 0]),
        ):
            if not part.empty:
                figure.add_scatter(
                    x=part.seconds_hm,
                    y=part.seconds_ehm,
                    customdata=part.lead,
                    **_markers(part, _look(color, position), opacity=0.8),
                    name=outcome + escape(str(variant).removeprefix("HM")),
                    hovertemplate="%{text}<br>HM %{x:.3~r} s, EHM %{y:.3~r} s"
                    f"<br>EHM's {measure} less HM's: %{{customdata:,.6~f}}<extra></extra>",
                )
    return figure.update_layout(xaxis=_log_axis(seconds), yaxis=_log_axis(seconds))


def gaps_chart(runs: pd.DataFrame, gaps: pd.Series, title: str) -> go.Figure:
    """A strip of markers for each method on a log scale, which has a place of its own for zero."""
    percent = 100 * gaps.clip(lower=0)
    exponents = percent[percent > 0].map(math.log10)
    low, high = (math.floor(exponents.min()), math.ceil(exponents.max())) if len(exponents) else (-2, 0)
    step = math.ceil((high - low + 1) / 5)
    zero, decades = low - step, range(low, high + step, step)
    runs = runs.assign(percent=percent, place=exponents).fillna({"place": zero})
    variants = list(_variants(runs))
    figure = new_figure(x_title=title, height=max(rows_height(len(variants)), 220), showlegend=False)
    for position, (name, own, look) in enumerate(variants):
        spread = (np.arange(len(own)) * 0.618 + 0.5) % 1 - 0.5  # so that equal gaps do not hide one another
        figure.add_scatter(
            x=own.place,
            y=position + 0.55 * spread,
            customdata=own.percent,
            **_markers(own, look, opacity=0.7),
            name=name,
            hovertemplate="%{text}<br>%{customdata:.3~r}%",
        )
        if zeros := int((own.percent == 0).sum()):
            figure.add_annotation(
                x=zero, y=position, text=f"{zeros:,}×", showarrow=False, xanchor="left", xshift=6
            )
    return figure.update_layout(
        xaxis={
            "tickvals": [zero, *decades],
            "ticktext": ["0", *(f"{_plain(10.0**decade)}%" for decade in decades)],
            "range": [zero - 0.3 * step, decades[-1] + 0.3 * step],
            "showgrid": True,
            "zeroline": False,
        },
        yaxis=name_axis(list(runs.variant.unique()), reverse=True),
    )


def profile_chart(runs: pd.DataFrame, counts: pd.Series) -> go.Figure:
    """Dolan and Moré's profile: the share of instances a method solved within a factor of the fastest."""
    seconds = runs.seconds.where(counts)
    runs = runs.assign(factor=seconds / seconds.groupby(runs.instance).transform("min"))
    end = 1.2 * max([2.0, *runs.factor.dropna()])
    figure = new_figure(x_title="Within this factor of the fastest", y_title="Share of instances")
    for name, own, look in _variants(runs):
        reached = own.factor.value_counts().sort_index().cumsum() / len(own)
        steps = {1.0: 0.0} | reached.to_dict() | {end: own.factor.notna().mean()}
        figure.add_scatter(
            x=list(steps),
            y=list(steps.values()),
            mode="lines",
            line={"color": look.color, "dash": look.dash, "shape": "hv", "width": 2.5},
            name=name,
            hovertemplate="%{y:.0%} within a factor of %{x:.3~r}",
        )
    return figure.update_layout(
        xaxis=_log_axis(pd.Series([1, end])) | {"range": [0, math.log10(end)]},
        yaxis={"tickformat": ".0%", "range": [-0.02, 1.03]},
    )


def _hybrid_pairs(runs: pd.DataFrame) -> pd.DataFrame:
    hm, ehm = runs[runs.method == "hm"], runs[runs.method == "ehm"]
    return hm.merge(ehm, on=["instance", "formulation", "solver"], suffixes=("_hm", "_ehm"))


def _variants(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, _Look]]:
    seen: list[str] = []
    for variant, own in runs.groupby("variant", sort=False):
        method = own.method.iloc[0]
        yield escape(str(variant)), own, _look(method_color(method), seen.count(method))
        seen.append(method)


def _look(color: str, position: int) -> _Look:
    return _Look(color, _SYMBOLS[position % len(_SYMBOLS)], _DASHES[position % len(_DASHES)])


def _markers(runs: pd.DataFrame, look: _Look, opacity: float) -> dict[str, Any]:
    symbols = [f"{look.symbol}-open" if at_limit else look.symbol for at_limit in runs.at_limit]
    size = 9 if len(runs) <= 40 else 6
    marker = {"color": look.color, "symbol": symbols, "size": size, "opacity": opacity}
    marker["line"] = {"width": [2 * at_limit for at_limit in runs.at_limit]}
    return {"mode": "markers", "marker": marker, "text": [escape(name) for name in runs.instance]}


def _log_axis(values: pd.Series) -> dict[str, Any]:
    """Whole numbers at 1, 2 and 5 or at the powers of ten, in place of Plotly's bare digits."""
    low, high = math.log10(values.min()) - 0.15, math.log10(values.max()) + 0.15
    leads = (1, 2, 5) if high - low < 2.2 else (1,)
    ticks = [lead * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for lead in leads]
    labels = [_plain(tick) for tick in ticks]
    return {"type": "log", "range": [low, high], "tickvals": ticks, "ticktext": labels, "showgrid": True}


def _plain(number: float) -> str:
    return f"{number:,.0f}" if number >= 1 else np.format_float_positional(number, 1, fractional=False)
