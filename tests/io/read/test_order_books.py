"""Orders, items, routing and calendar, in the shapes that exports have."""

import datetime
import io
import itertools

import pandas as pd
import pytest

import mkps
from mkps.io.read.load import load_part
from mkps.io.read.sources import Upload
from tests.io.read.plant import capacities, choices, families, places, read, setups, with_columns
from tests.io.shop import refused, said

ORDERS = """Order,Product,Quantity,Total margin,Due date
A,Caps,120,600,2027-03-02
B,Caps,60,240,2027-03-12
C,Lids,80,400,2027-03-09
"""
ROUTING = """Product,Machine,Pieces per hour,Setup hours,Setup cost
Caps,P1,20,1,100
Caps,P2,30,2,50
Lids,P2,40,3,70
"""
CALENDAR = """Machine,Week starting,Available hours
P1,2027-03-01,10
P1,2027-03-08,11
P2,2027-03-01,12
P2,2027-03-08,13
"""
P1W1, P1W2, P2W1, P2W2 = (f"{machine} 2027-03-0{day}" for machine in ("P1", "P2") for day in (1, 8))
CHOICES = {
    "A": {P1W1: (6, 600), P2W1: (4, 600)},
    "B": {P1W1: (3, 240), P1W2: (3, 240), P2W1: (2, 240), P2W2: (2, 240)},
    "C": {P2W1: (2, 400), P2W2: (2, 400)},
}
SETUPS = {
    ("Caps", P1W1): (1, 100),
    ("Caps", P1W2): (1, 100),
    ("Caps", P2W1): (2, 50),
    ("Caps", P2W2): (2, 50),
    ("Lids", P2W1): (3, 70),
    ("Lids", P2W2): (3, 70),
}
CAPACITIES = {P1W1: 10, P1W2: 11, P2W1: 12, P2W2: 13}


def frame(text):
    return pd.read_csv(io.StringIO(text))


def joined(left, right, how="inner"):
    return frame(left).merge(frame(right), how=how).to_csv(index=False)


def headed(text, header):
    return header + "\n" + text.partition("\n")[2]


def check(instance):
    assert (choices(instance), setups(instance), capacities(instance)) == (CHOICES, SETUPS, CAPACITIES)
    assert instance.max_knapsacks == (None, None)
    assert [warning for warning in instance.warnings if "times of day" not in warning] == []


def test_the_tables_may_come_in_any_order_or_in_one_file():
    for files in itertools.permutations([ORDERS, ROUTING, CALENDAR]):
        check(read(*files).instance)
    check(read("\n".join([ORDERS, ROUTING, CALENDAR])).instance)
    assert read(ORDERS, ROUTING, CALENDAR).book.routing[0][:3] == ("Caps", "P1", 20)


ITEM_ORDERS = "Order,Item,Qty,Due\nA,c1,120,2027-03-02\nB,c2,60,2027-03-12\nC,l1,80,2027-03-09"
ITEMS = "Item,Family,Margin per unit,Description\nc1,Caps,5,red\nc2,Caps,4,blue\nl1,Lids,5,\nl9,Lids,1,unused"
FAMILY_ROUTING = ROUTING.replace("Product", "Family")
ITEM_RATES = "Item,Machine,Rate\nc1,P1,20\nc1,P2,30\nc2,P1,20\nc2,P2,30\nl1,P2,40"
FAMILY_SETUPS = "Family,Machine,Setup hours,Setup cost\nCaps,P1,1,100\nCaps,P2,2,50\nLids,P2,3,70"


@pytest.mark.parametrize(
    "files",
    [
        [joined(ORDERS, ROUTING), CALENDAR],
        [ORDERS, joined(ROUTING, CALENDAR)],
        [joined(ORDERS, CALENDAR, "cross"), ROUTING],
        [joined(joined(ORDERS, ROUTING), CALENDAR)],
        [ITEM_ORDERS, ITEMS, FAMILY_ROUTING, CALENDAR],
        [ITEM_ORDERS, ITEMS, ITEM_RATES, FAMILY_SETUPS, CALENDAR],
        [joined(ITEM_ORDERS, ITEMS), FAMILY_ROUTING, CALENDAR],
        [joined(ITEM_ORDERS, ITEMS), ITEM_RATES, FAMILY_SETUPS, CALENDAR],
        [ITEM_ORDERS, joined(ITEMS, FAMILY_ROUTING), CALENDAR],
        [ITEM_ORDERS, joined(ITEMS, CALENDAR, "cross"), FAMILY_ROUTING],
        [
            ITEM_ORDERS,
            "SKU,Product group,Price,Unit cost\nc1,Caps,8,3\nc2,Caps,6,2\nl1,Lids,9,4",
            FAMILY_ROUTING,
            CALENDAR,
        ],
        [ITEM_ORDERS.replace("Item", "MATNR"), ITEMS, FAMILY_ROUTING, CALENDAR],
        [ORDERS, FAMILY_ROUTING, CALENDAR],
        [ORDERS.replace("Product", "Family"), ROUTING, CALENDAR],
        [ORDERS.replace("Total margin", "Margin"), ROUTING.replace("Caps,P2", " CAPS ,p2"), CALENDAR],
        [
            ORDERS,
            "Product,Machine,Minutes per piece,Setup (min),Setup cost\nCaps,P1,3,60,100\n"
            "Caps,P2,2,120,50\nLids,P2,1.5,180,70",
            CALENDAR,
        ],
        [
            ORDERS,
            "Product,Machine,Cycle time (s),Setup hours,Setup cost\nCaps,P1,180,1,100\n,P2,120,2,50\nLids,P2,90,3,70",
            CALENDAR,
        ],
        [
            ORDERS,
            "Product,Machine,Run time,Base quantity,Setup time,Setup cost\nCaps,P1,5,100,1,100\n"
            "Caps,P2,1,30,2,50\nLids,P2,25,1000,3,70",
            CALENDAR,
        ],
        [ORDERS, ROUTING + "Lids,P1,0,1,1\nJars,P1,5,1,1", CALENDAR],
        [ORDERS, "Product,Rate P1,Rate P2\nCaps,20,30\nLids,,40", FAMILY_SETUPS, CALENDAR],
        [ORDERS, ("Rates.csv", "Product,P1,P2\nCaps,20,30\nLids,-,40"), FAMILY_SETUPS, CALENDAR],
        [ORDERS, ROUTING, "Machine,2027-03-01,2027-03-08,Total\nP1,10,11,21\nP2,12,13,25\nTotal,22,24,46"],
        [ORDERS, ROUTING, "Week starting,P1,P2\n2027-03-01,10,12\n2027-03-08,11,13"],
        [
            ORDERS,
            ROUTING,
            "Machine,Week starting,Hours\nP1,2027-03-01,10\n,2027-03-08,11\nP2,2027-03-01,12\n,2027-03-08,13",
        ],
        [
            ORDERS,
            ROUTING,
            "Machine,Week ending,Hours\nP1,2027-03-07,10\nP1,2027-03-14,11\nP2,2027-03-07,12\nP2,2027-03-14,13",
        ],
        [ORDERS, ROUTING, with_columns(CALENDAR, "Week,Year", "9,2027", "10,2027", "9,2027", "10,2027")],
        [
            ORDERS,
            ROUTING,
            "Machine,Date,Hours,Booked\nP1,1 Mar 2027,20,10\nP1,8 Mar 2027,20,9\nP2,46447,20,8\nP2,46454,20,7",
        ],
        [
            ORDERS,
            ROUTING,
            "Machine,Hours\nP1,20\nP2,20",
            CALENDAR.replace("Available hours", "Booked hours")
            .replace(",11", ",9")
            .replace(",12", ",8")
            .replace(",13", ",7"),
        ],
        [with_columns(ORDERS, "Type", "rush", "rush", "usual"), ROUTING, CALENDAR],
        [ORDERS, ROUTING, CALENDAR.replace("Week starting", "W/C")],
        [ORDERS, ROUTING.replace("Machine", "Moulder"), CALENDAR.replace("Machine", "Moulder")],
        [ORDERS.replace("Product", "Colour"), ROUTING.replace("Product", "Colour"), CALENDAR],
        [
            ORDERS,
            ROUTING,
            CALENDAR.replace(",10", ",16"),
            "Machine,Date,Downtime hours\nP1,2027-03-03,4\nP1,2027-03-04,2\nP2,2027-06-01,9",
        ],
        [
            ORDERS,
            ROUTING,
            with_columns(CALENDAR.replace(",10", ",6") + "P1,2027-03-01,4", "Shift", *["early"] * 4, "late"),
        ],
        [ORDERS + "Total,,260,1240,", ROUTING, CALENDAR + "Total,,46"],
        *(
            [headed(ORDERS, orders), headed(ROUTING, routing), headed(CALENDAR, calendar)]
            for orders, routing, calendar in [
                (
                    "Auftrag,Artikel,Menge,Deckungsbeitrag gesamt,Liefertermin",
                    "Artikel,Maschine,Stück pro Stunde,Rüstzeit,Rüstkosten",
                    "Maschine,Woche,Verfügbare Stunden",
                ),
                (
                    "Commande,Produit,Quantité,Marge totale,Date de livraison",
                    "Produit,Machine,Cadence,Temps de réglage,Coût de réglage",
                    "Machine,Semaine,Heures disponibles",
                ),
                (
                    "Pedido,Producto,Cantidad,Margen total,Fecha de entrega",
                    "Producto,Máquina,Piezas por hora,Tiempo de preparación,Coste de preparación",
                    "Máquina,Semana,Horas disponibles",
                ),
                (
                    "Ordine,Prodotto,Quantità,Margine totale,Data di consegna",
                    "Prodotto,Macchina,Pezzi/ora,Tempo di attrezzaggio,Costo attrezzaggio",
                    "Macchina,Settimana,Ore disponibili",
                ),
                (
                    "Order,Product,Aantal,Winst,Leverdatum",
                    "Product,Machine,Stuks per uur,Omsteltijd,Omstelkosten",
                    "Machine,Week,Beschikbare uren",
                ),
                (
                    "Zlecenie,Produkt,Ilość,Marża,Termin dostawy",
                    "Produkt,Maszyna,Wydajność,Czas przezbrojenia,Koszt przezbrojenia",
                    "Maszyna,Tydzień,Dostępne godziny",
                ),
                (
                    "order_id,sku,order_qty,total_profit,due_date",
                    "sku,resource_id,units_per_hour,setup_time,setup_cost",
                    "resource_id,period,capacity_hours",
                ),
            ]
        ),
    ],
)
def test_the_same_book_in_another_shape_gives_the_same_instance(files):
    check(read(*files).instance)


def test_data_frames_with_real_dates_and_periods_read_alike():
    orders = frame(ORDERS).astype({"Due date": "datetime64[ns]"})
    calendar = frame(CALENDAR).astype({"Week starting": "datetime64[ns]"})
    check(mkps.read(orders, frame(ROUTING), calendar))
    calendar["Week starting"] = calendar["Week starting"].dt.to_period("W")
    check(mkps.read(orders, frame(ROUTING), calendar))


def with_dues(*dates):
    return with_columns(
        "Order,Product,Quantity,Total margin\nA,Caps,120,600\nB,Caps,60,240\nC,Lids,80,400", "Due", *dates
    )


@pytest.mark.parametrize(
    "dates",
    [
        ("02.03.2027", "12.03.2027", "09.03.2027"),
        ("2/3/2027", "13/3/2027", "9/3/27"),
        ("3/2/2027", "3/13/2027", "3/9/2027 12:00 PM"),
        ("2-Mar-27", "12 March 2027", '"Mar 9, 2027"'),
        ("46448", "46458", "46455.5"),
        ("2027-W09", "KW 10/2027", "10"),
        ("2027-01-05", "", "tbd"),
    ],
)
def test_due_dates_may_have_any_usual_spelling(dates):
    check(read(with_dues(*dates), ROUTING, CALENDAR).instance)


def test_a_day_and_a_month_that_could_be_swapped_are_asked_about():
    orders = with_dues("02/03/2027", "12/03/2027", "09/03/2027")
    (question,) = refused(orders, ROUTING, CALENDAR).questions
    assert question.examples == {"day-first": "Due 2 March 2027", "month-first": "Due 3 February 2027"}
    check(read(orders, ROUTING, CALENDAR, dates="day-first").instance)
    assert read(orders, ROUTING, CALENDAR, dates="month-first").book.orders[1].due == "2027-12-03"


def test_what_is_no_date_is_refused_with_its_place():
    assert 'row 3, column Due: "31.02.2027" is no date' in str(
        refused(with_dues("", "31.02.2027", ""), ROUTING, CALENDAR)
    )


def test_an_earliest_date_closes_the_periods_before_it():
    orders = with_columns(ORDERS, "Earliest start", "", "2027-03-08", "")
    assert places(read(orders, ROUTING, CALENDAR).instance)["B"] == f"{P1W2} {P2W2}"


def test_the_options_make_the_choices():
    found = read(
        ORDERS, ROUTING, CALENDAR, late="1", late_penalty="15%", early=0, max_knapsacks="2", accept_all=True
    )
    assert choices(found.instance)["A"][P1W2] == (6, 510)
    assert (places(found.instance)["C"], found.instance.max_knapsacks, len(found.instance.rules)) == (
        P2W2,
        (2, 2),
        3,
    )
    settings = "setting,value\nlate,1\nlate penalty,0.15\nearly,0\nmax_knapsacks,9\naccept_all,yes"
    assert read(ORDERS, ROUTING, CALENDAR, settings, max_knapsacks=2).instance == found.instance


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"late": -1}, "Late must be"),
        ({"late_penalty": "15"}, "write 15%"),
        ({"lot": "x"}, "Lot must be"),
        ({"start": "1/2/2027"}, "could be"),
    ],
)
def test_a_choice_that_makes_no_sense_is_refused(options, cause):
    with pytest.raises(mkps.InputError, match=cause):
        read(ORDERS, ROUTING, CALENDAR, **options)


@pytest.mark.parametrize("plant", [{"capacity": {"P1": 10, "P2": 12}}, {}])
def test_periods_may_be_given_where_the_files_have_only_machines(plant):
    files = [ORDERS, ROUTING, *["Machine,Hours\nP1,10\nP2,12"] * (not plant)]
    assert "Due date" in read(*files, **plant).instance.warnings[0]
    instance = read(*files, **plant, periods=2, start=datetime.date(2027, 3, 1)).instance
    assert (choices(instance), instance.warnings) == (CHOICES, ())


def test_a_given_capacity_holds_for_a_machine_or_for_one_of_its_periods():
    given = capacities(read(ORDERS, ROUTING, CALENDAR, capacity={"P1": 5, P2W2: 6}).instance)
    assert given == {P1W1: 5, P1W2: 5, P2W1: 12, P2W2: 6}


def test_weeks_alone_with_due_weeks_are_an_order_book_and_without_them_plain_knapsacks():
    orders, weeks = "Order,Family,Hours,Margin\nA,F,1,5\nB,F,1,5", "Week,Hours\n52,9\n1,9"
    assert read(orders, weeks).instance.max_knapsacks == (1,)
    instance = read(with_columns(orders, "Due week", "52", "1"), weeks).instance
    assert (places(instance), instance.max_knapsacks) == ({"A": "52", "B": "1 52"}, (None,))


def test_demand_by_product_and_period_gives_an_order_for_each_quantity():
    book = read("Product,2027-03-01,2027-03-08\nCaps,120,60\nLids,0,80", ROUTING, CALENDAR).book
    assert [(order.product, order.quantity, order.due[-2:]) for order in book.orders] == [
        ("Caps", 120, "01"),
        ("Caps", 60, "08"),
        ("Lids", 80, "08"),
    ]


@pytest.mark.parametrize(
    "files",
    [
        ["Job,Machine,Hours,Cost\nA,M1,2,5\nA,M2,3,4\nB,M1,1,7"],
        ["Job,Hours M1,Hours M2,Cost M1,Cost M2\nA,2,3,5,4\nB,1,,7,"],
        [("Hours.csv", "Job,M1,M2\nA,2,3\nB,1,"), ("Costs.csv", "Job,M1,M2\nA,5,4\nB,7,")],
    ],
)
def test_costs_without_margins_are_what_accepting_all_minimises(files):
    instance = read(*files, "Machine,Capacity\nM1,9\nM2,9", accept_all=True).instance
    assert choices(instance) == {"A": {"M1": (2, -5), "M2": (3, -4)}, "B": {"M1": (1, -7)}}


def test_orders_without_margins_are_read_and_a_product_without_a_route_is_named():
    found = read("Order,Product,Quantity\nA,Caps,120\nB,Jars,5", ROUTING, CALENDAR)
    assert (found.book.goal.kind, places(found.instance)["B"]) == ("work", "")
    assert "No machine makes Jars" in said(found.notices)


def test_items_give_their_values_to_the_orders_without_any_period():
    items = "Item,Product family,Hours per unit,Margin per unit\nH1,Hinges,0.1,9\nL1,Latches,0.2,20"
    instance = read("Order,Item,Quantity\nA,H1,60\nB,L1,35", items, capacity={"P1": 20}).instance
    assert (choices(instance), families(instance)) == (
        {"A": {"P1": (6, 540)}, "B": {"P1": (7, 700)}},
        {"A": "Hinges", "B": "Latches"},
    )


def test_a_margin_in_per_cent_may_stand_with_the_items_and_the_revenue_with_the_orders():
    orders = with_columns(ITEM_ORDERS, "Revenue", "1200", "960", "4000")
    check(
        read(
            orders, "Item,Family,Margin %\nc1,Caps,50\nc2,Caps,25\nl1,Lids,10", FAMILY_ROUTING, CALENDAR
        ).instance
    )


def test_too_many_orders_for_the_calendar_are_refused_before_their_numbers_are_read():
    orders = "Order,Family,Hours,Margin\n" + "A,F,x,1\n" * 20_001
    calendar = "Line,Week,Hours\n" + "".join(f"P{m},{week},9\n" for m in range(20) for week in range(1, 51))
    assert "Too many orders x knapsacks: 20,001,000" in str(refused(orders, calendar))


def test_a_machines_hours_a_day_are_multiplied_by_each_periods_days():
    machines = "Machine,Hours per shift,Shifts per day\nP1,2,1\nP2,3,2"
    instance = read(
        ORDERS, ROUTING, machines, "Week starting,Working days\n2027-03-01,5\n2027-03-08,4"
    ).instance
    assert (capacities(instance), instance.warnings) == ({P1W1: 10, P1W2: 8, P2W1: 30, P2W2: 24}, ())


def test_tools_in_the_routing_and_stock_by_product_are_named():
    routing = with_columns(ROUTING, "Tool", "T1", "T1", "T2")
    warnings = read(ORDERS, routing, CALENDAR, "Product,Stock\nCaps,100").instance.warnings
    assert [warning.partition(":")[0] for warning in warnings] == [
        "file2.csv, column Tool",
        "A plan by period does not respect stock",
    ]


@pytest.mark.parametrize(
    "files", [[ORDERS, ROUTING, CALENDAR], [ITEM_ORDERS, ITEMS, FAMILY_ROUTING, CALENDAR]]
)
def test_the_roles_that_are_reported_explain_the_same_tables_under_unknown_headers(files):
    found = read(*files)
    hidden = {column.header: f"ZX{'abcdefghijklmnopqrst'[at]}" for at, column in enumerate(found.columns)}
    texts = [headed(text, ",".join(map(hidden.get, text.partition("\n")[0].split(",")))) for text in files]
    check(read(*texts, columns={hidden[column.header]: column.role for column in found.columns}).instance)


def test_a_machine_spelled_two_ways_is_named():
    instance = read(ORDERS, ROUTING.replace("P1", "Press 1"), CALENDAR).instance
    assert "No hours are given for Press 1" in instance.warnings[0]


def test_a_point_in_an_amount_is_not_settled_by_another_files_decimals():
    orders = ORDERS.replace(",", ";").replace("600", "1.600")
    assert refused(orders, ROUTING.replace("20,1,", "20,1.5,"), CALENDAR).questions[0].option == "decimal"


def test_a_routing_with_successive_operations_is_asked_about():
    routing = "Product,Op,Machine,Pieces per hour\nCaps,10,P1,20\nCaps,20,P2,30\nLids,10,P2,40"
    assert refused(ORDERS, routing, CALENDAR).questions[0].option == "operation"
    assert places(read(ORDERS, routing, CALENDAR, operation="20").instance)["A"] == P2W1


def test_two_values_for_one_route_or_period_are_refused_with_both_rows():
    assert "rate of Caps on P1 is 25 here, but 20 in row 2" in str(
        refused(ORDERS, ROUTING + "Caps,P1,25,1,100", CALENDAR)
    )
    assert "is 9 here, but 10 in row 2" in str(refused(ORDERS, ROUTING, CALENDAR + "P1,1 March 2027,9"))


def test_a_part_holds_only_its_own_tables_in_the_spelling_and_unit_of_the_book_beside_it():
    book = read(ITEM_ORDERS, ITEMS, FAMILY_ROUTING, CALENDAR, late=1).book
    part = load_part([Upload("setups.csv", "Family,Changeover (min)\ncaps,30")], beside=book)
    assert (part.held, part.choices, part.source.orders) == (("families",), {}, ())
    assert [family[:2] for family in part.source.families] == [("Caps", 0.5)]
    assert load_part([Upload("calendar.csv", CALENDAR)]).held == ("calendar",)


def test_the_users_words_and_units_stay_with_the_instance():
    files = [
        ORDERS.replace("Total margin", "Total margin (€)"),
        *(text.replace("Machine", "Line") for text in (ROUTING, CALENDAR)),
    ]
    assert (
        dict(read(*files).instance.wording).items()
        >= {"machine": "line", "period": "week", "weight_unit": "hours", "currency": "€"}.items()
    )
