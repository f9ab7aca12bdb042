"""Choose families and orders by hand, and see how close that comes to the best plan."""

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mkps.analysis.attempt import Attempt, judge
from mkps.analysis.eligibility import permitted
from mkps.charts.plan import stacked_loads
from mkps.dashboard.components.answer_phrases import span
from mkps.dashboard.components.escaping import plain, plain_lines
from mkps.dashboard.learn.cases import pick_case, quickly
from mkps.dashboard.learn.display import project
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.instance import Instance
from mkps.model.plan import Placement
from mkps.model.result import Result
from mkps.solve import solve
from mkps.wording.numbers import amount, percent


class _Card:
    """One family's choices. As in a plan, it is set up exactly when one of its orders is ticked."""

    def __init__(self, case: str, instance: Instance, family: int) -> None:
        self.instance, self.family = instance, family
        self.places = np.flatnonzero(permitted(instance)[instance.orders_of(family)].any(axis=0)).tolist()
        self.knapsack_key = f"hand-{case}-family-{family}"
        self.order_keys = {j: f"hand-{case}-order-{j}" for j in instance.orders_of(family)}

    def show(self) -> list[Placement]:
        instance, name = self.instance, self.instance.families[self.family]
        knapsack = st.session_state.setdefault(self.knapsack_key, NOWHERE)
        where = self.places if knapsack == NOWHERE else [knapsack]
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                weight, cost = instance.setup_weight[self.family], instance.setup_cost[self.family, where]
                st.markdown(
                    f"**{plain(name)}** :small[setup weighs {amount(weight)}, costs {span(cost)}]",
                    width="stretch",
                )
                st.segmented_control(
                    f"Knapsack of {plain(name)}",
                    [NOWHERE, *self.places],
                    required=True,
                    format_func=lambda t: "Closed" if t == NOWHERE else plain(instance.knapsacks[t]),
                    key=self.knapsack_key,
                    on_change=self._follow_knapsack,
                    label_visibility="collapsed",
                    persist_state="session",
                )
            with st.container(horizontal=True):
                for j, key in self.order_keys.items():
                    numbers = f"weighs {amount(instance.weight[j])}, earns {span(instance.profit[j, where])}"
                    label = f"{plain(instance.orders[j])}  \n{numbers}"
                    st.checkbox(label, key=key, on_change=self._follow_orders, persist_state="session")
        return [Placement(instance.knapsacks[knapsack], name, instance.orders[j]) for j in self._ticked()]

    def copy(self, assignment: Ints) -> None:
        st.session_state[self.knapsack_key] = int(assignment[list(self.order_keys)].max(initial=NOWHERE))
        st.session_state.update({key: bool(assignment[j] != NOWHERE) for j, key in self.order_keys.items()})

    def _ticked(self) -> list[int]:
        return [j for j, key in self.order_keys.items() if st.session_state.get(key)]

    def _follow_knapsack(self) -> None:
        is_open = st.session_state[self.knapsack_key] != NOWHERE
        if is_open != bool(self._ticked()):
            st.session_state.update(dict.fromkeys(self.order_keys.values(), is_open))

    def _follow_orders(self) -> None:
        if not self._ticked():
            st.session_state[self.knapsack_key] = NOWHERE
        elif st.session_state[self.knapsack_key] == NOWHERE:
            st.session_state[self.knapsack_key] = self.places[0]


def show_by_hand(tools: DeltaGenerator) -> None:
    choices, picture = st.columns([3, 2], gap="small")
    with picture:
        case, instance = pick_case("by-hand", tools, "teaching", "factory")
    cards = [_Card(case, instance, family) for family in range(len(instance.families))]
    # The score stays in view while the cards of a larger case scroll.
    with choices, st.container(height=550, border=False, gap="xsmall"):
        placements = [placement for card in cards for placement in card.show()]
    with picture, st.container(gap="xsmall"):
        st.markdown("**Can you find the best plan?** Tick its orders.")
        if best := quickly("by-hand", solve, instance):
            _show_attempt(judge(placements, best), best)
            with st.container(horizontal=True):
                st.button("Show the best plan", on_click=_copy, args=[cards, best.plan.assignment])
                st.button("Start again", on_click=_copy, args=[cards, np.full(len(instance.orders), NOWHERE)])


def _show_attempt(attempt: Attempt, best: Result) -> None:
    plan, short = attempt.plan, attempt.shortfall
    with st.container(horizontal=True):
        st.metric("Your profit", None if plan is None else amount(plan.profit))
        st.metric("Setup cost", None if plan is None else amount(plan.setup_cost))
        st.metric("Short of the best", None if short is None else amount(float(short.value)))
    loads = stacked_loads(best.plan.instance, attempt.order_weights, attempt.setup_weights)
    project(loads.update_layout(showlegend=False, margin_t=8, height=170), "by-hand-loads", 170)
    if plan is None or short is None:
        st.error("**That is no plan.**  \n" + plain_lines("\n".join(attempt.broken)), icon=":material/error:")
    elif not short.proved:
        st.warning(f"Not proved: the best plan may earn up to {amount(float(short.high))} more than yours.")
    elif not short.value:
        st.success("**That is a best plan:** no plan earns more.", icon=":material/trophy:")
    else:
        share = max(plan.profit, 0) / best.objective
        st.progress(share, f"You have {percent(share)} of the best profit.")


def _copy(cards: list[_Card], assignment: Ints) -> None:
    for card in cards:
        card.copy(assignment)
