"""The three doors of a first visit, each one click from a result."""

import streamlit as st

from mkps.dashboard.components import solving
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.schedule.searching import start_search
from mkps.io.samples import load_sample
from mkps.methods.settings import Settings


def schedule_the_sample() -> None:
    workspace().set_instance(load_sample("coatings"), afresh=True)
    start_search("scheduling")


def _compare_the_hybrids() -> None:
    workspace().set_instance(load_sample("hm-vs-ehm"), afresh=True)
    solving.start_comparison([Settings(method) for method in ("hm", "ehm", "exact")])


_DOORS = (
    (
        "Schedule an order book",
        "view_timeline",
        "What runs when in a paint plant",
        schedule_the_sample,
        "schedule",
    ),
    (
        "Compare HM and EHM",
        "compare_arrows",
        "The paper's methods beside the optimum",
        _compare_the_hybrids,
        "compare",
    ),
    ("Learn the trade-off", "school", "When a setup pays, and when it does not", None, "learn"),
)


def show_doors() -> None:
    for column, (label, icon, about, prepare, page) in zip(st.columns(len(_DOORS)), _DOORS, strict=True):
        with column, st.container(gap="xsmall"):
            pressed = st.button(label, icon=f":material/{icon}:", width="stretch")
            st.caption(about, text_alignment="center")
        if pressed:
            if prepare:
                prepare()
            st.switch_page(page_file(page))
