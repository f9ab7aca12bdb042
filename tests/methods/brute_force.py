"""The one loop in which methods are held to brute force."""

import functools

import pytest

from mkps import solve
from mkps.errors import RuleConflict
from tests.oracle import brute_force, small_instance, wide_instance

SHAPES = {
    "plain": small_instance,
    "rules": functools.partial(small_instance, rules=True),
    "more families": lambda seed: small_instance(seed, rules=seed % 2, most_families=7),
    "weights by knapsack": functools.partial(wide_instance, splits=False),
    "families split": wide_instance,
}


@functools.cache
def case(shape, seed):
    instance = SHAPES[shape](seed)
    return instance, brute_force(instance)


def agrees_with_brute_force(method, shape, seeds, **settings):
    """Every plan and bound on the way brackets the optimum, and the methods that can find it do."""
    for seed in seeds:
        (instance, best), seen = case(shape, seed), []
        if best is None:
            with pytest.raises(RuleConflict):
                solve(instance, method, **settings)
            continue
        result = solve(instance, method, on_progress=seen.append, **settings)
        for moment in [*seen, result]:
            assert moment.plan.profit_units <= best <= moment.bound_units, seed
        assert result.stopped_by == "finished", seed
        assert method != "exact" or result.status == "optimal", seed
        assert method not in ("mip", "search") or result.plan.profit_units >= best - 1e-7 * abs(best), seed
