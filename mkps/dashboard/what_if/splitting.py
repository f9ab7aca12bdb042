"""What it would earn to let families run in more places."""

import numpy as np
import streamlit as st

from mkps.analysis.changes import SetMaxKnapsacks
from mkps.analysis.what_if import WhatIf, what_if
from mkps.dashboard.components.answer_phrases import names_in_markdown
from mkps.dashboard.components.asking import ask
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.what_if.answer import show_effect, show_new_plans
from mkps.dashboard.what_if.baseline import commitments
from mkps.model.result import Result
from mkps.wording.words import Words, words_of

_ANY = 0  # stands for no limit among the options
_MOST_OPTIONS = 12


def show_splitting(result: Result) -> None:
    instance = result.plan.instance
    words, count = words_of(instance), len(instance.knapsacks)
    if count == 1 or not instance.families:
        st.info(words.say("This needs at least one family and two knapsacks."))
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        family = st.selectbox(
            "Let",
            instance.families,
            None,
            placeholder=words.say("Every family"),
            key="split-family",
            width=260,
        )
        limits = instance.units.max_knapsacks[[instance.family_index(family)] if family else slice(None)]
        today = {_ANY if limit == count else limit for limit in limits.tolist()}
        options = [n for n in (_ANY, *range(1, min(count, _MOST_OPTIONS + 1))) if {n} != today]
        limit = st.selectbox(
            "run in", options, format_func=lambda n: _places(n, words), key=f"split-limit-{today}", width=280
        )
    allowed = " or ".join(_places(n, words) for n in sorted(today)[:3])
    st.caption(f"Today: {allowed}. {words.say('A family pays its setup in each knapsack where it runs.')}")
    keep = commitments(instance)
    changes = (SetMaxKnapsacks(limit or None, family),)
    # Splitting makes a harder problem, so today's time says little about it unless the data is small.
    solves = 4 * max(len(instance.orders), 1)
    if answer := ask("splitting", what_if, changes, solves=solves, label="Work it out", best=result, **keep):
        show_effect(
            answer, f"{plain(family) if family else words.say('each family')} in {_places(limit, words)}"
        )
        _show_who_splits(answer, words)
        show_new_plans(answer.current, answer.least_change, answer.after, "splitting")


def _places(limit: int, words: Words) -> str:
    if limit == _ANY:
        return words.say("any number of knapsacks")
    return f"up to {words.count(limit, 'knapsack')}" if limit > 1 else words.count(1, "knapsack")


def _show_who_splits(answer: WhatIf, words: Words) -> None:
    old, new = (plan.setups.sum(axis=1) for plan in (answer.current, answer.after.plan))
    wider = [
        i for i in np.argsort(-new, kind="stable") if new[i] > answer.current.instance.units.max_knapsacks[i]
    ]
    if wider:
        names = [f"{answer.current.instance.families[i]} ({new[i]})" for i in wider]
        st.markdown(
            f"{words.say('The best plan found uses more knapsacks for')} {names_in_markdown(names)}. "
            f"It has {words.count(int(new.sum()), 'setup')}, and yours has {old.sum():,}."
        )
