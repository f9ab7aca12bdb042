"""A planner's week on the command line."""

import json
from pathlib import Path

import pytest

import mkps
from mkps.book import Downtime, Item
from mkps.cli import main
from mkps.io.write.templates import template_bytes
from tests.scheduling.plant import order, plant

BOOK = plant(order("a", "Red", 6, "2027-03-01", profit=90), order("b", "White", 7, "2027-03-02", profit=500))
ENQUIRY = "enquire book.json --from s.xlsx --product Red --quantity 4 --customer Acme --by"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def command(line, code=0):
        assert main(line.split()) == code
        return "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    mkps.write(BOOK.compile(), "book.json")
    command("schedule book.json -o s.xlsx")
    return command


def document(text):
    return json.JSONDecoder().raw_decode(text)[0]


def test_the_text_speaks_of_machines_and_times(run):
    text = run("schedule book.json")
    assert "Mon 1 Mar 13:00" in text
    assert "knapsack" not in text
    assert "by period" not in text


def test_a_breakdown_drops_no_order_in_silence(run):
    mkps.write(BOOK.replace(downtime=[Downtime("A", "2027-03-01", "2027-03-01")]).compile(), "down.json")
    text = run("schedule down.json --from s.xlsx")
    assert "now left out: a. They can be kept, and be late (--keep-orders)" in text
    assert "1 order would be dropped" in text
    calls = document(run("schedule down.json --from s.xlsx --keep-orders --json"))["calls"]
    assert [(call["order"], call["was_ready"], call["newly_late"]) for call in calls] == [
        ("a", "2027-03-01 13:00", True),
        ("b", "2027-03-02 13:00", True),
    ]


def test_the_best_schedule_stands_beside_the_kept_one(run):
    mkps.write(
        plant(
            *(order(n, f, 1, profit=50) for n, f in zip("abc", ["Red", "White", "Red"], strict=True))
        ).compile(),
        "three.json",
    )
    Path("mine.csv").write_text("machine,order\nA,a\nA,b\nA,c\n")
    assert "would earn 10 more" in run("schedule three.json --from mine.csv")
    assert document(run("schedule three.json --from mine.csv --best --json"))["objective"] == 130
    verdict = document(run("check three.json mine.csv --json"))
    assert (verdict["objective"], verdict["best_objective"], verdict["upper_bound"]) == (120, 130, 130)


def test_check_names_the_row_of_a_fault(run):
    Path("mine.csv").write_text("machine,order\nA,b\nA,a\n")
    assert "mine.csv, row 3: Order a would end on Tue 2 Mar 13:00" in run("check book.json mine.csv", 1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_accepted_enquiry_is_in_the_book_and_the_schedule(run):
    answer = document(run(f"{ENQUIRY} 2027-03-01 --json"))
    assert (answer["possible"], answer["ready"]) == (False, "2027-03-03 10:00")
    assert "give all of" in run(f"{ENQUIRY} 2027-03-05 --take", 2)
    run(f"{ENQUIRY} 2027-03-05 --take --book new.json -o new.csv")
    assert mkps.read("new.json").book.fixed_orders[0].promised == "2027-03-05"
    assert "feasible. 3 orders scheduled" in run("check new.json new.csv")


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_can_be_scheduled(run, kind):
    Path(f"template.{kind}").write_bytes(template_bytes(kind, book=True))
    result = document(run(f"schedule template.{kind} --json"))
    assert (len(result["schedule"]), result["warnings"]) == (4, [])


def test_work_that_was_under_way_and_now_comes_from_stock_leaves_its_frozen_place(run):
    orders = [order("a", "Red", 6, made=1), order("b", "White", 7, made=1)]
    mkps.write(plant(*orders, items=[Item("Red", stock=6)]).compile(), "next.json")
    result = document(run("schedule next.json --from s.xlsx --now 2027-03-03 --freeze 2027-03-04 --json"))
    assert [(row["order"], row["commitment"]) for row in result["schedule"]] == [("b", "fixed place")]
