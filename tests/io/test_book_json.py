import json
from pathlib import Path

import pytest

import mkps
from mkps import InputError, Result, Rule
from mkps.book import (
    Availability,
    Changeover,
    Customer,
    Downtime,
    Family,
    Item,
    Machine,
    OvertimeHours,
    Shift,
)
from mkps.io import instance_json
from mkps.io.book_json import book_from_document, book_to_json
from mkps.io.instance_json import instance_from_json, instance_to_json
from mkps.io.result_json import result_from_json, result_to_json
from mkps.model.goal import Goal
from mkps.wording.findings import Finding, Place, Remedy
from tests.book.shop import ORDERS, plan_of, shop, without_margins

FIXTURE = Path(__file__).parent / "fixtures" / "book-v1.json"


def book_from_json(text):
    return book_from_document(json.loads(text))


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


def with_schedule_tables():
    book = every_field()
    first = book.orders[0]._replace(
        due="2027-03-03 14:30", latest="2027-03-10", late_cost=40, priority=2, made=60
    )
    return book.replace(
        orders=[first, *book.orders[1:]],
        items=[Item("Lids", piece_cost=0.1, stock=30)],
        shifts=[Shift("P1", "Mon-Fri", "22:00", "06:00"), Shift("P1", "2027-03-06", "08:00", "24:00", 1200)],
        downtime=[Downtime("", "2027-03-02"), Downtime("P2", "2027-03-09 06:00", "2027-03-09 08:00")],
        changeovers=[
            Changeover("P2", "Caps", "Lids", 1.5, 90),
            Changeover("", "Lids", "Caps", forbidden=True),
        ],
        machines=[Machine("P2", "Lids")],
        customers=[Customer("Alder", 3, 25)],
        overtime=[OvertimeHours("P2", "2027-03-08", 4, 55)],
        working_days="Mon-Sat",
    )


def test_the_fixture_of_version_2_opens_whole():
    book = with_schedule_tables()
    assert book_from_json(FIXTURE.with_name("book-v2.json").read_text("utf-8")) == book
    assert book_from_json(book_to_json(book)) == book


def test_the_fixture_of_an_instance_with_a_goal_of_its_own_opens_whole():
    instance = without_margins(with_schedule_tables()).compile().replace(book=None)
    assert instance_from_json(FIXTURE.with_name("instance-v3.json").read_text("utf-8")) == instance


@pytest.mark.parametrize(
    "change",
    [{"working_days": "Mon-Sat"}, {"machines": [Machine("P1")]}, {"orders": [ORDERS[0]._replace(made=0)]}],
)
def test_a_new_version_is_written_only_where_its_fields_are_used(change):
    assert book_to_json(every_field()) == FIXTURE.read_text("utf-8")
    for book, versions in ((shop(), (2, 1)), (shop(**change), (3, 2))):
        document = json.loads(text := instance_to_json(book.compile()))
        assert (document["version"], document["book"]["version"]) == versions
        assert instance_from_json(text).book == book


def test_warnings_keep_their_kind_and_place_except_in_a_file_of_version_1():
    warning = Finding(
        "Labour is not respected.", "limit", Place("a.csv", column="Crew"), Remedy("Skip it.", ("x",))
    )
    old, new = shop(warnings=[warning]), shop(warnings=[warning], working_days="Sat")
    assert json.loads(book_to_json(old))["warnings"] == [warning]
    for text in (book_to_json(new), book_to_json(old, whole_warnings=True)):
        assert vars(book_from_json(text).compile().warnings[0]) == vars(warning)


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
        ({"version": 3}, "has version 3"),
        ({"labour": []}, "'labour' in the order book is not understood"),
        ({"choices": {"late": "soon"}}, "Late must be"),
        ({"choices": {"period": []}}, "Period must be"),
        ({"routing": [{"product": "Caps", "crew": 2}]}, "'crew' in entry 1"),
        ({"routing": [{"machine": "P1"}]}, 'has no "product"'),
        ({"orders": [{"name": "A", "quantity": [1]}]}, "must be a number"),
        ({"orders": [{"name": "\ud800"}]}, "surrogate"),
        (
            {"shifts": [{"start": "06:00"}]},
            "The end in row 1 of the shifts .06:00. is '': it cannot be empty",
        ),
        ({"shifts": [{"start": "25:00", "end": "6"}]}, "must be a time of day"),
        ({"shifts": [{"days": "Mon-Fry", "start": "6", "end": "14"}]}, "must be days of the week"),
        ({"downtime": [{"start": "soon"}]}, "must be a date"),
        ({"downtime": [{"start": "2027-03-03", "until": "2027-03-01"}]}, "before it starts"),
        ({"changeovers": [{"forbidden": "no"}]}, "true or false"),
        ({"changeovers": [{"after": "Caps"}, {"after": "Caps"}]}, "2 rows .Caps. in the changeovers"),
        ({"choices": {"working_days": "2027-03-01"}}, "Working days must be days of the week"),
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


def test_a_large_instance_is_written_as_its_book_alone_unless_it_has_a_goal_of_its_own(monkeypatch):
    monkeypatch.setattr("mkps.io.instance_json._MOST_PAIRS_BESIDE_BOOK", 1)
    instance = without_margins(shop()).compile()
    assert json.loads(instance_to_json(instance))["format"] == "mkps-book"
    other = instance.replace(goal=Goal())
    assert instance_from_json(instance_to_json(other)) == other != instance
