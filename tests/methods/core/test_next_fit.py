import pytest

from mkps import generate, solve
from mkps.methods.core import next_fit
from tests.oracle import brute_force, wide_instance


def test_its_plan_and_bound_bracket_the_optimum():
    earning = 0
    for seed in range(300):
        instance = wide_instance(seed, splits=False, rules=False)
        plan, bound = next_fit.next_fit(instance), next_fit.crude_bound(instance)
        assert 0 <= plan.profit_units <= brute_force(instance) <= bound, seed
        earning += plan.profit_units > 0
    assert earning > 100


@pytest.mark.parametrize("method", ["exact", "search", "hm"])
def test_a_huge_instance_that_is_stopped_at_once_gets_that_plan(method, monkeypatch):
    monkeypatch.setattr(next_fit, "_MANY_PAIRS", 0)
    instance = generate(4, 60, (3, 6), kind="plant", seed=1)
    result, best = solve(instance, method, should_stop=lambda: True), solve(instance).objective
    assert (result.plan, result.stopped_by) == (next_fit.next_fit(instance), "cancelled")
    assert 0 < result.objective <= best <= result.upper_bound
