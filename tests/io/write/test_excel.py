import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from mkps import Plan, Result, generate
from mkps.book import Availability, Route
from mkps.io.read.plan import check_plan
from mkps.io.read.sources import Upload
from mkps.io.write.formats import result_bytes
from mkps.io.write.plan_tables import accepted_orders
from mkps.io.write.typed_text import typed_values
from mkps.io.write.workbook import Workbook
from tests.book.shop import ORDERS, WEEKS, plan_of, shop, without_margins
from tests.io.shop import SHOP

pytestmark = pytest.mark.usefixtures("one_workbook_process")

WARNING = "The column <b>Tool</b> is not planned."
PLAN = plan_of(shop(late=1, wording={"currency": "€"}, warnings=[WARNING]).compile(), A1=0, B1=5)
IN_LOTS = plan_of(shop(lot=100).compile(), A1_1=0, A1_2=3, B1_1=3, B1_2=3)


def written(plan, kind="xlsx"):
    return result_bytes(Result("exact", plan, plan.profit_units, "finished", 0.1), kind)


def workbook(plan):
    return openpyxl.load_workbook(io.BytesIO(written(plan)))


def rows(sheet):
    headers, *below = list(sheet.values)[3:]
    return [dict(zip(headers, row, strict=True)) for row in below]


def checked(book, instance):
    book.save(data := io.BytesIO())
    return check_plan(instance, Upload("plan.xlsx", data.getvalue()))


def test_a_machines_list_has_typed_cells_under_headers_in_the_users_words():
    book = workbook(PLAN)
    assert book.sheetnames == ["Summary", "Plan by period", "P1", "P2", "Rejected", "Loads"]
    assert rows(book["P2"]) == [
        {
            "Week": datetime(2027, 3, 15), "Product": "Lids", "Order": "B1", "Quantity": 200, "Setup (h)": 0.5,
            "Run time (h)": 5, "Profit (€)": 400, "Due date": datetime(2027, 3, 14), "Weeks late": 1,
            "Customer": "Alder",
        }
    ]  # fmt: skip
    assert rows(book["Rejected"])[0]["Best profit (€)"] == 250
    assert book["Plan by period"]["D6"].value == "Lids: 5 h\n(setups 0.50 h)\n(idle 6.50 h)"


def test_the_summary_and_the_report_have_a_date_units_and_the_warnings():
    before, summary = date.today(), {row[0].value: row[1] for row in workbook(PLAN)["Summary"]}
    assert before <= summary["Written on"].value.date() <= date.today()
    assert (summary["Profit"].value, summary["Profit"].number_format) == (1230, '#,##0 "€"')
    assert (summary["Warning"].value, summary["Orders late"].value) == (WARNING, 1)
    report = written(PLAN, "html").decode().split("<body>")[-1]
    expected = (
        "Written on",
        "€1,230",
        "3 weeks from 1 March 2027",
        "&lt;b&gt;Tool",
        "Weeks late",
        "14 Mar 2027",
    )
    assert [text for text in expected if text not in report] == []


def test_without_margins_no_export_shows_a_profit():
    plan = plan_of(without_margins(shop()).compile(), A1=0)
    cells = [value for sheet in workbook(plan) for row in sheet.values for value in row]
    assert cells[cells.index("Work placed") + 1] == 6
    assert plan.profit not in cells
    assert "profit" not in (str(cells) + written(plan, "html").decode().split("<body>")[-1]).lower()


def test_an_order_in_lots_is_one_order_with_the_quantity_in_each_place():
    book = workbook(IN_LOTS)
    assert [(row["Order"], row["Quantity"]) for row in rows(book["P2"])] == [("A1", 100), ("B1", 200)]
    (split,) = rows(book["Lots"])
    assert (split["Order"], split["Quantity"], split["Quantity placed"]) == ("A1", 300, 200)
    assert split["Where it is made"] == "100 in P1 2027-03-01; 100 in P2 2027-03-01"


@pytest.mark.parametrize(("orders", "tall", "breaks"), [(20, 1, 0), (40, 0, 2)])
def test_a_list_prints_on_one_page_or_else_breaks_between_periods(orders, tall, breaks):
    many = [ORDERS[0]._replace(name=f"A{j}", quantity=1, due="") for j in range(3 * orders)]
    sheet = workbook(Plan(shop(orders=many).compile(), [0, 1, 2] * orders))["P1"]
    if breaks:  # Excel would ignore them on a sheet that is fitted to pages
        assert not getattr(sheet.sheet_properties.pageSetUpPr, "fitToPage", False)
        assert 50 <= sheet.page_setup.scale < 100
    else:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToHeight != 0) == tall
    assert [page.id for page in sheet.row_breaks.brk] == [4 + orders, 4 + 2 * orders][:breaks]


def odd_machines():
    names = ["Schedule", "a/b", "a:b"]
    calendar = [Availability(name, week, 12) for name in names for week in WEEKS]
    book = shop(calendar=calendar, routing=[Route("Caps", rate=50), Route("Lids", rate=50)])
    return plan_of(book.compile(), A1=0, A2=5, B1=7)


def with_extras_named_like_ours(plan):
    names = ["machine", "Week", "period", "Knapsack", "Order", "quantity", "Product", "lateness"]
    extras = {name: ["7"] * len(plan.assignment) for name in names}
    return Plan(plan.instance.replace(extras=extras), plan.assignment)


def with_periods(*periods):
    instance = generate(2, 2, (1, 1), kind="plant").replace(capacity=[1e6] * 2, periods=periods)
    return [Plan(instance.replace(machines=machines), [0, 1]) for machines in (None, ["M", "M"])]


@pytest.mark.parametrize(
    "plan",
    [
        PLAN,
        IN_LOTS,
        odd_machines(),
        plan_of(PLAN.instance),
        plan_of(IN_LOTS.instance),
        with_extras_named_like_ours(IN_LOTS),
        with_extras_named_like_ours(Plan(SHOP, [0, 0, 1, -1])),
        Plan(SHOP.replace(orders=["1", "2", "1", "2"], wording={"family": "mould"}), [0, 0, 1, -1]),
        *with_periods("9", "10"),
        *with_periods("=a", "=a"),
        *with_periods(" x", "x"),
    ],
)
def test_check_reads_a_workbook_back(plan):
    check = checked(workbook(plan), plan.instance)
    assert (check.broken, check.notices) == ((), ())
    assert accepted_orders(check.plan) == accepted_orders(plan)


def test_a_report_of_an_empty_plan_lists_every_order_as_rejected():
    report = written(with_extras_named_like_ours(plan_of(IN_LOTS.instance)), "html").decode()
    assert [report.count(f"<td>{order.name}</td>") for order in ORDERS] == [1, 1, 1]


def test_check_reads_a_workbook_of_the_first_release():
    check = check_plan(SHOP, Path(__file__).parents[1] / "fixtures" / "plan-v1.xlsx")
    assert check.plan == Plan(SHOP, [0, 0, 1, -1])


def test_a_planner_can_change_a_week_move_a_row_and_place_a_rejected_order():
    book = workbook(PLAN)
    book["P2"]["A5"] = datetime(2027, 3, 10)
    book["P2"].append(list(book["P1"].values)[-1])
    book["P1"].delete_rows(5)
    book["Rejected"]["A5"], book["Rejected"]["B5"] = "p1", "2027-W11"
    assert checked(book, PLAN.instance).plan == plan_of(PLAN.instance, A1=3, A2=2, B1=4)
    book["Rejected"]["B5"] = None
    assert "Rejected" in checked(book, PLAN.instance).broken[0]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["420", "", "2.5"], [420, 2.5]),
        (["1.250,50", "3"], [1250.5, 3]),
        (["1,250", "12,000.5"], [1250, 12000.5]),
        (["2027-03-01", "2027-03-02 00:00:00"], [date(2027, 3, 1), date(2027, 3, 2)]),
        (["13/03/2027", "01/03/2027"], [date(2027, 3, 13), date(2027, 3, 1)]),
        *(
            (cells, [])
            for cells in (["007", "8"], ["1,250"], ["03/04/2027"], ["1.1", "1.10"], ["4", "x"], ["1" * 16])
        ),
    ],
)
def test_a_carried_column_is_typed_only_where_it_has_one_reading(cells, values):
    assert list(typed_values(cells).values()) == values


def test_the_print_titles_quote_a_sheet_that_is_named_like_a_cell():
    book = Workbook()
    book.add_table("M1", {"order": ["a"]})
    with zipfile.ZipFile(io.BytesIO(book.close())) as archive:
        assert ">'M1'!$1:$1<" in archive.read("xl/workbook.xml").decode()


def test_a_long_table_keeps_every_value_with_its_type_and_style():
    texts = ["a_x000D_", "a\rb\x01", " a ", "<r>x</r>", "=1", "<si>&", "é😀", "x" * 300]
    others = [1.5, -3, date(2027, 3, 1), datetime(2027, 3, 1, 6, 30)]
    cells, book = [*texts, *others, None, float("nan")] * 3, Workbook()
    book.add_table("Long", {"row": list(range(len(cells))), "cell": cells}, ["Title"], {"row": "0.0"}, [20])
    book.add_table("Empty", {"cell": []})
    data = book.close()
    rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Long").to_python()[3:]
    assert rows == [[row, cell] for row, cell in enumerate([*texts, *others, "", ""] * 3)]
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Long"]
    assert [cell.row - 4 for cell in sheet["A"][3:] if cell.border.top.style] == [20]
    assert (sheet["A4"].number_format, sheet["B8"].data_type) == ("0.0", "s")
