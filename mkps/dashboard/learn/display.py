"""Charts and tables for a lecture room."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_chart, show_table
from mkps.model.instance import Instance

_PROJECTED = 15  # a font size that the back row can read
_MOST_SQUEEZE = 1.7  # a chart that is so much taller than its place scrolls there
_LONGEST_STATIC_CELL = 70
_ROW_HEIGHT = 40


def project(figure: go.Figure, key: str, height: int) -> None:
    """Show a chart with lettering large enough for a lecture, in no more than ``height`` pixels."""
    font = {"size": _PROJECTED}
    figure.update_layout(font=font)
    figure.update_xaxes(tickfont=font, title_font=font).update_yaxes(tickfont=font, title_font=font)
    if figure.layout.height <= _MOST_SQUEEZE * height:
        show_chart(figure.update_layout(height=min(figure.layout.height, height)), key)
    else:
        with st.container(height=height, border=False):
            show_chart(figure, key)


def project_table(table: pd.DataFrame, height: int) -> None:
    """Show a table in no more than ``height`` pixels. A static one reads better, but cannot scroll."""
    text = table.astype(str)
    if (len(table) + 1) * _ROW_HEIGHT > height or text.map(len).to_numpy().max() > _LONGEST_STATIC_CELL:
        show_table(table, height=min(height, (len(table) + 1) * 35 + 3))
    else:
        st.table(text.map(plain), hide_index=True)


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
    with st.popover("", icon=":material/table:", help="The numbers of this case"), st.container(width=620):
        of_orders, of_the_rest = st.tabs(["Orders", "Families and knapsacks"])
        with of_orders:
            show_table(pd.DataFrame(orders | by_knapsack("Profit", instance.profit)))
        with of_the_rest:
            show_table(pd.DataFrame(families | by_knapsack("Setup cost", instance.setup_cost)))
            show_table(pd.DataFrame({"Knapsack": instance.knapsacks, "Capacity": instance.capacity}))
