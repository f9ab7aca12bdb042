"""One solve under way: what every method works on, and reports to."""

import math
from collections.abc import Callable
from typing import Any

from mkps.methods.core.clock import Clock
from mkps.methods.core.engine import Engine
from mkps.methods.core.steps import money_step
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.plan import Plan
from mkps.model.result import Phase, Progress, Result, StoppedBy, relative_gap

# Gains that add up to less than this share of the gap do not keep a solve from counting as stalled.
_NOTABLE_GAIN = 0.02


class Run:
    """Holds the best verified plan and the best bound. ``profit`` and ``bound`` are in steps of ``money_step``."""

    plan: Plan
    engine: Engine  # it made the first plan

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        clock: Clock,
        on_progress: Callable[[Result], None] | None,
    ) -> None:
        self.settings, self.clock, self._on_progress = settings, clock, on_progress
        self._phase, self._phase_began = "prepare", 0.0
        self._phases: dict[str, float] = {}
        self._progress: list[Progress] = []
        self.details: dict[str, Any] = {}
        self.instance = instance
        self.money_step = money_step(instance)
        self.start: Plan | None = None  # the caller's plan, repaired if need be; the run never ends below it
        self.bound = 0
        self._last_notable = -math.inf

    def begin_with(self, greedy: Plan, bound: int) -> None:
        """Report the first bound, and as the first plan the greedy one or a better start."""
        self.bound, self.plan = bound, greedy
        if self.start is not None and self.start.profit_units >= greedy.profit_units:
            self.plan = self.start
        else:
            self.details["greedy"] = True
        self._report()

    @property
    def profit(self) -> int:
        return self.plan.profit_units // self.money_step

    @property
    def gap_closed(self) -> bool:
        """Whether the plan is proved to be within the gap asked for."""
        return self.can_prune(self.bound)

    def can_prune(self, bound: float) -> bool:
        """Whether plans that earn at most ``bound`` are not worth looking for."""
        return bound < self.profit + 1 or (
            self.settings.gap > 0 and relative_gap(self.profit, math.floor(bound)) <= self.settings.gap
        )

    def keep_if_better(self, plan: Plan) -> None:
        """Keep the plan if it is the best so far."""
        ties_with_greedy = "greedy" in self.details and plan.profit_units == self.plan.profit_units
        if plan.profit_units > self.plan.profit_units or ties_with_greedy:
            self.replace_plan(plan)

    def replace_plan(self, plan: Plan) -> None:
        """Make this the answer, even if a better plan was seen. A start that is as good is preferred."""
        if self.start is not None and self.start.profit_units >= plan.profit_units:
            plan = self.start
        self.details.pop("greedy", None)
        self.plan = plan
        self._report()

    def amend(self, plan: Plan) -> None:
        """Take a small change to the plan, if it earns no less. A greedy plan is still called one."""
        if plan is not self.plan and plan.profit_units >= self.plan.profit_units:
            self.plan = plan
            self._report()

    def record_bound(self, bound: float) -> None:
        """Record that no plan earns more than ``bound``, unless it is the best one so far."""
        if bound < self.bound and self.bound > self.profit:
            self.bound = math.floor(max(bound, self.profit))
            self._report()

    def record_solver_bound(self, bound: float) -> None:
        """As ``record_bound``, for a MIP solver's bound, which is not believed if a verified plan refutes it."""
        if bound >= self.profit:
            self.record_bound(bound)

    def phase(self, name: str) -> None:
        """Count the time from now on under this name."""
        self._phases = self._times(now := self.clock.elapsed)
        self._phase, self._phase_began = name, now

    def result(self, stopped_by: StoppedBy) -> Result:
        seconds = self.clock.elapsed
        return Result(
            method=self.settings.method,
            plan=self.plan,
            bound_units=self.bound * self.money_step,
            stopped_by=stopped_by,
            seconds=seconds,
            phases=tuple(Phase(*item) for item in self._times(seconds).items()),
            progress=(*self._progress, self._point(seconds)),
            details={
                key: value for key, value in self.details.items() if key != "greedy" or not self.gap_closed
            },
        )

    def announce(self) -> None:
        if self._on_progress:
            self._on_progress(self.result("running"))

    def _times(self, now: float) -> dict[str, float]:
        return self._phases | {self._phase: self._phases.get(self._phase, 0.0) + now - self._phase_began}

    def _point(self, seconds: float) -> Progress:
        now = Result(self.settings.method, self.plan, self.bound * self.money_step, "running", seconds)
        return Progress(seconds, now.objective, now.upper_bound)

    def _report(self) -> None:
        if self.profit > self.bound:
            raise AssertionError(f"a plan earns {self.profit}, above the bound {self.bound}")
        if self.profit - self._last_notable > _NOTABLE_GAIN * (self.bound - self.profit):
            self._last_notable = self.profit
            self.clock.note_improvement()
        self.announce()
        self._progress.append(self._point(self.clock.elapsed))
