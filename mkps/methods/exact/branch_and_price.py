"""The exact method's order of work.

Most instances end at the root. For the others, the ways to find plans and bounds take turns, with twice the
work each round. Work is counted in steps and never in seconds, so a solve that finishes repeats exactly.
"""

import math

from mkps.methods.core.eligibility import decided_by_order
from mkps.methods.core.run import Run
from mkps.methods.exact.heuristics import Heuristics
from mkps.methods.exact.integer import IntegerStep
from mkps.methods.exact.surrogate import pooled_run, share_out
from mkps.methods.exact.tree import Tree

_FIRST_WORK = 20_000_000


def exact(run: Run, most_work: float = math.inf) -> None:
    if run.gap_closed:
        return
    if decided_by_order(run.instance):
        from mkps.methods.lagrangian.method import prove

        return prove(run)
    run.phase("search")
    heuristics = Heuristics(run)
    tree, work, began = Tree(run, heuristics), _FIRST_WORK, run.clock.work
    integer_step, pooled = IntegerStep(run, tree.columns, tree.root), None
    while not run.gap_closed and not tree.exhausted and run.clock.work - began < most_work:
        if not tree.rooted:
            run.phase("root")
            tree.bound_root(4 * work)
        run.phase("tree")
        tree.explore(work)
        if run.gap_closed or tree.exhausted:
            return
        worth_pooling = work == _FIRST_WORK or (
            pooled and not pooled.gap_closed and pooled.profit < run.bound
        )
        if worth_pooling and (pooled := pooled_run(run)):
            run.phase("pooled bound")
            exact(pooled, work)
            share_out(run, pooled, heuristics)
        run.phase("search")
        if tree.rooted and work > _FIRST_WORK:
            heuristics.dive(tree.columns, tree.root, tree.certificate.duals, work // 2)
        heuristics.improve_best(work // 4)
        if tree.rooted and not run.gap_closed:
            integer_step.attempt(tree.certificate, work)
        work *= 2
