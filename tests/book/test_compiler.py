import pickle
import subprocess
import sys
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mkps import InputError, Rule
from mkps.book import Availability, Family, Item, Order, OrderBook, Route
from tests.book.shop import ORDERS, ROUTING, WEEKS, shop

NO = np.nan


def test_the_shop_compiles_to_the_values_worked_out_by_hand():
    instance = shop().compile()
    assert instance.knapsacks[2:4] == ("P1 2027-03-15", "P2 2027-03-01")
    assert instance.periods == WEEKS * 2
    assert_array_equal(
        instance.weight, [[10, NO, NO, 6, NO, NO], [NO, 3.3334, 3.3334, NO, 2, 2], [NO, NO, NO, 5, 5, NO]]
    )
    assert_array_equal(instance.profit[0], [900, NO, NO, 900, NO, NO])
    assert_array_equal(instance.setup_weight, [[1, 1, 1, 2, 2, 2], [NO, NO, NO, 0.5, 0.5, 0.5]])
    assert_array_equal(instance.setup_cost[:, 3], [80, 20])
    assert instance.extras == {"Customer": ("Alder", "Birch", "Alder")}
    assert instance.wording == {"weight_unit": "hours", "period": "week", "family": "product"}


def test_each_period_late_or_early_costs_its_share_of_the_profit():
    profit = shop(late=2, late_penalty=0.15, early=1, early_penalty=0.01).compile().profit
    assert_array_equal(profit[:, 3:], [[900, 765, 630], [NO, 247.5, 250], [396, 400, 340]])
    assert_array_equal(shop(early=0).compile().profit[2, 3:], [NO, 400, NO])


def test_a_penalty_makes_a_loss_larger_and_spares_the_cost():
    orders = [ORDERS[0]._replace(profit=-100), ORDERS[2]._replace(cost=40)]
    profit = shop(orders=orders, late=1, late_penalty=0.1).compile().profit
    assert_array_equal(profit[:, 3:], [[-100, -110, NO], [360, 360, 320]])


def test_speed_divides_run_times_and_not_setups():
    calendar = [Availability("P2", "1", 12, speed=1.25), Availability("P2", "2", 12, speed=0.9)]
    instance = shop(orders=[ORDERS[0]._replace(due="")], calendar=calendar).compile()
    assert instance.weight.tolist() == [[4.8, 6.6667]]
    assert instance.setup_weight.tolist() == [2]


@pytest.mark.parametrize(
    ("quantity", "route", "time"),
    [
        (1, {"rate": 64}, 0.015625),
        (1, {"rate": 30}, 0.033334),
        (100, {"rate": 7}, 14.2858),
        (3, {"piece_time": 0.1}, 0.3),
        (180, {"piece_time": 7 / 60}, 21),
        (49, {"rate": 49}, 1),
    ],
)
def test_only_a_time_without_an_exact_decimal_is_rounded_up(quantity, route, time):
    order = Order("O", "P", quantity=quantity, profit=1)
    book = OrderBook([order], routing=[Route("P", **route)], calendar=[Availability("M", capacity=99)])
    assert book.compile().weight.tolist() == [time]


def test_values_come_from_the_order_then_the_products_route_then_the_familys_then_the_item():
    book = OrderBook(
        orders=[
            Order("own", "Red", quantity=10, run_time={"M": 7}, profit=5),
            Order("product", "Blue", quantity=10),
            Order("family", "Red", quantity=10, machines=("N",)),
        ],
        items=[Item("Red", "Paint", piece_time=0.9, piece_profit=3), Item("Blue", "Paint", piece_profit=2)],
        families=[Family("Paint", setup_time=4, setup_cost=9)],
        routing=[
            Route("Paint", "M", rate=5, setup_time=1, piece_cost=0.5),
            Route("Paint", "N"),
            Route("Blue", "M", piece_time=0.3),
        ],
        calendar=[Availability("M", capacity=40), Availability("N", capacity=40)],
    )
    instance = book.compile()
    assert instance.families == ("Paint",)
    assert instance.weight.tolist() == [7, 3, 9]
    assert_array_equal(instance.profit, [[0, NO], [15, NO], [NO, 30]])
    assert (instance.setup_weight.tolist(), instance.setup_cost.tolist()) == ([[1, 4]], [[9, 9]])


def test_products_of_a_family_with_different_setups_get_the_largest_with_a_notice():
    book = shop(items=[Item("Caps", "All"), Item("Lids", "All")])
    assert book.compile().setup_weight[0, 3] == 2
    assert any("one setup time on a machine" in notice and "All" in notice for notice in book.notices)


def test_families_split_freely_only_where_periods_come_with_machines_or_due_dates():
    def limits(orders, calendar, **others):
        return OrderBook(orders, calendar=calendar).replace(**others).compile().max_knapsacks

    free, due = [Order("O", run_time=1, profit=1)], [Order("O", run_time=1, profit=1, due="1")]
    assert limits(free, [Availability("M", "1", 5)]) == limits(due, [Availability("", "1", 5)]) == (None,)
    assert limits(free, [Availability("M", "", 5)]) == limits(free, [Availability("", "1", 5)]) == (1,)
    assert shop(max_knapsacks=2, families=[Family("Lids", max_knapsacks="any")]).compile().max_knapsacks == (
        2,
        None,
    )


def test_a_product_that_no_machine_makes_is_noted_and_can_go_nowhere():
    book = shop(routing=ROUTING[:2])
    assert not book.compile().units.order_allowed[2].any()
    assert "No machine makes Lids, so those orders cannot be placed." in book.notices


def test_orders_too_long_for_any_period_are_noted_with_a_pointer_to_lots():
    book = shop(orders=[ORDERS[0]._replace(quantity=501), ORDERS[1]._replace(quantity=500)])
    assert book.notices == ("Too long for any period, with their setups: A1. They can be made in lots.",)
    assert book.replace(lot=500).notices == ()


def test_accept_all_spares_the_orders_that_a_rule_rejects():
    rules = shop(accept_all=True, rules=[Rule("reject", "Caps", order="A2")]).compile().rules
    assert list(map(str, rules)) == ["reject A2 of Caps", "accept A1 of Caps", "accept B1 of Lids"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"orders": []}, "no orders"),
        ({"calendar": []}, "There is no capacity"),
        ({"routing": [Route("Caps", "P1")]}, r"Order A1 \(Caps\) has no run time on P1.*1 more"),
        ({"orders": [ORDERS[0], ORDERS[1]._replace(profit=None)]}, r"Order A2 \(Caps\) has no profit"),
        ({"orders": [ORDERS[0], ORDERS[0]]}, "order A1 is there 2 times"),
        ({"routing": [Route("Caps", "P1", rate=0)]}, r"rate in row 1 of the routing \(Caps, P1\) is 0"),
        ({"routing": ROUTING * 2}, r"2 rows \(Caps, P1\) in the routing"),
        ({"orders": [{"name": "A", "quantity": "many"}]}, "quantity in row 1 .* must be a number"),
        ({"orders": [{"name": "A", "colour": "red"}]}, "must have the fields"),
        ({"calendar": [Availability("P1", capacity=-1)]}, "cannot be negative"),
        ({"late": -1}, "Late must be a whole number"),
        ({"late_penalty": 15}, "from 0 to 100%"),
        ({"start": "01/03/2027"}, "Start must be a date"),
        ({"calendar": [Availability("P1", capacity=1)], "periods": 10**9}, "Too many knapsacks"),
    ],
)
def test_bad_data_is_refused_with_its_cause_and_place(changes, message):
    with pytest.raises(InputError, match=message):
        shop(**changes).compile()


def test_rows_may_come_from_a_data_frame():
    row = {"name": 17, "product": "Caps", "quantity": np.int64(5), "profit": NO, "due": date(2027, 3, 1)}
    assert shop(orders=[row]).orders == (Order("17", "Caps", quantity=5, due="2027-03-01"),)


def test_the_book_survives_replace_and_pickling():
    book = shop()
    changed = book.compile().replace(capacity=[5] * 6).replace(setup_cost=[1, 2])
    assert pickle.loads(pickle.dumps(changed)).book == book
    assert book.replace(late=1) != book == shop()


def test_compiling_loads_neither_pandas_nor_numba():
    script = "import sys; from tests.book.shop import shop; shop().compile(); "
    script += "print({'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_subset_is_what_the_smaller_book_compiles_to():
    rules = [
        Rule("accept", "Caps", order="A1"),
        Rule("reject", "Caps", order="A2"),
        Rule("bar", "Lids", "P2 2027-03-15"),
    ]
    smaller = shop(orders=ORDERS[::2], periods=2, rules=rules[:1])
    assert shop(rules=rules).compile().subset([0, 2], [0, 1, 3, 4]) == smaller.compile()
