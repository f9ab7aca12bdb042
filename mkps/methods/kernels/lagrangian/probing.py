"""Probing: how far the Lagrangian bound drops if one pair or one setup is decided against the fillings."""

from typing import NamedTuple

from mkps.methods.kernels.jit import kernel, whole
from mkps.methods.kernels.knapsack import HALT, Bench
from mkps.methods.kernels.lagrangian.filling import CLOSED, NO_SETUP, OPEN, Filler, Request, fill
from mkps.methods.kernels.lagrangian.pairs import UNAVAILABLE, Pairs
from mkps.methods.kernels.lagrangian.volume import COVERS, UPPER, Descent
from mkps.model.amounts import Floats, Ints


class Probes(NamedTuple):
    """Questions, each about one knapsack, and their answers."""

    knapsack: Ints
    setup: Ints  # or NO_SETUP
    pair: Ints  # or -1 for a question about the setup alone
    state: Ints  # OPEN to force it in, CLOSED to keep it out
    allowance: Floats  # a drop above this need not be measured exactly
    drop: Floats  # the answer: the knapsack's bound falls by at least this


@kernel
def probe(
    pairs: Pairs, descent: Descent, filler: Filler, bench: Bench, probes: Probes, tolerance: int, effort: int
) -> None:
    """Answer the probes under the charges of the descent's last round. A closable knapsack counts as running."""
    for at in range(len(probes.pair)):
        knapsack, setup, pair, state = (
            probes.knapsack[at],
            probes.setup[at],
            probes.pair[at],
            probes.state[at],
        )
        capacity, gain, order = pairs.capacity[knapsack], 0, pairs.order[pair] if pair >= 0 else -1
        forced = state == OPEN
        if pair >= 0 and not forced:
            setup, state = (setup, OPEN) if descent.knapsacks[COVERS, knapsack] else (NO_SETUP, CLOSED)
        if state == OPEN:
            capacity -= pairs.setup_weight[setup]
            gain -= pairs.setup_cost[setup] + filler.charge[pairs.setup_row[setup]]
        charge = filler.charge[order]
        if pair >= 0:
            capacity -= pairs.weight[pair] * forced
            gain += (pairs.profit[pair] - charge) * forced
            filler.charge[order] = UNAVAILABLE
        needed = descent.knapsacks[UPPER, knapsack] - gain
        cutoff = needed - int(min(probes.allowance[at], 2.0**61)) - 2
        if cutoff >= 0 or not forced:
            request = Request(knapsack, capacity, setup, state, max(cutoff, whole(-1)), tolerance, effort)
            probes.drop[at] = max(0, needed - fill(pairs, filler, bench, request)[1])
        filler.charge[order] = charge
        if bench.signals[HALT]:
            return
