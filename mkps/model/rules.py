"""A planner's rules, which every method obeys."""

from dataclasses import dataclass
from typing import Literal

from mkps.errors import InputError

RuleKind = Literal["pin", "bar", "accept", "reject", "place", "promise", "keep", "freeze"]
# The kinds that are commitments, each with the kind of rule that it acts as.
COMMITMENTS: dict[RuleKind, RuleKind] = {"promise": "accept", "keep": "place", "freeze": "freeze"}
_NAMED = {
    "pin": ("family", "knapsack"),
    "bar": ("family", "knapsack"),
    "accept": ("family", "order"),
    "reject": ("family", "order"),
    "place": ("family", "order", "knapsack"),
    "promise": ("family", "order"),
    "keep": ("family", "order", "knapsack"),
    "freeze": ("knapsack",),
}


@dataclass(frozen=True)
class Rule:
    """One rule, by the user's own names.

    - ``Rule("pin", family, knapsack=...)``: the family runs there, with at least one order.
    - ``Rule("bar", family, knapsack=...)``: the family does not run there.
    - ``Rule("accept", family, order=...)``: the order is in the plan.
    - ``Rule("reject", family, order=...)``: the order is not in the plan.
    - ``Rule("place", family, order=..., knapsack=...)``: the order is in the plan, in that knapsack.

    Three kinds are commitments, which are listed and lifted apart from the other rules.

    - ``Rule("promise", family, order=...)`` acts as "accept", and ``Rule("keep", ...)`` as "place".
    - ``Rule("freeze", knapsack=...)``: the knapsack holds only the orders that rules keep or place there.
    """

    kind: RuleKind
    family: str = ""
    knapsack: str | None = None
    order: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in _NAMED:
            raise InputError(f"A rule is pin, bar, accept, reject or place, not {self.kind!r}.")
        needed = _NAMED[self.kind]
        if self.kind == "freeze":
            if self.family or self.order is not None or not isinstance(self.knapsack, str):
                raise InputError("A rule to freeze names a knapsack, and no family or order.")
            object.__setattr__(self, "family", "")
            return
        unused = [part for part in ("knapsack", "order") if part not in needed]
        named = all(isinstance(getattr(self, part), str) for part in needed)
        if not named or any(getattr(self, part) is not None for part in unused):
            rest = "".join(f", and no {part}" for part in unused)
            raise InputError(
                f"A rule to {self.kind} names a family and its {' and '.join(needed[1:])}{rest}."
            )

    @property
    def is_commitment(self) -> bool:
        return self.kind in COMMITMENTS

    @property
    def acts_as(self) -> RuleKind:
        return COMMITMENTS.get(self.kind, self.kind)

    def __str__(self) -> str:
        if self.kind == "freeze":
            return f"freeze {self.knapsack}"
        if self.kind == "pin":
            return f"pin {self.family} to {self.knapsack}"
        if self.kind == "bar":
            return f"bar {self.family} from {self.knapsack}"
        if self.acts_as == "place":
            return f"{self.kind} {self.order} of {self.family} in {self.knapsack}"
        return f"{self.kind} {self.order} of {self.family}"
