from datetime import date

import pytest

from mkps import Instance, Plan, Rule
from mkps.book import Availability, Order
from mkps.io.write.plan_tables import accepted_orders, loads, rejected_orders
from mkps.model.work_due import work_due
from tests.book.shop import ORDERS, ROUTING, WEEKS, plan_of, shop, without_margins


def test_lots_are_shown_as_one_order_with_the_quantity_made_in_each_place():
    plan = plan_of(shop(lot=120, late=1, late_penalty=0.5).compile(), A1_1=0, A1_3=0, A1_2=4, B1_2=4)
    assert accepted_orders(plan) == {
        "knapsack": ["P1 2027-03-01", "P2 2027-03-08", "P2 2027-03-08"],
        "machine": ["P1", "P2", "P2"],
        "period": [date(2027, 3, 1), date(2027, 3, 8), date(2027, 3, 8)],
        "family": ["Caps", "Caps", "Lids"],
        "order": ["A1", "A1", "B1"],
        "quantity": [180, 120, 80],
        "weight": [6, 2.4, 2],
        "profit": [540, 180, 160],
        "due": [date(2027, 3, 3), date(2027, 3, 3), date(2027, 3, 14)],
        "lateness": [0, 1, 0],
        "Customer": ["Alder"] * 3,
    }
    rejected = rejected_orders(plan)
    assert [rejected[key] for key in ("order", "quantity", "best_profit")] == [
        ["A2", "B1"],
        [100, 120],
        [250, 240],
    ]


def test_loads_count_a_setup_in_each_knapsack_where_a_family_runs():
    table = loads(plan_of(shop().compile(), A1=0, A2=4, B1=4))
    assert table["setup_weight"] == [1, 0, 0, 0, 2.5, 0]
    assert table["idle"] == [1, 12, 12, 12, 2.5, 12]
    assert table["profit"] == [850, 0, 0, 0, 550, 0]
    assert (table["families"][4], table["orders"][4]) == ("Caps, Lids", 2)


def test_no_table_has_a_profit_where_there_are_no_margins():
    book = without_margins(shop(routing=[route._replace(piece_cost=0.1) for route in ROUTING]))
    plan = plan_of(book.compile(), A1=3)
    assert not [
        key for table in (accepted_orders, rejected_orders, loads) for key in table(plan) if "profit" in key
    ]
    assert (accepted_orders(plan)["cost"], loads(plan)["cost"][3]) == ([30], 110)


def test_the_tables_follow_a_what_if_that_removes_a_knapsack_and_adds_an_order():
    old = shop(late=1).compile()
    new = old.replace(
        knapsacks=old.knapsacks[4:5], machines=["P2"], periods=WEEKS[1:2], capacity=[20], setup_weight=[2, 0.5],
        setup_cost=[80, 20], orders=["A1", "Rush"], family_of=[0, 1], weight=[6, 1], profit=[900, 50], extras={},
    )  # fmt: skip
    table = accepted_orders(Plan(new, [0, 0]))
    assert (table["due"], table["lateness"]) == ([date(2027, 3, 3), None], [1, None])


@pytest.mark.parametrize(
    ("changes", "extra", "reason"),
    [
        ({}, {"product": "Jars"}, "no machine makes it"),
        (
            {},
            {"quantity": 1000},
            "too long for any week open to it, with its setup: make it in lots",
        ),
        ({"lot": 900}, {"quantity": 1800}, "choose smaller lots"),
        ({}, {"quantity": 250}, "no room by its due date"),
        ({}, {"quantity": 450, "due": ""}, "would still fit, with a setup of its own"),
        ({}, {"quantity": 50}, "would still fit where its product runs"),
        ({}, {"earliest": "2027-05-01"}, "its earliest date is after the last week"),
        ({}, {"earliest": WEEKS[1]}, "its earliest date is after its due date"),
        ({"early": 1}, {"due": "2027-06-01"}, "may not run so early: let it run earlier"),
        ({}, {"quantity": 250, "due": "", "profit": 30}, "does not pay for another setup"),
        ({"max_knapsacks": 1}, {"quantity": 250, "due": ""}, "may run in no more machine-weeks"),
        ({}, {"profit": 0}, "earns nothing"),
        ({"rules": [Rule("reject", "Caps", order="X")]}, {}, "rejected by a rule"),
    ],
)
def test_a_rejected_order_gets_a_reason_to_act_on(changes, extra, reason):
    order = Order("X", "Caps", quantity=100, profit=500, due=WEEKS[0])._replace(**extra)
    calendar = [Availability("P2", week, 12) for week in WEEKS]
    plan = plan_of(shop(orders=[ORDERS[0], order], calendar=calendar, **changes).compile(), A1=0)
    (found,) = rejected_orders(plan)["reason"]
    assert reason in found


def test_a_plain_instance_with_weights_by_knapsack_shows_the_weight_where_the_order_runs():
    instance = Instance(
        knapsacks=["K", "L"], capacity=[5, 5], families=["F"], setup_weight=[[1, 2]], setup_cost=[0],
        orders=["a", "b", "c"], family_of=[0, 0, 0], weight=[[2, 3], [4, 1], [3, 9]], profit=[5, 5, 5],
        max_knapsacks=None,
    )  # fmt: skip
    plan = Plan(instance, [1, 0, -1])
    assert accepted_orders(plan)["weight"] == [4, 3]
    assert rejected_orders(plan)["reason"] == ["no room left"]


def test_work_due_counts_whole_orders_by_their_due_period():
    orders = [*ORDERS, ORDERS[2]._replace(name="B2", due="2027-09-01"), ORDERS[2]._replace(name="B3", due="")]
    due = work_due(plan_of(shop(orders=orders, lot=150, late=1).compile(), A1_1=0, A1_2=1, A2=2, B1_1=3))
    assert (due.periods, due.work.tolist()) == (WEEKS, [6, 5, 2, 5, 5])
    assert [counts.tolist() for counts in due[2:]] == [[0, 0, 1, 0, 0], [1, 0, 0, 0, 0], [0, 1, 0, 1, 1]]
