import io

import pytest

import mkps
from tests.io.shop import (
    FAMILIES,
    KNAPSACKS,
    LONG,
    LONG_HEADER,
    ORDERS,
    SHOP,
    bare,
    reading,
    refused,
    said,
    with_column,
)


def headed(text, header):
    return header + "\n" + text.partition("\n")[2]


@pytest.mark.parametrize(
    "header",
    [
        LONG_HEADER.upper(),
        "SO #,Product,Week No.,Proc. time,GM,C/O time,C/O cost,Line Hours",
        "Job,Class,Machine,Processing time,Profit,Setup time,Setup cost,Capacity",
        "Item,Product Family,Period,Hours,Margin (€),Changeover (h),Changeover (€),Available hours",
        "OrderID,FamilyName,WorkCenter,RunHrs,ContributionMargin,SetupHrs,SetupCost,CapacityHrs",
        "ORDER_NO,PRODUCT_GROUP,LINE_ID,RUN_TIME_H,PROFIT_EUR,SETUP_TIME_H,SETUP_COST_EUR,CAPACITY_H",
        "Order #,Prod. Family,Prod. Line,Order weight,Net profit [USD],Set-up time,Set up cost,Line capacity",
        "Sales Order Number,Item Class,Week,Std. hours,Gross Margin $,"
        "Time to set up,Cost of changeover,Capacity (h/week)",
        "WO,Group,Resource,Est. duration (hrs),Order value,Setup,Setup cost,Hours per week",
        "Auftragsnr.,Produktfamilie,Maschine,Laufzeit (Std.),Deckungsbeitrag,Rüstzeit,Rüstkosten,Kapazität",
        "N° de commande,Famille,Ligne,Durée (h),Marge,Temps de réglage,Coût de réglage,Capacité",
        "Pedido,Familia,Máquina,Horas,Margen,Tiempo de preparación,Coste de preparación,Capacidad",
        'order*,family:,knapsack,"weight\n(hours)", profit ,setupweight,setupcost,Max. capacity in hours',
        "item,class,knapsack,Welding hours,Profit 2026,class setup weight,class setup cost,knapsack capacity",
        "Order,Family,Line,Time on line,Margin per order,Changeover hours,"
        "Cost per changeover,Line hours available",
    ],
)
def test_usual_headers_are_understood(header):
    assert reading(headed(LONG, header)).instance == SHOP


@pytest.mark.parametrize(
    "form",
    [
        "Profit ({})",
        "{} profit",
        "Margin on {} (€)",
        "profit: {}",
        "Profit [€] {}",
        "PROFIT - {}",
        "profit@{}",
        "{}",
    ],
)
def test_a_knapsack_is_found_inside_a_header(form):
    header = f"order,family,weight,{form.format('Saw')},{form.format('mill_2')}"
    assert reading(headed(ORDERS, header), FAMILIES, KNAPSACKS).instance == SHOP


@pytest.mark.parametrize(
    "names",
    [
        ("G", "H"),
        ("1", "2"),
        ("Line A", "Line N"),
        ("Week 12", "Week 13"),
        ("2026-03-02", "9/3/2026"),
        ("Press 100 t", "Press (old)"),
        ("Day shift", "Night shift"),
        ("M1", "M2"),
        ("Day", "Night"),
        ("=1+1", "<b>x</b>"),
        ("$5 *off*", "#2"),
        ("Unit 1", "Small machine"),
    ],
)
def test_knapsack_names_that_look_like_units_or_roles_stay_whole(names):
    header = ",".join(f"{role} {name}" for role in ("profit", "capacity") for name in names)
    instance = reading(f"order,family,weight,{header}\nA,F,1,5,6,7,8\n").instance
    assert (instance.knapsacks, instance.profit.tolist(), instance.capacity.tolist()) == (
        names,
        [[5, 6]],
        [7, 8],
    )


@pytest.mark.parametrize(
    "top",
    [
        "order,family,weight,Profit,\n,,,Saw,Mill 2",
        ",,,Profit,\norder,family,weight,Saw,Mill 2",
        ",,,Saw,Mill 2\norder,family,weight,profit,profit",
        "order,family,weight,profit Saw,profit Mill 2\n,,[h],€,€",
        "Order,Product,Run,Profit,Profit\nnumber,family,time,Saw,Mill 2",
    ],
)
def test_a_header_may_take_two_rows(top):
    assert reading(headed(ORDERS, top), FAMILIES, KNAPSACKS).instance == SHOP


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Margin %", ["12", "15"]),
        ("Profit Center", ["1000"]),
        ("Profit per hour", ["80", "95"]),
        ("Lead time (days)", ["5", "10"]),
        ("Order date", ["2026-03-02"]),
        ("Due week", ["12", "13"]),
        ("Week", ["12"]),
        ("Revenue", ["5000", "6000"]),
        ("Category", ["X", "Y"]),
        ("Item", ["Bolt", "Nut"]),
        ("Capacity used", ["3"]),
        ("Setup notes", ["wash first"]),
        ("Time", ["late"]),
        ("Customer", ["Total"]),
    ],
)
def test_a_lookalike_column_is_only_carried_along(header, cells):
    for files in (
        [with_column(LONG, header, *cells)],
        [with_column(ORDERS, header, *cells), FAMILIES, KNAPSACKS],
    ):
        found = reading(*files)
        assert bare(found) == SHOP
        assert list(found.instance.extras) == [header]


def test_the_shipping_weight_loses_to_the_run_time_when_capacity_is_in_hours():
    text = headed(LONG, "order,family,line,Run time,profit,setup time,setup cost,Capacity (h)")
    assert bare(reading(with_column(text, "Weight (kg)", "80"))) == SHOP


def test_two_columns_for_one_role_are_asked_about():
    text = with_column(LONG, "Hours", "1")
    error = refused(text)
    assert error.needs_columns
    assert "weight, Hours" in str(error)
    assert bare(reading(text, columns={"weight": "weight"})) == SHOP


def test_unknown_headers_are_settled_by_a_mapping():
    text = "Export 7\n" + headed(LONG, "AUFNR,MATKL,ARBPL,VGW02,DB1X,VGW01,RKOST,KAPAZ")
    error = refused(text)
    assert error.needs_columns
    assert error.columns[0].examples == ("A1", "A2", "007")
    mapping = dict(zip([column.header for column in error.columns], LONG_HEADER.split(","), strict=True))
    assert reading(text, columns=mapping).instance == SHOP


@pytest.mark.parametrize("role", LONG_HEADER.split(","))
def test_no_unknown_header_leads_to_another_instance(role):
    text = headed(LONG, LONG_HEADER.replace(f"{role}", "Xyz", 1))
    assert refused(text).needs_columns
    assert reading(text, columns={"xyz": role}).instance == SHOP


def test_a_mapping_of_a_column_that_is_not_there_lists_the_columns():
    assert "The columns are order, family" in str(refused(LONG, columns={"Hours": "weight"}))


def test_revenue_beside_cost_is_not_taken_for_profit():
    text = LONG.replace("profit", "Revenue")
    assert "Taken as the profit" in said(reading(text).notices)
    assert "looks like revenue" in str(refused(with_column(text, "Cost", "5")))


def test_a_due_week_and_a_row_number_are_not_taken_for_the_knapsack():
    text = with_column(LONG.replace("knapsack", "Machine"), "Week", *"1123344")
    assert bare(reading(with_column(text, "Line", *"1234567"))) == SHOP


def test_a_machine_in_a_week_is_a_knapsack_and_joining_them_by_hand_keeps_one_for_a_family():
    text = "order,family,machine,week,weight,profit,capacity\n"
    text += "A,F,Saw,1,2,5,8\nA,F,Saw,2,2,5,9\nA,F,Mill,1,2,6,7\n"
    instance = reading(text).instance
    assert (instance.machines, instance.periods) == (("Saw", "Saw", "Mill"), ("1", "2", "1"))
    assert (instance.capacity.tolist(), instance.max_knapsacks) == ([8, 9, 7], (None,))
    instance = reading(text, columns={"machine": "knapsack", "week": "knapsack"}).instance
    assert instance.knapsacks == ("Saw / 1", "Saw / 2", "Mill / 1")
    assert instance.max_knapsacks == (1,)


def test_an_order_line_number_is_not_taken_for_a_knapsack():
    text = "Order,Line,Family,Hours,Margin\nA,10,F,2,5\nA,20,F,3,6\nB,10,F,4,7\n"
    assert "number of a line within the order" in str(refused(text, capacity=[8]))
    instance = reading(text, KNAPSACKS).instance
    assert (instance.orders, instance.knapsacks) == (("A", "A (2)", "B"), ("Saw", "Mill 2"))


def test_each_column_is_reported_with_its_role():
    found = reading(with_column(ORDERS, "Customer", "X"), FAMILIES, KNAPSACKS)
    roles = [column.role for column in found.columns if column.table == "file1.csv"]
    assert roles == ["order", "family", "weight", "profit Saw", "profit Mill 2", "extra"]
    assert found.counts == "4 orders in 2 families, 2 knapsacks"


def test_a_knapsack_may_be_called_late():
    text = "Order,Family,Weight,Setup weight,Setup cost,Profit Early shift,Profit Late shift\nx,F,1,1,1,3,4\n"
    instance = mkps.read(io.BytesIO(text.encode()), capacity={"Early shift": 5, "Late shift": 5})
    assert instance.profit.tolist() == [[3, 4]]
