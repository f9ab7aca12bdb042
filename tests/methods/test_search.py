import pytest

from mkps import generate, solve


@pytest.mark.parametrize("kind", ["paper", "plant", "twins"])
def test_it_ends_by_itself_with_the_same_plan_each_time(kind):
    instance = generate(5, 20, (20, 40), kind=kind, seed=5)
    result = solve(instance, "search")
    assert result.stopped_by == "finished"
    assert result.progress[0].objective <= result.objective <= solve(instance).objective <= result.upper_bound
    assert solve(instance, "search").plan == result.plan
