import itertools
import random

import numpy as np
import pytest

from mkps.methods.kernels.lagrangian.filling import CLOSED, NO_SETUP, Request, fill
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.tools import Tools
from tests.oracle import shop


def best_by_table(pairs, charge):
    """The best profit after charges, by a table over the weights that can be reached."""
    best = {0: 0}
    for setup, (first, end) in enumerate(itertools.pairwise(pairs.first_pair)):
        opened = {
            load + pairs.setup_weight[setup]: value - pairs.setup_cost[setup] for load, value in best.items()
        }
        for pair in range(first, end):
            for load, value in list(opened.items()):
                load, value = (
                    load + pairs.weight[pair],
                    value + pairs.profit[pair] - charge[pairs.order[pair]],
                )
                if load <= pairs.capacity[0]:
                    opened[load] = max(opened.get(load, value), value)
        best |= {
            load: max(best.get(load, value), value)
            for load, value in opened.items()
            if load <= pairs.capacity[0]
        }
    return max(best.values())


@pytest.mark.parametrize("scale", [1, 3_600_007])
def test_a_filling_and_its_bound_enclose_the_best_one(scale):
    for seed in range(60):
        rng = random.Random(seed)

        def order(rng=rng):
            weight = rng.randint(0, 20)
            return weight * scale, 10 * weight + rng.randint(1, 30)

        families = {
            f"F{i}": (
                rng.randint(0, 8) * scale,
                rng.randint(0, 60),
                [order() for _ in range(rng.randint(1, 9))],
            )
            for i in range(rng.randint(2, 9))
        }
        tools = Tools(PairProblem(shop([rng.randint(20, 90) * scale], families)), np.zeros(3, np.int64))
        pairs, charge = tools.problem.pairs, tools.filler.charge
        charge[pairs.order] = [tools.problem.scaled(rng.randint(-5, 25)) for _ in pairs.order]
        best = best_by_table(pairs, charge)
        for cutoff, tolerance, effort in [
            (-1, 0, 10**12),
            (-1, best // 20, 10**12),
            (best - 1, 0, 10**12),
            (-1, 0, 1),
        ]:
            request = Request(
                0, int(pairs.capacity[0]), NO_SETUP, CLOSED, int(cutoff), int(tolerance), effort
            )
            value, upper, count = fill(pairs, tools.filler, tools.bench, request)
            chosen = tools.filler.chosen[:count]
            setups = np.unique(pairs.setup[chosen])
            assert pairs.weight[chosen].sum() + pairs.setup_weight[setups].sum() <= pairs.capacity[0], seed
            assert (pairs.profit[chosen] - charge[pairs.order[chosen]]).sum() - pairs.setup_cost[
                setups
            ].sum() == value
            assert value <= best <= upper, seed
            assert effort == 1 or upper - value <= tolerance, seed
