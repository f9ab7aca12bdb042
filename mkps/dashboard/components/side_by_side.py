"""Plans next to each other: their loads, and what differs between them."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from mkps.analysis.difference import FamilyChange, difference
from mkps.charts.numbers import amount, counted
from mkps.charts.plan import load_chart
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_chart, show_table
from mkps.dashboard.runtime.session import remember
from mkps.plan import Plan


def show_loads(plans: Mapping[str, Plan], key: str) -> None:
    """Load charts two to a row and on one scale, each under its name."""
    named = list(plans.items())
    widest = max(float(plan.instance.capacity.max()) for plan in plans.values()) or 1
    for first in range(0, len(named), 2):
        for offset, column in enumerate(st.columns(2)[: len(named) - first]):
            name, plan = named[first + offset]
            with column:
                st.markdown(f"**{plain(name)}** · profit {amount(plan.profit)}")
                show_chart(load_chart(plan).update_xaxes(range=[0, widest]), f"{key}-{first + offset}")


def show_differences(before: Plan, after: Plan, names: tuple[str, str] = ("Before", "After")) -> None:
    change = remember("difference", difference, before, after)
    first, second = (f"**{plain(name)}**" for name in names)
    gain = float(change.profit_change)
    earns = f"{amount(abs(gain))} {'more' if gain > 0 else 'less'} than" if gain else "the same as"
    if change.orders.empty:
        st.markdown(f"{second} earns {earns} {first}. Every order is in the same place in both.")
        return
    counts = {what: change.count(what) for what in ("added", "dropped", "moved")}
    orders_changed = ", ".join(f"{counted(count, 'order')} {what}" for what, count in counts.items() if count)
    st.markdown(f"{second} earns {earns} {first}, with {orders_changed}.")
    families = pd.DataFrame(change.families, columns=list(FamilyChange._fields))
    families = families.fillna({"before": "not set up", "after": "not set up"}).astype(
        {"profit_change": float}
    )
    orders = change.orders.fillna({"before": "rejected", "after": "rejected"})
    headings = {
        "before": st.column_config.TextColumn(names[0]),
        "after": st.column_config.TextColumn(names[1]),
    }
    for tab, table in zip(st.tabs(["By family", "By order"]), (families, orders), strict=True):
        with tab:
            show_table(table, column_config=headings)


def pick_two(names: Sequence[str], key: str) -> tuple[str, str]:
    """Two different names out of at least two."""
    with st.container(horizontal=True):
        first = st.selectbox("First plan", names, key=f"{key}-from", width=300)
        second = st.selectbox(
            "Second plan", [name for name in names if name != first], key=f"{key}-to", width=300
        )
    return first, second
