"""What HM and EHM started from on an order book, and how much of the plan is their own work."""

from collections.abc import Mapping
from typing import Any, Literal

from mkps.model.plan import Plan
from mkps.wording.numbers import amount

Start = Literal["greedy", "given", "setups", "search"]
_LABELS: dict[Start, str] = {
    "greedy": "a greedy plan",
    "given": "an earlier plan",
    "setups": "setups chosen by the exact method's relaxation",
    "search": "a plan from the local search",
}


def start_text(plan: Plan, details: Mapping[str, Any]) -> str:
    """A sentence or two from a result's ``details``. It is empty for a method that records no start."""
    start = details.get("start")
    if start not in _LABELS or details.get("greedy"):
        return ""
    began, gain = f"The method started from {_LABELS[start]}", details.get("own_gain")
    if start == "setups":
        began += ", and filled them by its own steps and a short annealing."
        if gain is None:
            return f"{began} Its solver found no better setups."
        return f"{began} Its solver then improved that plan {_by(gain, details)}."
    if gain is None:
        limits = details.get("family_limits")
        beyond = limits is not None and (plan.setups.sum(axis=0) > limits).any()
        caveat = " That plan does not keep the method's limits on families." if beyond else ""
        return f"{began}, and its own steps found none better.{caveat}"
    if gain < 0:
        return f"{began}. Its own steps ended {amount(-gain)} below that."
    return f"{began}, and its own steps improved that {_by(gain, details)}."


def _by(gain: float, details: Mapping[str, Any]) -> str:
    first = abs(details["start_objective"])
    if not gain:
        return "by placing the same work with less cost or time"
    return f"by {100 * gain / first:.2g}%" if gain < first / 2 else f"by {amount(gain)}"
