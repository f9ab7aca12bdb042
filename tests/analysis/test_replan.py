import random

import pytest

import mkps
from mkps import InputError, Plan, Rule, RuleConflict, replan
from mkps.analysis.estimate import money
from mkps.book import Availability, Order
from tests.analysis.cases import WEEKS, all_plans, book, shop, weeks_of, wide

RUSH = Order("r1", "Jars", quantity=80, profit=5000, due=WEEKS[0])


def planned(order_book):
    return mkps.solve(order_book.compile()).plan


def with_rush_order(**changes):
    return book(orders=[*book().orders, RUSH], **changes).compile()


@pytest.mark.parametrize("instance", wide(40, 5), ids=str)
def test_both_plans_are_brute_forces_whatever_the_earlier_plan_was(instance):
    rng = random.Random(instance.name)
    earlier = [rng.randrange(-1, len(instance.knapsacks)) for _ in instance.orders]
    rows = [
        (instance.knapsacks[t], instance.families[i], order)
        for t, i, order in zip(earlier, instance.family_of, instance.orders, strict=True)
        if t >= 0
    ]
    plans = all_plans(instance)

    def kept(plan):
        return len(set(rows) & set(plan))

    answer = replan(instance, rows)

    least, most = answer.least_change.plan, answer.most_profit.plan
    assert answer.proved
    assert kept(least) == answer.moves(least).kept == max(map(kept, plans))
    assert most.profit_units == max(plan.profit_units for plan in plans) == answer.least_change.bound_units
    assert answer.price == money(instance, most.profit_units - least.profit_units)
    if abs(instance.units.profit).max() < 10**12:
        assert least.profit_units == max(plan.profit_units for plan in plans if kept(plan) == kept(least))


def test_a_rush_order_is_the_price_of_staying_put():
    answer = replan(with_rush_order(), planned(book()))

    assert weeks_of(answer.least_change.plan) == {"c1": 9, "c2": 9, "j1": 10, "j2": 11}
    assert weeks_of(answer.most_profit.plan) == {"r1": 9, "j1": 10, "j2": 11}
    assert answer.price == (5000 - 30) - (850 - 20)
    assert (answer.least_change.status, answer.most_profit.status) == ("feasible", "optimal")
    assert answer.to_frame()[["kept", "moved", "dropped", "added"]].values.tolist() == [
        [4, 0, 0, 0],
        [2, 0, 2, 1],
    ]
    assert answer.moves_frame(answer.most_profit.plan)["order"].tolist() == ["c1", "c2", "r1"]


@pytest.mark.parametrize("commitment", [{"freeze": 1}, {"promised": True}, {"promised": ["c1"]}])
def test_commitments_hold_and_the_bound_is_still_that_of_the_data(commitment):
    answer = replan(instance := with_rush_order(), planned(book()), **commitment)

    assert weeks_of(answer.most_profit.plan) == {"c1": 9, "c2": 9, "j1": 10, "j2": 11}
    assert answer.proved
    assert answer.most_profit.plan.instance is instance
    assert answer.most_profit.upper_bound == mkps.solve(instance).objective > answer.most_profit.objective


def test_a_frozen_period_takes_no_new_order_even_where_there_is_room():
    roomy = book(calendar=[Availability("Press", week, 13) for week in WEEKS]).compile()
    earlier = planned(book())
    assert weeks_of(replan(roomy, earlier).least_change.plan)["c3"] == 9
    assert weeks_of(replan(roomy, earlier, freeze=1).most_profit.plan).get("c3") != 9


@pytest.mark.parametrize(
    ("commitment", "message"),
    [({"freeze": 1}, "Press 2027-W09 is over capacity by 4.*Freeze fewer"), ({"promised": True}, "promised")],
)
def test_a_commitment_that_no_longer_fits_is_named(commitment, message):
    shorter = book(calendar=[Availability("Press", week, 6 if week == WEEKS[0] else 10) for week in WEEKS])
    with pytest.raises(RuleConflict, match=message):
        replan(shorter.compile(), planned(book()), **commitment)


def test_rolling_on_drops_the_past_and_repeats_the_last_period():
    rules = [Rule("bar", "Caps", knapsack="Press 2027-W09"), Rule("accept", "Caps", order="c1")]
    new = Order("n1", "Jars", quantity=80, profit=900, due="2027-W12")
    data = book(orders=[*book().orders, new], rules=[*rules, Rule("accept", "Jars", order="j2")])

    answer = replan(data.compile(), planned(book()), roll=1, freeze=1)

    rolled = answer.least_change.plan.instance
    assert rolled.periods == ("2027-W10", "2027-W11", "2027-W12")
    assert weeks_of(answer.least_change.plan) == {"j1": 10, "j2": 11, "n1": 12}
    assert rolled.orders == ("c3", "j1", "j2", "n1")
    assert rolled.rules == (Rule("accept", "Jars", order="j2"),)
    assert rolled.book.compile() == rolled
    for said in ("go on to 2027-W12", "2 orders planned before", "bar Caps from Press 2027-W09"):
        assert said in " ".join(answer.notes)


def test_orders_that_were_not_made_are_planned_again():
    answer = replan(book().compile(), planned(book()), roll=1, made=False)
    assert "c2" in answer.most_profit.plan.instance.orders
    assert "Still open, and planned again: 2 orders" in " ".join(answer.notes)


@pytest.mark.parametrize(
    ("listed", "choices", "periods"),
    [
        ([""], {"start": WEEKS[0], "periods": 3}, ("2027-W11", "2027-W13")),
        ([f"2027-W{week:02}" for week in range(9, 20)], {"periods": 3}, ("2027-W11", "2027-W13")),
        (["1", "2", "3"], {"start": "2027-03-01"}, ("3", "5")),
        (["2027-03-03", "2027-03-04", "2027-03-05"], {}, ("2027-03-05", "2027-03-09")),
    ],
    ids=["no listed periods", "a longer calendar", "numbered", "working days"],
)
def test_every_kind_of_calendar_rolls_on_and_keeps_its_length(listed, choices, periods):
    calendar = [Availability("Press", period, 10) for period in listed]
    answer = replan(book(calendar=calendar, **choices).compile(), [], roll=2)
    rolled = answer.most_profit.plan.instance.periods
    assert (rolled[0], rolled[-1], len(rolled)) == (*periods, 3)


def test_what_is_left_of_an_order_in_lots_stays_where_it_was():
    data = book(orders=[Order("big", "Caps", quantity=250, profit=2500, due=WEEKS[2])], lot=10)
    earlier = planned(data)
    made, *later = earlier.to_frame().sort_values("period")["quantity"]

    answer = replan(data.compile(), earlier, roll=1)

    plan = answer.least_change.plan
    assert plan.instance.book.orders[0][3:6] == (250 - made, None, 10 * (250 - made))
    assert plan.to_frame().sort_values("period")["quantity"].tolist() == later
    assert answer.moves(plan) == (1, 0, 0, 0)


def test_data_with_periods_but_no_book_rolls_without_gaining_a_period():
    instance = shop(periods=["1", "2"])
    answer = replan(instance, Plan(instance, [0, 0, 1, -1, -1]), roll=1)
    assert answer.least_change.plan.instance.orders == ("n1", "n2", "p1")
    assert list(answer.least_change.plan) == [("B", "Nuts", "n1")]
    assert "none was added" in " ".join(answer.notes)


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        (shop(), {"freeze": 1}, "no periods to freeze"),
        (book().compile(), {"roll": 3}, "has 3 weeks, so there is none left"),
        (book().compile(), {"freeze": -1}, "whole number"),
        (shop(), {"promised": ["zz"]}, "no order zz"),
        (shop(), {"current": ["b1"]}, "must be a plan"),
    ],
)
def test_a_bad_argument_says_why(instance, options, message):
    with pytest.raises(InputError, match=message):
        replan(instance, **{"current": []} | options)


def test_due_dates_that_count_from_the_first_period_do_not_roll_with_it():
    orders = [order._replace(due=str(WEEKS.index(order.due) + 1)) for order in book().orders]
    listed = book(orders=orders)
    assert set(weeks_of(replan(listed.compile(), [], roll=1).most_profit.plan).values()) == {10, 11}

    unlisted = listed.replace(calendar=[Availability("Press", capacity=10)], start=WEEKS[0], periods=3)
    with pytest.raises(InputError, match="Write the due dates like the periods"):
        replan(unlisted.compile(), [], roll=1)
