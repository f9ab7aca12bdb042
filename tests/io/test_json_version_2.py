import json

import numpy as np
import pytest

import mkps
from mkps import Instance, Plan, Result, Rule
from mkps.io.instance_json import instance_from_json, instance_to_json
from mkps.io.read import json_instance, json_outline
from mkps.io.result_json import result_from_json, result_to_json
from tests.io.shop import SHOP, reading, refused, said
from tests.io.test_json import FIXTURES, RULED, first_order
from tests.oracle import wide_instance

PRESSES = Instance(
    name="presses",
    knapsacks=["Press 1 W9", "Press 1 W10", "Press 2 W9"],
    capacity=[40, 32, 37.5],
    machines=["Press 1", "Press 1", "Press 2"],
    periods=["2027-W09", "2027-W10", "2027-W09"],
    families=["Caps", "Lids", "Tubs"],
    max_knapsacks=[None, 2, 1],
    setup_weight=[[1.5, 1.5, 2], [1, 1, None], [3, 3, 3]],
    setup_cost=[[120, 120, 90], [50, 50, None], [70, 70, 70]],
    orders=["SO-1", "SO-2", "SO-3", "SO-4"],
    family_of=[0, 0, 1, 2],
    weight=[[7, 7, 5.6], [3, 3, 3], [2, 2, None], [9, 9, 8]],
    profit=[[410.5, None, 400], [180, 170, 180], [90, 90, None], [-20, -20, -20]],
    rules=[Rule("place", "Caps", knapsack="Press 1 W10", order="SO-2")],
    warnings=["Column Tool of orders.csv is not respected."],
    wording={"machine": "press", "currency": "€"},
)
RESULT = Result("exact", Plan(PRESSES, [2, 1, 0, -1]), 4105, "stalled", 0.5)


def changed(change):
    document = json.loads(instance_to_json(PRESSES))
    change(document)
    return json.dumps(document)


def test_version_2_of_an_instance_and_a_result_is_still_read():
    with pytest.warns(UserWarning, match="Column Tool"):
        found = mkps.read(FIXTURES / "instance-v2.json")
    assert (found, found.warnings, found.wording) == (PRESSES, PRESSES.warnings, PRESSES.wording)
    assert result_from_json((FIXTURES / "result-v2.json").read_text("utf-8"), PRESSES) == RESULT


@pytest.mark.parametrize("seed", range(30))
def test_any_wider_instance_comes_back_whole(seed):
    instance = wide_instance(seed, splits=seed % 2 == 0, rules=seed % 3 == 0)
    assert instance_from_json(instance_to_json(instance)) == instance


def test_version_1_is_written_as_it_always_was():
    text = (FIXTURES / "instance-v1.json").read_text("utf-8")
    assert instance_to_json(RULED.replace(name=json.loads(text)["name"])) == text


@pytest.mark.parametrize(
    ("change", "version"),
    [
        ({"warnings": ["A column is not respected."]}, 1),
        ({"weight": np.repeat(SHOP.weight[:, None], 2, axis=1)}, 1),
        ({"setup_weight": [[1, 2], [1, 2]]}, 2),
        ({"max_knapsacks": 2}, 2),
        ({"machines": ["Saw", "Mill"]}, 2),
        ({"periods": ["1", "2"]}, 2),
        ({"rules": [Rule("place", "Rails", knapsack="Saw", order="A1")]}, 2),
    ],
)
def test_the_oldest_version_that_holds_the_instance_is_written(change, version):
    assert json.loads(instance_to_json(SHOP.replace(**change)))["version"] == version


def test_a_result_has_its_warnings_and_each_orders_machine_and_period():
    document = json.loads(result_to_json(RESULT))
    assert (document["version"], document["warnings"]) == (2, list(PRESSES.warnings))
    place = {"knapsack": "Press 1 W9", "machine": "Press 1", "period": "2027-W09"}
    assert document["plan"][0] == {"family": "Lids", "order": "SO-3", **place}


@pytest.mark.parametrize("unused", [None, 0, -1, 1 / 3])
def test_a_weight_where_the_order_cannot_go_is_not_used(unused):
    found = reading(changed(lambda d: first_order(d).update(weight=[7, unused, 5.6])))
    assert (found.instance, found.notices) == (PRESSES, ())


def test_an_unknown_key_that_looks_like_a_limit_is_a_warning_that_stays():
    def change(document):
        document["knapsacks"][0].update(efficiency=0.8, colour="blue")
        first_order(document).update(due="2027-03-01", customer="Northgate")

    instance = reading(changed(change)).instance
    _, efficiency, due = instance.warnings
    assert ('"efficiency" in knapsacks' in efficiency, '"due" in orders' in due) == (True, True)
    assert instance_from_json(instance_to_json(instance)).warnings == instance.warnings


def test_a_file_of_version_1_that_names_machines_keeps_its_fingerprint():
    document = json.loads(instance_to_json(SHOP))
    document["knapsacks"][0]["machine"] = "Saw"
    found = reading(json.dumps(document))
    assert found.instance == SHOP
    assert "'machine'" in said(found.notices)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda d: first_order(d).update(weight=[1, 2]),
            '"weight" of order SO-1 of family Caps has 2 entries',
        ),
        (lambda d: first_order(d).update(weight=[-1, 1, 1]), "of family Caps is -1. It cannot be negative"),
        (lambda d: first_order(d).update(weight=[True, 1, 1]), "of family Caps is true"),
        (lambda d: first_order(d).update(weight=[[1], 1, 1]), "of family Caps is a list"),
        (lambda d: first_order(d).update(profit=[float("nan"), 1, 1]), "of family Caps is NaN"),
        (lambda d: first_order(d).update(profit=[1e300, 1, 1]), "The limit is 1e+15"),
        (lambda d: first_order(d).update(weight=None), "of family Caps is null"),
        (lambda d: first_order(d).pop("weight"), "of family Caps is missing"),
        (lambda d: d["families"][1].update(max_knapsacks=0), '"max_knapsacks" of family Lids is 0'),
        (lambda d: d["families"][1].update(max_knapsacks=1.5), '"max_knapsacks" of family Lids is 1.5'),
        (lambda d: d["knapsacks"][2].pop("period"), '"period" of knapsack Press 2 W9 is missing'),
        (
            lambda d: d["knapsacks"][2].update(capacity=[1, 2, 3]),
            '"capacity" of knapsack Press 2 W9 is a list',
        ),
        (lambda d: d.update(wording={"period": 7}), '"wording" is an object'),
        (lambda d: d.update(warnings="all"), '"warnings" is "all"'),
    ],
)
def test_a_fault_in_what_version_2_adds_is_refused_with_the_place(change, cause):
    assert cause in str(refused(changed(change)))


@pytest.mark.parametrize("indent", [None, 8])
@pytest.mark.parametrize(
    ("knapsacks", "families", "orders", "cause"),
    [
        (1_001, 1, 1, "Too many knapsacks: 1,001"),
        (1_000, 2_001, 0, "Too many families x knapsacks: 2,001,000"),
        (1_000, 3, 6_667, "Too many orders x knapsacks: 20,001,000"),
    ],
)
def test_too_many_entries_are_refused_without_parsing(
    monkeypatch, indent, knapsacks, families, orders, cause
):
    monkeypatch.setattr(json_instance, "parse", None)
    monkeypatch.setattr(json_outline, "_BYTES_AT_ONCE", 4_099)
    decoy = {"name": 'a \\"orders": [{', "extras": {"orders": [{}]}}
    family = {"notes": [{}, {}], "orders": [decoy] * orders}
    document = {"families": [family] * families, "rules": [{}], "knapsacks": [{}] * knapsacks}
    assert cause in str(refused(json.dumps(document, indent=indent)))


@pytest.mark.parametrize(
    ("limit", "item"), [("MOST_CONTAINERS", "[]"), ("MOST_VALUES", "0"), ("MOST_TEXTS", '""')]
)
def test_too_much_of_anything_else_is_refused_without_parsing(monkeypatch, limit, item):
    monkeypatch.setattr(json_instance, "parse", None)
    monkeypatch.setattr(json_outline, limit, 100)
    assert "the limit is 100 " in str(refused('{"other": [' + ",".join([item] * 102) + "]}"))
