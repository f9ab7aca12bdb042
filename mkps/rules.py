"""A planner's rules, which every method obeys."""

from dataclasses import dataclass
from typing import Literal

from mkps.errors import InputError

RuleKind = Literal["pin", "bar", "accept", "reject"]


@dataclass(frozen=True)
class Rule:
    """One rule, by the user's own names.

    - ``Rule("pin", family, knapsack=...)``: the family runs there, with at least one order.
    - ``Rule("bar", family, knapsack=...)``: the family does not run there.
    - ``Rule("accept", family, order=...)``: the order is in the plan.
    - ``Rule("reject", family, order=...)``: the order is not in the plan.
    """

    kind: RuleKind
    family: str
    knapsack: str | None = None
    order: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in ("pin", "bar", "accept", "reject"):
            raise InputError(f"A rule is pin, bar, accept or reject, not {self.kind!r}.")
        needed, unused = ("knapsack", "order") if self.kind in ("pin", "bar") else ("order", "knapsack")
        names = self.family, getattr(self, needed)
        if not all(isinstance(name, str) for name in names) or getattr(self, unused) is not None:
            raise InputError(f"A rule to {self.kind} names a family and its {needed}, and no {unused}.")

    def __str__(self) -> str:
        if self.kind == "pin":
            return f"pin {self.family} to {self.knapsack}"
        if self.kind == "bar":
            return f"bar {self.family} from {self.knapsack}"
        return f"{self.kind} {self.order} of {self.family}"
