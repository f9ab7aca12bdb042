"""The proof's order of work.

Most instances end at the root. For the others, the ways to find plans and bounds take turns, with twice the
work each round. Work is counted in steps and never in seconds, so a solve that finishes repeats exactly.
"""

import math

from mkps.methods.core.run import Run
from mkps.methods.patterns.decomposition.items import items_and_bins
from mkps.methods.patterns.decomposition.select_and_pack import SelectAndPack
from mkps.methods.patterns.enumeration import Enumeration
from mkps.methods.patterns.heuristics import Heuristics
from mkps.methods.patterns.resumable import Resumable
from mkps.methods.patterns.surrogate import pooled_tools, share_out
from mkps.methods.patterns.tools import PatternTools
from mkps.methods.patterns.tree import Tree

_FIRST_WORK = 20_000_000
_FIRST_DECOMPOSITION_WORK = 800_000_000


def branch_and_price(tools: PatternTools, most_work: float = math.inf) -> None:
    """Work until the gap is closed, or until the end of the round in which ``most_work`` is spent."""
    run = tools.run
    if run.gap_closed:
        return
    data, began = items_and_bins(tools.problem, run.clock), run.clock.work
    decomposition = Resumable(SelectAndPack(tools, data).steps(), run.clock) if data else None
    # Its first step is the surrogate bound, which often suffices.
    _resume(run, "decomposition", decomposition, 1)
    if run.gap_closed:
        return
    run.phase("search")
    heuristics = Heuristics(tools)
    _resume(run, "decomposition", decomposition, min(most_work, _FIRST_DECOMPOSITION_WORK))
    if run.gap_closed:
        return
    # With many small families the surrogate bound is quicker than the root, and as a rule it ends the solve.
    surrogate = _SurrogateBound(tools, heuristics, applies=data is None)
    if heuristics.many_small:
        surrogate.improve(_FIRST_WORK)
    if run.gap_closed:
        return
    tree, work = Tree(tools, heuristics), _FIRST_WORK
    enumeration = Enumeration(tools, tree)
    listing = Resumable(enumeration.steps(), run.clock)
    while not run.gap_closed and run.clock.work - began < most_work:
        first_round = work == _FIRST_WORK
        if not tree.rooted:
            run.phase("root")
            tree.bound_root(4 * work)
        if tree.rooted:
            _resume(run, "enumeration", listing, work if first_round else 3 * work)
            _resume(run, "enumeration", listing if enumeration.complete else None, 6 * work)
        surrogate.improve(work)
        if run.gap_closed:
            return
        run.phase("tree")
        tree.explore(work)
        if run.gap_closed or tree.exhausted:
            return
        run.phase("search")
        if tree.rooted and not first_round:
            heuristics.dive(tree.columns, tree.root, tree.certificate.duals, work // 2)
        heuristics.improve_best(work // 4)
        _resume(run, "decomposition", decomposition, 16 * work)
        work *= 2


class _SurrogateBound:
    """Solves the surrogate problem with more work each time, for as long as it could still lower the bound."""

    def __init__(self, tools: PatternTools, heuristics: Heuristics, applies: bool) -> None:
        self._tools, self._run = tools, tools.run
        self._heuristics, self._applies = heuristics, applies
        self._work, self._profit = 0, -math.inf

    def improve(self, work: int) -> None:
        run = self._run
        if not self._applies or work <= self._work or run.gap_closed or self._profit >= run.bound:
            return
        if (pooled := pooled_tools(self._tools)) is None:
            self._applies = False
            return
        run.phase("surrogate bound")
        branch_and_price(pooled, work)
        share_out(self._tools, pooled.run, self._heuristics)
        self._applies, self._work = not pooled.run.gap_closed, work
        self._profit = pooled.run.plan.profit_units // run.money_step


def _resume(run: Run, phase: str, task: Resumable | None, work: float) -> None:
    """Go on with the task until about this much work is done, it ends, or the gap is closed."""
    if task is None or task.done or run.gap_closed:
        return
    run.phase(phase)
    limit = task.work + work
    while task.work < limit and not task.done and not run.gap_closed:
        task.step()
