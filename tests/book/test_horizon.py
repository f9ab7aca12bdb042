from datetime import date, timedelta

import pytest

from mkps import InputError, read
from mkps.book import Availability, Order, OrderBook


def book(periods, dues, /, **choices):
    orders = [Order(f"O{j}", run_time=1, profit=100, due=due) for j, due in enumerate(dues)]
    calendar = [Availability("M", period, 10) for period in periods] or [Availability("M", capacity=10)]
    return OrderBook(orders, calendar=calendar).replace(**choices)


def last_open(book):
    """For each order, the last period in which it may run."""
    instance = book.compile()
    return [instance.periods[row.nonzero()[0][-1]] for row in instance.units.order_allowed]


@pytest.mark.parametrize(
    ("periods", "dues", "expected"),
    [
        (["2027-03-08", "2027-03-01"], ["2027-03-07", "2027-03-08"], ["2027-03-01", "2027-03-08"]),
        (["2027-W01", "2026-W52", "2026-W53"], ["2027-01-03", "2027-01-04"], ["2026-W53", "2027-W01"]),
        (["2026-W53", "2027-W01", "2027-W02"], ["53", "W1", "52"], ["2026-W53", "2027-W01", "2026-W53"]),
        (["1", "2", "51", "52"], ["52", "1", "50", "5"], ["52", "1", "51", "2"]),
        (["51", "52"], ["1", "49"], ["52", "51"]),
        (["Week 9", "Week 10", "Week 11"], ["10", "2027-03-02"], ["Week 10", "Week 9"]),
        (["52", "1", "2"], ["2026-12-23", "2026-12-30", "2027-01-05"], ["52", "52", "1"]),
        (["2027-03", "2027-04"], ["2027-03-31", "2027-W13", "4"], ["2027-03", "2027-04", "2027-04"]),
        (["2027-02-01", "2027-03-01", "2027-04-01"], ["2027-03-31"], ["2027-03-01"]),
        (["2027-03-04", "2027-03-05", "2027-03-08"], ["2027-03-06", "2027-W09"], ["2027-03-05"] * 2),
        (["2027-02-28", "2027-03-07"], ["2027-W09"], ["2027-02-28"]),
        (["2027-03-01", "2027-03-08", "2027-03-15"], ["1", "2"], ["2027-03-01", "2027-03-08"]),
        (["2027-03-01", "2027-03-08"], ["9999-12-31", ""], ["2027-03-08"] * 2),
        (["Mon", "Tue", "Wed"], ["tue"], ["Tue"]),
        (["100", "101"], ["100"], ["100"]),
    ],
)
def test_an_order_is_on_time_up_to_the_period_that_holds_its_due_date(periods, dues, expected):
    assert last_open(book(periods, dues)) == expected


def test_a_week_that_the_calendar_skips_counts_as_a_period_of_lateness_and_a_weekend_does_not():
    weeks = ["2027-03-01", "2027-03-08", "2027-03-22"]
    assert last_open(book(weeks, ["2027-03-09", "2027-03-16"], late=1)) == weeks[1:]
    assert last_open(book(["2027-03-04", "2027-03-05", "2027-03-08"], ["2027-03-05"], late=1)) == [
        "2027-03-08"
    ]


def test_an_overdue_order_is_due_in_the_first_period_with_a_notice():
    overdue = book(["2027-W09", "2027-W10", "2027-W11"], ["2027-01-05", "2027-03-01"], late=1)
    assert last_open(overdue) == ["2027-W10"] * 2
    assert "Overdue at the start, and counted as due in 2027-W09: O0." in overdue.notices


@pytest.mark.parametrize(
    ("choices", "dues", "periods"),
    [
        ({"periods": 2, "start": "2027-03-03"}, [""], ("2027-03-03", "2027-03-10")),
        ({"periods": 3, "start": "2026-W52"}, [""], ("2026-W52", "2026-W53", "2027-W01")),
        ({"periods": 2, "start": "2027-12-15", "period": "month"}, [""], ("2027-12", "2028-01")),
        ({"periods": 2, "start": "2028-02-28", "period": "day"}, [""], ("2028-02-28", "2028-02-29")),
        ({"periods": 2}, ["2027-03-20", "2027-03-04"], ("2027-03-01", "2027-03-08")),
        ({"periods": 2}, ["10", "9"], ("9", "10")),
        ({"periods": 3}, ["52", "1"], ("52", "1", "2")),
        ({"periods": 60}, [""], tuple(map(str, range(1, 61)))),
        ({"start": "2027-03-01"}, ["2027-03-09"], ("2027-03-01", "2027-03-08")),
    ],
)
def test_choices_make_the_periods_where_the_calendar_has_only_machines(choices, dues, periods):
    assert book([], dues, **choices).compile().periods == periods


def test_week_numbers_are_matched_to_periods_that_the_choices_make():
    assert last_open(book([], ["1", "2"], start="2026-W52", periods=4)) == ["2027-W01", "2027-W02"]
    assert last_open(book([], ["2", "3"], start="2027-W20", periods=4)) == ["2027-W21", "2027-W22"]
    assert last_open(book([], ["7", "10", "45"], start="2027-W09", periods=40)) == [
        "2027-W09",
        "2027-W10",
        "2027-W45",
    ]


def test_start_and_periods_pick_a_stretch_of_the_calendar():
    weeks = ["2027-W09", "2027-W10", "2027-W11", "2027-W12"]
    assert book(weeks, [""], start="2027-03-10", periods=2).compile().periods == ("2027-W10", "2027-W11")
    assert "The calendar has only 4 of the 6 periods to plan." in book(weeks, [""], periods=6).notices
    with pytest.raises(InputError, match="ends with 2027-W12, before the start"):
        book(weeks, [""], start="2027-06-01").compile()


def test_numbered_periods_need_a_start_unless_the_due_dates_fall_in_those_iso_weeks():
    with pytest.raises(InputError, match="Give the day on which period 1 starts"):
        book(["1", "2"], ["2027-06-09"]).compile()
    assert last_open(book(["1", "2", "3"], ["2027-06-09"], start="2027-05-31")) == ["2"]


def test_due_dates_without_periods_become_a_warning():
    (warning,) = book([], ["2027-03-01"]).compile().warnings
    assert "Due and earliest dates are not respected" in warning


@pytest.mark.parametrize(
    ("periods", "due", "message"),
    [
        (["2027-W09"], "soon", "due date of order O0 is 'soon'"),
        (["2027-W09"], "01/03/2027", "due date of order O0"),
        (["2027-W09", "2027-03-01"], "", "are the same"),
        (["2027-W09", "10"], "", "differ in kind"),
    ],
)
def test_periods_and_dates_that_cannot_be_matched_are_refused(periods, due, message):
    with pytest.raises(InputError, match=message):
        book(periods, [due]).compile()


def test_efficiency_and_shifts_multiply_the_capacity_and_booked_hours_come_off():
    calendar = [
        Availability("M", capacity=40, efficiency=0.85, shifts=2),
        Availability("M", "2", booked=7.5),
        Availability("", "3", capacity=8),
        Availability("M", "4", booked=100),
    ]
    plant = book([], [""]).replace(calendar=calendar, start="1", periods=4)
    assert plant.compile().capacity.tolist() == [68, 60.5, 13.6, 0]
    assert any("More is booked" in notice for notice in plant.notices)


def test_a_machine_is_closed_in_a_period_for_which_it_has_no_capacity():
    calendar = [Availability("M", "W1", 5), Availability("N", "W2", 6), Availability("N", "W1", 7)]
    instance = book([], [""]).replace(calendar=calendar).compile()
    assert instance.knapsacks == ("M W1", "N W1", "N W2")
    assert (instance.machines, instance.periods) == (("M", "N", "N"), ("W1", "W1", "W2"))


def test_a_stretch_of_a_long_daily_calendar_is_planned(tmp_path):
    days = [date(2027, 3, 1) + timedelta(count) for count in range(1096)]
    (calendar := tmp_path / "calendar.csv").write_text(
        "Machine,Date,Capacity\n" + "".join(f"M1,{day},8\n" for day in days)
    )
    (orders := tmp_path / "orders.csv").write_text(
        "Order,Family,Hours,Profit,Setup hours,Setup cost\nA,F,2,50,1,5\n"
    )
    assert read(orders, calendar, start="2028-01-01", periods=20).periods[::19] == (
        "2028-01-01",
        "2028-01-20",
    )
    with pytest.raises(InputError, match="Plan at most 1,000 of the 1,096 periods"):
        read(orders, calendar)
