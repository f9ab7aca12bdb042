"""``mkps replan`` and ``mkps what-if``."""

import json

import pytest

import mkps
from mkps.book import Order
from mkps.cli import main
from tests.analysis.cases import WEEKS, book, shop


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rush = Order("r1", "Jars", quantity=80, profit=5000, due=WEEKS[1])
    mkps.write(shop(), "shop.json")
    mkps.write(book().compile(), "old.json")
    mkps.write(book(orders=[*book().orders[1:], rush]).compile(), "new.json")


def answer(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_replan_starts_from_any_export_of_a_plan(capsys, kind):
    mkps.write(mkps.solve(mkps.read("old.json")), f"plan.{kind}")
    found = answer(capsys, "replan", "new.json", "--from", f"plan.{kind}")
    assert found["least_change"]["moves"] == {"kept": 3, "moved": 0, "dropped": 0, "added": 1}
    assert found["price"] == found["most_profit"]["objective"] - found["least_change"]["objective"] > 0
    assert "No longer in the data, and so taken as made or cancelled: 1 order" in found["notes"][0]


def test_a_rolled_plan_is_written_with_its_data_and_passes_the_check(capsys):
    mkps.write(mkps.solve(mkps.read("old.json")), "plan.csv")
    options = ["--roll", "1", "--freeze", "1", "--promised", "-o", "next.csv", "--save-data", "rolled.json"]
    command = ["replan", "new.json", "--from", "plan.csv", "--use", "most-profit", *options]
    assert main(command) == 2  # the export lacks c1, so c2 is still open, and its last week is frozen
    assert "or add capacity (--late, --promised, --freeze)." in capsys.readouterr().err
    assert main([*command, "--made"]) == 0
    assert "The plan now runs from 2027-W10 to 2027-W12." in capsys.readouterr().out
    assert answer(capsys, "check", "rolled.json", "next.csv")["objective"] == 670 + 570
    assert main(["solve", "rolled.json"]) == 0
    assert "Commitments: 2027-W10 frozen with 1 order; 2 orders promised." in capsys.readouterr().out
    assert answer(capsys, "solve", "rolled.json", "--lift-commitments")["objective"] > 670 + 570


def test_an_edited_plan_that_fits_is_written_as_it_is(capsys, tmp_path):
    (tmp_path / "mine.csv").write_text("order,knapsack\nb1,A\n")
    assert answer(capsys, "check", "shop.json", "mine.csv", "-o", "mine.xlsx")["objective"] == 40
    assert answer(capsys, "check", "shop.json", "mine.xlsx")["objective"] == 40


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (["--set-capacity", "B=10"], "profit rises by 12"),
        (["--take-out", "B", "--set-setup-cost", "Bolts=0"], "profit falls by 40"),
        (["--set-setup-weight", "Nuts=1"], "profit rises by 12"),
        (["--force", "p1"], "profit falls by 45"),
        (["--set-max-knapsacks", "any"], "profit stays the same"),
    ],
)
def test_what_if_tells_the_effect_of_each_change(capsys, change, said):
    assert main(["what-if", "shop.json", *change]) == 0
    assert f"{said}.\nThis is proved." in capsys.readouterr().out


def test_what_if_does_not_credit_a_change_with_improving_a_poor_plan(capsys, tmp_path):
    (tmp_path / "poor.csv").write_text("order,knapsack\nb1,A\n", encoding="utf-8")
    found = answer(capsys, "what-if", "shop.json", "--from", "poor.csv", "--set-capacity", "B=10")
    assert found["gain"] == {"value": 12, "low": 12, "high": 12}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "Give a change to try"),
        (["--set-capacity", "B"], "takes KNAPSACK=VALUE"),
        (["--set-max-knapsacks", "two"], "takes [FAMILY=]N|any"),
        (["--force", "zz"], "no order zz"),
        (["--take-out", "B", "--freeze", "1"], "no periods to freeze"),
        (["--take-out", "B", "--save-data", "shop.json"], "would be lost"),
    ],
)
def test_bad_input_gets_one_message(capsys, arguments, said):
    assert main(["what-if", "shop.json", *arguments]) == 2
    assert said in capsys.readouterr().err
