"""Findings in a page's words: a remedy names the control that takes its step."""

from mkps.wording.findings import Finding, Remedy, worded
from mkps.wording.words import words_of

# The label of the control for each option. An option without a control is left unnamed.
_CONTROLS = {
    "start": "First period",
    "periods": "Periods to plan",
    "period": "Each is a",
    "late": "Periods late, at most",
    "early": "Periods early, at most",
    "late_penalty": "Late penalty",
    "early_penalty": "Early penalty",
    "max_knapsacks": "A family may run in",
    "lot": "Lot size",
    "accept_all": "Accept all orders",
    "time_limit": "Time limit",
    "method": "Method",
    "freeze": "Freeze",
    "keep_orders": "Keep every scheduled order",
    "promised": "Keep accepted orders accepted",
}
# Once the data holds commitments of a kind, another control lifts them.
_LIFTING = {"freeze": ("freeze", "Unfreeze"), "promised": ("promise", "Lift all promises")}


def for_page(subject: str | Exception) -> str:
    """The sentence of a finding or an error. It is still to be escaped."""
    return worded(subject, _control)


def remedy_for_page(remedy: Remedy | None) -> str:
    """The remedy alone, for a column of its own."""
    return for_page(Finding("", remedy=remedy))


def _control(option: str) -> str:
    from mkps.dashboard.runtime.session import workspace  # which itself shows errors

    instance, label = workspace().instance, _CONTROLS.get(option, "")
    if option in _LIFTING and any(rule.kind == _LIFTING[option][0] for rule in instance.rules):
        label = _LIFTING[option][1]
    return label and f"“{words_of(instance).say(label)}”"
