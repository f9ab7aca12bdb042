"""Every best plan, as the setup costs rise from nothing."""

from fractions import Fraction
from itertools import pairwise

import pandas as pd
import streamlit as st

from mkps.analysis.sweep import Sweep, net_profit, sweep
from mkps.charts.numbers import amount, counted
from mkps.charts.plan import load_chart
from mkps.charts.sweep import (
    families_activated,
    families_activated_chart,
    mark,
    net_profit_chart,
    setup_cost_chart,
)
from mkps.dashboard.components.answer_phrases import show_unproved
from mkps.dashboard.learn.cases import OWN, pick_case, work_out
from mkps.dashboard.learn.display import project, project_table, show_data

_RANGES = (2, 4, 10)
_SLIDER_STEPS = 200


def show_sweep() -> None:
    with st.container(horizontal=True, gap="medium"):
        case, instance = pick_case("sweep", "teaching", "factory", OWN)
        end = st.segmented_control(
            "Sweep up to",
            _RANGES,
            default=4,
            required=True,
            format_func="× {}".format,
            key="sweep-end",
            persist_state="session",
        )
        looking = st.container(width="stretch")
    if not instance.units.setup_cost.any():
        st.info("No setup costs any money in your data, so there is nothing to multiply.")
        return
    # Reckon on two changes of plan for each family, and two solves to find and confirm a change.
    answer = work_out(
        "sweep", case, sweep, instance, end, solves=4 * len(instance.families), label="Run the sweep"
    )
    if answer is None:
        return
    chosen = looking.slider(
        "Setup costs times",
        0.0,
        float(end),
        1.0,
        end / _SLIDER_STEPS,
        "× %.2f",
        key=f"sweep-at-{end}",
        help="The number that every setup cost is multiplied by. × 1 is the data as it is.",
    )
    multiplier = Fraction(f"{chosen:.2f}")
    if not answer.proved:
        unsure = sum(not stretch.proved for stretch in answer.stretches)
        show_unproved(
            f"On {unsure:,} of {counted(len(answer.stretches), 'stretch', 'stretches')} (shaded) a better "
            "plan may exist: time ran out, or the amounts have too many digits to be multiplied exactly."
        )
    _show_losses(answer, multiplier)
    _show_charts(answer, chosen)
    st.subheader(
        f"The best plan{'' if answer.at(multiplier).proved else ' found'} at × {chosen:g}", anchor=False
    )
    project(load_chart(answer.at(multiplier).plan), "sweep-loads")
    _show_breakpoints(answer)
    if case != OWN:
        show_data(instance)


def _show_losses(answer: Sweep, multiplier: Fraction) -> None:
    stretch = answer.at(multiplier)
    best = net_profit(stretch.plan, multiplier)
    with st.container(horizontal=True):
        st.metric(
            "Best net profit" if stretch.proved else "Best net profit found", amount(float(best)), border=True
        )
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
            st.metric(label, amount(float(best - net_profit(plan, multiplier))), help=about, border=True)


def _show_charts(answer: Sweep, multiplier: float) -> None:
    _, ends, plans, proved = zip(*answer.stretches, strict=True)
    corners = [0.0, *map(float, ends)]
    left, right = st.columns([3, 2])
    with left:
        chart = net_profit_chart(corners, plans, proved, answer.ignoring_costs, answer.greedy)
        project(mark(chart, multiplier), "sweep-profit")
    with right:
        project(mark(setup_cost_chart(corners, plans), multiplier), "sweep-cost")
        project(mark(families_activated_chart(corners, plans), multiplier), "sweep-families")
    st.markdown(
        "Each plan is a straight line, which falls as fast as its setups are dear. The best profit follows "
        "the highest line, and bends at each dot, where a plan with cheaper setups takes over."
    )


def _show_breakpoints(answer: Sweep) -> None:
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
    project_table(pd.DataFrame(rows))
