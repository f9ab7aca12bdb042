"""The Lagrangian method on a run: its first plan, the exact method, and the search."""

import numpy as np

from mkps.methods.core.run import Run
from mkps.methods.lagrangian.annealing import SECONDS_PER_PAIR, Annealer
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.engine import Engine
from mkps.methods.lagrangian.subproblem import Subproblem, subproblem
from mkps.model.amounts import Ints
from mkps.model.plan import Plan, violations

_IDLE_ROUNDS = 3
_TREE_SHARE_IN_SEARCH = 0.1
_LEAST_SEARCH = 20_000_000


class _Profit:
    """A run as an incumbent."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.record_bound, self.phase = run.record_bound, run.phase

    @property
    def assignment(self) -> Ints | None:
        return self._run.plan.assignment

    @property
    def profit(self) -> int:
        return self._run.profit

    floor = profit

    @property
    def bound(self) -> int:
        return self._run.bound

    @property
    def reached(self) -> bool:
        return self._run.gap_closed

    def keep(self, assignment: Ints) -> None:
        instance = self._run.instance
        if not (self._run.tools.problem.pinned.any() and violations(instance, assignment)):
            self._run.keep_if_better(Plan(instance, assignment))


def prove(run: Run) -> None:
    """Improve plan and bound until they meet."""
    engine = Engine(run.tools, _root(run), _Profit(run), run.clock)
    try:
        _play_first_round(run, engine, 1.0)
        while not run.gap_closed:
            engine.play_round()
    finally:
        run.details["nodes"] = max(1, engine.tree.nodes)


def improve(run: Run) -> None:
    """Improve the plan until several ever longer rounds in a row have brought no better one."""
    engine = Engine(run.tools, _root(run), _Profit(run), run.clock)
    _play_first_round(run, engine, _TREE_SHARE_IN_SEARCH)
    while not run.gap_closed and (engine.idle_rounds < _IDLE_ROUNDS or engine.work < _LEAST_SEARCH):
        engine.play_round(_TREE_SHARE_IN_SEARCH)


def _play_first_round(run: Run, engine: Engine, tree_share: float) -> None:
    """On a large instance the first bound takes a while, and the plan cannot be said to stall before it ends."""
    with run.clock.without_stalling():
        engine.play_round(tree_share)


def has_time_to_prepare(run: Run) -> bool:
    """Listing and sorting the pairs cannot be interrupted, and takes many seconds at the size limits."""
    return (
        SECONDS_PER_PAIR * int(np.count_nonzero(run.instance.units.order_allowed)) < run.clock.remaining + 1
    )


def first_bound(run: Run) -> int:
    """A quick bound, from one price on all the capacity."""
    tools = run.tools
    return tools.problem.unscaled(Bound(tools, _root(run), tools.first_multipliers, 0.0).certify(np.inf))


def complete(run: Run, assignment: Ints) -> Ints | None:
    """Keep an assignment that fits, and fill the room that it leaves greedily.

    None if that leaves a mandatory order out. A pinned family may be left without an order.
    """
    tools, problem = run.tools, run.tools.problem
    root = _root(run).decisions
    sub = subproblem(problem, root._replace(placed=np.union1d(root.placed, problem.pairs_in(assignment))))
    if sub is None or not len(sub.pairs.order):
        return None if sub is None else problem.assignment(sub.decisions.placed)
    annealer = Annealer(tools, sub, tools.first_multipliers, np.zeros(len(sub.pairs.order)), pressure=3.0)
    annealer.rebuild(tolerance=0.3 * annealer.typical)
    return annealer.best if annealer.best_value > -np.inf else None


def _root(run: Run) -> Subproblem:
    root = run.tools.root
    assert root is not None, "the rules were checked before the run began"
    return root
