"""Charts and tables for a lecture room."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_chart, show_table
from mkps.instance import Instance

_PROJECTED = 15  # a font size that the back row can read
_MOST_STATIC_ROWS = 12


def project(figure: go.Figure, key: str) -> None:
    """Show a chart with lettering large enough for a lecture."""
    font = {"size": _PROJECTED}
    figure.update_layout(font=font)
    figure.update_xaxes(tickfont=font, title_font=font).update_yaxes(tickfont=font, title_font=font)
    show_chart(figure, key)


def project_table(table: pd.DataFrame) -> None:
    """A static table wraps its cells, but reads them as Markdown and does not scroll."""
    if len(table) > _MOST_STATIC_ROWS:
        show_table(table)
    else:
        st.table(table.map(lambda cell: plain(str(cell))), hide_index=True)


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
