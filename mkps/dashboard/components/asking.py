"""Running an analysis of the workspace's data: at once if it is quick, and otherwise at a click."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from mkps.dashboard.components.settings_form import time_limit_input
from mkps.dashboard.components.tasks import Answer, Task, run
from mkps.dashboard.runtime.session import is_up_to_date, workspace
from mkps.methods.settings import Settings
from mkps.model.result import Result
from mkps.wording.numbers import duration

_UNASKED_SECONDS = 3  # an answer expected sooner than this is worked out without a click
_TIME_LIMIT = "analysis-time-limit"


def offer_time_limit(label: str = "Time limit") -> None:
    """One time limit for all the answers. A page calls this before ``ask``."""
    with st.popover(label, icon=":material/timer:", help=None if label else "Time limit"):
        st.session_state[_TIME_LIMIT] = time_limit_input("analysis", Settings(), "Seconds for each answer")


def ask(
    slot: str, analysis: Callable[..., Answer], *args: Any, solves: int, label: str, **options: Any
) -> Answer | None:
    """The answer, which takes about so many solves, or None until it comes. ``label`` is the button's.

    Unless ``options`` name a ``best``, the analysis is measured against the best plan and not a heuristic's.
    """
    result = workspace().result
    exact = result if result and (result.status == "optimal" or result.method == "exact") else None
    options = {"best": exact} | options
    return ask_on_click(slot, analysis, *args, label=label, unasked=is_quick(exact, solves), **options)


def ask_on_click(
    slot: str, analysis: Callable[..., Answer], *args: Any, label: str, unasked: bool, **options: Any
) -> Answer | None:
    """``analysis(instance, *args, **options)``, started by a button unless it is ``unasked``."""
    space, time_limit = workspace(), st.session_state.get(_TIME_LIMIT, Settings.time_limit)
    task = Task(analysis, space.instance, *args, time_limit=time_limit, **options)
    start, offer = unasked, st.empty()
    if not start and space.job_for(slot, task.key) is None:
        with offer.container(horizontal=True, vertical_alignment="center"):
            start = st.button(label, key=f"{slot}-start", type="primary", icon=":material/play_arrow:")
            st.caption(f"This may run for up to {duration(time_limit)}, and you can stop it.")
        if start:
            offer.empty()
    return run(slot, task, label="Solving again", start=start, timeout=2 * time_limit + 60)


def is_quick(result: Result | None, solves: int) -> bool:
    """Whether so many solves like this one are worth starting without a click."""
    return result is not None and result.status == "optimal" and result.seconds * solves <= _UNASKED_SECONDS


def use_result(result: Result) -> None:
    """Make an answer's plan the current one, and its instance the workspace's data."""
    if not is_up_to_date():
        return
    space = workspace()
    space.set_instance(result.plan.instance)
    space.add_result(result)
    st.toast("This is now your plan.", icon=":material/check:")
