"""Planning again from an earlier plan: what has passed, what is frozen and promised, and the two new plans."""

from functools import partial
from itertools import compress
from typing import Any

import streamlit as st

from mkps.analysis.replan import Replanning, replan
from mkps.analysis.rolling import lists_what_is_open
from mkps.charts.plan import plan_chart
from mkps.dashboard.components.alternatives import show_alternatives
from mkps.dashboard.components.answer_phrases import show_unproved
from mkps.dashboard.components.asking import ask_on_click, is_quick, offer_time_limit, use_result
from mkps.dashboard.components.escaping import plain, plain_lines
from mkps.dashboard.components.side_by_side import show_order_changes
from mkps.dashboard.components.widgets import show_chart, show_warnings
from mkps.dashboard.runtime.session import remember, workspace
from mkps.errors import shorten
from mkps.model.commitments import frozen_knapsacks
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.model.timetable import timetable_of
from mkps.wording.words import words_of

_LONGEST_NOTE = 1_200  # in letters; a longer list of orders is folded away


def show_replanning(previous: Result) -> None:
    """Plan the workspace's data from ``previous``. The plan that the visitor picks becomes the current one."""
    instance = workspace().instance
    with st.container(horizontal=True, vertical_alignment="bottom"):
        options = _roll_inputs(instance, previous.plan)
        options |= commitment_inputs(instance, "replan", options.get("roll", 0))
        offer_time_limit()
    quick = is_quick(previous, 4) and not instance.periods
    answer = ask_on_click("replan", replan, previous.plan, label="Plan again", unasked=quick, **options)
    if answer is not None:
        show_replanned(answer, "replan")


def commitment_inputs(instance: Instance, key: str, rolled: int = 0) -> dict[str, Any]:
    """The keywords of an analysis for further commitments, in the horizon after ``rolled`` periods."""
    words, options = words_of(instance), dict[str, Any](commit=True)
    periods = _periods(instance)[rolled:]
    frozen = set(compress(instance.periods or (), frozen_knapsacks(instance))).intersection(periods)
    if len(periods) > 1:
        options["freeze"] = st.selectbox(
            "Freeze",
            range(len(periods)),
            format_func=lambda count: (
                f"Up to {periods[count - 1]}" if count else "Nothing more" if frozen else "Nothing"
            ),
            key=f"{key}-freeze-{hash(periods)}",
            width=200,
            help=words.say("A frozen period keeps exactly its orders in every solve, until you unfreeze it."),
            persist_state="session",
        )
    options["promised"] = st.checkbox(
        "Keep accepted orders accepted",
        key=f"{key}-promised",
        help="Every order that the plan accepts is promised. It may move, but no later solve drops it.",
        persist_state="session",
    )
    return options


def _roll_inputs(instance: Instance, earlier: Plan) -> dict[str, Any]:
    words, periods = words_of(instance), _periods(instance)
    if len(periods) < 2:
        return {}
    roll = st.selectbox(
        words.say("First period to plan"),
        range(len(periods)),
        format_func=periods.__getitem__,
        key=f"replan-roll-{hash(periods)}",
        width=200,
        help=words.say("Rolls the horizon on. The periods before this one have passed, and leave the plan."),
        persist_state="session",
    )
    if not roll:
        return {}
    is_fresh = workspace().intake.orders_are_newer or lists_what_is_open(instance, earlier, roll)
    made = st.selectbox(
        "Orders planned before that",
        [True, False],
        index=int(is_fresh),
        format_func=lambda made: "Were made" if made else "Are open if still listed",
        key=f"replan-made-{is_fresh}",
        width=230,
        help="Made orders leave the data. A fresh export lists what is still open, so that is planned again.",
        persist_state="session",
    )
    return {"roll": roll, "made": made}


def _periods(instance: Instance) -> tuple[str, ...]:
    return timetable_of(instance).periods if instance.periods else ()


def show_replanned(answer: Replanning, key: str, earlier_name: str = "Earlier plan") -> None:
    """The notes, the two plans to choose from, and what the chosen one changes."""
    long = [note for note in answer.notes if len(note) > _LONGEST_NOTE]
    if notes := [note for note in answer.notes if note not in long]:
        st.info(plain_lines("\n".join(notes)), icon=":material/info:")
    for note in long:
        with st.expander(plain(shorten(note, 130)), icon=":material/list:"):
            st.markdown(plain(note))
    show_warnings(answer.most_profit.plan.instance)
    plan = show_alternatives(
        answer.earlier,
        answer.least_change.plan,
        answer.most_profit.plan,
        key=key,
        use=partial(_use, answer),
        use_help="It becomes the current plan.",
    )
    if not answer.proved:
        show_unproved("These are the best plans found of each kind.")
    show_chart(remember(f"{key}-chart", plan_chart, plan), f"{key}-chart")
    if not (moves := answer.moves_frame(plan)).empty:
        show_order_changes(moves, plan, (earlier_name, "New plan"))


def _use(answer: Replanning, plan: Plan) -> None:
    use_result(answer.least_change if plan is answer.least_change.plan else answer.most_profit)
