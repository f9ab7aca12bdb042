"""A lesson on the setup-cost trade-off and the paper's methods. docs/lesson.md goes with it."""

import streamlit as st

from mkps.dashboard.learn.by_hand import show_by_hand
from mkps.dashboard.learn.methods import show_methods
from mkps.dashboard.learn.sweep import show_sweep
from mkps.dashboard.learn.trade_off import show_trade_off
from mkps.dashboard.runtime.session import workspace

PARTS = {
    "The trade-off": show_trade_off,
    "Try it yourself": show_by_hand,
    "The sweep": show_sweep,
    "HM and EHM, step by step": show_methods,
}

workspace()
st.title("Learn")
st.caption("A family's orders run only after its setup, which costs money and capacity. Which setups pay?")
for tab, show in zip(st.tabs(list(PARTS), key="part", on_change="rerun"), PARTS.values(), strict=True):
    if tab.open:
        with tab:
            show()
