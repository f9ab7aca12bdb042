"""Whatever is not used is a label, or is named as not respected."""

import pytest

import mkps
from mkps.io.read.concerns import header_looks_like_limit
from mkps.io.read.sources import Upload
from tests.io.read.plant import HOURS, LINES, ORDERS, read, weights, with_columns

NUMBERS, DATES = ["3", "5", "2", "4"], ["2027-03-02", "2027-03-19", "2027-03-02", "2027-03-09"]
LIMITS = [
    *(
        (header, NUMBERS)
        for header in (
            "Labour hours",
            "Oven time (h)",
            "Operators",
            "Scrap %",
            "Max batch",
            "Qty delivered",
            "Personalstunden",
            "Steel (kg) required",
            "Cooling time",
        )
    ),
    *(
        (header, DATES)
        for header in (
            "Due date",
            "Delivery date",
            "Not before",
            "Liefertermin",
            "Fecha de entrega",
            "Requested date",
        )
    ),
    ("Due week", NUMBERS),
    ("Preferred line", ["P1", "", "old press", "outside"]),
    ("Comment", ["", "only on P2", "", ""]),
    ("Must run", ["x", "", "", "x"]),
    ("On hold", ["no", "yes", "no", "no"]),
    ("Predecessor", ["", "A", "", ""]),
    ("Tool", ["T1", "T1", "T2", "T1"]),
    ("Stage of sale", ["Won", "Cancelled", "Won", "Won"]),
]


@pytest.mark.parametrize(("header", "cells"), LIMITS)
def test_a_column_of_the_orders_that_looks_like_a_limit_is_named_until_it_is_set_aside(header, cells):
    orders = with_columns(ORDERS, header, *cells)
    found = read(orders, LINES)
    (warning,) = found.instance.warnings
    assert warning.startswith(f"file1.csv, column {header}: Not respected")
    assert (weights(found.instance), found.instance.extras[header]) == (HOURS, tuple(cells))
    assert [column.header for column in found.columns if column.warning] == [header]
    assert read(orders, LINES, columns={header: "extra"}).instance.warnings == ()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Customer", ["Ada", "Bo", "Cy", "Di"]),
        ("Order date", DATES),
        ("Net weight (kg)", NUMBERS),
        ("Revenue", ["900", "950", "990", "700"]),
        ("Customer no", NUMBERS),
        ("Line", ["10", "20", "10", "10"]),
        ("Status", ["Open"] * 4),
        ("Due date", [""] * 4),
        ("Notes", ["call first", "", "", ""]),
        ("Ship to", ["Leeds", "York", "Hull", "Hull"]),
        ("Finish", ["matte", "gloss", "matte", "raw"]),
        ("Delivery", ["80001", "80002", "80003", "80004"]),
        ("State", ["Ohio", "Utah", "Ohio", "Iowa"]),
    ],
)
def test_a_label_is_carried_along_without_a_warning(header, cells):
    instance = read(with_columns(ORDERS, header, *cells), LINES).instance
    assert (instance.warnings, instance.extras[header]) == ((), tuple(cells))


@pytest.mark.parametrize(
    "header",
    [
        "Labour hours available",
        "Operators",
        "Max changeovers",
        "Overtime",
        "Cost per hour",
        "Xyz",
        "Working days",
    ],
)
def test_any_number_in_a_table_of_knapsacks_is_used_or_named(header):
    instance = read(
        with_columns(ORDERS, "Setup hours,Setup cost", *["1,1"] * 4), with_columns(LINES, header, "2", "3")
    ).instance
    assert [f"column {header}: Not respected" in warning for warning in instance.warnings] == [True]
    assert instance.capacity.tolist() == [20, 12]


@pytest.mark.parametrize(
    "table",
    [
        "From/To,Hinges,Latches,Rails\nHinges,0,2,3\nLatches,1,0,2\nRails,4,2,0",
        ",Hinges,Latches,Rails\nHinges,,2,3\nLatches,1,,2\nRails,4,2,",
        "Family,Hinges,Latches\nHinges,0,1\nLatches,1,0",
        "Line,From,Hinges,Latches,Rails\nP1,Hinges,0,2,3\nP1,Latches,1,0,2\nP1,Rails,4,2,0",
        "From family,To family,Changeover hours\nHinges,Rails,2\nRails,Hinges,3",
        "From,To,Setup time\nHinges,Rails,2\nLatches,Rails,3",
        "Von,Nach,Rüstzeit\nHinges,Rails,2\nRails,Hinges,3",
        "Material,Stock (kg)\nSteel,400\nBrass,50",
        "Skill,Hours available\nWelder,30\nFitter,12",
        "Order,Must follow\nB,A",
        "Holiday,Date\nEaster Monday,2027-03-29",
    ],
)
def test_a_table_that_cannot_be_obeyed_is_named(table):
    instance = read(ORDERS, LINES, ("more.csv", table)).instance
    assert instance == read(ORDERS, LINES).instance
    assert [warning[:8] for warning in instance.warnings] == ["more.csv"]


def test_hours_in_two_departments_are_named_as_possibly_successive():
    orders = "Order,Family,Cutting hours,Sewing hours,Margin\nA,F,1,2,5"
    assert (
        "Cutting hours, Sewing hours"
        in read(orders, "Resource,Hours\nCutting,9\nSewing,9").instance.warnings[0]
    )


def test_labour_among_the_machines_is_named():
    assert "Labour was planned as one more place" in read(ORDERS, LINES + "Labour,30").instance.warnings[0]


def test_the_hours_of_one_day_are_not_silently_those_of_a_week():
    instance = read(ORDERS, "Line,Week,Hours per day\nP1,1,8\nP1,2,8").instance
    assert "hours of one day" in instance.warnings[0]


def test_a_margin_that_may_be_per_cent_is_named():
    assert "per cent" in read("Order,Family,Hours,Revenue,Margin\nA,F,6,1200,45", LINES).instance.warnings[0]


def test_a_limit_that_is_filled_in_only_far_down_is_named():
    orders = "Order,Family,Hours,Margin,Labour hours\n" + "".join(f"A{n},F,1,5,\n" for n in range(2100))
    assert "Labour hours" in read(orders + "Z,F,1,5,3", LINES).instance.warnings[0]


def test_a_choice_that_cannot_apply_is_named():
    assert "the choice of late" in read(ORDERS, LINES, late=1).instance.warnings[0]


def test_read_raises_each_warning():
    files = [Upload("orders.csv", with_columns(ORDERS, "Due date", *DATES)), Upload("lines.csv", LINES)]
    with pytest.warns(UserWarning) as caught:
        instance = mkps.read(*files)
    assert f"{instance.warnings[0]} Give a calendar" in str(caught[-1].message)
    assert str(caught[-1].message).endswith("(periods=, start=).")


def test_a_header_alone_may_look_like_a_limit():
    assert [header_looks_like_limit(key) for key in ("due", "max_hours", "speed", "customer")] == [
        True,
        True,
        True,
        False,
    ]
