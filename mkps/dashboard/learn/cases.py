"""The case that a part of the lesson works on: a sample, or the visitor's own data."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mkps.dashboard.components.asking import ask, offer_time_limit
from mkps.dashboard.components.tasks import Answer, Task, run
from mkps.dashboard.learn.controls import OWN, in_link
from mkps.dashboard.learn.display import show_data
from mkps.dashboard.runtime.session import workspace
from mkps.io.samples import SAMPLES, load_sample
from mkps.model.instance import Instance
from mkps.wording.words import capitalized


def pick_case(key: str, tools: DeltaGenerator, *cases: str) -> tuple[str, Instance]:
    """The case and its instance. Among the page's ``tools`` go a sample's numbers, or the time limit for own data."""
    case = st.selectbox(
        "Case",
        cases,
        label_visibility="collapsed",
        **in_link(f"{key}-case", _title),
    )
    instance = workspace().instance if case == OWN else load_sample(case)
    with tools:
        if case == OWN:
            offer_time_limit(label="")
        else:
            show_data(instance)
    return case, instance


def _title(case: str) -> str:
    return "Your data" if case == OWN else capitalized(SAMPLES[case].title.removeprefix("EHM's "))


def work_out(
    slot: str,
    case: str,
    analysis: Callable[..., Answer],
    instance: Instance,
    *args: Any,
    solves: int,
    label: str,
) -> Answer | None:
    """The analysis's answer, or None until it comes: at once for a sample, and perhaps at a click for own data."""
    if case == OWN:
        return ask(f"own-{slot}", analysis, *args, solves=solves, label=label)
    return quickly(slot, analysis, instance, *args)


def quickly(slot: str, function: Callable[..., Answer], *args: Any) -> Answer | None:
    return run(slot, Task(function, *args, time_limit=10), label="Solving", quick=True, wait=2, timeout=60)
