import math

import numpy as np
import pytest

from benchmarks.hard_books import HardBook
from mkps import Plan, Rule, solve
from mkps.methods.core.clock import Clock
from mkps.methods.lagrangian import levels
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.rounds import Rounds
from mkps.methods.lagrangian.shifting import Shifter
from mkps.methods.lagrangian.subproblem import root_of, with_pins_met
from mkps.model.worth import worth
from tests.methods.brute_force import agrees_with_brute_force, case
from tests.oracle import brute_force, shop


def test_its_plans_meet_the_rules_and_earn_what_it_says():
    found = 0
    for seed in range(100):
        instance, best = case("families split", seed)
        problem = PairProblem(instance)
        sub = (root := root_of(problem)) and with_pins_met(problem, root, None, np.random.RandomState(0))
        if sub is None or not len(sub.pairs.order) or problem.shift < 0:
            continue
        shifter = Shifter(problem, sub, np.full(len(instance.orders), -1), problem.largest_amount, seed)
        list(shifter.cool(100_000, Clock(math.inf)))
        if shifter.best_value > -math.inf:
            profit = Plan(instance, shifter.best).profit_units
            assert problem.scaled(profit // problem.money_step) == shifter.best_value, seed
            found += profit == best
    assert found > 20


def test_the_exact_method_agrees_with_brute_force_when_small_books_are_shifted_too(monkeypatch):
    monkeypatch.setattr(levels, "_FEWEST_PAIRS", 0)
    agrees_with_brute_force("exact", "families split", range(80))


@pytest.mark.parametrize(
    "choices", [{"late": 1}, {"late": 1, "setup_costs": False}, {"accept_all": True, "late": 1}]
)
def test_both_levels_of_a_goal_are_proved_as_brute_force_has_them(choices, monkeypatch):
    monkeypatch.setattr(levels, "_FEWEST_PAIRS", 0)
    narrowed, begin_at = [], Rounds._begin_at
    monkeypatch.setattr(Rounds, "_begin_at", lambda *args: narrowed.append(args[0]) or begin_at(*args))
    for seed in range(6):
        instance = HardBook(
            0.25 + 0.04 * seed, orders=4, machines=4, weeks=2, products=2, **choices
        ).instance(seed)
        if (best := brute_force(instance)) is not None:
            result = solve(instance)
            assert result.plan.profit_units == best == result.bound_units, seed
    assert len(narrowed) > len(set(narrowed))


def test_once_all_the_work_is_placed_the_time_used_is_searched_and_bounded():
    instance = HardBook(
        0.5, late=2, setup_costs=False, orders=300, machines=4, weeks=6, products=10
    ).instance()
    seen = []
    result = solve(
        instance,
        on_progress=seen.append,
        should_stop=lambda: bool(seen) and seen[-1].gap < seen[-1].open_gap < 0.02,
    )
    assert (result.objective, worth(result.plan).late) == (result.upper_bound, 0)
    assert result.gap < result.open_gap < 0.02
    assert "no plan places more work" in result.verdict()


def test_orders_may_join_a_batch_that_a_rule_has_opened_although_their_family_may_open_no_more():
    rules = [Rule("place", "A", order="O1", knapsack="K1"), Rule("place", "A", order="O2", knapsack="K2")]
    instance = shop([4, 4, 4], {"A": (1, 1, [(1, 5)] * 6)}, max_knapsacks=2, rules=rules)
    problem = PairProblem(instance)
    shifter = Shifter(problem, root_of(problem), np.full(6, -1), problem.largest_amount, seed=1)
    shifter.descend(10_000, Clock(math.inf))
    assert Plan(instance, shifter.best).profit_units == brute_force(instance) == 28
