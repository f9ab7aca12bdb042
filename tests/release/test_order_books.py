"""Programs and scripts written against the docs of commit b9797c4, which added order books, keep working.

Every name and value here is that release's. A failure is mended in the package, never in this folder.
"""

import csv
import importlib
import inspect
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

import mkps
from mkps.book import Availability, Choices, Family, Item, Order, OrderBook, Route
from mkps.cli import main
from mkps.io.result_json import result_from_json

pytestmark = [pytest.mark.usefixtures("tables"), pytest.mark.filterwarnings("ignore::UserWarning")]

SAMPLE = [f"sample_instances/order-book/{name}.csv" for name in ("orders", "routing", "calendar")]
TABLES = {
    "orders.csv": "Order,Product,Quantity,Total margin,Due date\n"
    "SO-1,Caps,300,900,2027-03-03\nSO-2,Caps,100,250,2027-03-10\nSO-3,Caps,330,100,2027-03-10\n",
    "routing.csv": "Product,Machine,Pieces per hour,Setup hours,Setup cost\nCaps,Press 1,30,1,50\n",
    "calendar.csv": "Machine,Week starting,Available hours\nPress 1,2027-03-01,12\nPress 1,2027-03-08,12\n",
}
FILES = " ".join(TABLES)
FIRST, SECOND = "Press 1 2027-03-01", "Press 1 2027-03-08"
BOOK = """{"format": "mkps-book", "version": 1, "name": "March",
 "choices": {"late": 1, "late_penalty": 0.1},
 "extra_names": ["Customer"],
 "orders": [{"name": "SO-1", "product": "Caps", "quantity": 300, "profit": 900, "due": "2027-03-03",
             "extras": ["Alder"]}],
 "routing": [{"product": "Caps", "machine": "Press 1", "rate": 30, "setup_time": 1, "setup_cost": 50}],
 "calendar": [{"machine": "Press 1", "period": "2027-W09", "capacity": 12}]}"""
VERSION_2 = """{"format": "mkps-instance", "version": 2,
 "knapsacks": [{"name": "Press 1 W9", "capacity": 40, "machine": "Press 1", "period": "2027-W09"},
               {"name": "Press 2 W9", "capacity": 32, "machine": "Press 2", "period": "2027-W09"}],
 "families": [{"name": "Caps", "max_knapsacks": null, "setup_weight": [1.5, 2], "setup_cost": [120, 90], "orders": [
   {"name": "SO-1", "weight": [7, null], "profit": [410.5, null]},
   {"name": "SO-2", "weight": [4, 3.2], "profit": 260}]}],
 "rules": [{"kind": "place", "family": "Caps", "order": "SO-2", "knapsack": "Press 2 W9"}]}"""


@pytest.fixture
def tables(clone):
    for name, text in TABLES.items():
        (clone / name).write_text(text)


@pytest.fixture
def best():
    return mkps.solve(mkps.read(*TABLES))


@pytest.fixture
def run(capsys):
    def run(line):
        code, (out, err) = main(shlex.split(line)), capsys.readouterr()
        assert code == 0, err
        return out

    return run


@pytest.mark.parametrize(
    ("choices", "fingerprint"),
    [
        ({}, "3e324d486dff09fb"),
        ({"late": 1, "late_penalty": "10%"}, "790d09c04bcddc0b"),
        ({"early": 1, "early_penalty": 0.05}, "42a6f76a3dc0a844"),
        ({"accept_all": True, "late": 3}, "0402ac89d05144a4"),
        ({"lot": 20000}, "bde2062a78c39e39"),
        ({"max_knapsacks": 2}, "11c363d708ea56ff"),
        ({"periods": 2, "start": "2027-03-08"}, "e56b21384875da9e"),
    ],
)
def test_the_sample_keeps_its_fingerprint_under_each_choice(choices, fingerprint):
    assert mkps.read(*SAMPLE, **choices).fingerprint[:16] == fingerprint


@pytest.mark.parametrize(
    ("kind", "fingerprint"), [("plant", "35afcbd676326321"), ("twins", "3883f52df70b62c5")]
)
def test_generated_order_books_keep_their_fingerprints(run, kind, fingerprint):
    instance = mkps.generate(machines=3, periods=4, families=12, orders=150, seed=1, kind=kind)
    assert (instance.fingerprint[:16], instance.book) == (fingerprint, None)
    run(
        f"generate --machines 3 --periods 4 --families 12 --orders 150 --seed 1 --kind {kind} --output b.json"
    )
    assert mkps.read("b.json").fingerprint == instance.fingerprint


@pytest.mark.parametrize(
    ("text", "fingerprint", "objective"),
    [(BOOK, "7021d8d44a264ce7", 850), (VERSION_2, "338190d74d13fe15", 460.5)],
)
def test_the_json_of_a_book_and_of_version_2_is_read(text, fingerprint, objective):
    Path("data.json").write_text(text)
    instance = mkps.read("data.json")
    assert (instance.fingerprint[:16], mkps.solve(instance).objective) == (fingerprint, objective)


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("replan", "replan"),
        ("what_if", "what_if"),
        ("why_not", "why_not"),
        ("capacity", "capacity_values"),
        ("setups", "setup_values"),
        ("sweep", "sweep"),
        ("walkthrough", "walk_through"),
        ("difference", "difference"),
        ("changes", "apply_changes Lift SetCapacity SetSetup SetMaxKnapsacks TakeOut"),
    ],
)
def test_the_analyses_are_in_mkps_and_in_their_modules(module, names):
    for name in names.split():
        assert getattr(mkps, name) is getattr(importlib.import_module(f"mkps.analysis.{module}"), name)


@pytest.mark.parametrize(
    ("row", "fields"),
    [
        (Order, "name product family quantity run_time profit cost due earliest extras machines"),
        (Item, "product family rate piece_time piece_profit piece_cost"),
        (Family, "name setup_time setup_cost max_knapsacks"),
        (Route, "product machine rate piece_time setup_time setup_cost piece_profit piece_cost"),
        (Availability, "machine period capacity speed efficiency shifts booked"),
        (Choices, "max_knapsacks late late_penalty early early_penalty accept_all lot periods period start"),
    ],
)
def test_the_rows_of_a_book_keep_their_fields_in_order(row, fields):
    assert list(inspect.signature(row).parameters)[: len(fields.split())] == fields.split()


def test_a_book_is_edited_and_compiled():
    instance = mkps.read(*TABLES)
    book = instance.book
    assert isinstance(book, OrderBook)
    assert (instance.fingerprint[:16], list(book.notices)) == ("a383013f68ce97df", [])
    faster = [route._replace(rate=2 * route.rate) for route in book.routing]
    assert mkps.solve(book.replace(routing=faster, late=1, late_penalty=0.1).compile()).objective == 1150
    assert book.replace(routing=pd.DataFrame(book.routing).to_dict("records")).compile() == instance


def test_the_wider_arguments_of_an_instance_are_attributes():
    wider = {"machines": ["A", "A"], "periods": ["1", "2"], "max_knapsacks": [2]}
    instance = mkps.Instance(
        knapsacks=["A 1", "A 2"], capacity=[9, 9], families=["F"], setup_weight=[[1, 2]], setup_cost=[1],
        orders=["x", "y"], family_of=[0, 0], weight=[[7, 6], [5, 5]], profit=[[9, 9], [8, 7]], **wider,
        rules=[mkps.Rule("place", "F", knapsack="A 1", order="x")],
    )  # fmt: skip
    assert (list(instance.machines), list(instance.periods)) == (wider["machines"], wider["periods"])
    assert instance.weight.shape == (2, 2)
    assert instance.setup_weight.tolist() == [[1, 2]]
    assert mkps.solve(instance).plan.setups.tolist() == [[True, True]]
    assert mkps.solve(instance.replace(max_knapsacks=1)).objective == 8


def test_a_plan_gives_tables_and_a_figure(best):
    plan = best.plan
    assert (best.objective, list(best.warnings), list(plan.rejected)) == (1050, [], [("Caps", "SO-3")])
    columns = "knapsack machine period family order quantity weight profit due lateness"
    assert set(plan.to_frame()) >= set(columns.split())
    assert set(plan.rejected.to_frame()) >= {"order", "reason"}
    assert len(plan.loads.to_frame()) == 2
    assert plan.figure().data
    assert all("<table" in each._repr_html_() for each in (plan.instance, plan, best))
    assert mkps.read(*map(pd.read_csv, TABLES)) == plan.instance


def test_a_solve_takes_a_start_and_patience(best):
    assert mkps.solve(best.plan.instance, "search", start=best.plan, patience=0.1).objective == 1050
    assert issubclass(mkps.NoPlanFound, mkps.InputError)
    assert issubclass(mkps.RuleConflict, mkps.InputError)


def test_without_margins_the_objective_is_the_work_or_the_cost():
    orders = pd.read_csv("orders.csv").drop(columns="Total margin")
    most_work = mkps.read(orders, "routing.csv", "calendar.csv")
    least_cost = mkps.read(orders[:2], "routing.csv", "calendar.csv", accept_all=True)
    assert (most_work.fingerprint[:16], mkps.solve(most_work).objective) == ("6245f101adcd0a33", 21)
    assert (least_cost.fingerprint[:16], mkps.solve(least_cost).objective) == ("02e4cf8770503d6a", -100)


def test_reading_takes_its_new_options(run):
    Path("steps.csv").write_text(
        "Order,Operation,Product,Hours,Margin,Due date,Status\n"
        "A,0010,Caps,1,9,03/04/2027,Open\nA,0020,Caps,2,9,03/04/2027,Open\nB,0020,Caps,3,9,04/04/2027,Parked\n"
    )
    options = {"dates": "day-first", "operation": "0020", "skip_status": ["Parked"], "period": "month"}
    instance = mkps.read("steps.csv", capacity={"Press": 9}, **options)
    assert (list(instance.orders), instance.fingerprint[:16]) == (["A"], "d775aaae850328e4")
    flags = "--dates day-first --operation 0020 --skip-status Parked --period month --capacity Press=9"
    assert json.loads(run(f"solve steps.csv {flags} --json"))["instance"] == instance.fingerprint


def test_replan(best):
    instance = best.plan.instance
    answer = mkps.replan(instance, current=best.plan, roll=1, freeze=1, promised=True, time_limit=5)
    assert list(answer.least_change.plan) == [(SECOND, "Caps", "SO-2")]
    assert "SO-1" not in answer.least_change.plan.instance.orders
    assert (answer.price, answer.most_profit.objective, answer.proved) == (0, 200, True)
    assert all(isinstance(note, str) for note in answer.notes)
    assert answer.moves(answer.least_change.plan) is not None
    assert isinstance(answer.moves_frame(answer.most_profit.plan), pd.DataFrame)
    assert len(answer.to_frame())
    again = mkps.replan(instance, best.plan, roll=1, made=False, promised=["SO-2"])
    assert "SO-1" in again.least_change.plan.instance.orders
    assert not again.least_change.plan.instance.rules  # commitments hold for one answer


def test_what_if_and_why_not_keep_the_plan_that_changes_least(best):
    instance = best.plan.instance
    answer = mkps.what_if(instance, [mkps.SetCapacity(SECOND, 20)], best=best.plan, freeze=1, promised=True)
    assert (answer.current, answer.gain.value, answer.price) == (best.plan, 100, 0)
    assert (answer.before.objective, answer.after.objective, answer.least_change.objective) == (
        1050,
        1150,
        1150,
    )
    forced = mkps.why_not(instance, "Caps", order="SO-3", best=best.plan, freeze=1, promised=False)
    assert (forced.loss.value, forced.knapsack, forced.least_change.profit) == (150, SECOND, 900)
    series = [
        analysis(instance, best=best) for analysis in (mkps.capacity_values, mkps.setup_values, mkps.sweep)
    ]
    for each in (answer, forced, *series, mkps.walk_through(instance, best=best)):
        assert len(each.to_frame())


def test_changes_go_into_the_book(best):
    changes = [mkps.SetSetup("Caps", weight=2, cost=5, machine="Press 1"), mkps.TakeOut(SECOND)]
    changed = mkps.apply_changes(best.plan.instance, [*changes, mkps.SetMaxKnapsacks(limit=1, family="Caps")])
    assert (list(changed.capacity), changed.fingerprint[:16]) == ([12, 0], "f70b73bcef64c462")
    assert changed.book.compile() == changed


def test_a_book_and_its_result_are_written_in_each_format(best):
    instance = best.plan.instance
    for suffix in ("json", "csv", "xlsx"):
        mkps.write(instance, f"book.{suffix}")
        assert mkps.read(f"book.{suffix}").book.compile() == instance
    assert json.loads(Path("book.json").read_text("utf-8"))["book"]["version"] == 1
    mkps.write(best, "plan.json")
    text = Path("plan.json").read_text("utf-8")
    assert result_from_json(text, instance).plan == best.plan
    assert json.loads(text).keys() >= {"worth", "rejected", "warnings", "exact_upper_bound"}
    assert (json.loads(text)["version"], json.loads(text)["plan"][0]["machine"]) == (2, "Press 1")


def test_the_flags_of_a_book(run):
    flags = "--max-knapsacks any --late 1 --late-penalty 10% --early 1 --early-penalty 1% --lot 100"
    flags += f' --periods 2 --start 2027-03-01 --place "SO-2={SECOND}" --patience 5'
    assert json.loads(run(f"solve {FILES} {flags} --json"))["instance"][:16] == "880812ebe04fe1a2"
    run(f"solve {FILES} --accept-all --capacity 40 -o plan.xlsx")
    verdict = json.loads(run(f"check {FILES} plan.xlsx --json --capacity 40"))
    assert (verdict["feasible"], verdict["warnings"]) == (True, [])
    compared = json.loads(run(f"compare {FILES} --methods hm,exact --json"))[0]["details"]["compared"]
    assert compared.keys() >= {"upper_bound", "gap", "status", "proved_by"}


def test_the_replan_and_what_if_commands(run):
    run(f"solve {FILES} --output now.csv")
    common = f"{FILES} --from now.csv --freeze 1 --promised --time-limit 5 --save-data data.json --json"
    answer = json.loads(run(f"replan {common} --roll 1 --use most-profit -o next.xlsx"))
    assert answer.keys() >= {"least_change", "most_profit", "price", "notes", "proved"}
    assert "moves" in answer["least_change"]
    run("check data.json next.xlsx")
    run(f"replan {FILES} --from now.csv --roll 1 --not-made --use least-change")
    answer = json.loads(run(f'what-if {common} --set-capacity "{SECOND}=20" --force SO-3'))
    assert answer.keys() >= {"least_change", "most_profit", "price", "gain"}
    changes = "--set-setup-weight Caps=2 --set-setup-cost Caps=5 --set-max-knapsacks Caps=1"
    run(f'what-if {FILES} {changes} --set-max-knapsacks any --take-out "{FIRST}"')


def test_an_experiment_on_generated_order_books(run):
    run(
        "experiment --knapsacks 2 --periods 2 --families 2 --orders 2-3 --replicates 1 "
        "--methods hm --jobs 1 --output out"
    )
    with Path("out/runs.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert row["fingerprint"][:16] == "6534ce5d3028af95"
