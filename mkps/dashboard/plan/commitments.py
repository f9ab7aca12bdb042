"""The data's frozen periods and promised orders: seeing them, making them from the plan, and lifting them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from mkps.analysis.commitments import committed, lifted, plan_after_lifting
from mkps.analysis.matching import match
from mkps.dashboard.components import solving
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.replanning import commitment_inputs
from mkps.dashboard.components.tasks import Task, run
from mkps.dashboard.runtime.session import is_up_to_date, remember, workspace
from mkps.errors import InputError, listed
from mkps.model.commitment_summary import commitments_of
from mkps.model.commitments import has_commitments
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result

_LIFTED = "plan-before-lifting"
_MOST_OPTIONS = 5_000


def show_commitments() -> None:
    """What every plan must keep, unfolded if the last solve could not."""
    instance, clashed = workspace().instance, solving.rules_clashed()
    if not has_commitments(instance):
        return
    held = remember("commitments", commitments_of, instance)
    with st.expander(
        f"Commitments: {plain(held.summary)}",
        expanded=clashed,
        key=f"plan-commitments-{clashed}",  # a new key unfolds it
        icon=":material/lock:",
    ):
        st.caption(
            "They are saved with the data. Every solve and every what-if keeps them until you lift them."
        )
        if held.frozen:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                first = st.selectbox(
                    "Frozen, from", held.frozen, key=f"unfreeze-{hash(tuple(held.frozen))}", width=260
                )
                periods = list(held.frozen)
                knapsacks = [
                    name for period in periods[periods.index(first) :] for name in held.frozen[period]
                ]
                about = f"{plain(listed(periods[periods.index(first) :]))} can then be planned freely."
                st.button("Unfreeze", help=about, on_click=_lift, args=[partial(lifted, frozen=knapsacks)])
        if held.promised:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                orders = st.multiselect(
                    "Promised orders",
                    held.promised[:_MOST_OPTIONS],
                    placeholder=f"All {len(held.promised):,}, or choose some",
                    key=f"unpromise-{hash(held.promised)}",
                    accept_new_options=len(held.promised) > _MOST_OPTIONS,
                    width=420,
                )
                st.button(
                    "Lift these promises" if orders else "Lift all promises",
                    on_click=_lift,
                    args=[partial(lifted, promised=orders or held.promised)],
                )


def offer_to_commit(result: Result) -> None:
    with st.popover("Freeze or promise", icon=":material/lock:"):
        options = commitment_inputs(result.plan.instance, "commit")
        st.button(
            "Commit to this plan",
            disabled=not (options.get("freeze") or options["promised"]),
            on_click=_commit,
            args=[result, options.get("freeze", 0), options["promised"]],
        )


def carry_plan_over() -> bool:
    """After lifting, the plan stays in use, but needs a bound that holds without. True while that is sought."""
    space, plan = workspace(), st.session_state.get(_LIFTED)
    if plan is None or plan.instance != space.instance:
        st.session_state.pop(_LIFTED, None)
        return False
    result = run("lifting", Task(plan_after_lifting, space.instance, plan), label="Lifting", wait=3)
    if result is not None:
        space.add_result(result)
        del st.session_state[_LIFTED]
    return result is None and not space.jobs["lifting"].done


def _commit(result: Result, freeze: int, promised: bool) -> None:
    if not is_up_to_date():
        return
    plan, space = result.plan, workspace()
    try:
        held = committed(plan.instance, match(plan, plan.instance), freeze, promised)
    except InputError as error:
        show_error(error)
        return
    space.set_instance(held)
    space.add_result(replace(result, plan=Plan(held, plan.assignment)))


def _lift(change: Callable[[Instance], Instance]) -> None:
    if not is_up_to_date():
        return
    space = workspace()
    result, instance = space.result, space.change_instance(change)
    if result is not None:
        st.session_state[_LIFTED] = Plan(instance, result.plan.assignment)
    for key in [key for key in map(str, st.session_state) if key.endswith("-promised") or "-freeze-" in key]:
        del st.session_state[key]  # or the next answer would commit to the same again
