"""The parts of the Plan page."""

import sys
from collections.abc import Callable

import pandas as pd
import streamlit as st

from mkps.charts.numbers import amount, percent
from mkps.charts.plan import plan_sections
from mkps.dashboard.components.escaping import plain, plain_lines
from mkps.dashboard.components.findings import show_findings, show_problems
from mkps.dashboard.components.side_by_side import show_differences, show_loads
from mkps.dashboard.components.widgets import plan_metrics, show_section, show_table
from mkps.dashboard.runtime.session import remember
from mkps.dashboard.runtime.workspace import Workspace
from mkps.errors import InputError
from mkps.io.read.plan import check_plan
from mkps.io.read.sources import SUFFIXES, Upload
from mkps.plan import Plan
from mkps.result import Result


def show_question(space: Workspace) -> None:
    """Before there is a plan: what is to be decided."""
    instance = space.instance
    demand, capacity = float(instance.weight.sum()), float(instance.capacity.sum())
    lead = "This data has no plan yet" if space.has_solved else "Ready to plan"
    st.info(
        f"{lead}: press **Solve**. The data is **{plain(instance.name) or 'your own'}**.",
        icon=":material/info:",
    )
    with st.container(horizontal=True):
        st.metric("Orders", f"{len(instance.orders):,}", border=True)
        st.metric("Families", f"{len(instance.families):,}", border=True)
        st.metric("Knapsacks", f"{len(instance.knapsacks):,}", border=True)
        st.metric(
            "Demand",
            f"{percent(demand / capacity)} of capacity" if capacity else "no capacity",
            help=f"The orders weigh {amount(demand)} before setups, and the capacity is {amount(capacity)}.",
            border=True,
        )
    st.markdown(
        "- A **knapsack** is a line, machine or period with a limited capacity.\n"
        "- An **order** takes some of that capacity (its *weight*, such as hours) and earns a profit.\n"
        "- A **family** is a group of orders that share a setup. The setup costs money and capacity, "
        "and a family runs in one knapsack at most."
    )
    st.page_link("pages/data.py", label="See this data, or bring your own", icon=":material/arrow_forward:")


def show_charts(plan: Plan) -> None:
    for title, explanation, chart in plan_sections(plan.instance):
        show_section(title, explanation, remember(title, chart, plan))


def show_plan_table(plan: Plan, columns_of: Callable[[Plan], dict], if_empty: str = "") -> None:
    table = remember(columns_of.__name__, lambda subject: pd.DataFrame(columns_of(subject)), plan)
    if table.empty:
        st.markdown(if_empty)
    else:
        share = st.column_config.ProgressColumn("Utilisation", format="percent", min_value=0, max_value=1)
        show_table(table, column_config={"utilisation": share})


def show_plan_check(result: Result) -> None:
    st.caption(
        "Download the plan, change it in a spreadsheet, and bring it back to see whether it still fits and "
        "what it earns. Any table with an order column and a knapsack column will do."
    )
    file = st.file_uploader("Your plan", type=SUFFIXES, key="edited-plan")
    if file is None:
        return
    try:
        check = remember(
            "check",
            lambda instance, _: check_plan(instance, Upload(file.name, file.getvalue())),
            result.plan.instance,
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
