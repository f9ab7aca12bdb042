"""HM and EHM, the hybrid methods of Boukhari, Dahmani and Hifi.

``ehm`` and ``solve_knapsacks`` are the paper's Algorithm 1, with its steps numbered; ``hm`` begins at step 4.
The model is in models/paper.py: y sets a family up in a knapsack, and x puts an order there.
On an order book, models/started.py gives the solver a start.
"""

from mkps.methods.core.run import Run
from mkps.methods.models.knapsacks import Knapsacks, residual_capacities
from mkps.methods.models.solutions import ABOVE_ZERO, RelaxedSolution
from mkps.methods.models.started import steps_for
from mkps.methods.models.steps import falls_back_to_paper_formulation
from mkps.model.amounts import Ints
from mkps.model.evaluation import NOWHERE


@falls_back_to_paper_formulation
def hm(run: Run) -> None:
    """Solve RP, in which orders are divisible and setups are not. Keep its setups, and solve each knapsack."""
    steps = steps_for(run, on_the_way=solve_knapsacks)
    relaxed = steps.solve_rp()
    steps.finish(relaxed, solve_knapsacks(steps.knapsacks, relaxed))


@falls_back_to_paper_formulation
def ehm(run: Run) -> None:
    """As HM, with no more families in a knapsack than the LP relaxation uses there."""
    steps = steps_for(run, on_the_way=solve_knapsacks)
    # 1. Solve the LP relaxation, in which x and y both lie between 0 and 1.
    y = steps.solve_lp()
    # 2. Mark each y above 0.
    marked = y > ABOVE_ZERO
    # 3. Count the marks in each knapsack t as d_t.
    d = marked.sum(axis=0).tolist()
    # 4. Solve RP-V, in which y is binary and knapsack t has at most d_t families.
    relaxed = steps.solve_rp(family_limits=d)
    steps.finish(relaxed, solve_knapsacks(steps.knapsacks, relaxed))


def solve_knapsacks(knapsacks: Knapsacks, relaxed: RelaxedSolution) -> Ints:
    """Each order's knapsack, with the setups that the relaxed model chose."""
    # 5. Take the residual capacities: each knapsack's own, less the setups in it.
    capacities = residual_capacities(knapsacks.instance, relaxed.setups)
    # Our extension: where a family has several knapsacks, each order waits for the one that RP gave it.
    assignment = relaxed.preferred.copy()
    for t, capacity in enumerate(capacities):
        # 6. Solve each knapsack exactly, over the orders of its families.
        orders = knapsacks.solve(t, capacity, relaxed.setups[:, t], assignment, relaxed.fixed)
        assignment[assignment == t] = NOWHERE
        assignment[orders] = t
    # 7. Return the union of the knapsacks.
    return assignment
