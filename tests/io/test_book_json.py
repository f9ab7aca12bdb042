import json
from pathlib import Path

import pytest

import mkps
from mkps import InputError, Result, Rule
from mkps.book import Availability, Family, Item
from mkps.io import instance_json
from mkps.io.book_json import book_from_json, book_to_json
from mkps.io.instance_json import instance_from_json, instance_to_json
from mkps.io.result_json import result_from_json, result_to_json
from tests.book.shop import ORDERS, plan_of, shop, without_margins

FIXTURE = Path(__file__).parent / "fixtures" / "book-v1.json"


def every_field():
    book = shop(late=1, late_penalty=0.15, lot=120, rules=[Rule("accept", "Lids", order="B1")])
    return book.replace(
        orders=[
            ORDERS[0]._replace(cost={"P1": 5, "P2": 7.5}),
            ORDERS[1]._replace(machines=("P2",)),
            ORDERS[2],
        ],
        items=[Item("Lids", piece_cost=0.1)],
        families=[Family("Caps", max_knapsacks=2)],
        calendar=[*book.calendar, Availability("P1", "", None, 1.25, 0.9, 2, 1.5)],
        wording={"currency": "€"},
        warnings=["Labour is not respected."],
    )


def test_the_fixture_of_version_1_opens_whole():
    assert (
        book_from_json(FIXTURE.read_text("utf-8"))
        == every_field()
        == book_from_json(book_to_json(every_field()))
    )
    with pytest.warns(UserWarning, match="Labour"):
        assert mkps.read(FIXTURE) == every_field().compile()


def test_a_rate_edited_in_a_converted_file_takes_effect():
    text = instance_to_json(shop().compile())
    assert json.loads(text)["format"] == "mkps-instance"
    assert instance_from_json(text.replace('"rate": 50', '"rate": 60')).weight[0, 3] == 5


def test_edits_to_both_the_book_and_its_instance_are_refused():
    document = json.loads(instance_to_json(shop().compile()))
    document["book"]["choices"]["late"], document["knapsacks"][0]["capacity"] = 1, 99
    with pytest.raises(InputError, match="were changed"):
        instance_from_json(json.dumps(document))


def test_a_large_instance_is_written_as_its_book_alone(monkeypatch):
    monkeypatch.setattr(instance_json, "_MOST_PAIRS_BESIDE_BOOK", 10)
    text = instance_to_json(shop().compile())
    assert (json.loads(text)["format"], instance_from_json(text).book) == ("mkps-book", shop())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2"),
        ({"labour": []}, "'labour' in the order book is not understood"),
        ({"choices": {"late": "soon"}}, "Late must be"),
        ({"choices": {"period": []}}, "Period must be"),
        ({"routing": [{"product": "Caps", "crew": 2}]}, "'crew' in entry 1"),
        ({"routing": [{"machine": "P1"}]}, 'has no "product"'),
        ({"orders": [{"name": "A", "quantity": [1]}]}, "must be a number"),
        ({"orders": [{"name": "\ud800"}]}, "surrogate"),
        ({"orders": 3}, "must be a list"),
        ({"rules": [{"kind": "pin", "family": "Caps"}]}, "names a family and its knapsack"),
    ],
)
def test_a_damaged_book_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        book_from_json(json.dumps(json.loads(book_to_json(shop())) | change))


def test_a_result_without_margins_has_work_and_lots_and_no_profit():
    plan = plan_of(without_margins(shop(lot=120, late=1)).compile(), A1_1=3, A1_2=4, A1_3=4)
    result = Result("exact", plan, plan.profit_units, "finished", 0.5)
    text = result_to_json(result)
    document = json.loads(text)
    assert "profit" not in text
    assert (document["objective"], document["upper_bound"], document["worth"]["changeovers"]) == (6, 6, 2)
    assert document["plan"][1] == {
        "knapsack": "P2 2027-03-08", "machine": "P2", "period": "2027-03-08", "family": "Caps", "order": "A1",
        "quantity": 180, "weight": 3.6, "due": "2027-03-03", "lateness": 1, "parts": ["A1 #2", "A1 #3"],
    }  # fmt: skip
    assert [row["order"] for row in document["rejected"]] == ["A2", "B1"]
    assert result_from_json(text, plan.instance) == result
