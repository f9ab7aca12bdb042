"""Seeing, adding and removing a planner's rules."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import streamlit as st

from mkps.analysis.clash import rule_clash
from mkps.book.source import source_of, with_rules
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.components.tasks import Task, run
from mkps.dashboard.runtime.session import workspace
from mkps.errors import InputError
from mkps.model.amounts import Ints
from mkps.model.commitment_summary import commitments_of
from mkps.model.commitments import without_commitments
from mkps.model.instance import Instance
from mkps.model.rules import Rule, RuleKind
from mkps.wording.words import capitalized, words_of

_KINDS: dict[RuleKind, str] = {
    "pin": "Pin a family to a knapsack",
    "bar": "Bar a family from a knapsack",
    "accept": "Accept an order, whatever it costs",
    "reject": "Reject an order",
    "place": "Place an order in a knapsack",
}
_MOST_OPTIONS = 2_000
_MOST_LISTED = 50


def rules_editor() -> None:
    instance = workspace().instance
    rules = tuple(without_commitments(source_of(instance).rules))
    st.caption("Every method obeys these rules. They are saved with the data.")
    if summary := commitments_of(instance).summary:
        st.markdown(f":material/lock: Commitments: {plain(summary)}. The Plan page can lift them.")
    if instance.book and instance.book.choices.accept_all:
        st.markdown(":material/done_all: All orders must be accepted. That is a choice on the Data page.")
    for rule in rules[-_MOST_LISTED:]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/push_pin: {plain(capitalized(str(rule)))}", width="stretch")
            # The key names the rule, since another tab may have changed its place in the list.
            if st.button("Remove", key=f"remove-{rule!r}", type="tertiary", icon=":material/close:"):
                change_rules(removed=[rule])
    if len(rules) > _MOST_LISTED:
        st.caption(f"These are the last {_MOST_LISTED} of {len(rules):,} rules.")
    if len(rules) > 1 and st.button("Remove all rules", key=f"remove-rules-{hash(rules)}"):
        change_rules(removed=rules)
    if added := rule_form(instance, "new-rule"):
        change_rules(added=[added])


def change_rules(*, added: Sequence[Rule] = (), removed: Sequence[Rule] = ()) -> None:
    """Change the workspace's rules and redraw the page, or say why that cannot be done."""

    def change(instance: Instance) -> Instance:
        data, gone = source_of(instance), set(removed)
        return with_rules(data, [*(rule for rule in data.rules if rule not in gone), *added])

    try:
        workspace().change_instance(change)
    except InputError as error:
        show_error(error)
    else:
        st.rerun()


def warn_if_rules_clash() -> None:
    """Check in the background whether the rules can all hold, and show a warning if they cannot."""
    instance = workspace().instance
    if not instance.rules:
        return
    if clash := run("clash", Task(rule_clash, instance), label="Checking the rules", quick=True, timeout=60):
        st.warning(f"**No plan is possible.** {plain(for_page(clash))}", icon=":material/warning:")


def rule_form(instance: Instance, key: str) -> Rule | None:
    """Pickers for one rule, which is returned on the run in which its button is pressed."""
    say = words_of(instance).say
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox(
            "Rule",
            list(_KINDS),
            format_func=lambda kind: say(_KINDS[kind]),
            key=f"{key}-kind",
            persist_state="session",
        )
        family = order = knapsack = None
        knapsacks = instance.knapsacks
        if kind in ("pin", "bar"):
            family = st.selectbox(
                say("Family"), instance.families, key=f"{key}-family", persist_state="session"
            )
        elif (j := pick_order(instance, key)) is not None:
            i, units = instance.family_of[j], instance.units
            family, order = instance.families[i], instance.orders[j]
            knapsacks = tuple(compress(knapsacks, units.order_allowed[j] & units.family_allowed[i]))
        needs_knapsack = kind in ("pin", "bar", "place")
        if needs_knapsack:
            knapsack = st.selectbox(
                say("Knapsack"), knapsacks, key=f"{key}-knapsack", persist_state="session"
            )
        rule = (
            None
            if family is None or (needs_knapsack and not knapsack)
            else Rule(kind, family, knapsack, order)
        )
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
