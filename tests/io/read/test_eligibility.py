"""Which family or order may run where, in each of the forms in which planners write it."""

import pytest

from mkps.io.read.findings import ReadError
from tests.io.read.plant import LINES, ORDERS, capacities, places, read, setups, weights, with_columns

PLACES = {"A": "P2", "B": "P2", "C": "P1 P2", "D": "P1"}


@pytest.mark.parametrize(
    "table",
    [
        "Family,Line\nHinges,P2\nLatches,P1\nLatches,P2\nRails,P1",
        "Line,Family\nP1,Latches\nP1,Rails\nP2,Hinges\nP2,Latches",
        "Familie;Maschine\nHinges;P2\nLatches;P1\n;P2\nRails;p1",
        "Family,Line\nHinges,P2\nLatches,any\nRails,P1",
        "Family,Line\nHinges,P2\nLatches,\nRails,P1",
        *(
            f'Family,Machines\nHinges,P2\nLatches,"P1{mark}P2"\nRails,P1'
            for mark in ("/", ", ", "; ", " or ", " ", "|", "+", "\n")
        ),
        "Family,Allowed lines\nHinges,P2\nLatches,P1; P2\nRails,P1",
        "Famille,Machines autorisées\nHinges,P2\nLatches,toutes\nRails,P1",
        "Family,Primary machine,Alternate machine\nHinges,P2,\nLatches,P1,P2\nRails,P1,",
        "Family,Not allowed on\nHinges,P1\nRails,P2",
        "Family,Line,Allowed\nHinges,P1,no\nHinges,P2,yes\nLatches,P1,yes\nLatches,P2,yes\nRails,P1,yes\nRails,P2,no",
        "Family,Line,OK\nHinges,P1,0\nHinges,P2,1\nLatches,P1,1\nLatches,P2,1\nRails,P1,1\nRails,P2,0",
        "Line,Families\nP1,Latches; Rails\nP2,Hinges; Latches",
        *(
            f"Family,P1,P2\nHinges,{no},{yes}\nLatches,{yes},{yes}\nRails,{yes},{no}"
            for yes, no in [
                ("x", ""),
                ("1", "0"),
                ("1", ""),
                ("✓", "-"),
                ("Yes", "No"),
                ("TRUE", "FALSE"),
                ("ja", "nein"),
                ("1.0", "0.0"),
            ]
        ),
        "Family,P1,P2\nHinges,0,1\nLatches,1,1\nRails,1,0\nTotal,2,2",
        "```\nFamily,Line\nHinges,P2\nLatches,any\nRails,P1\n```",
        ",P1,P2\nHinges,,x\nLatches,x,x\nRails,x,",
        "Family \\ Line,P1,P2\nHinges,0,1\nLatches,1,1\nRails,1,0",
        "Family,Can run on P1,Can run on P2\nHinges,N,Y\nLatches,Y,Y\nRails,Y,N",
        "Line,Hinges,Latches,Rails\nP1,,x,x\nP2,x,x,",
        ",Hinges,Latches,Rails\nP1,0,1,1\nP2,1,1,0",
        ("Exclusions.csv", "Family,Line\nHinges,P1\nRails,P2"),
    ],
)
@pytest.mark.parametrize("lines", [[LINES], []])
def test_a_table_of_places_is_obeyed(table, lines):
    instance = read(ORDERS, table, *lines, capacity={} if lines else {"P1": 20, "P2": 12}).instance
    assert (places(instance), capacities(instance), instance.warnings) == (PLACES, {"P1": 20, "P2": 12}, ())
    assert set(setups(instance).values()) == {(0, 0)}


@pytest.mark.parametrize(
    "lines",
    [
        "Line,Available hours,Hinges,Latches,Rails\nP1,20,,x,x\nP2,12,x,x,",
        'Line,Available hours,Families\nP1,20,"Latches, Rails"\nP2,12,"Hinges, Latches"',
        "Line,Available hours,Can make\nP1,20,Latches/Rails\nP2,12,Hinges/Latches",
        f"{LINES}\nFamily,P1,P2\nHinges,,x\nLatches,x,x\nRails,x,",
        f"{LINES}\nFamily,Line\nHinges,P2\nLatches,P1/P2\nRails,P1",
    ],
)
def test_the_table_of_lines_may_say_what_each_makes(lines):
    instance = read(ORDERS, lines).instance
    assert (places(instance), capacities(instance)) == (PLACES, {"P1": 20, "P2": 12})


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Machine", ["P2", "P2", "P1/P2", "P1"]),
        ("Machine", ["P2", "P2", "", "P1"]),
        ("Work centre", ["P2", "P2", "Any", "P1"]),
        ("Allowed machines", ["P2", "P2", '"P1, P2"', "P1"]),
        ("Machine,Alt. machine", ["P2,", "P2,", "P2,P1", "P1,"]),
        ("Machine 1,Machine 2", ["P2,", "P2,", "P2,P1", "P1,"]),
        ("Excluded lines", ["P1", "P1", "", "P2"]),
        ("P1,P2", [",x", ",x", "x,x", "x,"]),
        ("P1,P2", ["0,1", "0,1", "1,1", "1,0"]),
    ],
)
@pytest.mark.parametrize("lines", [[LINES], []])
def test_the_orders_may_say_where_each_runs(headers, cells, lines):
    orders = with_columns(ORDERS, headers, *cells)
    instance = read(orders, *lines, capacity={} if lines else {"P1": 20, "P2": 12}).instance
    assert (places(instance), instance.warnings) == (PLACES, ())


@pytest.mark.parametrize("table", ["Order,Machine\nA,P2\nB,P2\nD,P1", "Order,P1,P2\nA,,x\nB,,x\nC,x,x\nD,x,"])
def test_a_table_by_order_may_say_where_each_runs(table):
    assert places(read(ORDERS, table, LINES).instance) == PLACES


@pytest.mark.parametrize(
    "table",
    [
        "Family,Line,Setup hours\nHinges,P2,1\nLatches,P1,2\nLatches,P2,3\nRails,P1,4",
        "Family,Setup hours P1,Setup hours P2\nHinges,,1\nLatches,2,3\nRails,4,n/a",
        ("Setup times.csv", "Family,P1,P2\nHinges,,1\nLatches,2,3\nRails,4,"),
    ],
)
def test_a_list_with_setups_gives_both_the_places_and_the_setups(table):
    expected = {
        ("Hinges", "P2"): (1, 0),
        ("Latches", "P1"): (2, 0),
        ("Latches", "P2"): (3, 0),
        ("Rails", "P1"): (4, 0),
    }
    assert setups(read(ORDERS, table, LINES).instance) == expected


def test_ticks_may_stand_beside_the_setups():
    table = "Family,Setup hours,Setup cost,P1,P2\nHinges,1,10,0,1\nLatches,2,20,1,1\nRails,3,30,1,0"
    instance = read(ORDERS, table, LINES).instance
    assert (places(instance), setups(instance)["Rails", "P1"]) == (PLACES, (3, 30))


def test_rows_that_are_exceptions_to_a_general_setup_bar_nothing():
    general = "Family,Setup cost\nHinges,1\nLatches,2\nRails,3"
    instance = read(ORDERS, general, "Family,Line,Setup cost\nRails,P2,9", LINES).instance
    assert instance.setup_cost.tolist() == [[1, 1], [2, 2], [3, 9]]


def test_a_name_with_a_slash_stays_whole():
    instance = read(
        with_columns(ORDERS, "Machine", *["A/B", "C", "A/B, C", "C"]).replace("A/B, C", '"A/B, C"'),
        capacity={"A/B": 9, "C": 9},
    ).instance
    assert places(instance) == {"A": "A/B", "B": "C", "C": "A/B C", "D": "C"}


def test_a_misspelled_machine_in_a_list_is_refused():
    with pytest.raises(ReadError, match="No capacity is given for P3"):
        read(with_columns(ORDERS, "Machine", "P2", "P2", "P1/P3", "P1"), LINES)


def test_places_hold_in_every_week_of_an_order_book():
    calendar = "Line,Week,Hours\nP1,1,9\nP1,2,9\nP2,1,9\nP2,2,9"
    for files in (
        [ORDERS, "Family,P1,P2\nHinges,,x\nLatches,x,x\nRails,x,"],
        [with_columns(ORDERS, "Machine", "P2", "P2", "P1/P2", "P1")],
        [ORDERS, "Family,Not on\nHinges,P1\nRails,P2"],
    ):
        instance = read(*files, calendar).instance
        assert (list(weights(instance, "P1 / 2")), list(weights(instance, "P2 / 1"))) == (
            ["C", "D"],
            ["A", "B", "C"],
        )
