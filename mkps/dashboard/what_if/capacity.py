"""What more capacity is worth, and which knapsack is the bottleneck."""

import pandas as pd
import streamlit as st

from mkps.analysis.capacity import STEPS, CapacityValues, capacity_values, usual_step
from mkps.analysis.changes import SetCapacity
from mkps.analysis.estimate import plan_objective
from mkps.charts.gains import CurvePoint, Gain, capacity_chart, gains_chart
from mkps.charts.theme import ACCENT, NEUTRAL
from mkps.dashboard.components.answer_phrases import names_in_markdown, show_coverage
from mkps.dashboard.components.asking import ask
from mkps.dashboard.components.widgets import show_chart, show_table
from mkps.dashboard.what_if.changes import offer_to_try
from mkps.model.limits import MAX_VALUE
from mkps.model.result import Result
from mkps.wording.goal_words import goal_words
from mkps.wording.words import capitalized, words_of

_MOST_BARS = 20


def show_capacity_values(result: Result) -> None:
    instance = result.plan.instance
    usual, words = usual_step(instance), words_of(instance)
    step = st.number_input(
        words.weight_title("Add capacity in steps of"),
        min_value=usual / 1000,
        max_value=MAX_VALUE / 10,
        value=usual,
        step=usual / 2,
        format="%g",
        width=220,
        key=f"capacity-step-{usual}",
        help=words.say(
            f"Such as the hours of one shift. Each knapsack is tried alone, from {-min(STEPS)} steps less to "
            f"{max(STEPS)} steps more."
        ),
        persist_state="session",
    )
    solves = len(STEPS) * len(instance.knapsacks)
    if answer := ask("capacity", capacity_values, step, solves=solves, label="Find the bottleneck"):
        _show_verdict(answer)
        if answer.points:
            _show_charts(answer)


def _show_verdict(answer: CapacityValues) -> None:
    top, goal = answer.bottlenecks, goal_words(answer.best.plan.instance)
    words = goal.words
    if top and top[0].gain:
        verb = "is the bottleneck" if len(top) == 1 else "are equal bottlenecks"
        doubt = "" if answer.bottlenecks_proved else ", so far as is known"
        st.subheader(f"{names_in_markdown([point.knapsack for point in top])} {verb}{doubt}.", anchor=False)
        extra, gain = top[0].steps * answer.step, float(top[0].gain.value)
        per = f"for {words.weight(1)}" if words.weight_unit else "a unit"
        pays = f", so it pays if it costs under {goal.amount(gain / extra)} {per}" if goal.in_money else ""
        st.markdown(
            f"With {words.weight(extra)} more {'capacity there' if len(top) == 1 else 'in one of them'}, "
            f"the plan **{goal.does(gain, proved=top[0].gain.proved)}**{pays}."
        )
        offer_to_try([SetCapacity(top[0].knapsack, top[0].capacity)])
    elif answer.bottlenecks_proved:
        st.subheader(words.say("No knapsack is a bottleneck."), anchor=False)
        st.markdown(
            f"Adding up to {words.weight(max(STEPS) * answer.step)} to any one of them gains nothing."
        )
    else:
        st.subheader("No bottleneck was found.", anchor=False)
    unsure = sum(point.gain is not None and not point.gain.proved for point in answer.points)
    show_coverage("capacities", len(answer.points), unsure, answer.not_reached)


def _show_charts(answer: CapacityValues) -> None:
    instance = answer.best.plan.instance
    today = float(plan_objective(answer.best.plan))
    top = answer.bottlenecks
    goal = goal_words(instance)
    level = goal.title(capitalized(goal.noun))
    steps = top[0].steps if top else 1
    bars = [
        Gain(point.knapsack, float(point.gain.value), point.gain.proved, ACCENT if point in top else NEUTRAL)
        for point in answer.points
        if point.steps == steps and point.gain
    ]
    bars.sort(key=lambda bar: -bar.gain)
    curves: dict[str, list[CurvePoint]] = {}
    for name in dict.fromkeys([bar.name for bar in bars] + [point.knapsack for point in answer.points]):
        capacity = float(instance.capacity[instance.knapsack_index(name)])
        curves[name] = [CurvePoint(0, capacity, goal.sign * today, answer.best.status == "optimal")]
    for name, count, capacity, gain in answer.points:
        if gain:
            curves[name].append(
                CurvePoint(
                    count * answer.step, capacity, goal.sign * (today + float(gain.value)), gain.proved
                )
            )
    left, right = st.columns([2, 3])
    with left:
        st.markdown(f"**What adding {goal.words.weight(steps * answer.step)} gains**")
        show_chart(gains_chart(bars[:_MOST_BARS], goal.gain_title), "capacity-gains")
    with right:
        st.markdown(f"**{capitalized(goal.noun)} against capacity**")
        shown = {name: sorted(points) for name, points in list(curves.items())[:_MOST_BARS]}
        added = goal.words.weight_title("Capacity added to one knapsack")
        show_chart(capacity_chart(shown, added, level), "capacity-curves")
        st.caption(f"Each mark is a solve, hollow if not proved. In between, {goal.noun} changes in jumps.")
    with st.expander("All the figures"):
        show_table(_table(answer))


def _table(answer: CapacityValues) -> pd.DataFrame:
    position, goal = answer.best.plan.instance.knapsack_index, goal_words(answer.best.plan.instance)
    return pd.DataFrame(
        {
            goal.words.say("Knapsack"): name,
            goal.words.weight_title("Added"): steps * answer.step,
            goal.words.weight_title("Capacity"): capacity,
            goal.gain_title: float(gain.value) if gain else None,
            "Certainty": "the rules cannot hold" if not gain else "proved" if gain.proved else "not proved",
        }
        for name, steps, capacity, gain in sorted(
            answer.points, key=lambda p: (position(p.knapsack), p.steps)
        )
    )
