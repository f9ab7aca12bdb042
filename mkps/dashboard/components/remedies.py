"""Findings in a page's words: a remedy names the control that takes its step."""

from mkps.wording.findings import worded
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
    "promised": "Keep accepted orders accepted",
}


def for_page(subject: str | Exception) -> str:
    """The sentence of a finding or an error. It is still to be escaped."""
    return worded(subject, _control)


def _control(option: str) -> str:
    from mkps.dashboard.runtime.session import workspace  # which itself shows errors

    return f"“{words_of(workspace().instance).say(_CONTROLS[option])}”" if option in _CONTROLS else ""
