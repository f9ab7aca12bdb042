"""Why is this order rejected, or this family closed?"""

import numpy as np
import streamlit as st

from mkps.analysis.difference import difference
from mkps.analysis.matching import orders_named
from mkps.analysis.phrases import outcome_text
from mkps.analysis.tables import order_remarks
from mkps.analysis.why_not import ForcedIn, KeptOut, why_not
from mkps.dashboard.components.answer_phrases import names_in_markdown, show_certainty
from mkps.dashboard.components.asking import ask
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.components.rules import pick_order
from mkps.dashboard.runtime.session import remember
from mkps.dashboard.what_if.answer import show_new_plans
from mkps.dashboard.what_if.baseline import commitments
from mkps.model.evaluation import NOWHERE
from mkps.model.origins import whole_order_names
from mkps.model.plan import Plan
from mkps.model.result import Result
from mkps.wording.words import words_of


def show_why_not(result: Result) -> None:
    plan, words = result.plan, words_of(result.plan.instance)
    subjects = ["A rejected order", words.say("A closed family")]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        subject = st.segmented_control(
            "Ask about",
            subjects,
            default=subjects[0],
            required=True,
            key=f"why-not-subject-{words.family}",
            help=words.say("A closed family is not set up anywhere, so that all its orders are rejected."),
            persist_state="session",
        )
        of_order = subject == subjects[0]
        asked = _pick_order(plan) if of_order else _pick_family(plan)
    if asked is None:
        st.info(
            "Your plan accepts every order." if of_order else words.say("Your plan sets up every family.")
        )
        return
    keep = commitments(plan.instance)
    answer = ask("why-not", why_not, *asked, solves=4, label="Find out why", best=result, **keep)
    family, order = asked
    if isinstance(answer, KeptOut):
        st.info(
            f"**No plan has {plain(order or family)}.** {plain(for_page(answer.reason))}",
            icon=":material/block:",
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
    return instance.families[instance.family_of[j]], whole_order_names(instance)[j]


def _pick_family(plan: Plan) -> tuple[str, None] | None:
    closed = [plan.instance.families[i] for i in np.flatnonzero(~plan.setups.any(axis=1))]
    if not closed:
        return None
    label = words_of(plan.instance).say("Family")
    return st.selectbox(label, closed, key="why-not-family", persist_state="session"), None


def _show_answer(answer: ForcedIn, family: str, order: str | None) -> None:
    name = plain(order or family)
    gain = answer.loss.negated()
    outcome = outcome_text(gain, answer.current, answer.least_change, answer.forced)
    if answer.forced == answer.best:
        best = "The best plan" if answer.loss.proved else "The best plan found"
        st.subheader(f"{best} runs {name} in {plain(answer.knapsack)}.", anchor=False)
        st.markdown("Nothing keeps it out: your plan is not the best there is.")
    else:
        st.subheader(f"With {name} forced in, {outcome}.", anchor=False)
        st.markdown(f"{_consequences(answer, family, order)} {_price(answer, name, order is not None)}")
        show_certainty(gain, answer.current, answer.without)
    st.caption(f'Using a plan below adds the rule "{plain(str(answer.rule))}" to your data.')
    show_new_plans(answer.current, *answer.results, "why-not")


def _consequences(answer: ForcedIn, family: str, order: str | None) -> str:
    """Where it goes in the plan that changes least, and what makes way for it."""
    plan, words = answer.least_change, words_of(answer.current.instance)
    instance, changes = plan.instance, remember("pushed-out", difference, answer.current, plan).orders
    i = instance.family_index(family)
    members = instance.orders_of(i) if order is None else orders_named(instance, family, order)
    t = next(t for t in plan.assignment[members] if t != NOWHERE)
    text = f"With the least change it runs in **{plain(instance.knapsacks[t])}**"
    remarks = order_remarks(plan)
    if said := dict.fromkeys(filter(None, (remarks.get((family, instance.orders[j])) for j in members))):
        text += f" ({'; '.join(said)})"
    if not answer.current.setups[i, t]:
        weight = words.weight(instance.units.weight_scale.value(instance.units.setup_weight_in[i, t]))
        cost = f" and costs {words.money(instance.setup_cost[i, t])}" if answer.price is not None else ""
        text += (
            f", where {'its setup' if order is None else f'setting up {plain(family)}'} takes {weight}{cost}"
        )
    out = changes[changes["change"] == "dropped"]
    parts = [
        f"{names_in_markdown(orders.tolist())} of {plain(str(owner))}"
        for owner, orders in out.groupby("family", sort=False)["order"]
    ]
    more = [f"orders of {len(parts) - 3:,} more"] if len(parts) > 3 else []
    return f"{text}. It pushes {'out ' + '; '.join(parts[:3] + more) if parts else 'nothing out'}."


def _price(answer: ForcedIn, name: str, is_order: bool) -> str:
    """At what profit or setup cost it would get in on merit."""
    if answer.price is None or not answer.loss.value:
        return ""
    if not answer.loss.proved:
        more = words_of(answer.current.instance).money(float(answer.loss.high))
        return f"It is sure to get in on merit if it brings in **{more}** more."
    money, place = words_of(answer.current.instance).money, plain(answer.knapsack)
    price, loss, merit = float(answer.price), float(answer.loss.value), f"{name} gets in on merit at"
    if is_order:
        return f"{merit} a profit of **{money(price)}**, and earns {money(price - loss)} today."
    if price < 0:
        return f"Even with a free setup in {place}, it is **{money(-price)}** short."
    return f"{merit} a setup cost of **{money(price)}** in {place}, not {money(price + loss)}."
