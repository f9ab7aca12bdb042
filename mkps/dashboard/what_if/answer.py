"""The answer to a what-if question: its effect, the two new plans, and keeping one of them."""

import streamlit as st

from mkps.analysis.matching import match
from mkps.analysis.phrases import outcome_text
from mkps.analysis.what_if import WhatIf
from mkps.dashboard.components.alternatives import show_alternatives
from mkps.dashboard.components.answer_phrases import show_certainty
from mkps.dashboard.components.asking import use_result
from mkps.dashboard.components.side_by_side import show_differences, show_loads
from mkps.dashboard.runtime.session import remember
from mkps.dashboard.scenarios.view import save_form
from mkps.model.plan import Plan
from mkps.model.result import Result

_NAMES = ("Your plan", "New plan")


def show_effect(answer: WhatIf, subject: str) -> None:
    """``subject`` is Markdown that follows "With"."""
    outcome = outcome_text(answer.gain, answer.current, answer.least_change.plan, answer.after.plan)
    st.subheader(f"With {subject}, {outcome}.", anchor=False)
    show_certainty(answer.gain, answer.current, answer.before)


def show_new_plans(current: Plan, least_change: Result, most_profit: Result, key: str) -> None:
    def result_of(plan: Plan) -> Result:
        return least_change if plan is least_change.plan else most_profit

    plan = show_alternatives(
        remember("earlier", match, current, most_profit.plan.instance),
        least_change.plan,
        most_profit.plan,
        key=key,
        current=current,
        use=lambda plan: use_result(result_of(plan)),
        use_help="The changed data and this plan become the current ones. The Data page can undo that.",
    )
    st.subheader("What moves", anchor=False)
    show_differences(current, plan, _NAMES)
    show_loads(dict(zip(_NAMES, (current, plan), strict=True)), key)
    save_form(result_of(plan), key, primary=False)
