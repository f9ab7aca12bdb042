import csv
import io
import re

import openpyxl
import pytest

import mkps
from mkps import InputError, Plan, Result, Rule
from mkps.io.write import formats as writing
from mkps.io.write.files import replacing, write_whole
from mkps.io.write.formats import instance_bytes, result_bytes
from mkps.io.write.plan_tables import accepted_orders, loads, rejected_orders
from mkps.io.write.templates import template_bytes
from tests.io.shop import SHOP, reading

pytestmark = pytest.mark.usefixtures("one_workbook_process")

ODD = SHOP.replace(
    name="<i>week</i>",
    knapsacks=["=1+1", "a/b: [x]"],
    families=["<b>x</b>", "Façades"],
    orders=["@MAX(A1)", "$5 *off*", "007", "</script>"],
    extras={"customer": ["http://example.invalid", "+49 1", "Müller", "-"], "weight": ["1", "2", "3", "4"]},
)


def result_of(instance, assignment=(0, 0, 1, -1)):
    plan = Plan(instance, assignment)
    return Result("exact", plan, plan.profit_units, "finished", 0.1)


def test_the_tables_add_up_to_the_plan():
    plan = result_of(SHOP).plan
    assert accepted_orders(plan)["profit"] == [1250.5, 300, 950]
    table = loads(plan)
    assert (table["setup_weight"], table["order_weight"], table["idle"]) == ([1.5, 2], [6.25, 5], [4.25, 0.5])
    assert (table["setup_cost"], table["profit"], table["families"]) == (
        [100, 200],
        [1450.5, 750],
        ["Rails", "Façades"],
    )


@pytest.mark.parametrize(
    ("instance", "assignment", "reason"),
    [
        (SHOP, [0, 0, 1, -1], "no room left"),
        (SHOP, [0, -1, 1, -1], "would still fit"),
        (SHOP, [-1, -1, 1, -1], "family is not set up"),
        (SHOP, [1, -1, -1, -1], "cannot go where its family runs"),
        (SHOP.replace(weight=[11, 1, 1, 1]), [-1] * 4, "too large"),
        (SHOP.replace(rules=[Rule("reject", "Rails", order="A1")]), [-1] * 4, "by a rule"),
    ],
)
def test_a_rejected_order_has_a_true_reason(instance, assignment, reason):
    assert reason in rejected_orders(Plan(instance, assignment))["reason"][0]


def test_a_csv_plan_opens_with_its_accents_and_without_formulas():
    data = result_bytes(result_of(ODD), "csv")
    assert data.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(io.StringIO(data.decode("utf-8-sig")))) == [
        ["knapsack", "family", "order", "weight", "profit", "customer", "weight (2)"],
        ["'=1+1", "<b>x</b>", "'@MAX(A1)", "4", "1250.5", "http://example.invalid", "1"],
        ["'=1+1", "<b>x</b>", "$5 *off*", "2.25", "300", "'+49 1", "2"],
        ["a/b: [x]", "Façades", "007", "5", "950", "Müller", "3"],
    ]


def test_a_workbook_has_a_summary_a_list_per_knapsack_the_rejected_and_the_loads():
    book = openpyxl.load_workbook(io.BytesIO(result_bytes(result_of(ODD), "xlsx")))
    assert book.sheetnames == ["Summary", "=1+1", "a-b- -x-", "Rejected", "Loads"]
    assert ("Profit", 2200.5) in book["Summary"].values
    assert list(book["a-b- -x-"].values)[-1] == ("Façades", "007", 5, 950, "Müller", 3)
    assert list(book["Rejected"].values)[-1][1] == "</script>"


@pytest.mark.parametrize(
    "data", [result_bytes(result_of(ODD), "xlsx"), instance_bytes(ODD, "xlsx")], ids=["plan", "instance"]
)
def test_no_name_becomes_a_formula_or_a_link_in_a_workbook(data):
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(data)) for row in sheet for cell in row]
    assert {"=1+1", "@MAX(A1)"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_the_report_holds_its_charts_and_shows_names_as_text():
    head, body = result_bytes(result_of(ODD), "html").decode().split("</head>\n<body>")
    assert "plotly.js" in head
    assert not re.search(r"<(script|link|img)[^>]*(src|href)=.http", head[:2000] + body)
    assert body.count("Plotly.newPlot") == body.count("</script>") == 3
    assert "<b>x</b>" not in body
    assert all(text in body for text in ("&lt;b&gt;x&lt;/b&gt;", "&lt;i&gt;week", "Müller", "2,200.50"))


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx", "html"])
def test_an_empty_plan_can_be_written(kind):
    assert result_bytes(result_of(SHOP, [-1] * 4), kind)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_is_read_without_a_notice(kind):
    found = reading(template_bytes(kind))
    assert (found.counts, found.notices) == ("4 orders in 2 families, 2 knapsacks", ())
    assert all("'" not in column.header for column in found.columns)


def test_a_large_instance_is_written_as_three_tables_in_one_csv(monkeypatch):
    monkeypatch.setattr(writing, "_MOST_WIDE_PAIRS", 0)
    data = instance_bytes(ODD, "csv")
    assert data.count(b"\r\n\r\n") == 2
    assert reading(data).instance == ODD


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
def test_a_model_file_holds_no_users_name(tmp_path, suffix):
    mkps.write(ODD, tmp_path / f"model{suffix}")
    (path,) = tmp_path.iterdir()
    assert "1250.5" in path.read_text() or "1.2505" in path.read_text()
    assert "<b>" not in path.read_text()


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_whole(tmp_path / "plan.csv", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "plan.csv") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.csv", "old")]


@pytest.mark.parametrize(
    ("name", "cause"), [("no/a.csv", "no folder"), ("a.pdf", "must end in"), ("a.html", "must end in")]
)
def test_a_path_that_cannot_be_written_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        mkps.write(SHOP, tmp_path / name)
