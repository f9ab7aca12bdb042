"""Which setup is most worth shortening."""

import pandas as pd
import streamlit as st

from mkps.analysis.setups import SetupValues, setup_values, shorter_setup
from mkps.charts.gains import Gain, gains_chart
from mkps.charts.theme import family_colors
from mkps.dashboard.components.answer_phrases import names_in_markdown, show_coverage
from mkps.dashboard.components.asking import ask
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_chart, show_table
from mkps.dashboard.what_if.changes import offer_to_try
from mkps.model.result import Result
from mkps.wording.goal_words import goal_words
from mkps.wording.words import words_of

_CUTS = {"A tenth": 0.1, "A quarter": 0.25, "Half": 0.5, "All of it": 1.0}
_MOST_BARS = 15


def show_setup_values(result: Result) -> None:
    instance = result.plan.instance
    if not instance.units.setup_weight_in.any():
        st.info("No setup takes any capacity in your data, so there is none to shorten.")
        return
    cut = st.segmented_control(
        "Cut from one setup",
        list(_CUTS),
        default="Half",
        required=True,
        key="setup-cut",
        help=words_of(instance).say(
            "Each family is tried alone. Its setup takes less capacity, and costs the same money as before."
        ),
        persist_state="session",
    )
    solves = len(instance.families)
    if answer := ask("setups", setup_values, _CUTS[cut], solves=solves, label="Rank the setups"):
        _show_verdict(answer)
        if answer.values:
            _show_ranking(answer)


def _show_verdict(answer: SetupValues) -> None:
    top = [value for value in answer.values if 0 < value.gain.value == answer.values[0].gain.value]
    if top:
        family, weight, shortened, gain = top[0]
        doubt = "" if answer.proved else ", so far as is known"
        st.subheader(f"The setup of {plain(family)} is most worth shortening{doubt}.", anchor=False)
        goal = goal_words(instance := answer.best.plan.instance)
        cut = f"With it cut from {goal.words.weight(weight)} to {goal.words.weight(shortened)}"
        if instance.setup_weight.ndim > 1:
            cut += " where it is longest, and by the same share elsewhere"
        equal = f" As good: {names_in_markdown([value.family for value in top[1:]])}." if top[1:] else ""
        st.markdown(f"{cut}, the plan **{goal.does(gain.value, proved=gain.proved)}**.{equal}")
        offer_to_try(shorter_setup(instance, family, shortened / weight))
    elif answer.proved:
        st.subheader("No single setup is worth shortening by that much.", anchor=False)
        st.markdown("The capacity it frees is too little to take a better order.")
    else:
        st.subheader("No setup worth shortening was found.", anchor=False)
    unsure = sum(not value.gain.proved for value in answer.values)
    show_coverage("setups", len(answer.values), unsure, answer.not_reached)


def _show_ranking(answer: SetupValues) -> None:
    instance = answer.best.plan.instance
    goal = goal_words(instance)
    colors = dict(zip(instance.families, family_colors(instance), strict=True))
    bars = [Gain(v.family, float(v.gain.value), v.gain.proved, colors[v.family]) for v in answer.values]
    show_chart(gains_chart(bars[:_MOST_BARS], goal.gain_title), "setup-gains")
    with st.expander("All the figures"):
        rows = (
            (family, weight, shortened, float(gain.value), "proved" if gain.proved else "not proved")
            for family, weight, shortened, gain in answer.values
        )
        weights = map(goal.words.weight_title, ("Setup weight", "Shortened to"))
        show_table(
            pd.DataFrame(rows, columns=[goal.words.say("Family"), *weights, goal.gain_title, "Certainty"])
        )
