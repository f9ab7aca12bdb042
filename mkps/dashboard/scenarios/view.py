"""Saving scenarios, and the list of those saved."""

import streamlit as st

from mkps.charts.numbers import counted, percent
from mkps.dashboard.components.downloads import data_downloads, plan_downloads
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.widgets import size_of
from mkps.dashboard.runtime.session import is_up_to_date, workspace
from mkps.dashboard.runtime.state import SavedRun
from mkps.dashboard.runtime.workspace import LONGEST_NAME
from mkps.errors import InputError
from mkps.methods.registry import method_name
from mkps.model.result import Result
from mkps.wording.goal_words import goal_words


def save_form(result: Result, key: str = "current", *, primary: bool = True) -> None:
    """Keep this plan and its data under a name. The data in use stays as it is."""
    key = f"save-scenario-{key}"
    with st.form(key, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Scenario name",
            max_chars=LONGEST_NAME,
            placeholder="Week 12, with overtime",
            key=f"{key}-name",
            width=360,
        )
        st.form_submit_button(
            "Save scenario",
            type="primary" if primary else "secondary",
            icon=":material/bookmark_add:",
            help="Keeps this plan with its data. The data in use stays as it is.",
            on_click=_save,
            args=[result, key],
        )
    if error := st.session_state.pop(f"{key}-error", None):
        show_error(error)


def _save(result: Result, key: str) -> None:
    """A callback, so that it saves the plan that this tab was showing."""
    space, name = workspace(), st.session_state[f"{key}-name"]
    if not is_up_to_date():
        return
    try:
        space.save_scenario(name, result)
    except InputError as error:
        st.session_state[f"{key}-error"] = error
        return
    st.session_state[f"{key}-name"] = ""
    if space.not_saved:
        st.toast(f"**{plain(name)}** is under Scenarios, but not saved yet.", icon=":material/cloud_off:")
    else:
        st.toast(f"Saved **{plain(name)}** under Scenarios.", icon=":material/check:")


def _open(name: str, run: SavedRun) -> None:
    if is_up_to_date() and _is_as_shown(name, run):
        workspace().open_scenario(name)


def _delete(name: str, run: SavedRun) -> None:
    workspace().catch_up()
    if _is_as_shown(name, run):
        workspace().delete_scenario(name)


def _is_as_shown(name: str, run: SavedRun) -> bool:
    if (now := workspace().scenarios.get(name)) and now.key == run.key:
        return True
    st.toast(f"That was not done, because another tab has {'replaced' if now else 'deleted'} {plain(name)}.")
    return False


def show_scenario(name: str, run: SavedRun) -> None:
    """One saved scenario, with what can be done to it."""
    space, result, plan = workspace(), run.result, run.result.plan
    key = f"{name.encode().hex()}-{run.key}"
    proof = "proved optimal" if result.status == "optimal" else f"within {percent(result.gap)} of the best"
    goal = goal_words(plan.instance)
    ignored = f" :orange[{counted(len(result.warnings), 'warning')}.]" if result.warnings else ""
    is_open = space.result is not None and space.result.plan == plan
    badge = " :blue-badge[current]" if is_open else ""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{plain(name)}** · {goal.noun} {goal.level(result.objective)}{badge}  \n"
            f":small[{size_of(plan.instance)}. Plan by {method_name(result.method)}, {proof}.{ignored}]",
            width="stretch",
        )
        st.button(
            "Open",
            key=f"open-{key}",
            help="Make this the current data and plan. Undo, on the Data page, brings back the present data.",
            on_click=_open,
            args=[name, run],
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
            st.button("Yes, delete it", key=f"delete-{key}", on_click=_delete, args=[name, run])
