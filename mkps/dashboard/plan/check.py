"""Checking a plan that the visitor edited by hand."""

import sys

import streamlit as st

from mkps.dashboard.components.escaping import plain, plain_lines
from mkps.dashboard.components.findings import show_findings, show_problems
from mkps.dashboard.components.side_by_side import show_differences, show_loads
from mkps.dashboard.components.widgets import plan_metrics
from mkps.dashboard.runtime.pool import call_in_worker
from mkps.dashboard.runtime.session import remember
from mkps.errors import InputError
from mkps.io.read.plan import check_plan
from mkps.io.read.sources import SUFFIXES, Upload
from mkps.model.result import Result
from mkps.wording.words import words_of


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
    if check.plan is None:
        st.error(
            "**This plan does not work.**  \n" + plain_lines("\n".join(check.broken)), icon=":material/error:"
        )
    else:
        st.success(f"**This plan fits.** {plain(check.shortfall(result))}", icon=":material/check_circle:")
    show_findings("Assumed while reading", check.notices)
    if check.plan is not None:
        plan_metrics(check.plan, against=result.plan)
        plans = {"The solver's plan": result.plan, "Your plan": check.plan}
        show_loads(plans, "checked")
        show_differences(result.plan, check.plan, ("The solver's plan", "Your plan"))
