import random

import pytest

from mkps import InputError
from mkps.analysis.attempt import judge
from mkps.solve import solve
from tests.analysis.cases import all_plans, optimum, shop, solvable, wide


@pytest.mark.parametrize("instance", solvable(20, most_families=3) + wide(15, 5), ids=str)
def test_the_distance_from_the_best_is_brute_forces(instance):
    plan = random.Random(instance.name).choice(all_plans(instance))

    attempt = judge(plan, solve(instance))

    assert attempt.plan == plan
    assert attempt.shortfall.proved
    assert float(optimum(instance) - attempt.shortfall.value) == pytest.approx(plan.profit)
    assert (attempt.order_weights + attempt.setup_weights).sum(axis=0) == pytest.approx(plan.loads)


def test_an_overfull_choice_shows_its_load_and_is_no_plan():
    attempt = judge([("B", "Bolts", "b1"), ("B", "Pins", "p1")], solve(shop()))
    assert attempt.plan is None
    assert "B is over capacity by 3" in attempt.broken[0]
    assert attempt.order_weights[:, 1].tolist() == [4, 0, 4]
    assert attempt.setup_weights[:, 1].tolist() == [2, 0, 1]


def test_an_order_cannot_be_placed_twice():
    with pytest.raises(InputError, match="b1 of Bolts is placed twice"):
        judge([("A", "Bolts", "b1"), ("B", "Bolts", "b1")], solve(shop()))
