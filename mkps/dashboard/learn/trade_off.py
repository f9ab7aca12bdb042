"""Three sliders, and the best plan following them."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mkps.analysis.changes import scaled
from mkps.analysis.difference import difference
from mkps.analysis.ties import stay_close
from mkps.charts.plan import load_chart
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import plan_metrics, show_verdict
from mkps.dashboard.learn.cases import pick_case, quickly
from mkps.dashboard.learn.controls import in_link
from mkps.dashboard.learn.display import project
from mkps.io.samples import SAMPLES
from mkps.model.plan import Plan
from mkps.solve import solve

_SLIDERS = {
    "setup_cost": ("Setup cost", 0.0, 4.0, "The money that each setup costs."),
    "setup_weight": ("Setup weight", 0.0, 4.0, "The capacity that each setup takes, such as hours."),
    "capacity": (
        "Capacity",
        0.2,
        2.0,
        "The room in each knapsack (a line, machine or period), for orders and setups together.",
    ),
}


def show_trade_off(tools: DeltaGenerator) -> None:
    controls, picture = st.columns([2, 5], gap="medium")
    with controls:
        sample, case = pick_case("trade-off", tools, "teaching", "factory")
        factors = {
            field: st.slider(
                label,
                low,
                high,
                1.0,
                0.1,
                "× %.1f",
                help=about,
                **in_link(f"factor-{field}"),
            )
            for field, (label, low, high, about) in _SLIDERS.items()
        }
        st.button("Back to × 1", on_click=_reset, disabled=set(factors.values()) == {1})
        st.caption(SAMPLES[sample].description)
    instance = scaled(case, **factors)
    with picture, st.container(gap="xsmall"):
        given = quickly("given", solve, case)
        result = given and quickly("trade-off", solve, instance)
        if given and result:
            plan = stay_close(result.plan, given.plan)
            plan_metrics(plan, against=given.plan)
            _show_plan(plan, given.plan)
            if result.status != "optimal":
                show_verdict(result)


def _show_plan(plan: Plan, given: Plan) -> None:
    badges = [
        f":green-badge[:material/check: {plain(name)}]" if runs else f":gray-badge[~~{plain(name)}~~]"
        for name, runs in zip(plan.instance.families, map(any, plan.setups), strict=True)
    ]
    st.markdown(f"**Families activated:** {' '.join(badges)}")
    project(load_chart(plan), "trade-off-loads", 220)
    if plan.instance == given.instance:
        st.markdown(
            "A family's orders run only after its setup, which costs money and capacity. **Which setups pay?** "
            "Move a slider, and the best plan follows."
        )
    else:
        st.markdown(f"**Against × 1:** {plain(difference(given, plan).summary())}")


def _reset() -> None:
    st.session_state.update({f"factor-{field}": 1.0 for field in _SLIDERS})
