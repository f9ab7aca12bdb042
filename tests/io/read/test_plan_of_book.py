import pytest

from mkps import InputError, Result
from mkps.io.read.plan import check_plan, read_earlier_plan
from mkps.io.read.sources import Upload
from mkps.io.write.formats import result_bytes
from tests.book.shop import plan_of, shop, without_margins

IN_LOTS = shop(lot=120, late=1).compile()
PLAN = plan_of(IN_LOTS, A1_1=0, A1_3=0, A1_2=4, B1_2=4, A2=5)


def check(text, instance=IN_LOTS, name="plan.csv"):
    return check_plan(instance, Upload(name, text))


def written(kind):
    return result_bytes(Result("exact", PLAN, PLAN.profit_units, "finished", 0), kind)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_a_plan_in_lots_reads_back_with_the_same_loads_and_profit(kind):
    plan = check(written(kind), name=f"plan.{kind}").plan
    assert (plan.loads, plan.profit) == (PLAN.loads, PLAN.profit)


@pytest.mark.parametrize(
    "text",
    [
        "Order,Week,Line,Qty\nA1,2027-03-01,P1,180\nA1,2027-W10,p2,120\n",
        "Machine;Week starting;Order;Quantity\nP1;03/03/2027;A1;180\nP2;13/03/2027;A1;60\nP2;08/03/2027;A1;60,0\n",
        '[{"order": "A1", "machine": "P1", "period": "2027-03-01", "quantity": 180},'
        ' {"order": "A1", "machine": "P2", "period": "2027-03-08", "quantity": 120}]',
    ],
)
def test_a_plan_may_name_machine_period_and_quantity(text):
    assert check(text).plan.loads == (7, 0, 0, 0, 4.4, 0)


def test_an_order_without_a_quantity_is_placed_whole():
    assert check("order,machine,week\nA1,P2,2027-03-01\n").plan.profit == 820


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("A1,P1,2027-03-01,100", "has 300 pieces in lots of 120, which cannot be made as 100"),
        ("A1,P1,2027-03-01,240\nA1,P2,2027-03-01,120", "cannot be made as 240 + 120"),
        ("A1,P1,2027-03-01,120\nA1,P2,2027-03-01,", "Give each row its quantity"),
        ("A1,P1,2027-03-01,120\nA2,P1,2027-08-02,100", "There is no machine-week P1 2027-08-02"),
        ("A1,P1,2027-03-15,300", "2 weeks late, and the limit is 1"),
        ("A2,P1,2027-03-01,100", "before its earliest date"),
        ("B1,P1,2027-03-01,200", "that machine does not make it"),
    ],
)
def test_what_a_plan_over_weeks_breaks_is_named_once(rows, fault):
    broken = check(f"order,machine,week,quantity\n{rows}\n").broken
    assert sum(fault in sentence for sentence in broken) == 1, broken
    assert not any("#" in sentence for sentence in broken)


def test_a_row_whose_period_was_changed_but_not_its_knapsack_is_refused():
    with pytest.raises(InputError, match="Change both"):
        check(written("csv").replace(b"P2,2027-03-15", b"P2,2027-03-08"))


def test_a_part_of_an_order_that_is_not_in_lots_counts_whole_with_a_notice():
    found = check("order,machine,week,quantity\nA1,P2,2027-03-01,120\n", shop().compile())
    assert found.plan.profit == 820
    assert "all its 300 pieces count" in str(found.notices[0])


def test_the_shortfall_without_margins_is_in_work_and_cost():
    instance = without_margins(shop()).compile()
    best = plan_of(instance, A1=0, A2=1, B1=3)
    found = check("order,machine,week\nA1,P2,2027-03-01\n", instance)
    shortfall = found.shortfall(Result("exact", best, best.profit_units, "finished", 0))
    assert shortfall == "The best plan does better: work +7 h, cost +40."


def test_an_earlier_plan_keeps_the_orders_and_periods_that_are_gone():
    later = shop(lot=120, start="2027-03-08", orders=shop().orders[1:]).compile()
    assert read_earlier_plan(later, Upload("plan.csv", written("csv")))[::3] == [
        ("P1 2027-03-01", "Caps", "A1", 180),
        ("P2 2027-03-15", "Caps", "A2", 100),
    ]
