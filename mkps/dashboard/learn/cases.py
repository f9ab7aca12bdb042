"""The case that a part of the lesson works on: a sample, or the visitor's own data."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from mkps.dashboard.components.asking import ask, offer_time_limit
from mkps.dashboard.components.tasks import Answer, Task, run
from mkps.dashboard.runtime.session import workspace
from mkps.instance import Instance
from mkps.io.samples import SAMPLES, load_sample

OWN = "own"


def pick_case(key: str, *cases: str) -> tuple[str, Instance]:
    with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        case = st.segmented_control(
            "Case",
            cases,
            default=cases[0],
            required=True,
            format_func=lambda case: "Your data" if case == OWN else SAMPLES[case].title,
            key=f"{key}-case",
            wrap=True,
            persist_state="session",
        )
        if case == OWN:
            offer_time_limit()
    return case, workspace().instance if case == OWN else load_sample(case)


def work_out(
    slot: str,
    case: str,
    analysis: Callable[..., Answer],
    instance: Instance,
    *args: Any,
    solves: int,
    label: str,
) -> Answer | None:
    """A sample is answered at once. The visitor's own data may be large enough to need a button."""
    if case == OWN:
        return ask(f"own-{slot}", analysis, *args, solves=solves, label=label)
    return quickly(slot, analysis, instance, *args)


def quickly(slot: str, function: Callable[..., Answer], *args: Any) -> Answer | None:
    return run(slot, Task(function, *args, time_limit=10), label="Solving", quick=True, wait=2, timeout=60)
