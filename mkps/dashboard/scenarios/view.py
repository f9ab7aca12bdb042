"""Saving scenarios, and the list of those saved."""

import streamlit as st

from mkps.charts.numbers import counted, percent
from mkps.dashboard.components.downloads import data_downloads, plan_downloads
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.widgets import size_of
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.workspace import LONGEST_NAME
from mkps.errors import InputError
from mkps.methods.registry import method_name
from mkps.model.result import Result
from mkps.wording.goal_words import goal_words


def save_form(result: Result) -> None:
    with (
        st.form("save-scenario", border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        name = st.text_input(
            "Name for the current data and plan",
            max_chars=LONGEST_NAME,
            placeholder="Week 12, with overtime",
            width=360,
        )
        pressed = st.form_submit_button("Save scenario", type="primary", icon=":material/bookmark_add:")
    if pressed:
        try:
            workspace().save_scenario(name, result)
            st.toast(f"Saved **{plain(name)}** under Scenarios.", icon=":material/check:")
        except InputError as error:
            show_error(error)


def show_scenario(name: str, result: Result) -> None:
    """One saved scenario, with what can be done to it."""
    space, plan = workspace(), result.plan
    key = name.encode().hex()
    proof = "proved optimal" if result.status == "optimal" else f"within {percent(result.gap)} of the best"
    goal = goal_words(plan.instance)
    ignored = f" :orange[{counted(len(result.warnings), 'warning')}.]" * bool(result.warnings)
    is_open = space.result is not None and space.result.plan == plan
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{plain(name)}** · {goal.noun} {goal.level(result.objective)}{' :blue-badge[current]' * is_open}  \n"
            f":small[{size_of(plan.instance)}. Plan by {method_name(result.method)}, {proof}.{ignored}]",
            width="stretch",
        )
        st.button(
            "Open",
            key=f"open-{key}",
            help="Make this the current data and plan. Undo, on the Data page, brings back the present data.",
            on_click=space.open_scenario,
            args=[name],
        )
        with st.popover("Download", key=f"download-{key}"):
            st.caption("The plan")
            with st.container(horizontal=True):
                plan_downloads(result, name, key)
            st.caption("Its data and rules")
            with st.container(horizontal=True):
                data_downloads(plan.instance, name, key)
        with st.popover("Delete", key=f"ask-delete-{key}"):
            st.markdown(f"Delete **{plain(name)}**? This cannot be undone.")
            st.button("Yes, delete it", key=f"delete-{key}", on_click=space.delete_scenario, args=[name])
