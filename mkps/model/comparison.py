"""Several results on one instance, each judged by the best bound that any of them proved."""

from collections.abc import Mapping
from dataclasses import replace

from mkps.model.result import Result
from mkps.wording.goal_words import goal_words


class Comparison:
    """Results by name, of one instance. A bound holds for every plan, whichever method proved it.

    ``best`` is the result with the best plan. ``prover`` names the first result with the best bound.
    """

    def __init__(self, results: Mapping[str, Result]) -> None:
        self.results = results
        self.best = max(results.values(), key=lambda result: result.plan.profit_units)
        self.instance = self.best.plan.instance
        self.goal = goal_words(self.instance)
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
        if self.instance.goal.kind != "work":
            return judged.gap
        return (judged.upper_bound - judged.objective) / (judged.upper_bound or 1)

    def sentence(self) -> str:
        """What the best bound says, and who proved it."""
        claim = f"No plan {self.goal.beats} {self.goal.level(self.bound)}, as {self.prover} proved."
        return f"{claim} Each plan is judged by that bound." if len(self.results) > 1 else claim
