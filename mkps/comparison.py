"""Several results on one instance, each judged by the best bound that any of them proved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from mkps.result import Result
from mkps.words import words_of
from mkps.worth import goal_of


class Measure(NamedTuple):
    """How to show a result's objective under the instance's goal."""

    noun: str
    beats: str  # as in "no plan ... 235"
    in_money: bool
    sign: int  # -1 where the objective is a cost or a time, negated

    @property
    def bound_name(self) -> str:
        return "upper bound" if self.sign > 0 else "lower bound"


_MEASURES = {
    "profit": Measure("profit", "earns more than", True, 1),
    "work": Measure("work placed", "places more work than", False, 1),
    "cost": Measure("cost", "costs less than", True, -1),
    "time": Measure("time used", "uses less time than", False, -1),
}


class Comparison:
    """A bound holds for every plan of the instance, whichever method proved it.

    ``best`` is the result with the best plan. ``prover`` names the first result with the best bound.
    """

    def __init__(self, results: Mapping[str, Result]) -> None:
        self.results = results
        self.best = max(results.values(), key=lambda result: result.plan.profit_units)
        self.instance = self.best.plan.instance
        self.measure = _MEASURES[goal_of(self.instance)]
        # A solver's bound is not believed if another method's verified plan refutes it.
        bounds = {name: result.bound_units for name, result in results.items()}
        self.prover = min(
            (n for n in bounds if bounds[n] >= self.best.plan.profit_units), key=bounds.__getitem__
        )

    @property
    def bound(self) -> float:
        """The best bound on the objective."""
        return self.results[self.prover].upper_bound

    def judged(self, name: str) -> Result:
        """The result with the best bound in place of its own, so that its gap and status go by that."""
        return replace(self.results[name], bound_units=self.results[self.prover].bound_units)

    def is_beaten(self, name: str) -> bool:
        return self.results[name].plan.profit_units < self.best.plan.profit_units

    def gap(self, name: str) -> float:
        """The plan's gap to the best bound. Where the goal is to place the work, that is a share of the work."""
        judged = self.judged(name)
        if goal_of(self.instance) != "work":
            return judged.gap
        return (judged.upper_bound - judged.objective) / (judged.upper_bound or 1)

    def text(self, objective: float) -> str:
        """An objective or a bound with its unit, and a cost or a time as the positive number that it is."""
        words = words_of(self.instance)
        return (words.money if self.measure.in_money else words.weight)(self.measure.sign * objective + 0.0)

    def sentence(self) -> str:
        """What the best bound says, and who proved it."""
        claim = f"No plan {self.measure.beats} {self.text(self.bound)}, as {self.prover} proved."
        return claim + " Each plan is judged by that bound." * (len(self.results) > 1)
