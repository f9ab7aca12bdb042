"""The head of the Plan and Schedule pages: what each answers, the way to the other, and why their profits differ."""

import streamlit as st

from mkps.analysis.plan_or_schedule import why_profits_differ
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.session import workspace

_LINKS = {"plan": "Plan: what fits in which week", "schedule": "Schedule: what runs when"}


def show_head(title: str, answers: str, other: str) -> None:
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(title, anchor=False, width="stretch")
            st.page_link(page_file(other), label=_LINKS[other], icon=":material/arrow_forward:")
        st.caption(answers)


def explain_profits() -> None:
    """Says nothing unless the data in use has both a plan and a schedule."""
    space = workspace()
    planned, saved = space.result, space.schedule
    scheduled = saved.result if planned and saved and saved.is_for(space.instance) else None
    if planned and scheduled and (why := why_profits_differ(planned.plan, scheduled)):
        st.caption(f":material/compare_arrows: {plain(why)}")
