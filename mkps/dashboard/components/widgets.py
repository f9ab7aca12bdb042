"""The ways of showing a plan that several pages share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mkps.charts.numbers import amount, counted, duration, percent
from mkps.charts.theme import method_name
from mkps.instance import Instance
from mkps.plan import Plan
from mkps.result import Result

_CHART_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]}
_SENT_WHOLE = 5_000  # longer tables are sent as they are scrolled


def show_chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config=_CHART_CONFIG)


def show_section(title: str, explanation: str, figure: go.Figure) -> None:
    """A chart under its heading and a line on how to read it."""
    with st.container(gap=None):
        st.subheader(title, anchor=False)
        st.caption(explanation)
        show_chart(figure, title)


def show_table(table: pd.DataFrame, **options: Any) -> None:
    options["column_config"] = headings(table) | options.get("column_config", {})
    st.dataframe(table, hide_index=True, placeholder="", lazy=len(table) > _SENT_WHOLE, **options)


def headings(table: pd.DataFrame, *, editable: bool = False) -> dict[str, Any]:
    """Column settings that turn ``setup_cost Line A`` into "Setup cost Line A", and line decimals up."""
    settings = {}
    for name in map(str, table.columns):
        ours, space, theirs = name.partition(" ")
        label = ours[:1].upper() + ours[1:].replace("_", " ") + space + theirs
        if table[name].dtype.kind in "iuf":
            places = _decimals(table[name])
            # Without a format a cell shows up to four decimals, so whatever is typed next shows too.
            digits = None if editable and places <= 4 else f"%,.{places}f"
            settings[name] = st.column_config.NumberColumn(label, format=digits)
        else:
            settings[name] = st.column_config.Column(label)
    return settings


def _decimals(column: pd.Series) -> int:
    values = column.dropna().to_numpy(float)
    exact = (
        places for places in (0, 2, 3, 4, 5) if np.allclose(values, values.round(places), rtol=0, atol=1e-7)
    )
    return next(exact, 6)


def size_of(instance: Instance) -> str:
    parts = [
        counted(len(instance.orders), "order"),
        counted(len(instance.families), "family", "families"),
        counted(len(instance.knapsacks), "knapsack"),
    ]
    return ", ".join(parts + [counted(len(instance.rules), "rule")] * bool(instance.rules))


def _utilisation(plan: Plan) -> float:
    return sum(plan.loads) / (float(plan.instance.capacity.sum()) or 1)


def plan_metrics(plan: Plan, *, against: Plan | None = None) -> None:
    """The four headline figures, with their change from the plan ``against``."""

    def change(figure: Callable[[Plan], float], unit: str = "", color: str = "normal") -> dict[str, Any]:
        if against is None:
            return {}
        if step := figure(plan) - figure(against):
            return {"delta": amount(step, signed=True) + unit, "delta_color": color}
        return {"delta": "no change", "delta_color": "off", "delta_arrow": "off"}

    with st.container(horizontal=True):
        st.metric(
            "Profit",
            amount(plan.profit),
            **change(lambda of: of.profit),
            help="What the accepted orders earn, less the setup costs.",
            border=True,
        )
        st.metric(
            "Setup cost paid",
            amount(plan.setup_cost),
            **change(lambda of: of.setup_cost, color="inverse"),
            help="Paid once for each family that runs.",
            border=True,
        )
        st.metric(
            "Orders accepted", f"{len(plan):,} of {len(plan.instance.orders):,}", **change(len), border=True
        )
        st.metric(
            "Utilisation",
            percent(_utilisation(plan)),
            **change(lambda of: round(100 * _utilisation(of), 1), " points", "off"),
            help="The share of all capacity that orders and setups take.",
            border=True,
        )


def show_verdict(result: Result) -> None:
    words = f"{result.verdict()} ({method_name(result.method)}, {duration(result.seconds)})"
    if result.status == "optimal":
        st.success(words, icon=":material/verified:")
    else:
        st.info(words, icon=":material/straighten:")
