"""A planner's rules, which every method obeys."""

from dataclasses import dataclass
from typing import Literal

from mkps.errors import InputError

RuleKind = Literal["pin", "bar", "accept", "reject", "place"]
_NAMED = {
    "pin": ("knapsack",),
    "bar": ("knapsack",),
    "accept": ("order",),
    "reject": ("order",),
    "place": ("order", "knapsack"),
}


@dataclass(frozen=True)
class Rule:
    """One rule, by the user's own names.

    - ``Rule("pin", family, knapsack=...)``: the family runs there, with at least one order.
    - ``Rule("bar", family, knapsack=...)``: the family does not run there.
    - ``Rule("accept", family, order=...)``: the order is in the plan.
    - ``Rule("reject", family, order=...)``: the order is not in the plan.
    - ``Rule("place", family, order=..., knapsack=...)``: the order is in the plan, in that knapsack.
    """

    kind: RuleKind
    family: str
    knapsack: str | None = None
    order: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in _NAMED:
            raise InputError(f"A rule is pin, bar, accept, reject or place, not {self.kind!r}.")
        needed = _NAMED[self.kind]
        unused = [part for part in ("knapsack", "order") if part not in needed]
        named = all(isinstance(getattr(self, part), str) for part in ("family", *needed))
        if not named or any(getattr(self, part) is not None for part in unused):
            rest = "".join(f", and no {part}" for part in unused)
            raise InputError(f"A rule to {self.kind} names a family and its {' and '.join(needed)}{rest}.")

    def __str__(self) -> str:
        if self.kind == "pin":
            return f"pin {self.family} to {self.knapsack}"
        if self.kind == "bar":
            return f"bar {self.family} from {self.knapsack}"
        if self.kind == "place":
            return f"place {self.order} of {self.family} in {self.knapsack}"
        return f"{self.kind} {self.order} of {self.family}"
