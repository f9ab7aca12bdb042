"""HM and EHM on one instance, with what each step gave and how that compares with the best plan."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from mkps.analysis.budget import TIME_LIMIT, Budget, OnProgress, ShouldStop
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.model.instance import Instance
from mkps.model.result import Result

# The relaxations are solved in floating point.
_TOLERANCE = 1e-6


class Rung(NamedTuple):
    """A "bound" is at least the optimum and a "plan" at most. RP-V, a "guess", may be on either side."""

    name: str
    value: float
    kind: Literal["bound", "guess", "optimum", "plan"]


@dataclass(frozen=True)
class Walkthrough(Tabular):
    """The steps themselves are in the ``details`` of ``hm`` and ``ehm``."""

    hm: Result
    ehm: Result
    best: Result

    @property
    def ladder(self) -> tuple[Rung, ...]:
        """From the LP's bound down to the plans. A relaxation that was cut short has no rung."""
        rungs = []
        if (lp_value := self.ehm.details.get("lp_value")) is not None:
            rungs.append(Rung("LP", lp_value, "bound"))
        if (relaxed := _relaxation(self.hm)) is not None:
            rungs.append(Rung("RP", relaxed, "bound"))
        if (limited := _relaxation(self.ehm)) is not None:
            rungs.append(Rung("RP-V", limited, "guess"))
        if self.best.status == "optimal":
            rungs.append(Rung("Optimum", self.best.objective, "optimum"))
        else:
            name = "Exact's plan" if self.best_is_beaten else "Best plan found"
            rungs.append(Rung(name, self.best.objective, "plan"))
        rungs += [
            Rung("HM's plan", self.hm.objective, "plan"),
            Rung("EHM's plan", self.ehm.objective, "plan"),
        ]
        return tuple(sorted(rungs, key=lambda rung: -rung.value))

    @property
    def best_is_beaten(self) -> bool:
        """True if the exact method was cut short at a plan that HM or EHM betters."""
        return max(self.hm.plan.profit_units, self.ehm.plan.profit_units) > self.best.plan.profit_units

    @property
    def relaxations_cross(self) -> bool:
        """True if the best solution found of RP-V earns more than that of RP, which shows that RP is unsolved."""
        free, limited = self.hm.details.get("relaxation"), self.ehm.details.get("relaxation")
        return free is not None and limited is not None and limited > free + _TOLERANCE * max(abs(free), 1)

    @property
    def families_in_best(self) -> tuple[int, ...]:
        """How many families the best plan runs in each knapsack, to hold beside EHM's limits."""
        return tuple(self.best.plan.setups.sum(axis=0).tolist())

    @property
    def limits_help(self) -> bool:
        """True if EHM's limits forbid the setups that HM chose, and EHM's plan is the better."""
        chosen, limits = self.hm.details.get("relaxed_setups"), self.ehm.details.get("family_limits")
        if not is_solved(self.hm):  # its setups are then only those that it had reached
            return False
        if not chosen or not limits or self.ehm.plan.profit_units <= self.hm.plan.profit_units:
            return False
        return any(len(families) > limit for families, limit in zip(chosen, limits, strict=True))

    @property
    def limits_cut_optimum(self) -> bool:
        """True if it is proved that no optimal plan keeps EHM's limits: even RP-V earns less."""
        limited, best = _relaxation(self.ehm), self.best.objective
        return limited is not None and limited < best - _TOLERANCE * max(abs(best), 1)

    def to_frame(self) -> DataFrame:
        """A row for each rung of the ladder."""
        return frame(Rung._fields, self.ladder)


def walk_through(
    instance: Instance,
    *,
    best: Result | None = None,
    time_limit: float = TIME_LIMIT,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Walkthrough:
    """Run the exact method, HM and EHM, one after the other.

    Args:
        instance: The data as it is today.
        best: A result of the instance to measure against. Without it, the instance is solved first.
        time_limit: Seconds for the whole analysis.
        on_progress: Called with ``Step(done, total)`` before each solve.
        should_stop: Polled. Once it returns True, the answer so far is returned.
    """
    budget = Budget(time_limit, on_progress, should_stop)
    best = budget.baseline(instance, best, left=3)
    ehm = budget.solve(instance, left=2, method="ehm")
    return Walkthrough(budget.solve(instance, left=1, method="hm"), ehm, best)


def is_solved(result: Result) -> bool:
    """Whether HM or EHM solved the whole of its relaxed model."""
    return result.stopped_by == "finished" and "shortlist_only" not in result.details


def _relaxation(result: Result) -> float | None:
    return result.details.get("relaxation") if is_solved(result) else None
