import pytest

from mkps import InputError, replan
from mkps.book import Availability, Changeover, Downtime, Item, Machine, Order, OrderBook, Shift
from mkps.book.changed_rows import with_capacity
from mkps.book.not_planned import NOT_PLANNED
from mkps.scheduling.shop import Shop
from tests.book.shop import ORDERS, WEEKS, plan_of, shop

DAYS = Shift("", "Mon-Fri", "06:00", "14:00")


def capacities(book):
    instance = book.compile()
    return dict(zip(instance.knapsacks, instance.capacity.tolist(), strict=True))


def of(book, machine="P1"):
    return [hours for name, hours in capacities(book).items() if name.startswith(machine)]


def test_shifts_alone_give_the_weeks_of_the_orders_less_the_downtime():
    book = shop(
        calendar=[],
        shifts=[DAYS, Shift("P1", "Mon", "12:00", "16:00"), Shift("P1", "Sat", "06:00", "14:00", 500)],
        downtime=[Downtime("", "2027-03-04"), Downtime("P1", "2027-03-09 10:00", "2027-03-10 07:30")],
    )
    assert book.compilation.horizon.periods == WEEKS
    assert (of(book), of(book, "P2")) == ([34, 36.5, 42], [32, 40, 40])
    assert of(book.replace(start="2027-03-08", periods=1)) == [36.5]
    assert of(book.replace(late=1)) == [34, 36.5, 42, 42]
    assert of(book.replace(wording={"weight_unit": "minutes"}), "P2") == [1920, 2400, 2400]


def test_a_night_shift_counts_on_both_its_days():
    book = shop(calendar=[], shifts=[Shift("", "Mon-Fri", "22:00", "06:00")])
    assert of(book.replace(start="2027-03-01", period="day", periods=7)) == [2, 8, 8, 8, 8, 6, 0]


def test_shifts_on_dates_make_the_horizon():
    shifts = [Shift("P1", "2027-03-09", "06:00", "12:00"), Shift("P1", "2027-03-14", "22:00", "03:00")]
    assert capacities(shop(calendar=[], shifts=shifts)) == {"P1 2027-03-08": 8, "P1 2027-03-15": 3}


def test_shifts_win_for_their_machines_and_downtime_comes_off_the_others_hours():
    book = shop(shifts=[DAYS._replace(machine="P1")], downtime=[Downtime("", "2027-03-02")])
    assert (of(book), of(book, "P2")) == ([32, 40, 40], [9.6, 12, 12])
    assert of(book.replace(working_days="Mon-Sat"), "P2") == [10, 12, 12]


def test_a_calendar_without_hours_only_adjusts_the_shifts():
    calendar = [Availability("P1", "2027-W10", booked=5), Availability("P1", efficiency=0.5, shifts=3)]
    assert of(shop(calendar=calendar, shifts=[DAYS])) == [20, 15, 20]


def test_a_what_if_changes_a_capacity_that_comes_from_shifts():
    book = shop(calendar=[], shifts=[DAYS], downtime=[Downtime("", "2027-03-09")])
    assert of(with_capacity(with_capacity(book, 1, 50), 0, 10)) == [10, 50, 40]


def test_rolling_on_keeps_the_number_of_periods_that_shifts_give():
    instance = with_capacity(shop(calendar=[], shifts=[DAYS]), 2, 50).compile()
    rolled = replan(instance, plan_of(instance), roll=1, time_limit=1e-3).least_change.plan.instance
    assert of(rolled.book) == [40, 50, 40]


def test_a_book_without_routing_has_the_machines_of_its_shifts():
    book = OrderBook(
        [Order("O1", "J1", run_time=70, due="2027-03-07 23:59", earliest="2027-03-07 11:00")],
        shifts=[Shift("M1", "", "00:00", "24:00")],
        changeovers=[Changeover("", "Start", "J1", 8)],
    )
    assert capacities(book) == {"M1 2027-03-01": 168}
    assert capacities(book.replace(orders=[Order("O1", run_time=1)])) == {"M1": 168}
    with pytest.raises(InputError, match="Shifts need run times in hours"):
        book.replace(wording={"weight_unit": "kg"}).compile()


def test_no_order_is_planned_after_its_latest_date():
    book = shop(late=2, orders=[ORDERS[0]._replace(latest="2027-03-09")])
    assert book.compile().units.order_allowed[0, :3].tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"changeovers": [Changeover("", "Caps", "Lids", 2)]}, "changeovers"),
        ({"machines": [Machine("P1", "Caps")]}, "set up for"),
        ({"shifts": [Shift("P1", "Sat", "06:00", "14:00", 500)]}, "overtime"),
        ({"orders": [ORDERS[0]._replace(late_cost=5)]}, "late costs"),
        ({"orders": [ORDERS[0]._replace(priority=2), ORDERS[1]]}, "priorities"),
        ({"orders": [ORDERS[0]._replace(due="2027-03-03 12:00")]}, "times of day"),
        ({"items": [Item("Caps", stock=10)]}, "stock"),
        ({"downtime": [Downtime("P9", "2027-03-02")]}, "P9"),
        ({"downtime": [Downtime("", "2027-03-02")], "wording": {"weight_unit": "kg"}}, "in kg"),
    ],
)
def test_what_a_plan_does_not_respect_is_a_warning(change, words):
    (warning,) = shop(**change).compile().warnings
    assert (warning.kind, words in warning) == (NOT_PLANNED, True)


def test_a_schedule_has_none_of_the_warnings_of_a_plan_by_period():
    instance = shop(changeovers=[Changeover("", "Caps", "Lids", 2)]).compile()
    assert instance.warnings and not Shop(instance.book).warnings
