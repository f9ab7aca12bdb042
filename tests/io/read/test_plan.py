import io

import openpyxl
import pytest

from mkps import InputError, Plan, Result, Rule
from mkps.io.read.plan import check_plan
from mkps.io.read.sources import Upload
from mkps.io.write.formats import result_bytes
from tests.io.shop import SHOP

BEST = Result("exact", Plan(SHOP, [0, 0, 1, -1]), 22005, "finished", 0)


def checked(content, instance=SHOP):
    return check_plan(instance, Upload("plan.csv", content))


@pytest.mark.parametrize(
    "text",
    [
        "order,knapsack\nA1,Saw\nA2,Saw\n007,Mill 2\n",
        "My plan\n\nMachine;Job;Customer\nsaw ;a1;X\nSaw;A2;X\nMill 2;007;Y\n;NA;Y\nTotal;;\n",
        "Order,Family,Line\nA1,Rails,Saw\nNA,Façades,rejected\nA2,,Saw\n007,Façades,Mill 2\n",
        "order,knapsack\nA1,Saw\nA2,Saw\n7,Mill 2\n",
        '[{"order": "A1", "knapsack": "Saw"}, {"order": "A2", "knapsack": "Saw"},'
        '{"order": "007", "knapsack": "Mill 2"}]',
    ],
)
def test_a_plan_typed_by_hand_is_read(text):
    assert checked(text).plan == BEST.plan


def test_all_that_a_plan_breaks_is_listed():
    ruled = SHOP.replace(rules=[Rule("reject", "Façades", order="NA")])
    check = checked("order,line\nA1,Saw\nA2,Mill 2\n007,Mill 2\nNA,Mill 2\nA1,Saw\nB9,Saw\nA1,Drill\n", ruled)
    assert check.plan is None
    expected = [
        "row 6: Order A1 is in the plan already, in row 2",
        "no order B9",
        "no knapsack Drill",
        "A2 of Rails cannot go",
        "split",
        "over capacity by",
        "reject NA",
    ]
    assert all(words in fault for words, fault in zip(expected, check.broken, strict=True))


def test_an_order_name_in_two_families_needs_its_family():
    twins = SHOP.replace(orders=["1", "2", "1", "2"])
    assert "Add a family column" in checked("order,line\n1,Saw\n", twins).broken[0]
    assert checked("order,family,line\n1,Façades,Saw\n", twins).plan.assignment.tolist() == [-1, -1, 0, -1]


def test_rows_moved_between_the_sheets_of_our_workbook_count():
    book, data = openpyxl.load_workbook(io.BytesIO(result_bytes(BEST, "xlsx"))), io.BytesIO()
    book["Mill 2"].delete_rows(5)
    book["Mill 2"].append(list(book["Rejected"].values)[-1])
    book.save(data)
    assert checked(data.getvalue()).plan.assignment.tolist() == [0, 0, -1, 1]


def test_the_shortfall_claims_only_what_is_proved():
    poor = checked("order,line\nA1,Saw\n")
    unproved = Result("search", BEST.plan, 23005, "time_limit", 0)
    assert poor.shortfall(BEST) == "It leaves 1050 (47.7%) on the table: the best plan earns 2200.5."
    assert "at least 1050 (47.7%) on the table, and at most 1150" in poor.shortfall(unproved)
    same = checked(result_bytes(BEST, "csv"))
    assert "proved optimal" in same.shortfall(BEST)
    assert "at most 100 more" in same.shortfall(unproved)


@pytest.mark.parametrize(
    "text", ["order,weight\nA1,4\n", '{"plan": 3}', '{"plan": [3]}', '{"format": "mkps-instance"}']
)
def test_a_file_that_is_no_plan_is_refused(text):
    with pytest.raises(InputError, match=r"plan\.csv"):
        checked(text)


def test_a_report_is_not_taken_for_a_plan():
    with pytest.raises(InputError, match="This is a report"):
        checked(result_bytes(BEST, "html"))
