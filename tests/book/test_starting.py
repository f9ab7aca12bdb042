import pytest

from mkps import InputError
from mkps.book import Availability, Order, OrderBook
from mkps.book.first_shifts import with_starting_shifts

ORDERS = [Order("A", "Caps", run_time=2, due="2027-03-02")]
DAYS = {
    "2027-03-01": 16,
    "2027-03-02": 16,
    "2027-03-03": 4.5,
    "2027-03-05": 24,
    "2027-03-06": 8,
    "2027-03-08": 16,
}


@pytest.mark.parametrize(
    "hours", [DAYS, {"2027-W09": 72, "2027-W10": 0, "2027-W11": 140}, {"2027-03": 161, "2027-04": 176}]
)
def test_starting_shifts_give_the_hours_of_the_calendar(hours):
    calendar = [Availability("Saw", period, time, efficiency=0.5) for period, time in hours.items()]
    book = with_starting_shifts(OrderBook(ORDERS, calendar=calendar))
    assert all(row.capacity is None for row in book.calendar)
    assert [time for time in book.compile().capacity if time] == [time / 2 for time in hours.values() if time]


def test_a_capacity_that_no_shifts_can_give_is_refused():
    with pytest.raises(InputError, match="Saw is 200"):
        with_starting_shifts(OrderBook(ORDERS, calendar=[Availability("Saw", "2027-W09", 200)]))
