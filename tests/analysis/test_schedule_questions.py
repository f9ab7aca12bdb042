import pytest

from mkps import InputError, enquire
from mkps.analysis.calls import calls
from mkps.analysis.sliding import broken_down, moved
from mkps.book import Item, Shift
from mkps.scheduling import fixing
from tests.scheduling.plant import best, ends, order, plant, run_as

# A is full from Monday to Wednesday, and each order is due on the day on which it ends.
BOOK = plant(
    *(order(name, "Red", 7 + (day > 1), f"2027-03-0{day}", profit=100) for day, name in enumerate("abc", 1)),
    machines="AB",
)
FULL = run_as(BOOK.replace(routing=BOOK.routing[:2]), A="abc")


def test_an_enquiry_that_fits_is_promised_and_later_searches_keep_it():
    answer = enquire(FULL, "Red", 4, "2027-03-04", margin=-5, customer="Alder")
    assert answer.harmless.schedule.rows[-1].customer == "Alder"
    assert answer.is_possible and "Thu 4 Mar 10:00" in answer.summary() and "loses 5" in answer.summary()
    assert ends(best(answer.harmless.schedule.shop.book))["ENQ-1"] == "04 10:00"


def test_an_enquiry_that_does_not_fit_gets_a_date_overtime_and_the_orders_that_would_wait():
    answer = enquire(FULL, "Red", 2, "2027-03-02")
    assert not answer.is_possible and f"{answer.ready:%d %H}" == "04 08"
    assert answer.harmless.schedule.shop.book.fixed_orders[0].promised == "2027-03-04"
    assert "2 h of overtime on A" in answer.with_overtime.text
    assert not any(call.is_bad_news for call in answer.with_overtime.calls)
    assert {call.order for call in answer.with_delays.calls if call.newly_late} == {"b", "c"}
    assert all(offer.ready.day <= 2 for offer in answer.offers[1:])


def test_the_plants_own_overtime_is_offered_with_its_price():
    book = FULL.shop.book.replace(shifts=[*BOOK.shifts, Shift("A", "Mon-Fri", "14:00", "18:00", 70)])
    assert (
        "4 h of overtime on A (Tue 2 Mar), for 70"
        in enquire(run_as(book, A="abc"), "Red", 2, "2027-03-02").summary()
    )


def test_an_enquiry_takes_no_stock_from_other_orders_and_may_end_after_the_calendar():
    stocked = run_as(FULL.shop.book.replace(items=[Item("Red", stock=15)]), A="c")
    assert enquire(stocked, "Red", 1, "2027-03-01").harmless.schedule.totals.from_stock == 2
    assert "after the calendar's end" in enquire(FULL, "Red", 100, "2027-03-05").summary()


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (("Blue", 1, "2027-03-04"), "no product Blue"),
        (("Red", 0, "2027-03-04"), "above 0"),
        (("Red", 1, "soon"), "a date"),
    ],
)
def test_a_bad_enquiry_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        enquire(FULL, *asked)


def test_after_a_breakdown_the_rest_slides_and_a_better_schedule_leaves_the_past_alone():
    before = run_as(BOOK, A="abc")
    after = broken_down(before, "A", "2027-03-02 10:00", "2027-03-02 12:00")
    assert ends(after) == {"a": "01 14:00", "b": "03 08:00", "c": "04 08:00"}
    assert [(call.order, call.newly_late) for call in calls(before, after)] == [("b", True), ("c", True)]
    better = best(after.shop.book, start=after).best.schedule
    assert [(row.machine, row.order, row.days_late) for row in better] == [
        ("A", "a", 0),
        ("A", "b", 1),
        ("B", "c", 0),
    ]
    assert better.rows[-1].changeover_start.hour == 10


def test_a_moved_order_stays_until_it_is_released():
    after = moved(run_as(BOOK, A="abc"), ("Red", "c"), "B", "")
    assert calls(run_as(BOOK, A="abc"), after).summary().startswith("No order would be late")
    assert best(after.shop.book).objective == 280
    assert best(fixing.released(after.shop.book, [("Red", "c")])).objective == 290


def test_a_move_that_makes_others_late_drops_none():
    assert list(ends(moved(FULL, ("Red", "c"), "A", "a"))) == ["a", "c", "b"]


def test_a_rush_order_may_push_out_one_that_has_a_latest_date():
    book = plant(order("a", "Red", 7, "2027-03-01", latest="2027-03-01", profit=50))
    answer = enquire(run_as(book, A="a"), "red", 6, "1.3.2027", margin=80)
    assert "That drops a. In all it earns 30." in answer.with_delays.text
    assert answer.with_delays.schedule.shop.book.orders[-1].due == "2027-03-01"


def test_an_estimated_run_time_is_said_in_hours():
    book = plant(order("a", "Red", 10, run_time=5.0), routing=[])
    assert (
        "estimated from its other orders: 2 h."
        in enquire(run_as(book, **{"": "a"}), "Red", 4, "2027-03-04").summary()
    )
