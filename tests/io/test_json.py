import json
from pathlib import Path

import pytest

import mkps
from mkps import InputError, Plan, Result, Rule
from mkps.io.instance_json import instance_from_json, instance_to_json
from mkps.io.result_json import result_from_json, result_to_json
from mkps.model.result import Phase, Progress
from tests.io.shop import SHOP, reading, refused, said

FIXTURES = Path(__file__).parent / "fixtures"
RULED = SHOP.replace(
    rules=[Rule("pin", "Rails", knapsack="Saw"), Rule("reject", "Façades", order="NA")],
    extras={"customer": ["X", "", "Y", "Y"]},
)
RESULT = Result(
    "hm",
    Plan(RULED, [0, 0, 1, -1]),
    23001,
    "time_limit",
    0.5,
    (Phase("pack", 0.5),),
    (Progress(0.1, 1, 2),),
    {"relaxation": 2300.1},
)


def changed(change):
    document = json.loads(instance_to_json(SHOP))
    change(document)
    return json.dumps(document)


def first_order(document):
    return document["families"][0]["orders"][0]


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_version_1_of_each_instance_format_is_still_read(kind):
    assert mkps.read(FIXTURES / f"instance-v1.{kind}") == RULED


def test_version_1_of_a_result_is_still_read():
    assert result_from_json((FIXTURES / "result-v1.json").read_text("utf-8"), RULED) == RESULT


def test_a_result_and_an_instance_come_back_whole():
    assert result_from_json(result_to_json(RESULT), RULED) == RESULT
    assert instance_from_json(instance_to_json(RULED.replace(name="week 12"))).name == "week 12"


def test_a_result_has_the_public_keys():
    document = json.loads(result_to_json(RESULT))
    assert (document["status"], document["objective"], document["upper_bound"]) == (
        "feasible",
        2200.5,
        2300.1,
    )
    assert document["plan"][0] == {"knapsack": "Saw", "family": "Rails", "order": "A1"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"Mill 2"', '"Saw"'),
        ('"2300.1"', '"5"'),
        ('"2300.1"', '"NaN"'),
        ('"time_limit"', "3"),
        ('"phases"', '"x"'),
        ("2200.5", "9"),
    ],
)
def test_a_damaged_result_is_refused(old, new):
    with pytest.raises(InputError, match="damaged"):
        result_from_json(result_to_json(RESULT).replace(old, new), RULED)


def test_a_result_is_refused_against_another_instance():
    with pytest.raises(InputError, match="not made for this instance"):
        result_from_json(result_to_json(RESULT), RULED.replace(capacity=[99, 99]))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.update(version=4), "reads versions 1 to 3"),
        (lambda d: d.update(format="mkps-result"), '"mkps-instance" is needed'),
        (lambda d: d.pop("families"), '"families" of the instance is missing'),
        (lambda d: d.update(knapsacks=[]), "no knapsack"),
        (lambda d: first_order(d).update(weight=True), '"weight" of order A1 of family Rails is true'),
        (lambda d: first_order(d).update(weight=-1), "cannot be negative"),
        (lambda d: first_order(d).update(weight=float("nan")), "is NaN"),
        (lambda d: first_order(d).update(profit=[1, 10**400]), "The limit is 1e+15"),
        (lambda d: first_order(d).update(profit=[1]), "1 entries for 2 knapsacks"),
        (lambda d: first_order(d).update(name="A2"), "A2 is there 2 times"),
        (lambda d: first_order(d).update(name="\ud800"), "no usable name"),
        (lambda d: d.update(rules=[{"kind": "pin", "family": "Rails"}]), "Rule 1 cannot be used"),
    ],
)
def test_a_faulty_instance_is_refused_with_the_place(change, cause):
    assert cause in str(refused(changed(change)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": 1,\n}', "row 2: This is not valid JSON"),
        ('{"name": 1, "name": 2}', "twice"),
        ('{"a":' * 100_000, "nested too deeply"),
        ('{"a": ' + "9" * 5000 + "}", "thousands of digits"),
        ("[[]]", "one object"),
    ],
    ids=lambda text: text[:20],
)
def test_faulty_json_is_refused(text, cause):
    assert cause in str(refused(text))


def test_what_is_assumed_or_left_out_is_said():
    def change(document):
        document["families"][0]["setupcost"] = document["families"][0].pop("setup_cost")
        first_order(document).update(weight=1 / 3, customer="X")

    found = reading(changed(change))
    assert all(words in said(found.notices) for words in ("setup_cost of Rails", "'setupcost'", "rounded"))
    assert found.instance.extras["customer"] == ("X", "", "", "")


def test_a_given_capacity_replaces_one_in_json():
    assert reading(instance_to_json(SHOP), capacity={"saw": "3,5"}).instance.capacity.tolist() == [3.5, 7.5]
