"""Saving scenarios, and the list of those saved."""

import streamlit as st

from mkps.dashboard.components.downloads import data_downloads, result_downloads
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.widgets import size_of
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import is_up_to_date, workspace
from mkps.dashboard.runtime.state import SavedRun
from mkps.dashboard.runtime.workspace import LONGEST_NAME
from mkps.errors import InputError
from mkps.methods.registry import method_name
from mkps.model.result import Result
from mkps.scheduling.result import ScheduleResult
from mkps.wording.goal_words import goal_words
from mkps.wording.numbers import counted, percent


def save_button(result: Result | SavedSchedule, key: str = "current") -> None:
    with st.popover("Save as scenario", icon=":material/bookmark_add:", key=f"save-{key}"):
        save_form(result, key)


def save_form(result: Result | SavedSchedule, key: str = "current", *, primary: bool = True) -> None:
    """Keep this plan or schedule and its data under a name. The data in use stays as it is."""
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
            help="Keeps it with its data. The data in use stays as it is.",
            on_click=_save,
            args=[result, key],
        )
    if error := st.session_state.pop(f"{key}-error", None):
        show_error(error)


def _save(result: Result | SavedSchedule, key: str) -> None:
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


def _open(name: str, run: SavedRun | SavedSchedule) -> None:
    if is_up_to_date() and _is_as_shown(name, run):
        workspace().open_scenario(name)


def _delete(name: str, run: SavedRun | SavedSchedule) -> None:
    workspace().catch_up()
    if _is_as_shown(name, run):
        workspace().delete_scenario(name)


def _is_as_shown(name: str, run: SavedRun | SavedSchedule) -> bool:
    if (now := workspace().scenarios.get(name)) and now.key == run.key:
        return True
    st.toast(f"That was not done, because another tab has {'replaced' if now else 'deleted'} {plain(name)}.")
    return False


def show_scenario(name: str, run: SavedRun | SavedSchedule) -> None:
    """One saved scenario, with what can be done to it."""
    key, result = f"{name.encode().hex()}-{run.key}", run.result
    figure, about, is_open = _about_plan(run.result) if isinstance(run, SavedRun) else _about_schedule(run)
    ignored = f" :orange[{counted(len(result.warnings), 'warning')}.]" if result and result.warnings else ""
    badge = " :blue-badge[current]" if is_open else ""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{plain(name)}** · {figure}{badge}  \n:small[{size_of(run.instance)}. {about}{ignored}]",
            width="stretch",
        )
        st.button(
            "Open",
            key=f"open-{key}",
            help="Puts it in use with its data. Undo, on the Data page, brings back the present data.",
            on_click=_open,
            args=[name, run],
        )
        with st.popover("Download", key=f"download-{key}"):
            st.caption("The plan" if isinstance(run, SavedRun) else "The schedule")
            with st.container(horizontal=True):
                if result:
                    result_downloads(result, name, key)
            st.caption("Its data and rules")
            with st.container(horizontal=True):
                data_downloads(run.instance, name, key)
        with st.popover("Delete", key=f"ask-delete-{key}"):
            st.markdown(f"Delete **{plain(name)}**? This cannot be undone.")
            st.button("Yes, delete it", key=f"delete-{key}", on_click=_delete, args=[name, run])


def _about_plan(result: Result) -> tuple[str, str, bool]:
    """Its main figure, a sentence on how good it is, and whether it is in use."""
    goal, current = goal_words(result.plan.instance), workspace().result
    return (
        f"{goal.noun} {goal.level(result.objective)}",
        f"Plan by {method_name(result.method)}, {_proof(result)}.",
        current is not None and current.plan == result.plan,
    )


def _about_schedule(saved: SavedSchedule) -> tuple[str, str, bool]:
    if saved.result is None:
        return "a schedule that no longer fits its data", "Open it to carry on from its sequence.", False
    totals = saved.result.schedule.totals
    figure = f"{totals.late:,} late, {totals.rejected:,} left out"
    return figure, f"Schedule, {_proof(saved.result)}.", is_in_use(saved)


def is_in_use(saved: SavedSchedule) -> bool:
    space = workspace()
    current = space.schedule
    return current is not None and saved.is_for(space.instance) and current.earlier == saved.earlier


def _proof(result: Result | ScheduleResult) -> str:
    if result.status == "optimal":
        return "proved optimal"
    if result.gap >= 1:
        return "not proved optimal"
    return f"within {percent(result.gap)} of the best" if result.gap else "as little late as can be"
