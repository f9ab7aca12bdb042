"""The local search's order of work."""

from mkps.methods.patterns.branching import Node
from mkps.methods.patterns.columns import ColumnGenerator
from mkps.methods.patterns.local_search import LocalSearch, whole_orders_matter
from mkps.methods.patterns.refill import Refiller, has_many_small_families
from mkps.methods.patterns.tools import PatternTools

_ENDLESS = 1 << 60
_WORK_FOR_BOUND = _WORK_FOR_REFILLING = 10_000_000


def search_patterns(tools: PatternTools) -> None:
    run = tools.run
    run.phase("search")
    local, families = LocalSearch(tools), tools.problem.families
    local.first_descent()
    if has_many_small_families(tools) and not run.gap_closed:
        Refiller(tools).improve(_WORK_FOR_REFILLING)

    # The relaxation that every solve starts with can be twice the optimum, which says little about a plan.
    run.phase("bound")
    columns = ColumnGenerator(tools)
    columns.converge(
        Node.root(tools.problem), columns.first_duals, work=_WORK_FOR_BOUND, exact=False, is_root=True
    )

    run.phase("search")
    patience = 500 + 3 * families**2
    if not whole_orders_matter(tools):
        local.advance(_ENDLESS, patience)
        patience = 10 * families
    local.start_from(run.plan.home, exact=True)
    local.advance(_ENDLESS, patience)
