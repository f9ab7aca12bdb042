import pytest

from mkps import generate, solve


@pytest.mark.parametrize(
    ("kind", "knapsacks", "families", "short"),
    [("paper", 10, 20, 0.001), ("plant", 5, 30, 0.005), ("twins", 5, 30, 0.005)],
)
def test_it_ends_by_itself_near_the_optimum_with_the_same_plan_each_time(kind, knapsacks, families, short):
    instance = generate(knapsacks, families, (20, 40), kind=kind, seed=5)
    result = solve(instance, "search")
    assert result.stopped_by == "finished"
    assert (
        result.objective
        >= (1 - short) * solve(instance).objective
        > result.progress[0].objective * (1 - short)
    )
    assert solve(instance, "search").plan == result.plan
