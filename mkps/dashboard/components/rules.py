"""Seeing, adding and removing a planner's rules."""

import numpy as np
import streamlit as st

from mkps.amounts import Ints
from mkps.analysis.clash import rule_clash
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.tasks import Task, run
from mkps.dashboard.runtime.session import workspace
from mkps.instance import Instance
from mkps.rules import Rule, RuleKind

_KINDS: dict[RuleKind, str] = {
    "pin": "Pin a family to a knapsack",
    "bar": "Bar a family from a knapsack",
    "accept": "Accept an order, whatever it costs",
    "reject": "Reject an order",
}
_MOST_OPTIONS = 2_000
_MOST_LISTED = 50


def rules_editor() -> None:
    space = workspace()
    instance = space.instance
    st.caption("Every method obeys these rules. They are saved with the data.")
    for number, rule in enumerate(instance.rules[-_MOST_LISTED:]):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/push_pin: {plain(str(rule)[0].upper() + str(rule)[1:])}", width="stretch")
            if st.button("Remove", key=f"remove-rule-{number}", type="tertiary", icon=":material/close:"):
                space.set_instance(instance.replace(rules=[kept for kept in instance.rules if kept != rule]))
                st.rerun()
    if len(instance.rules) > _MOST_LISTED:
        st.caption(f"These are the last {_MOST_LISTED} of {len(instance.rules):,} rules.")
    if len(instance.rules) > 1 and st.button("Remove all rules"):
        space.set_instance(instance.replace(rules=()))
        st.rerun()
    if added := rule_form(instance, "new-rule"):
        space.set_instance(instance.replace(rules=[*instance.rules, added]))
        st.rerun()


def warn_if_rules_clash() -> None:
    """A new rule or an edit can leave no plan at all, which is better heard now than at the next solve."""
    instance = workspace().instance
    if not instance.rules:
        return
    if clash := run("clash", Task(rule_clash, instance), label="Checking the rules", quick=True, timeout=60):
        st.warning(f"**No plan is possible.** {plain(clash)}", icon=":material/warning:")


def rule_form(instance: Instance, key: str) -> Rule | None:
    """Pickers for one rule, which is returned on the run in which its button is pressed."""
    rule = None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox(
            "Rule", list(_KINDS), format_func=_KINDS.__getitem__, key=f"{key}-kind", persist_state="session"
        )
        if kind in ("pin", "bar"):
            family = st.selectbox("Family", instance.families, key=f"{key}-family", persist_state="session")
            knapsack = st.selectbox(
                "Knapsack", instance.knapsacks, key=f"{key}-knapsack", persist_state="session"
            )
            rule = None if family is None else Rule(kind, family, knapsack=knapsack)
        elif (order := pick_order(instance, key)) is not None:
            rule = Rule(kind, instance.families[instance.family_of[order]], order=instance.orders[order])
        pressed = st.button("Add rule", key=f"{key}-add", icon=":material/add:", disabled=rule is None)
    return rule if pressed else None


def pick_order(instance: Instance, key: str, among: Ints | None = None) -> int | None:
    """Choose one order, from the positions ``among`` if given. Long lists are searched by name first."""
    positions = (np.arange(len(instance.orders)) if among is None else np.asarray(among)).tolist()
    if len(positions) > _MOST_OPTIONS:
        wanted = st.text_input(
            "Find an order",
            key=f"{key}-search",
            persist_state="session",
            placeholder="Part of its name",
            help=f"Of {len(positions):,} orders, the list shows the first {_MOST_OPTIONS:,} that match.",
        )
        if wanted := wanted.strip().casefold():
            positions = [j for j in positions if wanted in instance.orders[j].casefold()]
    return st.selectbox(
        "Order",
        positions[:_MOST_OPTIONS],
        format_func=lambda j: f"{instance.orders[j]} ({instance.families[instance.family_of[j]]})",
        key=f"{key}-order",
        persist_state="session",
    )
