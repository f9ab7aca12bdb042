"""Limits that only their cells give away are obeyed or named, and the advice on them leads to the right data."""

import pytest

from tests.io.read.plant import (
    LINES,
    ORDERS,
    capacities,
    places,
    profits,
    read,
    setups,
    weights,
    with_columns,
)

DATES = ["14/03/2027", "15/03/2027", "", "16/03/2027"]
BOOK = "Order,Product,Quantity,Total margin,Due date\nA,Caps,300,900,2027-03-03\nB,Lids,100,250,2027-03-15"
ROUTING = "Product,Machine,Pieces per hour\nCaps,M1,30\nLids,M1,20"
CALENDAR = "Machine,Week starting,Available hours\nM1,2027-03-01,12\nM1,2027-03-08,13\nM1,2027-03-15,14"
WEEK_1, WEEK_2, WEEK_3 = "M1 2027-03-01", "M1 2027-03-08", "M1 2027-03-15"


def named(*contents, **options):
    """The columns that the warnings name."""
    warnings = read(*contents, **options).instance.warnings
    return [warning.partition("column ")[2].partition(":")[0] for warning in warnings]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("CRD", DATES),
        ("Date souhaitée", DATES),
        ("Cancelled on", DATES),
        ("Planen?", ["ja", "nein", "ja", "ja"]),
        ("Liefersperre", ["", "01", "", ""]),
        ("Comment", ["", "cancelled by phone", "", ""]),
        ("After", ["", "A", "", "C"]),
        ("Status", ["Open", "Not approved", "Open", "Not yet shipped"]),
        ("Mano de obra", ["1", "2", "3", "4"]),
        ("Parts per cycle", ["4", "4", "2", "8"]),
    ],
)
def test_a_limit_in_the_orders_is_named(header, cells):
    assert named(with_columns(ORDERS, header, *cells), LINES) == [header]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Created on", DATES),
        ("Description", ["Hold down clamp", "Closed hinge", "", ""]),
        ("Order type", ["STD"] * 4),
    ],
)
def test_a_label_that_resembles_one_is_not(header, cells):
    assert named(with_columns(ORDERS, header, *cells), LINES) == []


@pytest.mark.parametrize(
    ("header", "cells"), [("Note", ["", "down on Tuesday"]), ("Out of service until", ["", "2027-03-15"])]
)
def test_a_limit_beside_a_machine_is_named(header, cells):
    assert named(ORDERS, with_columns(LINES, header, *cells)) == [header]


def test_a_property_that_orders_and_machines_share_is_named():
    orders = with_columns(ORDERS, "Technology", "Laser", "Punch", "Laser", "Laser")
    assert named(orders, with_columns(LINES, "Technology", "Laser", "Punch")) == ["Technology"]


def test_a_blocked_pair_and_a_matrix_of_ranks_are_named():
    pairs = "Family,Line,Approval\nHinges,P1,Given\nLatches,P1,Blocked\nRails,P2,Given"
    assert named(ORDERS, LINES, pairs) == ["Approval"]
    assert named(ORDERS, LINES, "Family,P1,P2\nHinges,1,2\nLatches,2,1\nRails,,1") == ["P1"]


@pytest.mark.parametrize(
    ("header", "cells", "columns"),
    [
        ("Stage", ["Open", "Cancelled", "Open", "Open"], {}),
        ("Open?", ["Y", "N", "Y", "Y"], {}),
        ("Include", ["x", "", "x", "x"], {}),
        ("Planen?", ["ja", "nein", "ja", "ja"], {"Planen?": "active"}),
    ],
)
def test_an_order_that_is_ticked_off_is_left_out(header, cells, columns):
    instance = read(with_columns(ORDERS, header, *cells), LINES, columns=columns).instance
    assert (instance.orders, instance.warnings) == (("A", "C", "D"), ())


@pytest.mark.parametrize(
    ("lines", "hours", "warned"),
    [
        ("Line,OEE,Effective capacity\nP1,80%,16", 16, ["OEE"]),
        ("Line,Shifts,OEE,Net capacity\nP1,2,80%,64", 64, ["Shifts", "OEE"]),
        ("Line,Shifts,Hours per shift,Maintenance,Available hours\nP1,10,8,4,76", 76, ["Maintenance"]),
        ("Line,Shifts,Hours per shift,OEE,Capacity\nP1,10,8,50%,80", 40, []),
        ("Line,Hours per week,Shifts\nP1,80,2", 80, []),
    ],
)
def test_a_loss_comes_off_a_capacity_only_once(lines, hours, warned):
    assert (capacities(read(ORDERS, lines).instance), named(ORDERS, lines)) == ({"P1": hours}, warned)


@pytest.mark.parametrize("header", ["COGS", "Discount %"])
def test_what_is_not_taken_off_a_revenue_is_named(header):
    assert named(f"Order,Family,Hours,Revenue,{header}\nA,F,6,600,10", LINES) == [header]


def test_the_cost_in_an_item_table_comes_off_its_price_and_is_no_setup_cost():
    orders, items = (
        "Order,SKU,Qty,Total hours\nA,c1,300,6",
        "SKU,Family,Sales price,Standard cost\nc1,Caps,5,2",
    )
    instance = read(orders, items, LINES).instance
    assert (profits(instance), setups(instance)["Caps", "P1"]) == ({"A": 900}, (0, 0))


def test_numbered_steps_are_named_and_can_be_chosen():
    routing = "Product,Pos,Machine,Pieces per hour\nCaps,10,M1,30\nCaps,20,M2,60\nLids,10,M1,20"
    files = BOOK, routing, CALENDAR + "\nM2,2027-03-01,9"
    assert named(*files) == ["Pos"]
    assert places(read(*files, columns={"Pos": "operation"}, operation="10").instance)["A"] == WEEK_1


def test_a_start_date_is_named_and_can_be_obeyed():
    files = with_columns(BOOK, "Start date", "", "2027-03-09"), ROUTING, CALENDAR
    assert named(*files) == ["Start date"]
    assert places(read(*files, columns={"Start date": "earliest"}).instance)["B"] == f"{WEEK_2} {WEEK_3}"


@pytest.mark.parametrize(
    "routing",
    [
        "Product,Machine,Cycle time (mm:ss)\nCaps,M1,02:00\nLids,M1,03:00",
        "Part,Press,Cycle (s)\nCaps,M1,120\nLids,M1,180",
        "Artikel;Maschine;te (min);tr (min)\nCaps;M1;2;60\nLids;M1;3;60",
        "Article;Machine;Cadence (p/h)\nCaps;M1;30\nLids;M1;20",
        "Item No.,Work Center No.,Run Time,Setup Time,Setup Time Unit of Meas. Code,Run Time Unit of Meas. Code\n"
        "Caps,M1,2,1,HOURS,MINUTES\nLids,M1,3,1,HOURS,MINUTES",
    ],
)
def test_run_times_come_from_a_routing_in_its_own_units(routing):
    instance = read(BOOK, routing, CALENDAR).instance
    assert (weights(instance, WEEK_1), instance.warnings) == ({"A": 10, "B": 5}, ())


@pytest.mark.parametrize(
    ("headers", "cells", "warned"),
    [("Cycle time", "120", "Cycle time"), ("Min/pc,Setup time", "2,45", "Setup time")],
)
def test_a_time_without_a_unit_that_is_unlikely_in_hours_is_named(headers, cells, warned):
    assert named(BOOK, f"Product,Machine,{headers}\nCaps,M1,{cells}\nLids,M1,{cells}", CALENDAR) == [warned]


def test_the_unit_beside_a_quantity_counts_for_a_rate_in_kilograms():
    orders = "Order,Family,Qty,UoM,Kg per hour,Total margin\nA,F,6,t,1000,540"
    assert weights(read(orders, LINES).instance) == {"A": 6}
    assert weights(read(orders + "\nB,F,900,kg,1000,70", LINES).instance) == {"A": 6, "B": 0.9}


def test_values_for_a_thousand_are_known_in_french():
    instance = read("OF;Famille;Quantité;Heures pour 1000;Marge aux 100\nA;F;2000;3;27", LINES).instance
    assert (weights(instance), profits(instance)) == ({"A": 6}, {"A": 540})


def test_periods_of_another_length_than_is_said_are_named():
    weekly = "Machine,Hours per week\nM1,40"
    assert named(BOOK, ROUTING, weekly, periods=3) == []
    assert named(BOOK, ROUTING, weekly, periods=2, period="month") == ["Hours per week"]
    assert "a period for each month" in read(BOOK, ROUTING, CALENDAR, period="month").instance.warnings[0]


def test_a_due_date_without_a_year_is_the_one_nearest_to_the_calendar():
    orders = "Order,Product,Quantity,Total margin,Due date\nA,Caps,300,900,30-Dec\nB,Lids,100,250,5-Jan"
    calendar = "Machine,Week starting,Available hours\nM1,2026-12-28,12\nM1,2027-01-04,12\nM1,2027-01-11,12"
    assert places(read(orders, ROUTING, calendar).instance) == {
        "A": "M1 2026-12-28",
        "B": "M1 2026-12-28 M1 2027-01-04",
    }


def test_a_period_of_the_accounts_is_no_knapsack_beside_named_machines():
    instance = read(with_columns(ORDERS, "Period", *["Feb 2027"] * 4), capacity={"P1": 20, "P2": 12}).instance
    assert capacities(instance) == {"P1": 20, "P2": 12}


def test_a_machines_name_and_a_weeks_dates_are_labels():
    assert named(BOOK, with_columns(ROUTING, "Machine name", "Big", "Big"), CALENDAR) == []
    assert named(ORDERS, "Week,From,To,Hours\n9,2027-03-01,2027-03-07,12\n10,2027-03-08,2027-03-14,9") == []
