"""Columns whose cells, and not only their headers, say what they are. Each case is the small book of test_rule."""

import pyarrow
import pytest

import mkps
from tests.io.read.plant import capacities, choices, read, with_columns
from tests.io.read.test_rule import CALENDAR, ORDERS, ROUTING, calendar, check, due, orders, routing

WEEKLY = "Machine,Hours per week\nPress 1,40"
THIRDS = "Order,Family,Quantity,Pieces per hour,Total margin\nA,F,80,30,3\nB,F,80,30,2\nC,F,80,30,1"


@pytest.mark.parametrize(
    "text",
    [
        orders("Qty,% complete,Total margin", "1440,50,2160", "360,0,900"),
        orders("Qty,Progress,Margin per piece", "960,0.25,1.5", "360,,2.5"),
        orders("Qty,% remaining,Total margin", "2880,25%,4320", "360,100%,900"),
        orders("Qty,Qty produced,% done,Total margin", "1440,720,49,2160", "360,0,0,900"),
        orders("Qty,Qty not yet produced,Total margin", "1440,720,2160", "360,360,900"),
        orders("Qty,To be delivered,Total margin", "1440,720,2160", "360,360,900"),
        orders("Boxes,Box qty,Total margin", "30,24,1080", "36,10,900"),
        orders("Qty,UoM,Factor,Total margin", "30,Case,24,1080", "36,Case,10,900"),
        orders("Cases,Eaches,Total margin", "30,720,1080", "36,360,900"),
        orders("Pallets,Cases per pallet,Pieces per case,Total margin", "3,10,24,1080", "2,18,10,900"),
        orders("Qty,UoM,Pcs per pallet,Pcs per case,Total margin", "30,CS,240,24,1080", "2,PAL,180,10,900"),
        orders("Qty,Selling unit,Total margin", "30,Pack of 24,1080", "36,Pack of 10,900"),
        orders("Qty,Unit,Pieces per sleeve,Total margin", "30,Sleeve,24,1080", "36,Sleeve,10,900"),
        orders("Qty,Done,Total margin", "1440,0.5,2160", "360,0,900"),
        due("Due date", "1270304", "1270312"),
        due("Due date", "127063", "127071"),
        due("Due date", "040327", "130327"),
        due("Due date", "/Date(1804118400000)/", "/Date(1804809600000)/"),
        due("Due date", "2027-03-04", "0"),
        due("Due week", "2709", "2710"),
        due("Due week", "09/27", "10/27"),
        with_columns(ORDERS, "Drawing,Kundennummer,Bill-to", "55012,17,3001", "61877,18,3007"),
        with_columns(ORDERS, "Acknowledged,Invoice address", "2027-02-03,1 High St", "2027-02-05,2 Low Rd"),
    ],
)
def test_orders(text):
    check(read(text, ROUTING, CALENDAR).instance)


@pytest.mark.parametrize(
    "text",
    [
        routing("Seconds each", "60", "120"),
        routing("Std min", "1", "2"),
        routing("Output/shift (8h)", "480", "240"),
        routing("Run time (min),Per", "10,10", "20,10"),
        routing("Minutes per load,Load size", "120,120", "240,120"),
        routing("Pieces per hour,Version,Valid from", "60,1,2020-01-01", "30,2,2021-01-01"),
    ],
)
def test_routings(text):
    check(read(ORDERS, text, CALENDAR).instance)


@pytest.mark.parametrize(
    "text",
    [
        calendar("Week", "2709", "2710"),
        calendar("Machine No,Week", "101,2027-W09", "101,2027-W10"),
        calendar("Week", "Mar 1 - Mar 7", "Mar 8 - Mar 14"),
        calendar("Week", "1-7 Mar", "8-14 Mar"),
        calendar("Woche", "KW 9 (01.03.-07.03.)", "KW 10 (08.03.-14.03.)"),
        "Machine,Week,Hours per machine,Heads\nPress 1,2027-W09,10,2\nPress 1,2027-W10,8,2",
        "Machine,Week,Shifts,Hours per shift,Break (min)\nPress 1,2027-W09,5,4.5,30\nPress 1,2027-W10,4,4.5,30",
    ],
)
def test_calendars(text):
    check(read(ORDERS, ROUTING, text).instance)


@pytest.mark.parametrize(
    ("header", "first", "second"), [("Period", "40", "41"), ("Fiscal week", "FW40", "FW41")]
)
def test_a_calendars_own_labels_date_the_orders(header, first, second):
    own = calendar(f"{header},Week starting", f"{first},2027-03-01", f"{second},2027-03-08")
    check(read(due(f"Due {header.split()[-1]}", first, second), ROUTING, own).instance)


def test_codes_that_name_the_periods_in_all_tables_stay():
    instance = read(due("Due week", "2709", "2710"), ROUTING, calendar("Week", "2709", "2710")).instance
    check(instance)
    assert instance.periods == ("2709", "2710")


@pytest.mark.parametrize(
    ("quantity", "values", "rate"),
    [("Volume (hl)", (7.2, 3.6), "Litres per hour"), ("Length (km)", (0.72, 0.36), "Speed (m/h)")],
)
def test_other_measures_cancel(quantity, values, rate):
    text = orders(f"{quantity},Total margin", f"{values[0]},1080", f"{values[1]},900")
    check(read(text, routing(rate, "60", "30"), CALENDAR).instance)


@pytest.mark.parametrize(
    "header", ["Resin kg", "Total setters", "Item no. of passes", "Contract min", "Not invoiced"]
)
def test_a_harmless_word_does_not_hide_an_amount(header):
    (warning,) = read(with_columns(ORDERS, header, "12", "30"), ROUTING, CALENDAR).instance.warnings
    assert header in warning


def test_pieces_beside_their_cases_stay_the_quantity():
    book = read(orders("Cases,Pieces,Unit margin", "30,720,1.5", "36,360,2.5"), ROUTING, CALENDAR).book
    assert [(order.quantity, order.profit) for order in book.orders] == [(720, 1080), (360, 900)]


def test_priority_weights_of_ten_digits_are_read():
    book = read(with_columns(ORDERS, "Priority weight", "1000000001", "2500000002"), ROUTING, CALENDAR).book
    assert [order.priority for order in book.orders] == [1000000001, 2500000002]


def test_dates_under_an_unknown_header_are_not_guessed_to_be_due_and_the_remedy_makes_them_so():
    text = due("Z17", "2027-03-04", "2027-03-12")
    reading = read(text, ROUTING, CALENDAR)
    assert [order.due for order in reading.book.orders] == ["", ""]
    assert [warning.remedy.values for warning in reading.warnings] == [("due=Z17",)]
    check(read(text, ROUTING, CALENDAR, columns={"Z17": "due"}).instance)


def test_a_quantity_that_the_user_names_beside_a_larger_one_scales_the_margin():
    text = orders("Qty,Z17,Total margin", "1440,720,2160", "360,360,900")
    check(read(text, ROUTING, CALENDAR, columns={"Z17": "quantity"}).instance)


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Break (min)", "06:00,14:00,30", [("Mon-Fri", "06:00", "09:45"), ("Mon-Fri", "10:15", "14:00")]),
        ("Lunch", "06:00,14:00,12:00-12:30", [("Mon-Fri", "06:00", "12:00"), ("Mon-Fri", "12:30", "14:00")]),
        (
            "Break start,Break end",
            "22:00,06:00,02:00,02:30",
            [("Mon-Fri", "22:00", "02:00"), ("Tue-Sat", "02:30", "06:00")],
        ),
    ],
)
def test_a_break_parts_its_shift(headers, cells, expected):
    reading = read(ORDERS, ROUTING, f"Machine,Days,Start,End,{headers}\nPress 1,Mon-Fri,{cells}")
    assert [shift[1:4] for shift in reading.book.shifts] == expected
    assert (reading.instance.capacity.tolist(), reading.instance.warnings) == ([37.5, 37.5], ())


@pytest.mark.parametrize(("header", "cell"), [("Lunch", "12:00"), ("Breaks", "2"), ("Break start", "10:00")])
def test_a_break_without_a_length_is_warned_of(header, cell):
    shifts = f"Machine,Days,Start,End,{header}\nPress 1,Mon-Fri,06:00,14:00,{cell}"
    instance = read(ORDERS, ROUTING, shifts).instance
    assert (instance.capacity.tolist(), [header in warning for warning in instance.warnings]) == (
        [40, 40],
        [True],
    )


def test_a_shutdown_may_be_a_range_in_one_cell():
    instance = read(ORDERS, ROUTING, WEEKLY, "Plant closure\n2027-03-04 - 2027-03-05", periods=2).instance
    assert (instance.capacity.tolist(), instance.warnings) == ([24, 40], ())


def test_a_calendar_of_one_week_keeps_its_date_where_it_is_needed_and_says_so_where_not():
    undated, week = (
        "Order,Product,Quantity\nA,Hinge,720",
        "Machine,Week starting,Hours\nPress 1,2027-03-01,40",
    )
    assert capacities(read(undated, ROUTING, week, "Holiday\n2027-03-05").instance) == {
        "Press 1 2027-03-01": 32
    }
    (notice,) = [notice for notice in read(undated, ROUTING, week).notices if "date is not kept" in notice]
    role, _, header = notice.remedy.values[0].partition("=")
    assert read(undated, ROUTING, week, columns={header: role}).instance.periods == ("2027-03-01",)


def test_three_thirds_of_a_shift_fit_and_other_books_stay_in_hours():
    assert mkps.Plan(read(THIRDS, capacity=[8]).instance, [0, 0, 0]).profit == 6
    assert read(THIRDS, capacity=[9]).instance.wording["weight_unit"] == "hours"


def test_changeovers_without_a_unit_are_in_the_calendars_though_the_book_is_in_minutes():
    book = read(THIRDS, "From,To,Changeover time\nF,G,2\nG,F,1", capacity=["8h"]).book
    assert (book.wording["weight_unit"], [row.time for row in book.changeovers]) == ("minutes", [120, 60])


def test_a_list_in_an_arrow_cell_stands_for_several_names():
    table = pyarrow.table({"Order": ["A"], "Hours": [2], "Margin": [5], "Allowed machines": [["P1", "P3"]]})
    with pytest.warns(UserWarning):
        instance = mkps.read(table, capacity={"P1": 8, "P2": 8, "P3": 8})
    assert list(choices(instance)["A"]) == ["P1", "P3"]
