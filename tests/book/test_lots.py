import numpy as np
import pytest

from mkps import InputError, Rule
from mkps.book.lots import spread
from tests.book.shop import ORDERS, shop


def test_an_order_is_cut_into_lots_and_a_rest_that_each_earn_their_share():
    instance = shop(lot=120).compile()
    assert instance.orders == ("A1 #1", "A1 #2", "A1 #3", "A2", "B1 #1", "B1 #2")
    assert np.nanmax(instance.profit, axis=1).tolist() == [360, 360, 180, 250, 240, 160]
    assert instance.weight[:3, 0].tolist() == [4, 4, 2]


def test_shares_without_an_exact_decimal_add_up_to_the_orders_profit():
    instance = shop(orders=[ORDERS[0]._replace(profit=1000)], lot=100).compile()
    assert instance.profit[:, 0].tolist() == [333.3333, 333.3334, 333.3333]


def test_small_lots_share_parts_and_can_still_be_spread_in_every_way():
    book = shop(orders=[ORDERS[0]._replace(quantity=100_003)], lot=5)
    sizes, random = book.compilation.parts.quantity, np.random.default_rng(1)
    assert len(sizes) < 200 and sizes.sum() == 100_003
    for _ in range(100):
        wanted = 5 * random.multinomial(20_000, random.dirichlet([0.5] * 7))
        wanted[random.integers(7)] += 3
        places = np.array(spread(sizes.tolist(), dict(enumerate(wanted[:6].tolist()))))
        assert [sizes[places == t].sum() for t in range(6)] == wanted[:6].tolist()


@pytest.mark.parametrize("wanted", [{0: 100}, {0: 360}, {0: 180, 1: 60}])
def test_quantities_that_are_not_whole_lots_of_the_order_cannot_be_spread(wanted):
    assert spread([120, 120, 60], wanted) is None


def test_a_rule_on_an_order_holds_for_all_its_lots():
    rules = shop(lot=120, rules=[Rule("accept", "Lids", order="B1"), Rule("reject", "Caps", order="A1 #3")])
    assert [rule.order for rule in rules.compile().rules] == ["B1 #1", "B1 #2", "A1 #3"]


def test_a_part_never_takes_the_name_of_another_order():
    orders = [ORDERS[0], ORDERS[1]._replace(name="A1 #2")]
    assert shop(orders=orders, lot=150).compile().orders == ("A1 #1", "A1 #2+", "A1 #2")


def test_lots_need_quantities():
    with pytest.raises(InputError, match="Lots need the orders' quantities"):
        shop(orders=[ORDERS[0]._replace(quantity=None, run_time=3)], lot=1).compile()
