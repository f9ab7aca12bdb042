"""The flags that say what to read and how to plan it."""

import argparse

import pytest

import mkps
from mkps import Rule
from mkps.cli import inputs, main
from tests.io.read.plant import LINES, ORDERS, choices, read, with_columns

BOOK = ORDERS.replace("Hours,Margin", "Total hours,Total margin")
BOOK = with_columns(BOOK, "Qty,Due,Status", *(f"20,0{day}/03/2027,Open" for day in (2, 3, 9)), "20,,Hold")


@pytest.fixture
def instance_from(tmp_path):
    def parse(orders, *flags):
        for name, text in (("orders.csv", orders), ("lines.csv", LINES)):
            (tmp_path / name).write_text(text)
        parser = argparse.ArgumentParser()
        inputs.add_arguments(parser)
        return inputs.instance_from(parser.parse_args([*map(str, sorted(tmp_path.iterdir())), *flags]))

    return parse


def test_each_flag_means_what_its_keyword_does(instance_from):
    flags = "--periods 3 --period week --start 2027-03-01 --dates day-first --skip-status Hold --lot 10"
    flags += " --late 1 --late-penalty 10% --early 1 --early-penalty 5% --max-knapsacks 2 --accept-all"
    instance = instance_from(BOOK, *flags.split())
    options = {"periods": 3, "start": "2027-03-01", "dates": "day-first", "skip_status": "Hold", "lot": 10}
    options |= {"late": 1, "late_penalty": 0.1, "early": 1, "early_penalty": 0.05}
    assert instance == read(BOOK, LINES, **options, max_knapsacks=2, accept_all=True).instance
    assert [choices(instance)["C #1"][f"P1 2027-03-{day}"][1] for day in ("01", "08", "15")] == [
        389.5,
        410,
        369,
    ]


def test_rules_from_flags_go_into_the_book_and_name_whole_orders(instance_from):
    instance = instance_from(BOOK, "--dates", "day-first", "--lot", "10", "--place", "A=P2")
    assert instance.book.rules == (Rule("place", "Hinges", "P2", "A"),)
    assert [rule.order for rule in instance.rules] == ["A #1", "A #2"]


def test_accepting_all_leaves_out_what_a_flag_rejects(instance_from):
    rules = instance_from(ORDERS, "--accept-all", "--reject", "B").rules
    assert sorted((rule.order, rule.kind[0]) for rule in rules) == [
        ("A", "a"),
        ("B", "r"),
        ("C", "a"),
        ("D", "a"),
    ]


def test_a_warning_is_told_with_its_mend(instance_from, capsys):
    instance_from(with_columns(ORDERS, "Labour hours", *"1234"))
    assert (
        'counts only one. If it limits nothing, give it the role extra (--column "extra=Labour hours")'
        in capsys.readouterr().err
    )


def test_choices_and_capacities_apply_to_a_saved_book_and_a_saved_instance(tmp_path):
    mkps.write(
        read(BOOK, LINES, dates="day-first", periods=2, skip_status="Hold").instance, tmp_path / "book.json"
    )
    instance = mkps.read(tmp_path / "book.json", capacity={"P1": 5}, late=1)
    assert (instance.capacity.tolist(), instance.book.choices.late) == ([5, 5, 12, 12], 1)
    assert instance.book.compile() == instance
    mkps.write(read(ORDERS, LINES).instance, tmp_path / "plain.json")
    assert mkps.read(tmp_path / "plain.json", max_knapsacks="any").max_knapsacks == (None,) * 3


def test_the_reading_is_worked_through_and_its_mapping_is_saved_and_used(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orders.csv").write_text(ORDERS.replace("Hours", "ZX9"))
    (tmp_path / "lines.csv").write_text(LINES)
    command = ["convert", "orders.csv", "lines.csv", "-o", "out.json"]
    assert main([*command, "--column", "weight=ZX9", "--save-mapping", "roles.csv"]) == 0
    assert (
        "A: Hinges, takes 6 h in P1 and earns 540.\nOrders: 4; Work: 30 h; Available: 32 h."
        in capsys.readouterr().err
    )
    assert (main(command), main([*command, "--mapping", "roles.csv"])) == (2, 0)
    assert main([*command, "--mapping", "lines.csv"]) == 2
    assert "lines.csv: This is no mapping." in capsys.readouterr().err
