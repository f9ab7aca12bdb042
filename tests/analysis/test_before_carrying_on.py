from datetime import datetime

from mkps import solve
from mkps.analysis.carrying_on import (
    is_same_plant,
    likely_now,
    lost_promises,
    with_promises,
)
from mkps.analysis.plan_or_schedule import why_profits_differ
from mkps.scheduling import fixing
from mkps.scheduling.earlier import earlier_of
from mkps.scheduling.fixing import with_scheduled_kept
from mkps.scheduling.result import unproved
from tests.scheduling.plant import order, plant, run_as

BOOK = plant(*(order(name, "Red", 9, profit=100) for name in ("a", "b", "c", "d", "e", "ENQ-1")))
EARLIER = earlier_of(run_as(BOOK, A=[each.name for each in BOOK.orders]))
ELSEWHEN = datetime(2020, 1, 1)


def test_the_time_of_an_export_is_the_clocks_or_a_guess_from_what_is_gone():
    newer = BOOK.replace(orders=BOOK.orders[4:])
    assert likely_now(newer, EARLIER, ELSEWHEN) == datetime(2027, 3, 8)
    assert likely_now(newer, EARLIER, datetime(2027, 3, 5, 9, 40)) == datetime(2027, 3, 5, 9)
    assert likely_now(BOOK.replace(orders=BOOK.orders[:5]), EARLIER, datetime(2027, 3, 5)) == datetime(
        2027, 3, 1
    )


def test_promises_and_enquiries_come_back_but_finished_orders_do_not():
    old = BOOK
    for name in ("a", "b", "ENQ-1"):
        old = fixing.promised(old, ("Red", name), "2027-03-10")
    newer = BOOK.replace(orders=BOOK.orders[1:3])
    lost = lost_promises(old, newer)
    whole = with_promises(old, newer, lost)
    assert [row.order for row in whole.fixed_orders] == ["b", "ENQ-1"] and whole.orders[-1] == old.orders[-1]
    unwanted = with_promises(old, old.replace(orders=newer.orders), [])
    assert "ENQ-1" not in [row.order for row in unwanted.fixed_orders]


def test_scheduled_orders_are_kept_unless_they_have_a_latest_date():
    newer = BOOK.replace(
        orders=[BOOK.orders[0], BOOK.orders[1]._replace(latest="2027-03-09"), order("z", "Red", 1, profit=1)]
    )
    assert [row.order for row in with_scheduled_kept(newer, EARLIER).fixed_orders] == ["a"]


def test_new_orders_for_the_same_routing_are_the_same_plant():
    assert is_same_plant(BOOK, plant(order("z", "Red", 1)))
    assert not is_same_plant(BOOK, plant(*BOOK.orders, machines="B"))


def test_the_difference_between_the_profits_is_told_in_parts():
    schedule = unproved(run_as(BOOK, A=[each.name for each in BOOK.orders]))
    why = why_profits_differ(solve(BOOK.compile(), "mip").plan, schedule)
    assert why.startswith("The schedule earns 10 more than the plan: 10 more from changeovers")
