"""The order that is picked on the chart or in a list, which opens the Move tab."""

import streamlit as st

from mkps.scheduling.restrictions import OrderKey
from mkps.scheduling.shop import Shop

PICKED, TAB = "schedule-picked", "schedule-tab"


def pick(order: OrderKey) -> None:
    """For a callback."""
    st.session_state.update({PICKED: order, TAB: "Move"})


def picked_position(shop: Shop) -> int | None:
    order = st.session_state.get(PICKED)
    return shop.position_of(*order) if order else None
