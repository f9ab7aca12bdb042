"""Putting an analysis's answer into words: how sure it is, and its lists and ranges."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from mkps.analysis.estimate import Estimate
from mkps.analysis.phrases import doubt_text, proved_text, search_gain_text
from mkps.dashboard.components.asking import use_result
from mkps.dashboard.components.escaping import plain
from mkps.model.amounts import Floats
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.wording.numbers import amount

_MOST_NAMED = 4


def show_certainty(gain: Estimate, current: Plan, best: Result) -> None:
    """How sure an effect is. ``best`` is the best plan found without the change, which is offered if it is new."""
    if text := search_gain_text(current, best.plan):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(text, width="stretch")
            st.button("Use that plan, without the change", on_click=use_result, args=[best])
    if gain.proved:
        st.caption(f":material/verified: {proved_text(gain, current, best.plan)}")
    else:
        show_unproved(doubt_text(gain, current.instance))


def show_coverage(things: str, tried: int, unproved: int, not_reached: int) -> None:
    """How sure a series of solves is."""
    if not unproved and not not_reached:
        st.caption(":material/verified: Proved: each plan behind this answer is the best there is.")
        return
    untried = f", and no time to try {not_reached:,} of those" if not_reached else ""
    show_unproved(
        f"There was no proof for {unproved + not_reached:,} of {tried + not_reached:,} {things}{untried}. "
        "Their figures count only what the change gains with the rest of the plan left as it is."
    )


def show_unproved(detail: str) -> None:
    st.warning(f"**Not proved.** {detail} A longer time limit may settle it.", icon=":material/straighten:")


def names_in_markdown(names: Sequence[str]) -> str:
    """A user's names as Markdown: "A, B and C", with a count for the end of a long list."""
    shown = [plain(name) for name in names[:_MOST_NAMED]]
    if len(names) > _MOST_NAMED:
        shown.append(f"{len(names) - _MOST_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def span(values: Floats) -> str:
    """An amount that may differ by knapsack: one number, or its range. NaN stands for "cannot go there"."""
    known = values[~np.isnan(values)]
    return " to ".join(dict.fromkeys(map(amount, (known.min(), known.max())))) if len(known) else "nothing"
