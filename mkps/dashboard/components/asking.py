"""Running an analysis of the workspace's data: at once if it is quick, and otherwise at a click."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from mkps.charts.numbers import duration
from mkps.dashboard.components.settings_form import time_limit_input
from mkps.dashboard.components.tasks import Answer, Task, run
from mkps.dashboard.runtime.session import workspace
from mkps.result import Result
from mkps.settings import Settings

_UNASKED_SECONDS = 3  # an answer expected sooner than this is worked out without a click
_TIME_LIMIT = "analysis-time-limit"


def offer_time_limit(label: str = "Time limit") -> None:
    """One time limit for all the answers. A page calls this before ``ask``."""
    with st.popover(label, icon=":material/timer:", help=None if label else "Time limit"):
        st.session_state[_TIME_LIMIT] = time_limit_input("analysis", Settings(), "Seconds for each answer")


def ask(slot: str, analysis: Callable[..., Answer], *args: Any, solves: int, label: str) -> Answer | None:
    """The answer, which takes about so many solves, or None until it comes. ``label`` is the button's."""
    space, time_limit = workspace(), st.session_state[_TIME_LIMIT]
    best = _baseline(space.result)
    start = best is not None and best.status == "optimal" and best.seconds * solves <= _UNASKED_SECONDS
    task = Task(analysis, space.instance, *args, best=best, time_limit=time_limit)
    offer = st.empty()
    if not start and space.job_for(slot, task.key) is None:
        with offer.container(horizontal=True, vertical_alignment="center"):
            start = st.button(label, key=f"{slot}-start", type="primary", icon=":material/play_arrow:")
            last = f" One solve of your data took {duration(best.seconds)}." if best else ""
            st.caption(f"This may run for up to {duration(time_limit)}, and you can stop it.{last}")
        if start:
            offer.empty()
    return run(slot, task, label="Solving again", start=start, timeout=2 * time_limit + 60)


def _baseline(result: Result | None) -> Result | None:
    """A heuristic's plan would blur every answer, so the analysis then finds the best plan itself."""
    return result if result and (result.status == "optimal" or result.method == "exact") else None
