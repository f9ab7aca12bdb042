"""The case that a part of the lesson works on: a sample, or the visitor's own data."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mkps.dashboard.asking import Answer, ask
from mkps.dashboard.jobs import Task, run
from mkps.dashboard.session import workspace
from mkps.dashboard.widgets import show_chart, show_table
from mkps.instance import Instance
from mkps.io.samples import SAMPLES, load_sample

OWN = "own"
_PROJECTED = 15  # a font size that the back row can read


def pick_case(key: str, *cases: str) -> tuple[str, Instance]:
    case = st.segmented_control(
        "Case",
        cases,
        default=cases[0],
        required=True,
        format_func=lambda case: "Your data" if case == OWN else SAMPLES[case].title,
        key=f"{key}-case",
        wrap=True,
        persist_state="session",
    )
    return case, workspace().instance if case == OWN else load_sample(case)


def work_out(
    slot: str,
    case: str,
    analysis: Callable[..., Answer],
    instance: Instance,
    *args: Any,
    solves: int,
    label: str,
) -> Answer | None:
    """A sample is answered at once. The visitor's own data may be large enough to need a button."""
    if case == OWN:
        return ask(f"own-{slot}", analysis, instance, *args, solves=solves, label=label)
    return quickly(slot, analysis, instance, *args)


def quickly(slot: str, function: Callable[..., Answer], *args: Any) -> Answer | None:
    return run(slot, Task(function, *args, time_limit=10), label="Solving", quick=True, wait=2, timeout=60)


def project(figure: go.Figure, key: str) -> None:
    """Show a chart with lettering large enough for a lecture."""
    font = {"size": _PROJECTED}
    figure.update_layout(font=font)
    figure.update_xaxes(tickfont=font, title_font=font).update_yaxes(tickfont=font, title_font=font)
    show_chart(figure, key)


def show_data(instance: Instance) -> None:
    """All of a small case's numbers, folded away."""

    def by_knapsack(what: str, table: np.ndarray) -> dict[str, np.ndarray]:
        if (table == table[:, :1]).all():
            return {what: table[:, 0]}
        return {f"{what} in {name}": column for name, column in zip(instance.knapsacks, table.T, strict=True)}

    orders = {
        "Order": instance.orders,
        "Family": [instance.families[i] for i in instance.family_of],
        "Weight": instance.weight,
    }
    families = {"Family": instance.families, "Setup weight": instance.setup_weight}
    with st.expander("The numbers of this case"):
        left, right = st.columns(2)
        with left:
            show_table(pd.DataFrame(orders | by_knapsack("Profit", instance.profit)))
        with right:
            show_table(pd.DataFrame(families | by_knapsack("Setup cost", instance.setup_cost)))
            show_table(pd.DataFrame({"Knapsack": instance.knapsacks, "Capacity": instance.capacity}))
