import pytest

from mkps import InputError
from mkps.analysis.capacity import capacity_values
from tests.analysis.cases import optimum, shop, solvable, wide


@pytest.mark.parametrize("instance", solvable(16, most_families=4) + wide(8, 7), ids=str)
def test_every_point_and_the_bottlenecks_are_brute_forces(instance):
    answer = capacity_values(instance)

    assert answer.proved
    assert answer.bottlenecks_proved
    gains = {}
    for point in answer.points:
        capacity, t = instance.capacity, instance.knapsacks.index(point.knapsack)
        assert point.capacity == pytest.approx(capacity[t] + point.steps * answer.step)
        capacity[t] = point.capacity
        expected = optimum(instance.replace(capacity=capacity))
        assert point.gain == (None if expected is None else (expected - optimum(instance),) * 3)
        if point.steps > 0 and expected > optimum(instance):
            gains.setdefault(point.steps, {})[point.knapsack] = expected
    first = gains[min(gains)] if gains else {}
    assert [p.knapsack for p in answer.bottlenecks] == [k for k in first if first[k] == max(first.values())]


def test_the_bottleneck_is_found_even_if_one_step_gains_nothing():
    (bottleneck,) = capacity_values(shop(), 1).bottlenecks
    assert (bottleneck.knapsack, bottleneck.steps, bottleneck.gain.value) == ("B", 2, 12)


def test_no_knapsack_is_a_bottleneck_when_everything_fits():
    assert capacity_values(shop(capacity=[50, 50])).bottlenecks == ()


@pytest.mark.parametrize("step", [0, -1, float("nan"), float("inf")])
def test_a_step_must_be_a_positive_number(step):
    with pytest.raises(InputError, match="above 0"):
        capacity_values(shop(), step)
