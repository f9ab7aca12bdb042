"""How to split a subproblem: on a setup if the relaxation is in doubt about one, or else on a pair."""

import numpy as np

from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.subproblem import Decisions, Subproblem, pins_without_order

_LEAST_DOUBT = 0.03  # usage times its complement, for a setup to be branched on
_LIKELY = 0.3  # the usage from which the branch that takes the setup or the pair comes first


def split(bound: Bound, sub: Subproblem) -> list[Decisions]:
    """Two sets of decisions that between them hold a copy of each plan of ``sub``, the likelier first.

    ``sub`` is the bound's subproblem or a part of it, and has a free pair. What is ruled out in one knapsack
    is ruled out in those that are identical to it too.
    """
    problem, pairs, decisions = bound.tools.problem, sub.pairs, sub.decisions
    usage = bound.usage[np.searchsorted(bound.sub.decisions.free, decisions.free)]
    setup_usage = bound.setup_usage[np.searchsorted(bound.sub.setups, sub.setups)]
    price = bound.tools.typical / bound.tools.typical_weight
    stake = (
        pairs.setup_cost
        + price * pairs.setup_weight
        + (pairs.setup_row < len(pairs.limit) - 1) * bound.tools.typical
    )
    doubt = setup_usage * (1 - setup_usage)
    setup_score = np.where(doubt > _LEAST_DOUBT, doubt, 0) * stake
    pair_score = (usage * (1 - usage) + 1e-3 * usage + 1e-9) * (pairs.weight + 1.0)
    # A pinned setup is paid for from the start, so only the tree sees to it that it gets an order.
    if (
        len(pinned := pins_without_order(problem, decisions)[sub.setups].nonzero()[0])
        and not setup_score.any()
    ):
        pair_score *= pairs.setup == pinned[setup_usage[pinned].argmin()]
    if setup_score.any():
        setup = int(setup_score.argmax())
        first, end = pairs.first_pair[setup : setup + 2]
        chosen, share = decisions.opening(sub.setups[[setup]]), setup_usage[setup]
    else:
        first = int(pair_score.argmax())
        setup, end = pairs.setup[first], first + 1
        chosen, share = decisions.placing(decisions.free[[first]]), usage[first]
    kept, knapsack = np.ones(len(usage), bool), problem.setup_knapsack[sub.setups[setup]]
    starts = pairs.first_pair[pairs.first_setup]
    for twin in _twins(problem, sub, knapsack):
        offset = starts[twin] - starts[knapsack]
        kept[first + offset : end + offset] = False
    barred = decisions.keeping(kept)
    return [chosen, barred] if share > _LIKELY else [barred, chosen]


def _twins(problem: PairProblem, sub: Subproblem, knapsack: int) -> list[int]:
    """The knapsacks, itself included, whose room and free pairs and setups are the same as this one's."""
    pairs = sub.pairs
    starts = pairs.first_pair[pairs.first_setup]
    sizes = np.diff(starts)
    alike = ((pairs.capacity == pairs.capacity[knapsack]) & (sizes == sizes[knapsack])).nonzero()[0]
    if len(alike) == 1:
        return [knapsack]
    waiting = pins_without_order(problem, sub.decisions)[sub.setups]

    def outline(t: int) -> bytes:
        own, setups = slice(*starts[t : t + 2]), slice(*pairs.first_setup[t : t + 2])
        by_pair = [pairs.order[own], pairs.weight[own], pairs.profit[own]]
        by_setup = [
            pairs.setup_weight[setups],
            pairs.setup_cost[setups],
            pairs.setup_row[setups],
            waiting[setups],
        ]
        return np.concatenate([*by_pair, *by_setup, pairs.first_pair[setups] - starts[t]]).tobytes()

    own = outline(knapsack)
    return [t for t in alike.tolist() if outline(t) == own]
