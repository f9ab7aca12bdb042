"""Why is this order rejected, or this family closed?"""

from functools import partial

import numpy as np
import streamlit as st

from mkps.analysis.difference import Difference, difference
from mkps.analysis.why_not import ForcedIn, KeptOut, why_not
from mkps.charts.numbers import amount, counted
from mkps.dashboard.components.answer_phrases import listed, show_certainty
from mkps.dashboard.components.asking import ask
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.rules import pick_order
from mkps.dashboard.components.solving import start_plan
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.what_if.baseline import show_beside
from mkps.plan import NOWHERE, Plan
from mkps.rules import Rule

_ORDER, _FAMILY = "A rejected order", "A closed family"
_card = partial(st.metric, border=True, height="stretch")


def show_why_not(plan: Plan) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        subject = st.segmented_control(
            "Ask about",
            [_ORDER, _FAMILY],
            default=_ORDER,
            required=True,
            key="why-not-subject",
            help="A closed family is one that is not set up anywhere, so that all its orders are rejected.",
            persist_state="session",
        )
        asked = _pick_order(plan) if subject == _ORDER else _pick_family(plan)
    if asked is None:
        st.info("Your plan accepts every order." if subject == _ORDER else "Your plan sets up every family.")
        return
    answer = ask("why-not", why_not, *asked, solves=2, label="Find out why")
    family, order = asked
    if isinstance(answer, KeptOut):
        st.info(
            f"**No price gets {plain(order or family)} in.** {plain(answer.reason)}", icon=":material/block:"
        )
    elif answer is not None:
        _show_answer(answer, family, order)


def _pick_order(plan: Plan) -> tuple[str, str] | None:
    instance, rejected = plan.instance, np.flatnonzero(plan.assignment == NOWHERE)
    if not len(rejected):
        return None
    # The richest orders come first: they are the ones a planner is asked about.
    richest = rejected[np.argsort(-instance.units.profit.max(axis=1)[rejected], kind="stable")]
    j = pick_order(instance, "why-not", richest)
    if j is None:
        st.caption("No rejected order has that in its name.")
        st.stop()
    return instance.families[instance.family_of[j]], instance.orders[j]


def _pick_family(plan: Plan) -> tuple[str, None] | None:
    closed = [plan.instance.families[i] for i in np.flatnonzero(plan.home == NOWHERE)]
    return (
        (st.selectbox("Family", closed, key="why-not-family", persist_state="session"), None)
        if closed
        else None
    )


def _show_answer(answer: ForcedIn, family: str, order: str | None) -> None:
    moved, loss = difference(answer.best, answer.forced), float(answer.loss.value)
    name, place = plain(order or family), plain(answer.knapsack)
    if answer.forced == answer.best:
        best = "The best plan" if answer.loss.proved else "The best plan found"
        st.info(f"{best} runs {name} in {place}. Only the method that made your plan left it out.")
        return
    if loss:
        headline = f"Forcing {name} in costs {'' if answer.loss.proved else 'about '}{amount(loss)}."
    elif moved.profit_change > 0:
        headline = f"With {name} in, a plan was found that earns {amount(float(moved.profit_change))} more."
    else:
        headline = f"{name} can come in at no cost to your plan."
    st.subheader(headline, anchor=False)
    st.markdown(f"It would run in **{place}**{_consequences(answer, moved, family, order)}")
    with st.container(horizontal=True):
        _card("Profit lost", amount(loss), help="After the rest is planned anew around it.")
        _card("Orders pushed out", f"{moved.count('dropped'):,}")
        _show_price(answer, order is not None)
    if loss:
        st.markdown(f"{name} gets in on its own merit once it brings in over **{amount(loss)}** more.")
    show_certainty(answer.loss, "loss")
    if order is None:
        rule, label = Rule("pin", family, knapsack=answer.knapsack), "Run it anyway"
    else:
        rule, label = Rule("accept", family, order=order), "Accept it anyway"
    st.button(
        label, on_click=_adopt, args=[rule], help=f'Adds the rule "{plain(str(rule))}", and solves again.'
    )
    show_beside(answer.best, answer.forced, "why-not")


def _consequences(answer: ForcedIn, moved: Difference, family: str, order: str | None) -> str:
    instance = answer.forced.instance
    i, t = instance.family_index(family), instance.knapsack_index(answer.knapsack)
    words = ""
    if answer.best.home[i] == NOWHERE:
        whose = "its setup" if order is None else f"setting up {plain(family)}"
        words = (
            f", where {whose} takes {amount(instance.setup_weight[i])} of the capacity "
            f"and costs {amount(instance.setup_cost[i, t])}"
        )
    out = moved.orders[moved.orders["change"] == "dropped"].sort_values("profit_change", kind="stable")
    if out.empty:
        return f"{words}. It pushes nothing out."
    parts = [
        f"{listed(orders.tolist())} of {plain(str(owner))}"
        for owner, orders in out.groupby("family", sort=False)["order"]
    ]
    more = [f"orders of {counted(len(parts) - 3, 'other family', 'other families')}"] * (len(parts) > 3)
    return f"{words}. It pushes out {'; '.join(parts[:3] + more)}."


def _show_price(answer: ForcedIn, is_order: bool) -> None:
    price, loss, place = float(answer.price), float(answer.loss.value), plain(answer.knapsack)
    if is_order:
        label, value, today = "Gets in at a profit of", amount(price), price - loss
        about = f"With this profit in {place}, the plans with and without the order earn the same."
    else:
        label, value, today = "Gets in at a setup cost of", amount(price), price + loss
        about = f"With this setup cost in {place}, the plans with and without the family earn the same."
        if price < 0:
            value, about = (
                "Not even at 0",
                f"With a free setup in {place}, it is still {amount(-price)} short.",
            )
    _card(label, value, f"{amount(today)} today", delta_color="off", delta_arrow="off", help=about)


def _adopt(rule: Rule) -> None:
    space = workspace()
    space.set_instance(space.instance.replace(rules=[*space.instance.rules, rule]))
    start_plan(space.settings)
    st.toast(f'Added the rule "{plain(str(rule))}". You can remove it on the Data page.')
