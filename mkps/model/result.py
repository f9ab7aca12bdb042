"""What a solve returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from mkps.model.commitment_summary import commitments_of
from mkps.model.commitments import has_commitments
from mkps.model.frames import notebook
from mkps.model.plan import Plan
from mkps.model.rounding import rounding_warnings
from mkps.model.starts import start_text
from mkps.model.worth import bound_text, objective_bound, objective_of, proof_text, second_level_gap, worth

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
    """The best plan's objective and the best bound at one moment of a solve."""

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
        """The plan's profit. Without margins it is the work placed or, where every order must be placed, the
        cost or the time used as a negative number.
        """
        if self.plan.instance.goal.kind != "work":
            return self.plan.profit
        return objective_of(self.plan.instance, self.plan.assignment)

    @property
    def upper_bound(self) -> float:
        """No plan has a higher ``objective``."""
        return objective_bound(self.plan.instance, self.bound_units)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.bound_units == self.plan.profit_units else "feasible"

    @property
    def gap(self) -> float:
        """The most that the plan can be short of the best, as a fraction of the bound."""
        return relative_gap(self.plan.profit_units, self.bound_units)

    @property
    def open_gap(self) -> float:
        """As ``gap``, but once no plan can place more work, the fraction of the cost or time that may be saved."""
        second = second_level_gap(self.plan, self.bound_units)
        return self.gap if second is None else second

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing in the user's files that looks like a limit, and that the plan does not respect."""
        return (*self.plan.instance.warnings, *rounding_warnings(self.plan))

    def verdict(self) -> str:
        """In plain words, how far from the best possible the plan can be, and what HM or EHM started from."""
        return f"{self._quality()} {start_text(self.plan, self.details)}".rstrip()

    def _quality(self) -> str:
        if self.status == "optimal":
            among = (
                "among the plans that keep the commitments, " if has_commitments(self.plan.instance) else ""
            )
            caveat = " The proof leaves out what the warnings name." if self.warnings else ""
            return f"This plan is proved optimal: {among}{proof_text(self.plan.instance)}.{caveat}"
        words = f"Not proved optimal: {bound_text(self.plan, self.bound_units)} ({100 * self.open_gap:.3g}%)."
        words += _ENDINGS.get(self.stopped_by, "")
        if variables := self.details.get("model_too_large"):
            words += f" The method did not run: its model would have {variables:,} variables. Use the exact method."
        elif self.details.get("greedy"):
            words += " This is a greedy plan: the method had found none better yet."
        return words

    def summary(self, warning_text: Callable[[str], str] = str) -> str:
        """What the plan is worth, the verdict, and a line for each warning, as ``warning_text`` words it."""
        lines = [f"{worth(self.plan).clause()} ({self.method}, {self.seconds:.2f} s).", self.verdict()]
        if commitments := commitments_of(self.plan.instance).summary:
            lines.append(f"Commitments: {commitments}.")
        return "\n".join(lines + [f"Warning: {warning_text(warning)}" for warning in self.warnings])

    def _repr_html_(self) -> str:
        return notebook().result_html(self)


def verdict_figures(result: object) -> dict[str, Any]:
    """What the result of a plan and that of a schedule both say of their quality, as files hold it."""
    return {key: getattr(result, key) for key in ("status", "stopped_by", "objective", "upper_bound", "gap")}


def relative_gap(profit: int, bound: int) -> float:
    return (bound - profit) / max(abs(bound), abs(profit), 1)
