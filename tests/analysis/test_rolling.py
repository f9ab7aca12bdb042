"""A week later: which orders count as made, and what the new week offers."""

import pytest

import mkps
from mkps import Plan, replan
from mkps.analysis.tables import with_remarks
from mkps.book import Availability, Order
from mkps.model.worth import worth
from tests.analysis.cases import WEEKS, book

PLAN = [("Press 2027-W09", "Caps", "c1"), ("Press 2027-W09", "Caps", "c2"), ("Press 2027-W10", "Jars", "j1")]


@pytest.mark.parametrize("as_plan", [True, False])
def test_an_export_that_lacks_a_made_order_has_the_others_still_open(as_plan):
    earlier = mkps.solve(book().compile()).plan if as_plan else PLAN
    answer = replan(book(orders=book().orders[1:]).compile(), earlier, roll=1)

    assert "c2" in answer.most_profit.plan.instance.orders
    notes = " ".join(answer.notes)
    assert "made or cancelled: 1 order of the earlier plan. It is c1." in notes
    assert "planned again: 1 order from a machine-week that is gone. It is c2." in notes


def test_the_orders_that_are_taken_as_made_are_named():
    notes = replan(book().compile(), PLAN, roll=1).notes
    assert "Counted as made, and left out: 2 orders planned before 2027-W10. They are c1, c2." in notes
    forced = replan(book(orders=book().orders[1:]).compile(), PLAN, roll=1, made=True)
    assert "c2" not in forced.most_profit.plan.instance.orders


@pytest.mark.parametrize(("listed", "left"), [(250, 160), (200, 200), (160, 160)])
def test_finished_lots_are_deducted_once(listed, left):
    rows = [
        (f"Press {week}", "Caps", "big", pieces) for week, pieces in zip(WEEKS, (90, 90, 70), strict=True)
    ]
    data = book(orders=[Order("big", "Caps", quantity=listed, profit=2500, due=WEEKS[2])], lot=10)
    answer = replan(data.compile(), rows, roll=1)
    assert answer.most_profit.plan.instance.book.orders[0].quantity == left
    assert ("big (90 of 250 pieces)" in " ".join(answer.notes)) == (listed == 250)


@pytest.mark.parametrize("hours", [(10, 10, 2), (10, 10, 16), (10, 0, 0), (10, 10, None), (4, 10, 2)])
def test_the_new_week_has_the_usual_hours(hours):
    calendar = [
        Availability("Press", *pair) for pair in zip(WEEKS, hours, strict=True) if pair[1] is not None
    ]
    calendar += [Availability("Spare", week, 5) for week in WEEKS]
    answer = replan(book(calendar=calendar).compile(), [], roll=1)
    rolled = answer.most_profit.plan.instance
    assert rolled.capacity[rolled.knapsack_index("Press 2027-W12")] == 10
    assert "go on to 2027-W12: 10 h on Press, 5 h on Spare." in " ".join(answer.notes)


def test_a_new_monday_is_not_as_short_as_the_last_saturday():
    calendar = [Availability("Press", f"2027-03-0{day}", 4 if day == 6 else 8) for day in range(1, 7)]
    rolled = replan(book(calendar=calendar).compile(), [], roll=1).most_profit.plan.instance
    assert (rolled.periods[-1], rolled.capacity[-1]) == ("2027-03-08", 8)


def test_an_overdue_order_is_late_even_in_the_first_week():
    instance = book(orders=[Order("old", "Caps", quantity=10, profit=90, due="2027-W07")]).compile()
    plan = Plan(instance, [0])
    assert (worth(plan).late, plan.to_frame()["lateness"].tolist()) == (1, [2])


def test_an_order_that_is_added_in_part_and_late_says_so():
    hours = [Availability("Press", week, size) for week, size in zip(WEEKS, (0, 2, 0), strict=True)]
    orders = [Order("new", "Caps", quantity=60, profit=600, due=WEEKS[0])]
    answer = replan(book(orders=orders, calendar=hours, lot=10, late=1).compile(), [])
    plan = answer.most_profit.plan
    assert answer.earlier.moves_text(plan).endswith("1 added (1 placed in part, 1 late)")
    assert with_remarks(answer.moves_frame(plan), plan)["remark"].tolist() == [
        "10 of 60 pieces placed, 1 week late"
    ]
