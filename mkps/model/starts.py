"""What HM and EHM started from on an order book, and how much of the plan is their own work."""

from collections.abc import Mapping
from typing import Any, Literal

from mkps.model.amounts import amount

Start = Literal["greedy", "given", "setups", "search"]
START_LABELS: dict[Start, str] = {
    "greedy": "a greedy plan",
    "given": "an earlier plan",
    "setups": "setups chosen by the exact method's relaxation",
    "search": "a plan from the local search",
}


def start_text(details: Mapping[str, Any]) -> str:
    """A sentence or two from a result's ``details``. It is empty for a method that records no start."""
    start = details.get("start")
    if start not in START_LABELS or details.get("greedy"):
        return ""
    began, gain = f"The method started from {START_LABELS[start]}", details.get("own_gain")
    if start == "setups":
        began += ", and its own steps filled them with orders."
        if gain is None:
            return f"{began} Its solver found no better setups."
        return f"{began} Its solver then improved that plan {_by(gain, details)}."
    if gain is None:
        return f"{began}, and its own steps found none better."
    return f"{began}, and its own steps improved that {_by(gain, details)}."


def _by(gain: float, details: Mapping[str, Any]) -> str:
    first = abs(details["start_objective"])
    if not gain:
        return "by placing the same work with less cost or time"
    return f"by {100 * gain / first:.2g}%" if gain < first / 2 else f"by {amount(gain)}"
