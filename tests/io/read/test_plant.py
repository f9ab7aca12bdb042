"""The tables that a schedule needs, under the spellings that plants use."""

import pytest

from mkps.book import Changeover, Customer, Downtime, Machine, OvertimeHours, Shift
from mkps.book.model import TABLES
from mkps.io.read.findings import ReadError
from mkps.io.read.load import load
from mkps.io.read.sources import Upload
from mkps.io.write.formats import instance_bytes
from tests.io.read.plant import read, with_columns
from tests.io.read.test_rule import CALENDAR, ORDERS, ROUTING
from tests.io.test_book_json import with_schedule_tables

P = "Press 1"
EARLY = Shift(P, "Mon-Fri", "06:00", "14:00")
BOTH_WAYS = [Changeover("", "Hinge", "Latch", 0.5), Changeover("", "Latch", "Hinge", 2)]


@pytest.mark.parametrize(
    ("text", "table", "rows"),
    [
        ("Machine,Days,Start,End\npress 1,Mon-Fri,06:00,14:00", "shifts", [EARLY]),
        ("Resource,Shift,Weekdays,From,To\nPress 1,Early,Mo-Fr,6:00 AM,2:00 PM", "shifts", [EARLY]),
        ("Line,Working days,Shift hours\nPress 1,Monday to Friday,06:00-14:00", "shifts", [EARLY]),
        ("Machine,Day,Start time,End time,Hours\nPress 1,weekdays,6,14,8", "shifts", [EARLY]),
        ("Machine,Sat,Sun\nPress 1,22:00-06:00,off", "shifts", [Shift(P, "Sat", "22:00", "06:00")]),
        ("Shift,Start,End,Mon,Tue\nLate,14:00,22:00,,x", "shifts", [Shift("", "Tue", "14:00", "22:00")]),
        (
            "Date,Start,End,Overtime cost per hour\n06.03.2027,08:00,12:00,50",
            "shifts",
            [Shift("", "2027-03-06", "08:00", "12:00", 200)],
        ),
        (
            "Machine,Shift start,Shift end\nPress 1,2027-03-01 22:00,2027-03-02 06:00",
            "shifts",
            [Shift(P, "2027-03-01", "22:00", "06:00")],
        ),
        ("Holiday\n2027-03-04", "downtime", [Downtime("", "2027-03-04")]),
        ("Date,Holiday name\n04.03.2027,Founders' day", "downtime", [Downtime("", "2027-03-04")]),
        (
            "Machine,From,To,Reason\nPress 1,2027-03-02,2027-03-03,Maintenance",
            "downtime",
            [Downtime(P, "2027-03-02", "2027-03-03")],
        ),
        (
            ("maintenance.csv", "Machine,Date,Start,End\nPress 1,2027-03-02,10:00,12:30"),
            "downtime",
            [Downtime(P, "2027-03-02 10:00", "2027-03-02 12:30")],
        ),
        ("From,To,Setup time (min)\nhinge,Latch,30\nLatch,Hinge,120", "changeovers", BOTH_WAYS),
        (
            "Previous product,Next product,Cleaning hours\nHinge,Latch,0.5\nLatch,Hinge,2",
            "changeovers",
            BOTH_WAYS,
        ),
        ("from_sku,to_sku,minutes\nHinge,Latch,30\nLatch,Hinge,120", "changeovers", BOTH_WAYS),
        (",Hinge,Latch\nHinge,-,0.5\nLatch,2,0", "changeovers", BOTH_WAYS),
        ("From \\ To (min),Hinge,Latch\nHinge,,30\nLatch,120,", "changeovers", BOTH_WAYS),
        ("To \\ From,Hinge,Latch\nHinge,,2\nLatch,0.5,", "changeovers", BOTH_WAYS[::-1]),
        (
            "From/To,Hinge,Latch\nHinge,x,0.5\nLatch,X,x",
            "changeovers",
            [BOTH_WAYS[0], Changeover("", "Latch", "Hinge", forbidden=True)],
        ),
        (
            ("changeover costs.csv", "From/To,Hinge,Latch\nHinge,0,90\nLatch,,0"),
            "changeovers",
            [Changeover("", "Hinge", "Latch", None, 90)],
        ),
        (
            "Line,From,To,Hours,Allowed\nPress 1,*,Latch,1,yes\n,Latch,Hinge,,no",
            "changeovers",
            [Changeover(P, "", "Latch", 1), Changeover("", "Latch", "Hinge", forbidden=True)],
        ),
        ("Machine,Current product\nPress 1,hinge", "machines", [Machine(P, "Hinge")]),
        (
            "Customer,Class,Penalty per day\nAda,A,50\nBo,C,",
            "customers",
            [Customer("Ada", 2, 50), Customer("Bo", 1)],
        ),
        (
            "Line,Date,Overtime hours,Cost per hour\nPress 1,2027-03-06,8,140",
            "overtime",
            [OvertimeHours(P, "2027-03-06", 8, 140)],
        ),
    ],
)
def test_a_table_of_the_plant_is_read_without_a_warning(text, table, rows):
    book = read(ORDERS, ROUTING, CALENDAR, text).book
    assert (list(getattr(book, table)), book.warnings, len(book.calendar)) == (rows, (), 2)


def test_hours_for_a_week_stay_a_calendar_beside_the_times_of_its_shift():
    book = read(ORDERS, ROUTING, "Machine,Start,End,Hours per week\nPress 1,06:00,14:00,40", periods=2).book
    assert (book.shifts, book.compile().capacity.tolist()) == ((), [40, 40])


def test_a_calendar_may_hold_shutdowns_overtime_and_what_is_set_up():
    text = "Machine,Hours per week,Shutdown from,Shutdown to,Max overtime hours,Set up for\n"
    text += "Press 1,20,2027-03-08,2027-03-14,4,Latch"
    book = read(ORDERS, ROUTING, text, periods=2, start="2027-03-01").book
    assert (book.downtime, book.machines) == (
        (Downtime(P, "2027-03-08", "2027-03-14"),),
        (Machine(P, "Latch"),),
    )
    assert (book.overtime, book.compile().capacity.tolist()) == ((OvertimeHours(P, "", 4),), [20, 0])


@pytest.mark.parametrize(
    ("header", "cells", "weights"),
    [
        ("Priority", ("A", "C"), [2, 1]),
        ("Priority", ("Low", "High"), [1, 2]),
        ("Prio", ("1", "3"), [2, 1]),
        ("Priority", ("2 - Normal", "1 - Urgent"), [1, 2]),
        ("Priority weight", ("1", "3"), [1, 3]),
        ("Rush", ("", "x"), [None, 2]),
    ],
)
def test_priorities_become_weights_and_a_notice_says_how(header, cells, weights):
    reading = read(with_columns(ORDERS, header, *cells), ROUTING, CALENDAR)
    assert [order.priority for order in reading.book.orders] == weights
    assert any("were read as weights" in notice for notice in reading.notices)


def test_the_orders_give_latest_dates_late_costs_and_customers_and_keep_them_as_typed():
    text = with_columns(ORDERS, "Deadline,Late penalty per week,Client", "2027-03-09 14:00,70,Ada", ",,Bo")
    book = read(text, ROUTING, CALENDAR, "SKU,On hand\nHinge,5\nHinge,7").book
    assert [(order.due, order.latest, order.late_cost) for order in book.orders] == [
        ("2027-03-04", "2027-03-09 14:00", 10),
        ("2027-03-12", "", None),
    ]
    assert (book.orders[0].extras, book.wording["customer"]) == (("2027-03-09 14:00", "70", "Ada"), "Client")
    assert [(item.product, item.stock) for item in book.items] == [("Hinge", 12)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Days,Start,End\nMon,06:00,14:00\nTue,06:00,14:00\nWed,06:00,late",
            'row 4, column End: "late" is no time',
        ),
        (
            "Days,Start,End\nMon,06:00,14:00\nTue,06:00,14:00\nSoon,06:00,14:00",
            'row 4, column Days: "Soon" is no date',
        ),
        ("Down from,Down until\n2027-03-04,2027-03-02", "row 2, column Down until: .* is before the start"),
        (
            "From,To,Hours\nHinge,Latch,1\nHinge,Latch,2",
            "Two rows of the changeovers differ for Hinge, Latch",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(text, words):
    with pytest.raises(ReadError, match=words):
        read(ORDERS, ROUTING, CALENDAR, text)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_tables_that_mkps_writes_are_read_back_whole(kind):
    book = with_schedule_tables()
    again = load([Upload(f"book.{kind}", instance_bytes(book.compile(), kind))]).book
    for name in (*TABLES, "rules", "warnings", "extra_names"):
        assert sorted(map(str, getattr(again, name))) == sorted(map(str, getattr(book, name))), name
    assert again.choices == book.choices
