"""Every best plan, as the setup costs rise from nothing."""

from fractions import Fraction
from itertools import pairwise

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mkps.analysis.sweep import Sweep, net_profit, sweep
from mkps.charts.plan import plan_chart
from mkps.charts.sweep import (
    families_activated,
    families_activated_chart,
    mark,
    net_profit_chart,
    setup_cost_chart,
)
from mkps.dashboard.components.answer_phrases import show_unproved
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.learn.cases import pick_case, work_out
from mkps.dashboard.learn.controls import OWN, choose_step, in_link
from mkps.dashboard.learn.display import project
from mkps.model.plan import Plan
from mkps.wording.numbers import amount, counted

_RANGES = (2, 4, 10)
_SLIDER_STEPS = 200


def show_sweep(tools: DeltaGenerator) -> None:
    controls, picture = st.columns([2, 5], gap="medium")
    with controls, st.container(gap="xsmall"):
        case, instance = pick_case("sweep", tools, "teaching", "factory", OWN)
        end = st.segmented_control(
            "Sweep up to",
            _RANGES,
            default=4,
            required=True,
            **in_link("sweep-end", "× {}".format),
        )
        chosen = st.slider(
            "Setup costs times",
            0.0,
            float(end),
            1.0,
            end / _SLIDER_STEPS,
            "× %.2f",
            help="The number that every setup cost is multiplied by. × 1 is the data as it is.",
            **in_link(f"sweep-at-{end}"),
        )
        losses = st.container(gap="xsmall")
    with picture, st.container(gap="xsmall"):
        step = choose_step(list(STEPS), "sweep-step")
        if instance.goal.kind != "profit":
            st.info("Your data has no margins, so there is no profit to set against the setup costs.")
            return
        if not instance.units.setup_cost.any():
            st.info("No setup costs any money in your data, so there is nothing to multiply.")
            return
        # Reckon on two changes of plan for each family, and two solves to find and confirm a change.
        solves = 4 * len(instance.families)
        if (
            answer := work_out("sweep", case, sweep, instance, end, solves=solves, label="Run the sweep")
        ) is None:
            return
        multiplier = Fraction(f"{chosen:.2f}")
        with losses:
            _show_losses(answer, multiplier)
        STEPS[step](answer, multiplier)
        if unsure := sum(not stretch.proved for stretch in answer.stretches):
            show_unproved(
                f"On {unsure:,} of {counted(len(answer.stretches), 'stretch', 'stretches')} (shaded) a better "
                "plan may exist: time ran out, or the amounts have too many digits to be multiplied exactly."
            )


def _show_losses(answer: Sweep, multiplier: Fraction) -> None:
    stretch = answer.at(multiplier)
    best = net_profit(stretch.plan, multiplier)
    st.metric("Best net profit" if stretch.proved else "Best net profit found", amount(float(best)))
    for label, plan, about in (
        (
            "Ignoring setup costs loses",
            answer.ignoring_costs,
            "This planner makes the best plan as if setups were free, and then gets the bill.",
        ),
        (
            "Going greedily loses",
            answer.greedy,
            "This planner takes orders by profit per weight, the highest first, for as long as they fit.",
        ),
    ):
        st.metric(label, amount(float(best - net_profit(plan, multiplier))), help=about)


def _corners_and_plans(answer: Sweep) -> tuple[list[float], list[Plan]]:
    return [0.0, *(float(stretch.end) for stretch in answer.stretches)], [s.plan for s in answer.stretches]


def _show_profit(answer: Sweep, multiplier: Fraction) -> None:
    proved = [stretch.proved for stretch in answer.stretches]
    chart = net_profit_chart(*_corners_and_plans(answer), proved, answer.ignoring_costs, answer.greedy)
    project(mark(chart, float(multiplier)), "sweep-profit", 380 if answer.proved else 280)
    st.markdown(
        "Each plan is a straight line, which falls as fast as its setups are dear. The best profit follows "
        "the highest line, and bends at each dot, where a plan with cheaper setups takes over."
    )


def _show_setups(answer: Sweep, multiplier: Fraction) -> None:
    height = 205 if answer.proved else 160
    for key, chart in (("sweep-cost", setup_cost_chart), ("sweep-families", families_activated_chart)):
        project(mark(chart(*_corners_and_plans(answer)), float(multiplier)), key, height)
    st.markdown("Setups get dearer, and yet the bill for them falls at each change of plan.")


def _show_plan(answer: Sweep, multiplier: Fraction) -> None:
    stretch = answer.at(multiplier)
    st.subheader(
        f"The best plan{'' if stretch.proved else ' found'} at × {float(multiplier):g}", anchor=False
    )
    project(plan_chart(stretch.plan), "sweep-loads", 330)


def _show_breakpoints(answer: Sweep, _: Fraction) -> None:
    if not answer.breakpoints:
        st.subheader(
            "No change of plan was found in this range"
            if not answer.proved
            else "One plan is best over the whole range",
            anchor=False,
        )
        return
    changes = counted(len(answer.breakpoints), "point")
    st.subheader(
        f"The plan changes at {changes}{'' if answer.proved else ', so far as is known'}", anchor=False
    )
    rows = (
        {
            "Multiplier": f"{float(after.start):.4f}",
            "Exactly": str(after.start),
            "Net profit": amount(float(net_profit(after.plan, after.start))),
            "Families": f"{families_activated(before.plan)} → {families_activated(after.plan)}",
            "Certainty": "proved" if before.proved and after.proved else "not proved",
            "What changes": change,
        }
        for (before, after), change in zip(pairwise(answer.stretches), answer.changes, strict=True)
    )
    table = pd.DataFrame(rows).drop(columns=["Certainty"] if answer.proved else [])
    with st.container(height=410 if answer.proved else 330, border=False):
        st.table(table.map(plain), hide_index=True)


STEPS = {
    "Profit": _show_profit,
    "Setups": _show_setups,
    "The plan": _show_plan,
    "Breakpoints": _show_breakpoints,
}
