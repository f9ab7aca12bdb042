"""The order that is picked on the chart or in a list, which opens the Move tab."""

import streamlit as st

from mkps.scheduling.restrictions import OrderKey
from mkps.scheduling.schedule import Schedule, ScheduledOrder
from mkps.scheduling.shop import Shop

PICKED, TAB = "schedule-picked", "schedule-tab"


def key_of(shop: Shop, position: int) -> OrderKey:
    return shop.families[position], shop.book.orders[position].name


def row_of(schedule: Schedule, position: int | None) -> ScheduledOrder | None:
    return next((row for row in schedule if row.position == position), None)


def pick(shop: Shop, position: int) -> None:
    """For a callback."""
    st.session_state.update({PICKED: key_of(shop, position), TAB: "Move"})


def picked_position(shop: Shop) -> int | None:
    order = st.session_state.get(PICKED)
    return shop.position_of(*order) if order else None
