"""Checking a plan that the visitor edited by hand."""

import sys

import streamlit as st

from mkps.analysis.replan import replan
from mkps.dashboard.components.asking import ask_on_click, is_quick, use_result
from mkps.dashboard.components.downloads import result_downloads
from mkps.dashboard.components.escaping import plain, plain_lines
from mkps.dashboard.components.findings import show_findings, show_problems
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.components.replanning import show_replanned
from mkps.dashboard.components.side_by_side import show_differences, show_loads
from mkps.dashboard.components.widgets import plan_metrics
from mkps.dashboard.runtime.pool import call_in_worker
from mkps.dashboard.runtime.session import remember
from mkps.dashboard.scenarios.view import save_button
from mkps.errors import InputError
from mkps.io.read.plan import PlanCheck, check_plan
from mkps.io.read.sources import SUFFIXES, Upload
from mkps.model.result import Result
from mkps.wording.words import words_of

_NAMES = ("The plan in use", "Your plan")


def show_plan_check(result: Result) -> None:
    instance = result.plan.instance
    places = "machine and period columns" if instance.machines and instance.periods else "a knapsack column"
    st.caption(
        "Download the plan, change it in a spreadsheet, and bring it back to see whether it still fits and "
        f"what it is worth. Any table with an order column and {words_of(instance).say(places)} will do."
    )
    file = st.file_uploader("Your plan", type=SUFFIXES, key="edited-plan")
    if file is None:
        return
    try:
        check = remember(
            "check",
            lambda *_: call_in_worker(check_plan, instance, Upload(file.name, file.getvalue())),
            instance,
            sys.intern(file.file_id),  # the same object on every run
        )
    except InputError as error:
        show_problems(error, "This plan could not be read.")
        return
    if (edited := remember("edited", PlanCheck.result, check, result)) is None:
        faults = plain_lines("\n".join(map(for_page, check.broken)))
        st.error(f"**This plan does not work.**  \n{faults}", icon=":material/error:")
        show_findings("Assumed while reading", check.notices)
        _offer_repair(check, result)
        return
    st.success(f"**This plan fits.** {plain(check.shortfall(result))}", icon=":material/check_circle:")
    show_findings("Assumed while reading", check.notices)
    if edited.plan == result.plan:
        st.caption("It is the plan in use.")
        return
    plan_metrics(edited.plan, against=result.plan)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Use this plan", type="primary", icon=":material/check:", on_click=use_result, args=[edited]
        )
        result_downloads(edited, f"{instance.name}-edited", "edited")
        save_button(edited, "edited")
    show_loads(dict(zip(_NAMES, (result.plan, edited.plan), strict=True)), "checked")
    show_differences(result.plan, edited.plan, _NAMES)


def _offer_repair(check: PlanCheck, result: Result) -> None:
    st.markdown(
        "A repair keeps as many of your orders in place as can stay, and fills the room that is left."
    )
    quick = is_quick(result, 4)
    if answer := ask_on_click("repair", replan, check.rows, label="Repair this plan", unasked=quick):
        show_replanned(answer, "repair", "Your plan")
