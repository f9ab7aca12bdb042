"""The questions that follow a plan, each answered by solving again."""

import streamlit as st

from mkps.dashboard.components.solving import require_result
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.what_if.baseline import show_baseline
from mkps.dashboard.what_if.capacity import show_capacity_values
from mkps.dashboard.what_if.changes import show_changes
from mkps.dashboard.what_if.setups import show_setup_values
from mkps.dashboard.what_if.splitting import show_splitting
from mkps.dashboard.what_if.why_not import show_why_not

QUESTIONS = {
    "Why not this order?": show_why_not,
    "Try a change": show_changes,
    "More capacity": show_capacity_values,
    "Shorter setups": show_setup_values,
    "More places": show_splitting,
}

workspace()
st.title("What if")
st.caption("Each answer starts from your plan. Your data stays as it is until you use a new plan.")
result = require_result()
show_baseline(result)
for tab, show in zip(
    st.tabs(list(QUESTIONS), key="question", on_change="rerun"), QUESTIONS.values(), strict=True
):
    if tab.open:
        with tab:
            show(result)
