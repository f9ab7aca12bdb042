import numpy as np
import pytest

from mkps import InputError, generate


def test_a_seed_gives_the_same_instance_in_every_release():
    instance = generate(2, 2, (1, 3), seed=1)
    assert (instance.weight.tolist(), instance.capacity.tolist()) == (
        [5202.0, 915.0, 7823.0],
        [3665.0, 3289.0],
    )
    assert instance != generate(2, 2, (1, 3), seed=2)


def test_the_paper_kind_follows_the_recipe():
    instance = generate(5, 10, (40, 60), seed=3)
    sizes, weights = np.bincount(instance.family_of), np.bincount(instance.family_of, instance.weight)
    assert 40 <= sizes.min() <= sizes.max() <= 60
    assert set((instance.profit - instance.weight[:, None]).ravel()) == set(range(11))
    assert instance.setup_weight / weights == pytest.approx(np.full(10, 0.2), abs=0.0501)
    assert instance.capacity / weights.max() == pytest.approx(np.full(5, 0.45), abs=0.0501)


def test_twins_are_identical_lines_of_the_tightness_asked_for():
    instance = generate(4, 20, (5, 9), kind="twins", tightness=0.3, setup_cost=0, seed=3)
    assert (instance.profit == instance.profit[:, :1]).all()
    assert instance.capacity.tolist() == [round(0.3 * instance.weight.sum() / 4)] * 4
    assert not instance.setup_cost.any()


def test_profits_are_as_correlated_as_named():
    instances = [
        generate(1, 10, (50, 50), kind="plant", profits=name) for name in ("uncorrelated", "weak", "strong")
    ]
    none, weak, strong = (np.corrcoef(instance.weight, instance.profit[:, 0])[0, 1] for instance in instances)
    assert abs(none) < 0.2 < 0.9 < weak < 0.999 < strong


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"knapsacks": 0}, "knapsacks must be"),
        ({"orders": (5, 2)}, "most orders"),
        ({"orders": (10**6, 10**9)}, "Too many orders"),
        ({"kind": "mine"}, "no kind 'mine'"),
        ({"tightness": float("nan")}, "tightness"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        generate(**{"knapsacks": 2, "families": 3, "orders": (1, 2)} | changes)
