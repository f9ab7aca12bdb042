"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from mkps.plan import Plan

StoppedBy = Literal["finished", "time_limit", "cancelled", "stalled", "running"]
_ENDINGS = {
    "time_limit": " The time limit ended the solve.",
    "cancelled": " The solve was stopped.",
    "stalled": " The solve ended when the plan had stopped improving.",
}


class Phase(NamedTuple):
    name: str
    seconds: float


class Progress(NamedTuple):
    """The best plan's profit and the best bound at one moment of a solve."""

    seconds: float
    objective: float
    upper_bound: float


@dataclass(frozen=True)
class Result:
    """A verified plan, and a true bound on the profit of any plan. docs/methods.md lists the ``details``."""

    method: str
    plan: Plan
    bound_units: int  # the upper bound in the instance's smallest unit of money, so that a proof is exact
    stopped_by: StoppedBy
    seconds: float
    phases: tuple[Phase, ...] = ()
    progress: tuple[Progress, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def objective(self) -> float:
        return self.plan.profit

    @property
    def upper_bound(self) -> float:
        return self.plan.instance.units.money_scale.value(self.bound_units)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.bound_units == self.plan.profit_units else "feasible"

    @property
    def gap(self) -> float:
        """The most that the plan can be short of the best, as a fraction of the bound."""
        return relative_gap(self.plan.profit_units, self.bound_units)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing in the user's files that looks like a limit, and that the plan does not respect."""
        return self.plan.instance.warnings

    def verdict(self) -> str:
        """In plain words, how far from the best possible the plan can be."""
        if self.status == "optimal":
            return "This plan is proved optimal: no plan earns more."
        short = self.plan.instance.units.money_scale.text(self.bound_units - self.plan.profit_units)
        words = (
            f"Not proved optimal: the best possible plan earns at most {short} more ({100 * self.gap:.3g}%)."
        )
        words += _ENDINGS.get(self.stopped_by, "")
        if self.details.get("greedy"):
            words += " This is a greedy plan: the method had found none better yet."
        return words

    def summary(self) -> str:
        plan, text = self.plan, self.plan.instance.units.money_scale.text
        return (
            f"Profit {text(plan.profit_units)} after {text(plan.setup_cost_units)} in setup costs, from "
            f"{len(plan)} of {len(plan.instance.orders)} orders ({self.method}, {self.seconds:.2f} s).\n"
            f"{self.verdict()}"
        )


def relative_gap(profit: int, bound: int) -> float:
    return (bound - profit) / max(abs(bound), abs(profit), 1)
