from fractions import Fraction

import pytest

from mkps import InputError, Rule
from mkps.analysis.greedy import by_profit_per_weight
from mkps.analysis.sweep import net_profit, sweep
from mkps.model.plan import Plan
from tests.analysis.cases import all_plans, shop, solvable, wide


@pytest.mark.parametrize(
    "instance", [i for i in solvable(90, most_families=4) if len(i.orders) <= 7] + wide(20, 5), ids=str
)
def test_no_plan_beats_a_proved_stretch_and_each_breakpoint_is_an_exact_tie(instance):
    plans = all_plans(instance)

    answer = sweep(instance, 5)

    stretches = answer.stretches
    assert [s.start for s in stretches] == [0, *(s.end for s in stretches[:-1])]
    assert stretches[-1].end == 5
    for stretch in stretches:
        assert stretch.start < stretch.end
        for end in (stretch.start, stretch.end):
            assert net_profit(stretch.plan, end) == net_profit(answer.at(end).plan, end)
            assert net_profit(stretch.plan, end) >= net_profit(answer.greedy, end)
            if stretch.proved:
                assert net_profit(stretch.plan, end) == max(net_profit(plan, end) for plan in plans)
    costs = [stretch.plan.setup_cost_units for stretch in stretches]
    assert costs == sorted(set(costs), reverse=True)
    assert answer.proved or abs(instance.units.profit).max() > 10**6


def test_breakpoints_are_fractions_that_no_decimal_holds():
    answer = sweep(shop(setup_cost=[27, 21, 30]), 4)
    assert answer.breakpoints == (Fraction(160 - 82, 48 - 21), Fraction(82, 21))
    assert answer.changes[1] == "Close Nuts."
    assert answer.proved
    assert (answer.ignoring_costs.gross_profit, len(answer.at(4).plan)) == (160, 0)


def test_a_breakpoint_too_large_for_whole_numbers_is_found_but_not_called_proved():
    profit, cost = 2 * 10**12 + 1, 10**12 + 7
    answer = sweep(shop(profit=[profit, 0, 0, 0, 0], setup_cost=[cost, 0, 0]))
    assert answer.breakpoints == (Fraction(profit, cost),)
    assert not any(stretch.proved for stretch in answer.stretches)


def test_the_rule_of_thumb_takes_the_best_profit_per_weight_whatever_the_setup_costs():
    plan = by_profit_per_weight(Plan(shop(setup_cost=[10, 500, 30]), [-1] * 5))
    assert [(p.knapsack, p.order) for p in plan] == [("A", "n1"), ("A", "n2"), ("B", "b1")]


def test_the_rule_of_thumb_keeps_of_a_plan_only_what_the_rules_demand():
    instance = shop(rules=[Rule("pin", "Pins", knapsack="B")])
    plan = by_profit_per_weight(Plan(instance, [0, 0, -1, -1, 1]))
    assert [(p.knapsack, p.order) for p in plan] == [("A", "n1"), ("A", "n2"), ("B", "p1")]


@pytest.mark.parametrize("up_to", [0, -1, 1e9, float("nan")])
def test_the_range_is_checked(up_to):
    with pytest.raises(InputError, match="above 0"):
        sweep(shop(), up_to)
