import numpy as np
import pytest

from mkps import InputError, Rule
from mkps.analysis.why_not import KeptOut, why_not
from mkps.solve import solve
from tests.analysis.cases import optimum, shop, solvable, wide


def with_rule(instance, rule):
    return optimum(instance.replace(rules=[*instance.rules, rule]))


@pytest.mark.parametrize("instance", solvable(30) + wide(15), ids=str)
def test_the_loss_from_forcing_an_order_in_is_brute_forces(instance):
    best = solve(instance)
    for j in np.flatnonzero(best.plan.assignment < 0)[:3]:
        family, order = instance.families[instance.family_of[j]], instance.orders[j]
        forced = with_rule(instance, Rule("accept", family, order=order))

        answer = why_not(instance, family, order, best=best)

        if forced is None:
            assert isinstance(answer, KeptOut)
        else:
            assert answer.loss == (optimum(instance) - forced,) * 3
            assert (answer.knapsack, family, order) in answer.forced


@pytest.mark.parametrize("instance", solvable(60) + wide(20), ids=str)
def test_the_loss_from_forcing_a_family_in_is_that_of_its_best_pin(instance):
    best = solve(instance)
    for i, family in enumerate(instance.families):
        pinned = [with_rule(instance, Rule("pin", family, knapsack=name)) for name in instance.knapsacks]
        forced = max((profit for profit in pinned if profit is not None), default=None)

        answer = why_not(instance, family, best=best)

        if forced is None:
            assert isinstance(answer, KeptOut)
            assert "+" not in answer.reason, "the placeholder order must not show"
        else:
            assert answer.loss == (optimum(instance) - forced,) * 3
            assert answer.forced.setups[i, instance.knapsack_index(answer.knapsack)]
            assert best.plan.profit_units - answer.forced.profit_units == answer.loss.value.scaleb(
                instance.units.money_scale.decimals
            )


@pytest.mark.parametrize(("nudge", "gets_in"), [(-0.01, False), (0.01, True)])
def test_an_order_gets_in_just_above_its_price_and_not_just_below(nudge, gets_in):
    price = why_not(shop(), "Pins", "p1").price
    repriced = shop(profit=[50, 40, 70, 12, float(price) + nudge])
    without = with_rule(repriced, Rule("reject", "Pins", order="p1"))
    assert (optimum(repriced) > without) == gets_in


def test_a_familys_price_is_the_setup_cost_at_which_it_ties():
    instance = shop(setup_cost=[10, 20, 60], profit=[50, 40, 70, 12, 80])
    answer = why_not(instance, "Pins")
    assert (answer.loss.value, answer.price) == (130 - 100, 30)


def test_an_order_that_fits_nowhere_is_told_how_much_room_it_needs():
    answer = why_not(shop(weight=[4, 4, 5, 2, 9.5]), "Pins", "p1")
    assert "in A, where it needs 10.50 with its setup and the capacity is 10" in answer.reason


@pytest.mark.parametrize("order", ["p1", None])
def test_the_rule_that_keeps_it_out_is_named(order):
    instance = shop(rules=[Rule("reject", "Pins", order="p1")])
    assert "reject p1 of Pins" in why_not(instance, "Pins", order).reason


def test_an_unknown_order_is_refused():
    with pytest.raises(InputError, match="Family Pins has no order b1"):
        why_not(shop(), "Pins", "b1")
