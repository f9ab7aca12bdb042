"""Running an analysis from a page, and putting its answer into words."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from mkps.amounts import Floats
from mkps.analysis.budget import TIME_LIMIT
from mkps.analysis.estimate import Estimate
from mkps.charts.numbers import amount, duration
from mkps.dashboard.jobs import Task, run
from mkps.dashboard.session import workspace
from mkps.dashboard.settings_form import time_limit_input
from mkps.dashboard.text import plain
from mkps.instance import Instance
from mkps.result import Result
from mkps.settings import Settings

Answer = TypeVar("Answer")
_UNASKED_SECONDS = 3  # an answer expected sooner than this is worked out without a click
_MOST_NAMED = 4
_OVERRUN_SHARE, _OVERRUN_SECONDS = 1.2, 60


def ask(
    slot: str, analysis: Callable[..., Answer], instance: Instance, *args: Any, solves: int, label: str
) -> Answer | None:
    """The answer about the workspace's data, which takes about so many solves, or None while there is none.

    Slow ones wait for a button, which has the ``label`` and stands beside a choice of time limit.
    """
    best = workspace().result
    proved = best is not None and best.status == "optimal"
    expected = best.seconds * solves if best and proved else None
    start, time_limit = True, TIME_LIMIT
    if expected is None or expected > _UNASKED_SECONDS:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            time_limit = time_limit_input(slot, Settings(), "Time limit in all (seconds)")
            start = st.button(label, key=f"{slot}-start", type="primary", icon=":material/play_arrow:")
            if best:
                st.caption(f"One solve of your data took {duration(best.seconds)}.")
    task = Task(analysis, instance, *args, best=best if _worth_keeping(best) else None, time_limit=time_limit)
    timeout = time_limit * _OVERRUN_SHARE + _OVERRUN_SECONDS
    return run(slot, task, label="Solving again", start=start, timeout=timeout)


def show_certainty(estimate: Estimate, subject: str) -> None:
    if estimate.proved:
        _show_proved()
    else:
        show_unproved(
            f"The true {subject} is between {amount(float(estimate.low))} and {amount(float(estimate.high))}."
        )


def show_coverage(things: str, tried: int, unproved: int, not_reached: int) -> None:
    """How sure a series of solves is."""
    if not unproved and not not_reached:
        _show_proved()
        return
    gaps = [f"{not_reached:,} not tried"] * bool(not_reached) + [f"{unproved:,} without a proof"] * bool(
        unproved
    )
    show_unproved(f"The solves ended with {' and '.join(gaps)}, of {tried + not_reached:,} {things}.")


def _show_proved() -> None:
    st.caption(":material/verified: Proved: each plan behind this answer is the best there is.")


def show_unproved(detail: str) -> None:
    st.warning(f"**Not proved.** {detail} A longer time limit may settle it.", icon=":material/straighten:")


def listed(names: Sequence[str]) -> str:
    """A user's names as Markdown: "A, B and C", with a count for the end of a long list."""
    shown = [plain(name) for name in names[:_MOST_NAMED]]
    shown += [f"{len(names) - _MOST_NAMED:,} more"] * (len(names) > _MOST_NAMED)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def span(values: Floats) -> str:
    """An amount that may differ by knapsack: one number, or its range. NaN stands for "cannot go there"."""
    known = values[~np.isnan(values)]
    return " to ".join(dict.fromkeys(map(amount, (known.min(), known.max())))) if len(known) else "nothing"


def _worth_keeping(result: Result | None) -> bool:
    """A heuristic's plan would blur every answer, so the analysis then finds the best plan itself."""
    return result is not None and (result.status == "optimal" or result.method == "exact")
