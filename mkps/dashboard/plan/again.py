"""Where the Plan page offers to plan again from an earlier plan."""

import streamlit as st

from mkps.dashboard.components.replanning import show_replanning
from mkps.dashboard.components.widgets import show_warnings
from mkps.dashboard.runtime.session import workspace
from mkps.model.result import Result


def offer_after_change(earlier: Result) -> None:
    """Offer to plan again from ``earlier``, whose data has changed. Over periods the offer starts unfolded."""
    instance = workspace().instance
    st.info(
        "This data has no plan yet: it has changed since your last one. **Plan again** finds the plan that "
        "changes least beside the best one. **Solve** looks only for the best.",
        icon=":material/info:",
    )
    show_warnings(instance)
    over_periods = instance.periods is not None
    offer = st.expander(
        "Plan again from your last plan",
        expanded=over_periods,
        key=f"plan-again-{over_periods}",
        icon=":material/update:",
        on_change="rerun",
    )
    if offer.open:
        with offer:
            show_replanning(earlier)


def show_tab(result: Result, earlier: Result | None) -> None:
    """Plan again from the current plan, if it has periods, or from the one before the data changed."""
    starts = {"This plan": result} if result.plan.instance.periods else {}
    if earlier is not None:
        starts["The plan before the data changed"] = earlier
    chosen = next(iter(starts))
    if len(starts) > 1:
        chosen = st.radio("Start from", list(starts), key="plan-again-from", horizontal=True)
    else:
        st.caption(f"It starts from {chosen.lower()}.")
    show_replanning(starts[chosen])
