"""The local search as a method of its own."""

from mkps.methods.core.eligibility import decided_by_order
from mkps.methods.core.run import Run
from mkps.methods.exact.branching import Node
from mkps.methods.exact.columns import ColumnGenerator
from mkps.methods.exact.refill import Refiller, has_many_small_families
from mkps.methods.local_search import LocalSearch, whole_orders_matter

_ENDLESS = 1 << 60
_WORK_FOR_BOUND = _WORK_FOR_REFILLING = 10_000_000


def search(run: Run) -> None:
    """Search until the plan has not improved for a long while."""
    if run.gap_closed:
        return
    if decided_by_order(run.instance):
        from mkps.methods.lagrangian.method import improve

        improve(run)
        return
    run.phase("search")
    local, families = LocalSearch(run), run.problem.families
    local.first_descent()
    if has_many_small_families(run) and not run.gap_closed:
        Refiller(run).improve(_WORK_FOR_REFILLING)

    # The relaxation that every solve starts with can be twice the optimum, which says little about a plan.
    run.phase("bound")
    columns = ColumnGenerator(run)
    columns.converge(
        Node.root(run.problem), columns.first_duals, work=_WORK_FOR_BOUND, exact=False, is_root=True
    )

    run.phase("search")
    patience = 500 + 3 * families**2
    if not whole_orders_matter(run):
        local.advance(_ENDLESS, patience)
        patience = 10 * families
    local.start_from(run.plan.home, exact=True)
    local.advance(_ENDLESS, patience)
