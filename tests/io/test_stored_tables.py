"""Files that mkps wrote for the wider model, and that later releases must still open."""

import pytest

import mkps
from mkps import Result, Rule
from mkps.io.read.plan import check_plan
from mkps.io.result_json import result_from_json
from mkps.io.write.plan_tables import accepted_orders
from tests.book.shop import plan_of, shop, without_margins
from tests.io.test_json import FIXTURES
from tests.io.test_json_version_2 import PRESSES

pytestmark = pytest.mark.usefixtures("one_workbook_process")

BOOK = shop(late=1, late_penalty=0.15, lot=100, rules=[Rule("accept", "Lids", order="B1")])
PLACES = {"A1_1": 0, "A1_2": 3, "B1_1": 5, "B1_2": 4}
PLAN = plan_of(BOOK.compile(), **PLACES)
WITHOUT_MARGINS = plan_of(without_margins(BOOK).compile(), **PLACES)
RESULT = Result("exact", WITHOUT_MARGINS, WITHOUT_MARGINS.profit_units + 10, "time_limit", 0.5)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_tables_of_a_wider_instance(kind):
    with pytest.warns(UserWarning, match="Column Tool"):
        found = mkps.read(FIXTURES / f"instance-v2.{kind}")
    assert (found, found.warnings) == (PRESSES, PRESSES.warnings)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_tables_of_an_order_book(kind):
    found = mkps.read(FIXTURES / f"book-v1.{kind}")
    assert (found, found.book.choices, found.book.rules) == (PLAN.instance, BOOK.choices, BOOK.rules)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_plan_in_lots_by_machine_and_period(kind):
    found = check_plan(PLAN.instance, FIXTURES / f"plan-v2.{kind}").plan
    assert accepted_orders(found) == accepted_orders(PLAN)  # equal lots may have changed places


def test_a_result_in_lots_and_without_margins():
    text = (FIXTURES / "result-v2-book.json").read_text("utf-8")
    assert result_from_json(text, WITHOUT_MARGINS.instance) == RESULT


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_tables_of_a_book_of_version_2_open_whole(kind):
    found, book = (mkps.read(FIXTURES / f"book-v2.{suffix}").book for suffix in (kind, "json"))
    assert found.compile() == book.compile()
    for table in ("shifts", "downtime", "changeovers", "machines", "customers", "overtime"):
        assert getattr(found, table) == getattr(book, table), table


def test_a_saved_mapping_of_version_1_gives_its_roles(tmp_path):
    (tmp_path / "orders.csv").write_text("Ref,Kind,Alpha,Beta\nA1,Rails,2,30\nA2,Rails,3,45\n")
    with pytest.warns(UserWarning):
        found = mkps.read(tmp_path / "orders.csv", mapping=FIXTURES / "mapping-v1.csv", capacity=[9])
    assert (found.orders, found.families) == (("A1", "A2"), ("Rails",))
    assert (found.weight.tolist(), found.profit.tolist()) == ([2, 3], [[30], [45]])
