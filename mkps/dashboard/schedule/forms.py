"""What the forms of the Schedule page share: the question that was asked, and a box for a time."""

from datetime import datetime
from typing import Any

import streamlit as st

from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import kept


def question(saved: SavedSchedule, name: str, asked: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
    """What was last ``asked`` in a form. It lapses when the schedule changes."""
    if asked:
        st.session_state[f"schedule-{name}-asked"] = saved.key, asked
    key, last = st.session_state.get(f"schedule-{name}-asked", ("", None))
    return last if key == saved.key else None


def forget_question(name: str) -> None:
    st.session_state.pop(f"schedule-{name}-asked", None)


def time_input(label: str, default: datetime, key: str, **more: Any) -> datetime:
    typed = st.datetime_input(
        label, default, format="YYYY-MM-DD", width=220, **kept(f"{key}-{default}"), **more
    )
    return typed or default
