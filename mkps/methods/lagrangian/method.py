"""The Lagrangian method on a run: its first plan, the exact method, and the search."""

import numpy as np

from mkps.amounts import Ints
from mkps.methods.core.run import Run
from mkps.methods.lagrangian.annealing import Annealer
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.engine import Engine
from mkps.methods.lagrangian.subproblem import Subproblem, root_of, subproblem
from mkps.plan import Plan, violations

_IDLE_ROUNDS = 3
_LEAST_SEARCH = 20_000_000


class _Profit:
    """The goal of the most profit."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.record_bound, self.phase = run.record_bound, run.phase

    @property
    def assignment(self) -> Ints | None:
        return self._run.plan.assignment

    @property
    def floor(self) -> int:
        return self._run.profit

    @property
    def bound(self) -> int:
        return self._run.bound

    @property
    def reached(self) -> bool:
        return self._run.gap_closed

    def keep(self, assignment: Ints) -> None:
        instance = self._run.instance
        if not (self._run.tools.choices.pinned.any() and violations(instance, assignment)):
            self._run.keep_if_better(Plan(instance, assignment))


def prove(run: Run) -> None:
    """Improve plan and bound until they meet."""
    engine = Engine(run.tools, _root(run), _Profit(run), run.clock)
    try:
        while not run.gap_closed:
            engine.play_round()
    finally:
        run.details["nodes"] = max(1, engine.tree.nodes)


def improve(run: Run) -> None:
    """Improve the plan until several ever longer rounds in a row have brought no better one."""
    engine = Engine(run.tools, _root(run), _Profit(run), run.clock)
    while not run.gap_closed and (engine.idle_rounds < _IDLE_ROUNDS or engine.work < _LEAST_SEARCH):
        engine.play_round(tree_share=0.1)


def first_bound(run: Run) -> int:
    """A quick bound, from one price on all the capacity."""
    tools = run.tools
    return tools.choices.unscaled(Bound(tools, _root(run), tools.first_multipliers, 0.0).certify(np.inf))


def complete(run: Run, assignment: Ints) -> Ints | None:
    """Keep an assignment that fits, and fill the room that it leaves greedily.

    None if that leaves a mandatory order out. A pinned family may be left without an order.
    """
    tools, choices = run.tools, run.tools.choices
    root = _root(run).decisions
    sub = subproblem(choices, root._replace(placed=np.union1d(root.placed, choices.pairs_in(assignment))))
    if sub is None or not len(sub.pairs.order):
        return None if sub is None else choices.assignment(sub.decisions.placed)
    annealer = Annealer(tools, sub, seed=1)
    annealer.guide(tools.first_multipliers, np.zeros(len(sub.pairs.order)))
    annealer.rebuild(hastily=True)
    return annealer.best if annealer.best_value > -np.inf else None


def _root(run: Run) -> Subproblem:
    root = run.tools.root
    assert root is not None, "the rules were checked before the run began"
    return root
