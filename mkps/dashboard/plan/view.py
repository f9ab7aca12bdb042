"""The Plan page before there is a plan, and while one is being found."""

import streamlit as st

from mkps.dashboard.components import solving
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_warnings
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.session import workspace
from mkps.errors import NoPlanFound
from mkps.model.instance import Instance
from mkps.model.origins import Origins
from mkps.wording.numbers import percent
from mkps.wording.words import words_of

_GOALS = {
    "profit": "Which orders to accept and where to run them, for the most profit after setup costs.",
    "work": "Where to run each order, so that the most work is placed with the least spent on it.",
    "cost": "Where to run each order, so that all are placed at the least cost.",
    "time": "Where to run each order, so that all are placed in the least time.",
}


def goal_caption(instance: Instance) -> str:
    lead = words_of(instance).say("What fits in which period. ") if instance.periods else ""
    return lead + _GOALS[instance.goal.kind]


def show_question() -> None:
    """What is to be decided."""
    space = workspace()
    instance, words = space.instance, words_of(space.instance)
    origins, capacity = Origins(instance), float(instance.capacity.sum())
    demand = float(origins.work.sum())
    lead = "This data has no plan yet" if space.has_solved else "Ready to plan"
    st.info(
        f"{lead}: press **Solve**. The data is **{plain(instance.name) or 'your own'}**.",
        icon=":material/info:",
    )
    show_warnings(instance)
    counts = {"Orders": origins.count, "Families": len(instance.families)}
    if instance.machines and instance.periods:
        counts |= {"Machines": len(set(instance.machines)), "Periods": len(set(instance.periods))}
    else:
        counts["Knapsacks"] = len(instance.knapsacks)
    with st.container(horizontal=True):
        for label, count in counts.items():
            st.metric(words.say(label), f"{count:,}", border=True)
        st.metric(
            "Demand of capacity",
            percent(demand / capacity) if capacity else "no capacity",
            help=f"The orders take {words.weight(demand)} before setups, and the capacity is {words.weight(capacity)}.",
            border=True,
        )
    if instance.book is None and not instance.wording:
        where = (
            "in each knapsack where it runs"
            if instance.splits
            else "and a family runs in one knapsack at most"
        )
        st.markdown(
            "- A **knapsack** is a line, machine or period with a limited capacity.\n"
            "- An **order** takes some of that capacity (its *weight*, such as hours) and earns a profit.\n"
            f"- A **family** is a group of orders that share a setup. The setup costs money and capacity, {where}."
        )
    st.page_link(page_file("data"), label="See this data, or bring your own", icon=":material/arrow_forward:")


def show_ways_out() -> bool:
    """What to do after a solve that could not meet the rules. False if the last solve did not end so."""
    space = workspace()
    job, book = space.jobs.get(solving.PLAN), space.instance.book
    if job is None or not job.error or not (job.rules_clashed or isinstance(job.exception, NoPlanFound)):
        return False
    if job.rules_clashed:
        st.markdown("That is proved, so more time will not help. Demand less, or add capacity.")
    else:
        st.markdown("Nothing is proved: such a plan may still exist.")
    with st.container(horizontal=True, vertical_alignment="center"):
        if book is not None and book.choices.accept_all:
            st.button(
                "Place as much as fits",
                on_click=_solve_without_accept_all,
                help="No longer demands every order, and solves again. The plan lists what stays out, and why.",
            )
        st.page_link(page_file("data"), label="Change the data", icon=":material/arrow_forward:")
    return True


def _solve_without_accept_all() -> None:
    space = workspace()
    space.change_instance(lambda now: now.book.replace(accept_all=False).compile() if now.book else now)
    solving.start_plan(space.settings)
