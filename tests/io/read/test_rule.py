"""The rule that fails safe: units cancel, names join, one calendar decides, and what is unused is named.

Each case is the same small book in another export's words, so it must give the same run times and no warning.
"""

import io
from datetime import date, datetime, timedelta, timezone

import openpyxl
import pandas as pd
import pytest

import mkps
from mkps.io.read.findings import ReadError
from mkps.io.read.load import load
from mkps.io.read.mapping import mapping_text
from mkps.io.read.options import ReadOptions
from mkps.io.read.sources import Upload
from mkps.io.read.worked import worked_order
from tests.io.read.plant import advised_columns, capacities, choices, read, with_columns

ORDERS = (
    "Order,Product,Quantity,Total margin,Due date\nA,Hinge,720,1080,2027-03-04\nB,Latch,360,900,2027-03-12"
)
ROUTING = "Product,Machine,Pieces per hour\nHinge,Press 1,60\nLatch,Press 1,30"
CALENDAR = "Machine,Week starting,Available hours\nPress 1,2027-03-01,20\nPress 1,2027-03-08,16"
# For each order, its run time and profit in each of the weeks that it may use.
EXPECTED = {"A": [(12, 1080)], "B": [(12, 900), (12, 900)]}


def orders(headers, first, second):
    return f"Order,Product,{headers},Due date\nA,Hinge,{first},2027-03-04\nB,Latch,{second},2027-03-12"


def routing(headers, first, second):
    return f"Product,Machine,{headers}\nHinge,Press 1,{first}\nLatch,Press 1,{second}"


def due(header, first, second):
    return f"Order,Product,Quantity,Total margin,{header}\nA,Hinge,720,1080,{first}\nB,Latch,360,900,{second}"


def calendar(headers, first, second):
    return f"Machine,{headers},Available hours\nPress 1,{first},20\nPress 1,{second},16"


def check(instance):
    assert {order: list(places.values()) for order, places in choices(instance).items()} == EXPECTED
    assert (list(capacities(instance).values()), instance.warnings) == ([20, 16], ())


@pytest.mark.parametrize(
    "text",
    [
        orders("Qty,UoM,Total margin", "60,DZ,1080", "360,EA,900"),
        orders("Qty,Sales unit,Total margin", "0.72,TH,1080", "30,Dozen,900"),
        orders("Qty,VRKME,Total margin", "60,DZN,1080", "360,ST,900"),
        orders("Quantity (dozens),Total margin", "60,1080", "30,900"),
        orders("Qty,Unit,Margin per unit", "60,Dozens,18", "360,Units,2.5"),
        orders("Qty,Unit,Margin per piece", "60,Dozens,1.5", "360,Units,2.5"),
        orders("Qty,Unit,Total margin", "30,Box of 24,1080", "360,pcs,900"),
        orders("Cases,Units per case,Total margin", "30,24,1080", "36,10,900"),
        orders("Cases ordered,Case pack,Margin per case", "30,24,36", "36,10,25"),
        orders("Order qty,UoM,Pack size,Total margin", "30,CS,24,1080", "360,EA,10,900"),
        orders("Quantity,Pcs/box,Total margin", "720,24,1080", "360,10,900"),
        orders("Ordered,Shipped,Margin per piece", "1000,280,1.5", "360,,2.5"),
        orders("Order qty,Qty produced,Total margin", "1440,720,2160", "360,0,900"),
        orders("Order qty,Produced qty,Delivered qty,Total margin", "1440,720,100,2160", "360,0,0,900"),
        orders("Quantity,Outstanding Quantity,Total margin", "1440,720,2160", "360,360,900"),
        orders("Qty,Balance,Total margin", "1440,720,2160", "360,360,900"),
        orders("OrderQty,QtyToMake,Margin per piece", "900,720,1.5", "360,360,2.5"),
        orders("Qty,Backorder Qty,Margin per piece", "900,720,1.5", "360,360,2.5"),
        orders("Menge,Gelieferte Menge,Total margin", "1440,720,2160", "360,0,900"),
        orders("Qty,Open qty,Open margin", "1440,720,1080", "360,360,900"),
        orders("Qty,Qty delivered,Total margin", "720,0,1080", "360,0,900") + "\nC,Hinge,5,5,9,2027-03-04",
        orders(
            "Qty,Total margin,Unit price,Net weight,Customer no,Created on",
            "720,1080,4,9,17,2027-01-05",
            "360,900,5,8,18,2027-01-06",
        ),
        orders("Qty,Open order no,Total margin", "720,1,1080", "360,2,900"),
        orders("Pallets,Units per pallet,Total margin", "30,24,1080", "36,10,900"),
        with_columns(
            ORDERS, "Division,Customer PO,Email,DrawNum", "10,71,a@x.example,D-10", "20,9,b@x.example,E-20"
        ),
        with_columns(ORDERS, "Blocked,Cancelled qty,Exchange rate", "No,0,1", "No,0,1"),
        ORDERS.replace("Hinge", "[H80] Hinge").replace("Latch", "Hardware : Latch"),
        due("Shipment Date", "2027-03-04", "2027-03-12"),
        due("SchedShipDate", "2027-03-04", "2027-03-12"),
        due("PO ETA", "2027-03-04", "2027-03-12"),
        due("CustReqDt", "2027-03-04", "2027-03-12"),
        due("Promised Ship Date", "2027-03-04", "2027-03-12"),
        due("Due", "202709", "202710"),
        due("Due", "2027.09", "2027.1"),
        due("Due", "09/2027", "10/2027"),
        due("Due", "2027-03-07", "1900-01-01"),
        due("Due", "07.03.2027", "01.01.1753"),
        due("Due", "2027-03-07 00:00:00", "1753-01-01 00:00:00.000"),
        due("Due", "2027-03-07T00:00:00+01:00", "2027-03-07T23:00:00Z"),
        due("Due", "2027-03-07 00:00:00+01", "2027-03-08 00:00:00 +0100"),
        due("Due", "2027-03-07 23:59:59", "2027-03-08 23:59:59"),
    ],
)
def test_orders_in_other_words(text):
    check(read(text, ROUTING, CALENDAR).instance)


@pytest.mark.parametrize(
    "text",
    [
        routing("Speed,Speed unit", "1,pcs/min", "30,Pieces/Hour"),
        routing("Output per 8h shift", "480", "240"),
        routing(
            "Pieces per hour,Setup hours,Cost Center,Routing", "60,0,4210,50000123", "30,0,4220,50000124"
        ),
        routing("Shots per hour,Cavities", "15,4", "30,"),
        routing("Pieces per hour,Work instruction", "60,WI-12", "30,WI-19"),
        routing("Standard,Basis", "60,s/pc", "2,min/pc"),
        routing("Rate,Per", "1,min", "30,hour"),
        routing("Run time,Run time unit", "1,min/pc", "30,pcs/h"),
        routing("ProdStandard,StdFormat", "1,PM", "2,MP"),
        routing("PartsPerHour", "60", "30"),
        routing("Pieces per hour,Last supplier,New part", "60,Ada,old", "30,Bo,new"),
        routing("rated_pph", "60", "30"),
        routing("Cartons per hour,Pieces per carton", "2.5,24", "3,10"),
        routing("Cycle time (s),Parts per cycle", "240,4", "240,2"),
        routing("Cycle (sec),No. of cavities", "240,4", "240,2"),
        routing("Hours per batch,Batch size", "2,120", "4,120"),
        routing("Batch time (min),Batch size", "120,120", "240,120"),
        routing("Run time (min),Qty", "10,10", "20,10"),
        routing("Duration (minutes)", "01:00", "02:00"),
    ],
)
def test_routings_in_other_words(text):
    check(read(ORDERS, text, CALENDAR).instance)


@pytest.mark.parametrize(
    "text",
    [
        calendar("W/E", "2027-03-07", "2027-03-14"),
        CALENDAR.replace("Press 1", "100 - Press 1"),
        calendar("Week", "1 Mar - 7 Mar 2027", "8 Mar - 14 Mar 2027"),
        calendar("Week", "01.03.2027 - 07.03.2027", "08.03.2027 - 14.03.2027"),
        calendar("Week", "01/03/2027 to 07/03/2027", "08/03/2027 to 14/03/2027"),
        calendar("Week", "2027-03-01/2027-03-07", "2027-03-08/2027-03-14"),
        calendar("Week", '"March 1-7, 2027"', '"March 8-14, 2027"'),
        calendar("Fiscal week,From,To", "35,2027-03-01,2027-03-07", "36,2027-03-08,2027-03-14"),
        calendar("Week,Monday", "1,2027-03-01", "2,2027-03-08"),
        calendar("Machine name,Week starting", "Old one,2027-03-01", "Old one,2027-03-08"),
        "Machine,2027-03-01/2027-03-07,2027-03-08/2027-03-14\nPress 1,20,16",
        "Resource,Description,Week starting,Hours\nR7,Press 1,2027-03-01,20\nR7,Press 1,2027-03-08,16",
        "Machine,Week starting,Machines,Hours\nPress 1,2027-03-01,2,10\nPress 1,2027-03-08,2,8",
        "Machine,Week starting,Quantity,Available hours\nPress 1,2027-03-01,2,10\nPress 1,2027-03-08,2,8",
    ],
)
def test_calendars_in_other_words(text):
    check(read(ORDERS, ROUTING, text).instance)


@pytest.mark.parametrize(
    "files",
    [
        (
            due("Due week", "10", "11"),
            ROUTING,
            calendar("Wk,Week starting", "10,2027-03-01", "11,2027-03-08"),
        ),
        (orders("Qty,UoM,Total margin", "3,t,1080", "1800,kg,900"), routing("kg/h", "250", "150"), CALENDAR),
        (
            orders("Qty (cases),Total margin", "30,1080", "36,900"),
            ROUTING,
            CALENDAR,
            "Product,Pieces per case\nHinge,24\nLatch,10",
        ),
        (
            orders("Qty,UoM,Total margin", "30,CS,1080", "36,CS,900"),
            routing("Cases per hour", "2.5", "3"),
            CALENDAR,
        ),
        (ORDERS.replace("Hinge", "0042"), ROUTING.replace("Hinge", "42"), CALENDAR),
        (
            ORDERS,
            ROUTING.replace("Hinge", "H-1").replace("Latch", "L-1"),
            CALENDAR,
            "Item,Description\nH-1,Hinge\nL-1,Latch",
        ),
        (ORDERS, ROUTING, CALENDAR.replace("Press 1", "M7"), "Machine ID,Machine name\nM7,Press 1"),
    ],
)
def test_tables_that_need_one_another(files):
    check(read(*files).instance)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            (
                with_columns(
                    ORDERS, "Credit stop,Customer dock date,Site pallets", "X,2027-03-02,4", ",2027-03-09,2"
                ),
                ROUTING,
                CALENDAR,
            ),
            "Credit stop, Customer dock date, Site pallets",
        ),
        (
            (ORDERS.replace("Hinge", "Hinge - red").replace("Latch", "Hinge - blue"), ROUTING, CALENDAR),
            "No machine makes Hinge - blue",
        ),
        ((with_columns(ORDERS, "Credit limit", "900", "500"), ROUTING, CALENDAR), "Credit limit"),
        (
            (with_columns(ORDERS, "X17,Flag,Z", "3,A,2027-04-01", "5,C,2027-04-02"), ROUTING, CALENDAR),
            "X17, Flag, Z.",
        ),
        ((orders("Qty,UoM,Total margin", "30,CS,1080", "36,CS,900"), ROUTING, CALENDAR), "cases (UoM)"),
        ((orders("Qty,UoM,Total margin", "3,KG,1080", "6,KG,900"), ROUTING, CALENDAR), "kilograms (UoM)"),
        (
            (
                orders("Qty,UoM,Total margin", "3,TO,1080", "600,KG,900"),
                routing("Units per hour", "9", "90"),
                CALENDAR,
            ),
            "in tonnes, kilograms",
        ),
        ((ORDERS, routing("Cycle time (min),Number of heads", "1,5", "2,5"), CALENDAR), "Number of heads"),
        ((ORDERS, routing("Pieces per hour,Lot size", "60,5", "30,5"), CALENDAR), "Lot size"),
        ((ORDERS.replace("Hinge", "Hinges"), ROUTING, CALENDAR), "No machine makes Hinges (nearest: Hinge)"),
        (
            (ORDERS, ROUTING, CALENDAR + "\nPress 2,2027-03-01,9"),
            "No routing uses Press 2 (nearest: Press 1)",
        ),
        ((ORDERS, ROUTING + "\nLatch,Press 3,40", CALENDAR), "No hours are given for Press 3"),
        (
            (ORDERS, ROUTING, CALENDAR.replace("Press 1", "Perss 1", 1)),
            '"Perss 1", so it was read as "Press 1"',
        ),
        ((ORDERS, ROUTING, CALENDAR, "Crew,Week starting,Hours available\nSetter,2027-03-01,5"), "Setter"),
    ],
)
def test_what_is_not_used_or_does_not_join_is_said_in_one_warning(files, words):
    (warning,) = read(*files).instance.warnings
    assert words in warning


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ((ORDERS.partition("\n")[0], ROUTING, CALENDAR), "There are no orders below the header"),
        ((ORDERS, ROUTING.replace("60", ""), CALENDAR), "row 2, column Pieces per hour: The rate"),
        ((ORDERS, routing("Hours per batch", "2", "4"), CALENDAR), "no column gives its size"),
        (
            (ORDERS, routing("Setup hours", "1", "1"), CALENDAR, "Product,size_mm\nHinge,40\nLatch,75"),
            "size_mm",
        ),
    ],
)
def test_what_cannot_be_worked_out_is_refused_with_its_cause(files, words):
    with pytest.raises(ReadError, match=words):
        read(*files)


def test_the_advice_on_a_lot_size_makes_it_the_pieces_that_a_time_is_for():
    text = routing("Run time (min),Lot size", "10,10", "40,20")
    (warning,) = read(ORDERS, text, CALENDAR).warnings
    assert warning.remedy.values == ("base_quantity=Lot size",)
    check(read(ORDERS, text, CALENDAR, columns={"Lot size": "base_quantity"}).instance)


def test_a_stop_may_have_a_length_in_place_of_an_end():
    stops = ("maintenance.csv", "Machine,Start,Duration (min)\nPress 1,2027-03-09 08:00,90")
    book = read(ORDERS, ROUTING, CALENDAR, stops).book
    assert [tuple(row) for row in book.downtime] == [("Press 1", "2027-03-09 08:00", "2027-03-09 09:30")]


def test_a_line_number_is_no_profit():
    book = read("Sales Order,Sales Order Line,Material,Hours\n7,10,H,3\n8,20,L,4", capacity=[9]).book
    assert [order.profit for order in book.orders] == [None, None]


def test_orders_that_each_name_their_machine_do_not_hold_their_family_to_one():
    text = "Job,Family,Machine,Hours\nA,F,M1,7\nB,F,M2,6"
    assert read(text, capacity=[9]).instance.max_knapsacks == (None,)
    assert read(text, capacity=[9], max_knapsacks=1).instance.max_knapsacks == (1,)


def test_demand_may_have_its_dates_down_the_side_and_its_margins_in_the_items():
    demand, items = (
        "Date,Hinge,Latch\n2027-03-01,720,0\n2027-03-08,,360",
        "Product,Margin per piece\nHinge,1.5\nLatch,2.5",
    )
    found = choices(read(demand, items, ROUTING, CALENDAR).instance)
    assert [list(places.values()) for places in found.values()] == list(EXPECTED.values())


def test_rules_are_spelled_freely_in_an_order_book_too():
    orders, rules = "Order,Family,Hours,Margin\nA,Caps,6,540", "rule,family,knapsack\npin,caps,p1"
    for lines in ("Line,Available hours\nP1,20", "Line,Available hours,Efficiency\nP1,20,0.9"):
        assert read(orders, lines, rules).instance.rules == (mkps.Rule("pin", "Caps", "P1"),)


def test_serials_in_a_workbook_count_from_its_own_first_day():
    workbook, data = openpyxl.Workbook(), io.BytesIO()
    workbook.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    serials = [(date(2027, 3, day) - date(1904, 1, 1)).days for day in (4, 12)]
    for line in due("Due date", *serials).splitlines():
        workbook.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    workbook.save(data)
    check(read(("orders.xlsx", data.getvalue()), ROUTING, CALENDAR).instance)


def test_frames_with_periods_zones_missing_values_and_arrow_floats():
    wanted, rates, hours = (pd.read_csv(io.StringIO(text)) for text in (ORDERS, ROUTING, CALENDAR))
    wanted["Due date"] = [datetime(2027, 3, 7, tzinfo=timezone(timedelta(hours=1))), pd.NaT]
    wanted[pd.NA] = pd.array([pd.NA, pd.NA], "Int64")
    wanted = wanted.drop(columns="Total margin").assign(
        **{"Margin per piece": pd.array([1.5, 2.5], "float[pyarrow]")}
    )
    rates["Setup hours"] = pd.array([0.1, None], "float[pyarrow]")
    weeks = pd.period_range("2027-03-01", periods=2, freq="W")
    for frame in (
        hours.assign(**{"Week starting": weeks}),
        pd.DataFrame([[20, 16]], pd.Index(["Press 1"], name="Machine"), weeks),
    ):
        reading = load([wanted, rates, frame])
        check(reading.instance)
        assert [route.setup_time for route in reading.book.routing] == [0.1, None]


def test_any_frame_that_gives_an_arrow_stream_is_read():
    pyarrow = pytest.importorskip("pyarrow")  # a polars frame gives the same stream
    table = pyarrow.Table.from_pandas(pd.read_csv(io.StringIO(ORDERS)))
    check(load([table, Upload("routing", ROUTING), Upload("calendar", CALENDAR)]).instance)


def test_the_advice_to_take_a_week_as_the_due_date_leaves_the_calendar_alone():
    files = due("Week", "9", "10"), ROUTING, calendar("Week", "9", "10")
    (advice,) = [notice.remedy for notice in read(*files).notices if notice.remedy and notice.remedy.values]
    assert advice.values == ("due=file1.csv: Week",)
    for key in ("Week", "file1.csv: Week"):
        check(read(*files, columns={key: "due"}).instance)


def test_the_advice_on_two_quantities_names_one_that_is_ordered():
    text = orders("Qty,Quantity,Qty shipped,Margin per piece", "820,900,100,1.5", "360,400,0,2.5")
    with pytest.raises(ReadError) as error:
        read(text, ROUTING, CALENDAR)
    check(
        read(text, ROUTING, CALENDAR, columns=advised_columns(error.value) | {"Quantity": "extra"}).instance
    )


def test_one_order_is_worked_through_beside_the_totals():
    reading = read(orders("Qty,UoM,Total margin", "720,EA,1080", "30,Dozen,900"), ROUTING, CALENDAR)
    worked = worked_order(reading.instance, reading.columns)
    assert (
        worked.sentence
        == "B: 30 dozen Latch = 360 pieces, at 30 an hour on Press 1 = 12 h, earns 900, due Fri 12 Mar."
    )
    assert worked.totals == {
        "Orders": "2",
        "Work": "24 h",
        "Available": "36 h",
        "Horizon": "2 weeks from Mon 1 Mar 2027",
    }
    plain = worked_order(read("order,family,weight,profit,capacity\na,F,2.5,7,9").instance)
    assert (plain.sentence, plain.work, plain.available) == (
        "a: F, takes 2.5 in Knapsack 1 and earns 7.",
        2.5,
        9,
    )


def test_a_saved_mapping_reads_the_next_export_under_any_name():
    text = with_columns(
        ORDERS.replace("Quantity", "ZMENG").replace("Due date", "Hours"), "X17,X18", "3,1", "5,2"
    )
    first = read(text, ROUTING, CALENDAR, columns={"ZMENG": "quantity", "Hours": "due", "X17": "extra"})
    saved = mapping_text(first.columns)
    files = [Upload(f"later {number}.csv", own) for number, own in enumerate((CALENDAR, ROUTING, text))]
    for again in (
        load([*files, Upload("roles.csv", saved)]),
        load(files, ReadOptions(mapping=io.StringIO(saved))),
    ):
        assert again.instance == first.instance
        assert [warning.message for warning in again.warnings] == ["Not used, and may matter: X18."]
    edited = read(text, ROUTING, CALENDAR, saved.replace("X18,extra", "X18,priority"))
    assert [order.priority for order in edited.book.orders] == [2, 1]
    with pytest.raises(ReadError, match="row 7, column role: Column X17 cannot be 'other'"):
        read(text, saved.replace("X17,extra", "X17,other"))


def test_a_result_says_where_only_rounding_keeps_an_order_out():
    text = "Order,Family,Quantity,Pieces per hour,Total margin\nA,F,20,7,3\nB,F,20,7,2\nC,F,16,7,1"
    for capacity, warned in ((8, True), (7.9999, False), (8.01, False)):
        plan = mkps.Plan(read(text, capacity=[capacity]).instance, [0, 0, -1])
        warnings = mkps.Result("by hand", plan, 6, "finished", 0).warnings
        assert ["only that keeps out C" in warning for warning in warnings] == ([True] if warned else [])


def test_a_family_without_orders_is_no_group_heading_whatever_its_name():
    text = "order,family,weight,profit,setup_weight,capacity\n,a (2),,,1,9\nA,F,2,3,1,\nB,F,2,3,,"
    assert read(text).instance.families == ("a (2)", "F")
