import numpy as np
import pytest

from mkps import InputError, Rule, generate
from mkps.book import Availability, Family, Item, Order, Route
from mkps.io.read.load import load
from mkps.io.read.sources import Upload
from mkps.io.write.formats import instance_bytes
from mkps.io.write.templates import template_bytes
from tests.book.shop import ORDERS, ROUTING, WEEKS, shop, without_margins
from tests.oracle import wide_instance

pytestmark = pytest.mark.usefixtures("one_workbook_process")

BOOKS = {
    "plain": shop(),
    "choices": shop(late=1, late_penalty=0.15, early=1, early_penalty=0.005, lot=120, max_knapsacks=2),
    "no margins": without_margins(
        shop(accept_all=True, routing=[r._replace(piece_cost=0.1) for r in ROUTING])
    ),
    "rules": shop(
        lot=120, rules=[Rule("place", "Lids", "P2 2027-03-08", "B1"), Rule("bar", "Caps", "P1 2027-03-01")]
    ),
    "made periods": shop(
        calendar=[Availability("P1", "", 8, 1.25, 0.85, 2, 1.5), Availability("P2", "", 12, 1, 0.9, 1, 0)],
        periods=3,
        start="2027-W09",
    ),
    "items": shop(
        orders=[order._replace(profit=None) for order in ORDERS],
        items=[Item("Caps", "Closures", piece_profit=2.5), Item("Lids", "Closures", piece_profit=2)],
        families=[Family("Closures", 1, 30, 2)],
        routing=[Route(*route[:4]) for route in ROUTING],
    ),
    "by machine": shop(
        orders=[
            Order("A", "Caps", run_time={"P1": 4, "P2": 3}, profit={"P1": 40, "P2": 45}, due=WEEKS[1]),
            Order("B", "Lids", run_time={"P2": 5}, profit=70, due=WEEKS[0]),
        ],
        routing=[],
        extra_names=[],
    ),
    "minutes": shop(wording={"weight_unit": "minutes", "currency": "€", "machine": "press"}),
    "odd names": shop(orders=[ORDERS[0]._replace(name="=1+1"), ORDERS[1]._replace(name="Total"), ORDERS[2]]),
}


def through(kind, instance):
    return load([Upload(f"data.{kind}", instance_bytes(instance, kind))]).instance


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("case", BOOKS)
def test_an_order_book_comes_back_as_a_book_with_its_choices(case, kind):
    book = BOOKS[case].replace(warnings=["Labour is not respected."])
    back = through(kind, book.compile())
    assert back == book.compile()
    assert (back.book.choices, back.warnings) == (book.choices, book.warnings)
    assert back.wording.items() >= book.wording.items()


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_wider_model_comes_back_from_its_tables(kind):
    for seed in range(12):
        assert through(kind, wide_instance(seed)) == wide_instance(seed), seed
    weeks = generate(machines=2, periods=3, families=4, orders=20, seed=1)
    assert through(kind, weeks) == weeks


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_what_if_change_is_not_lost_to_the_book(kind):
    changed = shop().compile().replace(capacity=np.arange(6) + 7)
    assert through(kind, changed) == changed


def test_scores_are_never_written_as_profits():
    changed = without_margins(shop()).compile().replace(capacity=[9] * 6)
    with pytest.raises(InputError, match=r"use \.json"):
        instance_bytes(changed, "csv")
    assert through("json", changed).book.goal.kind == "work"


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_order_book_template_reads_without_a_remark(kind):
    reading = load([Upload(f"template.{kind}", template_bytes(kind, book=True))])
    assert (len(reading.instance.book.routing), reading.notices, reading.instance.book.warnings) == (
        3,
        (),
        (),
    )
