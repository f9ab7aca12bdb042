import csv
import json

import pytest

from mkps.cli import main

FILES = {
    "orders.csv": "Order,Product,Quantity,Due date\nA1,Caps,600,2027-03-12\n"
    "B1,Lids,100,2027-03-02\nC1,Jars,5,2027-03-02\n",
    "routing.csv": "Product,Machine,Pieces per hour,Setup hours,Setup cost\nCaps,P1,50,1,80\nLids,P1,50,1,20\n",
    "calendar.csv": "Machine,Week starting,Available hours\nP1,2027-03-01,9\nP1,2027-03-08,9\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda command, *arguments: (main([command, *FILES, *arguments]), *capsys.readouterr())


def test_a_book_without_margins_is_printed_in_hours_with_reasons_to_act_on(run):
    code, out, _ = run("solve")
    assert (code, "profit" in out.lower()) == (0, False)
    assert out.startswith("Places 2 h of 14 h of work: 1 of 3 orders, with 1 changeover, at a cost of 20")
    assert all(words in out for words in ("Weeks late", "make it in lots (--lot)", "no machine makes it"))


def test_a_plan_in_lots_is_written_by_place_and_passes_its_own_check(run, tmp_path):
    assert run("solve", "--lot", "200", "--output", "plan.csv")[0] == 0
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert [(row["period"], row["order"], row["quantity"], row["lateness"]) for row in rows] == [
        ("2027-03-01", "A1", "200", "0"),
        ("2027-03-01", "B1", "100", "0"),
        ("2027-03-08", "A1", "400", "0"),
    ]
    code, out, _ = run("check", "plan.csv", "--lot", "200", "--json")
    verdict = json.loads(out)
    assert (code, verdict["objective"], verdict["upper_bound"]) == (0, 14, 14)
    assert run("check", "plan.csv")[0] == 1
