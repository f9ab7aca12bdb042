from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from mkps import InputError, Result
from mkps.book import Availability, Order, OrderBook, Route
from mkps.io.instance_json import instance_from_json, instance_to_json
from mkps.model.goal import Goal
from mkps.model.worth import objective_bound, objective_of, worth
from tests.book.shop import ROUTING, all_plans, plan_of, shop, without_margins


def random_book(seed, with_costs):
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    routing = [
        Route(product, machine, pick(3, 4, 6, 7), None, pick(0, 0.5, 1), pick(10, 25, 70.5) * with_costs)
        for product in "AB"
        for machine in "MN"
    ]
    orders = [
        Order(
            f"O{j}",
            pick("A", "B"),
            quantity=pick(4, 7, 10, 12),
            cost=pick(0, 8) * with_costs,
            due=pick("1", "2"),
        )
        for j in range(4)
    ]
    calendar = [Availability(machine, period, pick(2, 3, 4)) for machine, period in ("M1", "M2", "N1")]
    return OrderBook(orders, routing=routing, calendar=calendar).replace(late=1, late_penalty=pick(0, 0.25))


def two_levels(book, plan):
    """The plan's work and spending, from the book's own numbers."""
    routes, orders = (
        {route[:2]: route for route in book.routing},
        {order.name: order for order in book.orders},
    )
    work, cost, setups = Fraction(0), 0, set()
    for knapsack, product, name in plan:
        (machine, period), order = knapsack.split(" / "), orders[name]
        kept = 1 - Fraction(book.choices.late_penalty) * (period > order.due)
        work += kept * Fraction(order.quantity) / Fraction(max(routes[product, m].rate for m in "MN"))
        cost += order.cost
        setups.add((product, machine, period))
    cost += sum(routes[product, machine].setup_cost for product, machine, _ in setups)
    return work, cost if book.goal.spends == "cost" else sum(plan.loads)


@pytest.mark.parametrize("with_costs", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_profits_rank_all_plans_by_the_most_work_and_then_the_least_spending(seed, with_costs):
    book = random_book(seed, with_costs)
    plans = sorted(all_plans(book.compile()), key=lambda plan: plan.profit_units)
    levels = [two_levels(book, plan) for plan in plans]
    for (work, spent), (next_work, next_spent) in pairwise(levels):
        assert work < next_work or (work == next_work and next_spent <= spent + 5e-4)
    for plan, (work, spent) in zip(plans, levels, strict=True):
        assert objective_of(plan.instance, plan.assignment) == float(work)
        assert objective_bound(plan.instance, plan.profit_units) == float(work)
        assert (worth(plan).cost if with_costs else worth(plan).time_used) == pytest.approx(spent)


def test_the_price_of_work_is_just_above_the_dearest_plan():
    goal = without_margins(shop()).goal
    # The shortest times are 6, 2 and 5 hours. Caps can be set up twice at 80, and Lids once at 20.
    assert (goal.kind, goal.spends, goal.step, goal.price) == ("work", "cost", 1, 190)


def test_accept_all_leaves_the_real_cost_or_time_as_a_negative_profit():
    costly = without_margins(
        shop(accept_all=True, routing=[route._replace(piece_cost=0.1) for route in ROUTING])
    )
    best = max(all_plans(costly.compile()), key=lambda plan: plan.profit)
    assert (costly.goal.kind, best.profit) == ("cost", -(60 + 50 + 50 + 20))
    free = costly.replace(routing=[route._replace(setup_cost=None) for route in ROUTING])
    best = max(all_plans(free.compile()), key=lambda plan: plan.profit)
    assert (free.goal.kind, best.profit) == ("time", -(8 + 4 + 5.5))


def test_work_is_counted_more_coarsely_with_a_warning_where_exact_profits_would_be_too_large():
    orders = [Order(f"O{j}", "A", run_time=100 + j / 10**4, cost=10**8 + 0.01 * j) for j in range(3)]
    instance = OrderBook(orders, calendar=[Availability("M", capacity=250)]).compile()
    assert "Work is counted in steps of" in instance.warnings[0]
    assert worth(max(all_plans(instance), key=lambda plan: plan.profit_units)).orders == 2


def test_the_bound_on_work_stays_true_when_a_what_if_makes_setups_dearer():
    instance = without_margins(shop()).compile()
    plans = all_plans(instance.replace(setup_cost=instance.setup_cost * 40))
    best = max(plans, key=lambda plan: plan.profit_units)
    result = Result("exact", best, best.profit_units, "finished", 0)
    assert result.objective < max(worth(plan).work for plan in plans) <= result.upper_bound


def test_an_instance_keeps_its_goal_without_its_book():
    instance = without_margins(shop()).compile()
    alone = instance.replace(book=None)
    assignment = plan_of(instance, A1=3).assignment
    assert objective_of(alone, assignment) == objective_of(instance, assignment) == 6
    assert instance == alone == instance_from_json(instance_to_json(alone)) != alone.replace(goal=Goal())
    assert alone.replace(goal=Goal()).fingerprint == instance.fingerprint
    with pytest.raises(InputError, match='"goal" is not as'):
        instance_from_json(instance_to_json(alone).replace('"work"', '"fun"'))
