"""Exports whose columns need working out, and whose rows are not all orders."""

import pytest

from mkps import Rule
from mkps.io.read.findings import ReadError
from tests.io.read.plant import (
    HOURS,
    LINES,
    MARGINS,
    ORDERS,
    advised_columns,
    capacities,
    choices,
    families,
    profits,
    read,
    setups,
    weights,
    with_columns,
)
from tests.io.shop import refused, said

FAMILIES = {"A": "Hinges", "B": "Hinges", "C": "Latches", "D": "Rails"}
BARE = "Order,Family\nA,Hinges\nB,Hinges\nC,Latches\nD,Rails"


def is_the_shop(instance):
    return (weights(instance), profits(instance), families(instance), instance.warnings) == (
        HOURS,
        MARGINS,
        FAMILIES,
        (),
    )


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("Net weight,Press hrs,Margin", lambda h, m: (2, h, m)),
        ("Weight (kg),Run time,Margin", lambda h, m: (2, h, m)),
        ("Gross weight,Hours,Margin", lambda h, m: (2, h, m)),
        ("Nettogewicht,Stunden,Deckungsbeitrag", lambda h, m: (2, h, m)),
        ("Qty,Total hours,Margin per 1000", lambda h, m: (2000, h, m / 2)),
        ("Qty,Hours per 100,Margin/100 pcs", lambda h, m: (200, h / 2, m / 2)),
        ("Qty,Hours per thousand,Total margin", lambda h, m: (500, h * 2, m)),
        ("Menge,Std je 1.000 Stk,DB je 100", lambda h, m: (1000, h, m / 10)),
        ("Qty,Min/pc,Unit margin", lambda h, m: (60, h, m / 60)),
        (
            "Qty,Total hours,Net price,Price unit",
            lambda h, m: (200, h, m / 2, 100) if h % 2 else (200, h, m / 200, 1),
        ),
        ("Qty,Total hours,Price,Per", lambda h, m: (500, h, m * 2, 1000)),
        ("Qty,Total margin,Processing time,Base quantity", lambda h, m: (50, m, h * 2, 100)),
        ("Hours,Revenue,Margin", lambda h, m: (h, m * 4, "25%")),
        ("Hours,Revenue,Margin", lambda h, m: (h, m * 4, 0.25)),
        ("Hours,Order value,Margin %", lambda h, m: (h, m * 4, 25)),
        ("Hours,Sales,GM (%)", lambda h, m: (h, m * 4, 0.25)),
        ("Hours,Revenue,Profit", lambda h, m: (h, m * 4, "25 %")),
        ("Hours,Revenue,Margin %,Margin", lambda h, m: (h, m * 4, 25, m)),
        ("Qty,Total hours,Unit price,Margin %", lambda h, m: (10, h, m / 5, 50)),
        ("Qty,Hours,Revenue,Margin %", lambda h, m: (1, h, m * 2, 50)),
        ("Gross weight,CNC min,Margin", lambda h, m: (2, h * 60, m)),
        ("Qty,Total hours,Margin per M", lambda h, m: (2000, h, m / 2)),
        ("Qty (000),Total hours,Unit margin", lambda h, m: (2, h, m / 2000)),
        ("Qty (kg),t/h,Margin per tonne", lambda h, m: (2000 * h, 2, m / 2 / h)),
        ("Qty (kg),Hours per kg,Margin/kg", lambda h, m: (10, h / 10, m / 10)),
        ("Hours,Net value,Margin ratio", lambda h, m: (h, m * 4, 0.25)),
        ("Qty,Parts/hr,Total margin", lambda h, m: (h * 50, 50, m)),
        ("Qty,Units per hour,Margin", lambda h, m: (h * 50, 50, m)),
        ("Qty,Rate (pcs/min),Total margin", lambda h, m: (h * h * 60, h, m)),
        ("Qty,Run rate,Margin", lambda h, m: (h * 50, 50, m)),
        ("Quantité,Pièces par heure,Marge totale", lambda h, m: (h * 50, 50, m)),
        ("Qty,Cycle time (s),Total margin", lambda h, m: (h * 100, 36, m)),
    ],
)
def test_the_run_time_and_the_profit_are_worked_out_from_any_basis(headers, row):
    cells = [",".join(map(str, row(HOURS[order], MARGINS[order]))) for order in HOURS]
    instance = read(with_columns(BARE, headers, *cells), LINES).instance
    assert (weights(instance), families(instance), instance.warnings) == (HOURS, FAMILIES, ())
    assert profits(instance) == pytest.approx(MARGINS)


def test_the_weight_counts_where_the_capacity_is_a_weight_and_the_hours_are_named():
    instance = read(with_columns(ORDERS, "Net weight", *"1234"), "Truck,Capacity (kg)\nP1,9").instance
    assert weights(instance) == {"A": 1, "B": 2, "C": 3, "D": 4}
    assert "column Hours: Not respected" in instance.warnings[0]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Line,Available hours,Efficiency %\nP1,20,75\nP2,12,100", [15, 12]),
        ("Line,Available hours,OEE\nP1,20,0.75\nP2,12,", [15, 12]),
        ("Line,Available hours,Availability\nP1,20,75%\nP2,12,100%", [15, 12]),
        ("Line,Capacity,Utilisation,Efficiency\nP1,40,50,75\nP2,12,100,100", [15, 12]),
        ("Linie,Kapazität,Nutzungsgrad\nP1,20,75\nP2,12,100", [15, 12]),
        ("Line,Shift hours,Shifts per week\nP1,5,3\nP2,4,3", [15, 12]),
        ("Line,Hours per shift,Shifts\nP1,5,3\nP2,4,3", [15, 12]),
        ("Line,Hours per day,Working days\nP1,5,3\nP2,4,3", [15, 12]),
        ("Line,Hours per shift,Shifts per day,Days per week\nP1,1,3,5\nP2,2,2,3", [15, 12]),
        ("Line,Hours per shift,Shifts,Available hours\nP1,5,3,15\nP2,4,3,12", [15, 12]),
        ("Maschine,Stunden pro Schicht,Anzahl Schichten\nP1,5,3\nP2,4,3", [15, 12]),
        ("Line,Hours,Number of machines\nP1,5,3\nP2,12,1", [15, 12]),
        ("Line,Available hours,Booked hours\nP1,20,5\nP2,12,", [15, 12]),
        ("Line,Capacity (h),Already booked,Maintenance (min)\nP1,20,4,60\nP2,12,0,0", [15, 12]),
        ("Line,Free hours,Booked hours\nP1,15,5\nP2,12,3", [15, 12]),
        ("Line,Capacity,Shifts,Efficiency,Booked\nP1,20,2,50%,5\nP2,12,1,100%,0", [15, 12]),
        ("Line,Hours,Status\nP1,15,Active\nP2,12,Down", [15, 0]),
    ],
)
def test_columns_that_change_a_capacity_are_obeyed(lines, expected):
    instance = read(ORDERS, lines).instance
    assert (instance.capacity.tolist(), weights(instance), instance.warnings) == (expected, HOURS, ())
    assert instance.max_knapsacks == (1, 1, 1)


@pytest.mark.parametrize(
    "speeds", ["Speed\nP1,20,1\nP2,12,2", "Speed %\nP1,20,100\nP2,12,200", "Vitesse\nP1,20,\nP2,12,200%"]
)
def test_speed_divides_run_times_and_not_setups(speeds):
    instance = read(with_columns(ORDERS, "Setup hours", *"1111"), f"Line,Hours,{speeds}").instance
    assert (weights(instance), weights(instance, "P2")["A"], setups(instance)["Rails", "P2"]) == (
        HOURS,
        3,
        (1, 0),
    )


def test_a_machine_may_have_one_rate_and_one_setup_for_all_it_makes():
    orders = "Order,Family,Qty,Total margin\nA,F,100,5\nB,G,50,6"
    instance = read(orders, "Line,Hours,Pieces per hour,Setup hours\nP1,9,50,1\nP2,9,25,2").instance
    assert choices(instance)["B"] == {"P1": (1, 6), "P2": (2, 6)}
    assert setups(instance)["G", "P2"] == (2, 0)
    assert setups(read(ORDERS, "Line,Hours,Setup hours\nP1,9,1\nP2,9,2").instance)["Rails", "P2"] == (2, 0)


@pytest.mark.parametrize(
    "files",
    [
        ["Job,Family,Hours P1,Hours P2,Margin\nA,F,6,9,5\nB,F,4,,6"],
        ["Job,Family,P1 (min),P2 (min),Margin\nA,F,360,540,5\nB,F,240,n/a,6"],
        ["Job,Family,P1 run time,P2 run time,Margin\nA,F,6,9,5\nB,F,4,0,6"],
        ["order,family,weight P1,weight P2,profit\nA,F,6,9,5\nB,F,4,-,6"],
        ["order,family,knapsack,weight,profit\nA,F,P1,6,5\nA,F,P2,9,5\nB,F,P1,4,6"],
        ["Job,Family,Margin\nA,F,5\nB,F,6", "Job,Machine,Hours\nA,P1,6\nA,P2,9\nB,P1,4"],
        ["Job,Family,Margin\nA,F,5\nB,F,6", ("Run times.csv", "Job,P1,P2\nA,6,9\nB,4,")],
    ],
)
def test_run_times_may_differ_by_machine(files):
    assert choices(read(*files, LINES).instance) == {"A": {"P1": (6, 5), "P2": (9, 5)}, "B": {"P1": (4, 6)}}


def test_two_lines_of_one_order_stay_two_when_run_times_differ_by_machine():
    text = "order,family,machine,hours,profit\nA,F,P1,6,5\nA,F,P2,9,5\nA,F,P1,2,3\nA,F,P2,4,3"
    assert choices(read(text, LINES).instance) == {
        "A": {"P1": (6, 5), "P2": (9, 5)},
        "A (2)": {"P1": (2, 3), "P2": (4, 3)},
    }


def test_max_knapsacks_comes_from_its_column_then_from_the_option():
    table = "family,setup_weight,max_knapsacks\nHinges,1,2\nLatches,1,any\nRails,1,"
    assert read(ORDERS, table, LINES).instance.max_knapsacks == (2, None, 1)
    assert read(ORDERS, table, LINES, max_knapsacks=3).instance.max_knapsacks == (2, None, 3)
    assert read(ORDERS, LINES, max_knapsacks="any").instance.max_knapsacks == (None,) * 3
    assert '"0" is no limit' in str(refused(ORDERS, table.replace(",2", ",0"), LINES))


def test_knapsacks_may_name_their_machine_and_period_and_rules_may_place_an_order():
    lines = "knapsack,machine,period,capacity\nfirst,P1,W1,9\nsecond,P1,W2,9"
    instance = read(ORDERS, lines, "rule,family,knapsack,order\nplace,Rails,second,D").instance
    assert (instance.knapsacks, instance.machines, instance.periods) == (
        ("first", "second"),
        ("P1", "P1"),
        ("W1", "W2"),
    )
    assert instance.rules == (Rule("place", "Rails", "second", "D"),)


@pytest.mark.parametrize(
    ("header", "open_", "closed"),
    [
        ("Status", "Open", "Cancelled"),
        ("Order status", "Released", "CLOSED"),
        ("State", "In progress", "Done"),
        ("Status", "Partially shipped", "Shipped"),
        ("Status", "10 - Open", "90 - Closed"),
        ("System status", "REL PRC", "REL CNF TECO"),
        ("Auftragsstatus", "offen", "storniert"),
        ("Statut", "Confirmée", "Annulée"),
        ("Cancelled", "No", "Yes"),
        ("Deletion indicator", "", "X"),
        ("Active", "TRUE", "FALSE"),
    ],
)
def test_cancelled_and_closed_orders_are_left_out_and_listed(header, open_, closed):
    found = read(with_columns(ORDERS + "E,Rails,n/a,9", header, *[open_] * 4, closed), LINES)
    assert is_the_shop(found.instance)
    assert [finding.place.row for finding in found.skipped] == [6]


def test_a_status_that_is_not_known_is_named_and_can_be_left_out():
    orders = with_columns(ORDERS + "E,Rails,1,9", "Status", *["Open"] * 4, "On hold")
    assert "On hold are planned as if open" in read(orders, LINES).instance.warnings[0]
    assert is_the_shop(read(orders, LINES, skip_status="on hold").instance)


def test_a_cancelled_row_still_gives_what_is_typed_only_there():
    orders = "Order,Family,Hours,Margin,Setup hours,Status\nA,F,1,5,2,Cancelled\nB,,2,6,,Open\nC,,3,7,,Open"
    instance = read(orders, LINES).instance
    assert (families(instance), instance.setup_weight.tolist()) == ({"B": "F", "C": "F"}, [2])


@pytest.mark.parametrize(
    "text",
    [
        "*,Order,Item,Class,Hours,Margin\n*,S1,,Hinges,15,1240\n,S1,h1,Hinges,6,540\n,S1,h2,Hinges,9,700\n"
        "*,S2,,Latches,7,820\n,S2,l1,Latches,7,820\n*,S3,,Rails,8,610\n,S3,r1,Rails,8,610",
        "Order,Item,Family,Hours,Margin\nS1,,,22,2060\nS1,h1,Hinges,6,540\nS1,h2,Hinges,9,700\n"
        "S1,l1,Latches,7,820\nS2,,,8,610\nS2,r1,Rails,8,610",
        "Order,Item,Family,Hours,Margin\nS1,,,,2060\n,h1,Hinges,6,540\n,h2,Hinges,9,700\n"
        ",l1,Latches,7,820\nS2,,,,610\n,r1,Rails,8,610",
        "Kind,Order,Family,Hours,Margin\nH,S1,Hinges,15,1240\nL,S1,Hinges,6,540\nL,S1,Hinges,9,700\n"
        "H,S2,Latches,15,1430\nL,S2,Latches,7,820\nL,S2,Rails,8,610\nTotal,,,30,2670",
        "Order,Pos,Family,Hours,Margin\nS1,0,Hinges,15,1240\nS1,1,Hinges,6,540\nS1,2,Hinges,9,700\n"
        "S2,0,Latches,15,1430\nS2,1,Latches,7,820\nS2,2,Rails,8,610",
        "Order,Customer,Family,Hours,Margin\nS1,Ada,,,\n,,Hinges,6,540\n,,Hinges,9,700\nS2,Bo,,,\n"
        ",,Latches,7,820\n,,Rails,8,610",
        "Reference,Product,Duration,Margin\nHinges (2),,15,1240\nA,Hinges,6,540\nB,Hinges,9,700\n"
        "Latches (1),,7,820\nC,Latches,7,820\nRails (1),,8,610\nD,Rails,8,610",
        "Reference,Duration,Margin\nHinges (2),15,1240\nA,6,540\nB,9,700\nLatches (1),7,820\nC,7,820\n"
        "Rails (1),8,610\nD,8,610",
        "Order,Family,Hours,Margin\nHinges: 2 orders,,,\nA,Hinges,6,540\nB,Hinges,9,700\n"
        "Latches: 1 order,,,\nC,Latches,7,820\nRails: 1 order,,,\nD,Rails,8,610",
        "Order,Family,Hours,Margin\nNorth (3),,22,2060\nHinges (2),,15,1240\nA,Hinges,6,540\n"
        "B,Hinges,9,700\nLatches (1),,7,820\nC,Latches,7,820\nSouth (1),,8,610\nRails (1),,8,610\nD,Rails,8,610",
        "Order,Family,Hours,Margin\n,Hinges (2),15,1240\nA,,6,540\nB,,9,700\n,Latches (1),7,820\n"
        "C,,7,820\n,Rails (1),8,610\nD,,8,610",
        "Order,Family,Hours,Margin\nAda (2),,15,1240\nA,Hinges,6,540\nB,Hinges,9,700\nBo (2),,15,1430\n"
        "C,Latches,7,820\nD,Rails,8,610",
        "Order Reference,Order Lines/Product/Product Category,Order Lines/Hours,"
        "Order Lines/Margin,Status\nS1,Hinges,6,540,Sales Order\n,Hinges,9,700,\nS9,Rails,1,1,Cancelled\n"
        ",Rails,2,2,\nS2,Latches,7,820,Sales Order\n,Rails,8,610,",
    ],
)
def test_the_heading_of_a_document_or_a_group_is_no_order(text):
    instance = read(text, LINES).instance
    found = zip(instance.weight, instance.profit[:, 0], instance.family_of, strict=True)
    assert {(hours, margin, instance.families[i]) for hours, margin, i in found} == {
        (HOURS[order], MARGINS[order], FAMILIES[order]) for order in HOURS
    }
    assert len(instance.orders) == 4


def test_numbered_lines_of_one_order_are_not_taken_for_headings():
    assert (
        len(read("Order,Family,Hours,Margin\nA (1),F,2,5\nA (2),F,2,5\nB,F,2,5", LINES).instance.orders) == 3
    )


OPERATIONS = (
    "Order,{},Family,Work Center,Hours,Margin\nA,0010,F,SAW,6,540\nA,0020,F,MILL,2,540\n"
    "B,0010,F,SAW,9,700\nB,0020,F,MILL,3,700"
)


@pytest.mark.parametrize("header", ["Operation", "Op. No.", "Step", "Vorgang", "Seq"])
def test_successive_operations_are_asked_about_and_one_is_planned_with_a_warning(header):
    text, capacity = OPERATIONS.format(header), {"SAW": 20, "MILL": 20}
    question = refused(text, capacity=capacity).questions[0]
    assert (question.choices["0020"], question.examples["0020"][:13]) == (
        f"{header} 0020 (MILL)",
        "A, 0020, F, M",
    )
    instance = read(text, capacity=capacity, operation="20").instance
    assert choices(instance) == {"A": {"MILL": (2, 540)}, "B": {"MILL": (3, 700)}}
    assert f"column {header}: Not respected: only operation 20" in instance.warnings[0]


def test_one_operation_on_several_machines_gives_alternatives():
    instance = read(OPERATIONS.format("Operation").replace("0020", "0010"), capacity=20).instance
    assert (choices(instance)["A"], instance.warnings) == ({"SAW": (6, 540), "MILL": (2, 540)}, ())


@pytest.mark.parametrize(
    "header",
    [
        "Ord. No,Matl Grp,Proc. tm,Contr. marg.",
        "Doc. Nbr,Prod. Cat.,Mach. hrs,Tot. mrgn",
        "Order Lines/Order/Name,Order Lines/Product/Product Category,Order Lines/Hours,Order Lines/Margin",
        "Orders[Order],Items[Family],Orders[Hours],Orders[Margin]",
        "orders.order_no,items.product_family,orders.run_hours,orders.margin",
        "Sales Order : Number,Item : Class,Item : Hours,Item : Margin",
    ],
)
def test_abbreviated_and_path_like_headers_are_understood(header):
    assert is_the_shop(read(header + "\n" + ORDERS.partition("\n")[2], LINES).instance)


def test_quantity_ignore_settles_every_column_that_could_be_one():
    orders = with_columns(ORDERS, "Pallet count,Box count", "1,0", "2,x", "3,0", "4,1")
    assert is_the_shop(read(orders, LINES, quantity="ignore").instance)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Capacity", ["40", "35", "tbd", "-1"]),
        ("Capacity,Available hours", ["40,1", "35,2", "30,3", "20,4"]),
        ("Capacity (pcs)", ["400"] * 4),
        ("Available", ["yes", "no", "yes", "yes"]),
    ],
)
def test_given_capacities_settle_whatever_the_file_says_of_them(headers, cells):
    instance = read(with_columns(ORDERS, headers, *cells), capacity={"P1": 20, "P2": 12}).instance
    assert is_the_shop(instance)
    assert capacities(instance) == {"P1": 20, "P2": 12}


def test_a_given_capacity_mends_one_knapsack_and_is_the_whole_and_not_a_shift():
    assert capacities(read(ORDERS, LINES.replace("20", "tbd"), capacity={"P1": 9}).instance) == {
        "P1": 9,
        "P2": 12,
    }
    lines = "Line,Hours per shift,Shifts\nP1,8,5\nP2,4,3"
    assert capacities(read(ORDERS, lines, capacity={"P1": 9}).instance) == {"P1": 9, "P2": 12}


@pytest.mark.parametrize(
    ("files", "check"),
    [
        (
            [
                with_columns(
                    BARE, "Hours,Revenue,Cost", *(f"{HOURS[o]},{MARGINS[o] + 50},50" for o in HOURS)
                ),
                LINES,
            ],
            is_the_shop,
        ),
        (
            [ORDERS, "Line,Shift,Hours\nP1,early,8\nP1,late,8\nP2,early,7"],
            lambda instance: capacities(instance) == {"P1 / early": 8, "P1 / late": 8, "P2 / early": 7},
        ),
        (
            ["Order,Family,P1,P2,Margin\nA,F,6,9,5", LINES],
            lambda i: choices(i) == {"A": {"P1": (6, 5), "P2": (9, 5)}},
        ),
        (["Order,Family,Hours,Margin,Xyz\nA,F,6,5,P2", LINES], lambda i: choices(i) == {"A": {"P2": (6, 5)}}),
    ],
)
def test_the_columns_that_an_error_advises_give_the_right_instance(files, check):
    assert check(read(*files, columns=advised_columns(refused(*files))).instance)


@pytest.mark.parametrize("chosen", ["Line", "Week"])
def test_naming_one_of_machine_and_week_as_the_knapsack_drops_no_rows(chosen):
    calendar = "Line,Week,Hours\nP1,10,9\nP1,11,9\nP2,10,9\nP2,11,9"
    error = refused(ORDERS, calendar, columns={chosen: "knapsack"})
    assert read(ORDERS, calendar, columns=advised_columns(error)).instance == read(ORDERS, calendar).instance


def test_the_question_on_a_quantity_offers_only_what_the_headers_allow_with_a_row_under_each():
    question = refused("Order,Family,Qty,Hours each,Margin\nA,F,3,0.5,20", LINES).questions[0]
    assert question.examples == {
        "both": "A: Hours each 1.5, Margin 60",
        "weight": "A: Hours each 1.5, Margin 20",
    }
    assert question.choices["both"] == "Multiply Hours each and Margin"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Order,Family,Hours,Margin per 1000\nA,F,1,5", "no column gives a quantity"),
        ("Order,Family,Hours,Margin\nA,F,1,45%", "no column gives the revenue"),
        ("Order,Family,Qty (pcs),Total hours,Margin per kg\nA,F,2,1,5", "some quantities are in pieces"),
        ("Order,Family,Units per hour,Margin\nA,F,1,5", "No column gives the"),
    ],
)
def test_a_value_without_its_basis_is_refused(text, cause):
    with pytest.raises(ReadError) as error:
        read(text, LINES)
    assert cause in said(error.value.problems)


def test_a_capacity_without_a_unit_is_in_hours_where_nothing_would_fit_in_the_orders_seconds():
    assert weights(read("Order,Family,Time (s),Margin\nA,F,7200,5", capacity={"P1": 8}).instance) == {"A": 2}
