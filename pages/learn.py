"""A lesson on the setup-cost trade-off and the paper's methods. docs/lesson.md goes with it.

Each step fits a screen of 1280 x 720, and the page's link holds the part, the step, the case and the sliders.
"""

import streamlit as st

from mkps.dashboard.learn.by_hand import show_by_hand
from mkps.dashboard.learn.controls import begin_link, choose_one, offer_link
from mkps.dashboard.learn.methods import show_methods
from mkps.dashboard.learn.sweep import show_sweep
from mkps.dashboard.learn.trade_off import show_trade_off
from mkps.dashboard.learn.weeks import show_weeks
from mkps.dashboard.runtime.session import workspace

PARTS = {
    "The trade-off": show_trade_off,
    "Try it yourself": show_by_hand,
    "The sweep": show_sweep,
    "Over weeks": show_weeks,
    "HM and EHM": show_methods,
}

workspace()
begin_link()
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Learn", anchor=False, width="content")
    part = choose_one("Part", list(PARTS), key="part")
    tools = st.container(horizontal=True, horizontal_alignment="right", gap="xsmall")
PARTS[part](tools)
with tools:
    offer_link()
