import pytest

from mkps import InputError, Rule
from mkps.book import (
    Availability,
    Changeover,
    Customer,
    Downtime,
    Family,
    Item,
    Machine,
    Order,
    OrderBook,
    OvertimeHours,
    Route,
    Shift,
)
from mkps.book.starting import products_without_data
from mkps.io.editing.book import book_from_frames
from mkps.io.editing.source import from_frames, to_frames
from mkps.io.read.findings import Log
from tests.dashboard.examples import order_book

EVERYTHING = OrderBook(
    orders=[
        Order(
            "007",
            "Cap A",
            quantity=10,
            profit={"Saw": 5, "Mill, big": -1},
            earliest="2027-W09",
            latest="2027-03-09 14:00",
            priority=2,
        ),
        Order(" a", family="Lids", run_time=2.5, profit=4, machines=("Mill, big",), extras=("x", "y")),
    ],
    items=[Item("Cap A", "Caps", piece_time=0.25)],
    families=[Family("Caps", 1, None, "any"), Family("Idle", max_knapsacks=2)],
    routing=[Route("Caps", "Saw", setup_cost=3), Route("Lids")],
    calendar=[Availability("Saw", capacity=8, efficiency=0.57), Availability(period="2027-W09", capacity=40)],
    shifts=[Shift("Saw", "Mon-Fri", "22:00", "06:00"), Shift("", "2027-03-06", "08:00", "24:00", 900)],
    downtime=[Downtime("Saw", "2027-03-02 10:30", "2027-03-03"), Downtime("", "2027-03-05")],
    changeovers=[Changeover("", "Caps", "Lids", 0, 5), Changeover("Saw", "", "Caps", forbidden=True)],
    machines=[Machine("Saw", "Caps")],
    customers=[Customer("Alder", 3, 50)],
    overtime=[OvertimeHours("Saw", "2027-W09", 8, 140)],
    extra_names=["due", "profit Saw"],
)


@pytest.mark.parametrize("every_column", [False, True])
@pytest.mark.parametrize("book", [order_book(), EVERYTHING])
def test_tables_that_were_not_edited_give_the_same_book(book, every_column):
    padded = [order._replace(extras=order.extras or ("",) * len(book.extra_names)) for order in book.orders]
    assert book_from_frames(to_frames(book, every_column=every_column), book, Log()) == book.replace(
        orders=padded
    )


def test_a_rate_a_due_date_and_the_calendar_are_edited_in_any_spelling():
    book = order_book()
    tables = to_frames(book)
    tables["routing"].loc[3] = ["lids ", "press 1", 45, 0, 0]
    tables["orders"].loc[2, "due"] = "3 March 2027"
    tables["calendar"].loc[0, "capacity"] = 20
    instance = from_frames(tables, book).instance
    assert instance.knapsacks == book.compile().knapsacks
    assert (instance.weight[2, 0], instance.capacity[0]) == (2, 20)
    assert instance.units.order_allowed[2].tolist() == [True, False, True, False]


def test_faults_come_together_with_their_rows_names():
    tables = to_frames(order_book())
    tables["orders"].loc[0, "due"], tables["routing"].loc[2, "setup_time"] = "03/04/2027", -1
    tables["families"].loc[0, "max_knapsacks"] = "1.5"
    with pytest.raises(InputError) as caught:
        from_frames(tables, order_book())
    for words in (
        "Order SO-1. Day and month could be swapped",
        "Lids. It cannot be negative",
        "Caps. It must be a whole number",
    ):
        assert words in str(caught.value)


def test_a_rule_follows_a_renamed_order_and_is_dropped_with_a_deleted_one():
    book = order_book(
        rules=[Rule("accept", "Caps", order="SO-1"), Rule("reject", "Lids", order="SO-3")], lot=50
    )
    tables = to_frames(book)
    tables["orders"].loc[0, "order"] = "SO-9"
    reading = from_frames(tables | {"orders": tables["orders"].drop(2)}, book)
    assert reading.instance.book.rules == (Rule("accept", "Caps", order="SO-9"),)
    assert '"reject SO-3 of Lids" was dropped' in str(reading.notices[-1])


def test_a_product_lacks_data_if_neither_it_nor_its_family_has_a_route():
    assert products_without_data(EVERYTHING) == []
    assert products_without_data(order_book(routing=order_book().routing[:2])) == ["Lids"]
