import pytest

from mkps import Rule
from mkps.book import Item, Shift
from mkps.book.source import source_of
from mkps.io.read.options import ReadOptions
from mkps.io.read.sources import Upload
from mkps.io.uploads.answers import remembered, signatures_of
from mkps.io.uploads.attempt import Arrival, read_upload

ORDERS = "Order,Product,Quantity,Total margin,Due date\nA,Caps,100,500,2027-03-02\nB,Lids,90,300,2027-03-10\n"
ROUTING = (
    "Product,Machine,Pieces per hour,Setup hours\nCaps,Press 1,20,1\nCaps,Press 2,25,2\nLids,Press 2,30,1\n"
)
CALENDAR = "Machine,Week,Hours available\n" + "".join(
    f"Press {m},2027-03-0{d},12\n" for m in (1, 2) for d in (1, 8)
)
PLAIN = {
    "orders": "order,family,weight (h),profit\na,Doors,4,40\nb,Frames,3,33\n",
    "families": "family,setup_weight,setup_cost Saw,setup_cost Mill\nDoors,1,10,n/a\nFrames,2,5,6\n",
    "knapsacks": "knapsack,capacity\nSaw,10\nMill,8\n",
}


def read(earlier=None, added=(), **files):
    uploads = tuple(Upload(f"{name}.csv", text) for name, text in files.items())
    return read_upload(Arrival(uploads, added=added), earlier and source_of(earlier), {}, (), ())


@pytest.fixture(scope="module")
def book():
    return read(orders=ORDERS, routing=ROUTING, calendar=CALENDAR).instance


@pytest.fixture(scope="module")
def plain():
    return read(**PLAIN).instance


@pytest.mark.parametrize("table", [CALENDAR.replace(",12\n", ",lots\n", 1), ROUTING.replace(",25,", ",-25,")])
def test_a_table_with_one_bad_cell_is_an_error_and_no_draft(table):
    attempt = read(table=table)
    assert attempt.draft is None and "row" in str(attempt.outcome)
    assert "orders" not in str(attempt.outcome)


def test_a_column_keeps_its_role_when_the_export_gains_another(book):
    def upload(text, answers, options):
        arrival = Arrival((Upload("orders.csv", text),), options=options)
        return read_upload(arrival, source_of(book), answers, (), ())

    first = upload("Order,Product,ZX9\nA,Caps,100\n", {}, ReadOptions(columns={"ZX9": "quantity"}))
    answers = remembered({}, signatures_of(first.columns, ()), first.options)
    later = upload("Order,Product,ZX9,Made\nA,Caps,100,30\n", answers, ReadOptions())
    assert later.instance.book.orders[0].quantity == 70


def test_a_routing_says_what_it_takes_from_other_products_and_can_be_added_instead(book):
    lids = "Product,Machine,Pieces per hour\nLids,Press 1,10\n"
    assert read(book, lids=lids).joined.losses == (
        "No machine makes Caps any more.",
        "Lids no longer runs on Press 2.",
    )
    added = read(book, ("routing",), lids=lids)
    assert [route[:3] for route in added.instance.book.routing] == [
        ("Caps", "Press 1", 20),
        ("Caps", "Press 2", 25),
        ("Lids", "Press 1", 10),
    ]
    assert not added.joined.losses and not read(book, again=ROUTING).joined.losses


def test_a_calendar_says_which_machines_it_drops(book):
    one = "Machine,Week,Hours available\nPress 2,2027-03-08,30\n"
    assert read(book, one=one).joined.losses == ("Nothing is left of Press 1 in the calendar.",)
    assert read(book, ("calendar",), one=one).instance.capacity.tolist() == [12, 12, 12, 30]


def test_a_newer_table_is_merged_like_the_older_ones(book):
    shifts = read(book, shifts="Machine,Days,Start,End\nPress 1,Mon-Fri,06:00,14:00\n").instance
    assert shifts.capacity.tolist() == [40, 40, 12, 12]
    later = read(shifts, later=ORDERS.replace("A,", "C,"))
    assert later.instance.book.shifts == (Shift("Press 1", "Mon-Fri", "06:00", "14:00"),)
    assert later.joined.kept == ("routing", "calendar", "shifts")


def test_commitments_outlast_new_orders_and_a_table_of_rules(book):
    kept, gone = Rule("promise", "Lids", order="B"), Rule("promise", "Caps", order="A")
    frozen, own = Rule("freeze", knapsack="Press 1 2027-03-01"), Rule("bar", "Lids", "Press 2 2027-03-01")
    ruled = book.book.replace(rules=[kept, gone, frozen, own]).compile()
    later = read(ruled, later=ORDERS.replace("A,", "C,"), rules="rule,family,order\nreject,Caps,C\n")
    assert later.instance.rules == (kept, frozen, Rule("reject", "Caps", order="C"))
    assert later.dropped_rules == (gone,)


@pytest.mark.parametrize("name", PLAIN)
def test_plain_tables_are_the_same_after_one_of_them_comes_again(plain, name):
    again = read(plain, **{name: PLAIN[name]}).instance
    assert (again, again.book, again.wording) == (plain, None, plain.wording)


def test_plain_orders_in_another_unit_are_converted_and_unordered_families_stay(plain):
    later = read(plain, later="order,family,weight (min),profit\nz,frames,90,1\n").instance
    assert (later.weight.tolist(), later.families, later.book) == ([1.5], ("Doors", "Frames"), None)
    assert later.setup_cost[1].tolist() == [5, 6]


def test_a_knapsack_that_only_new_orders_name_is_asked_about(plain):
    later = read(plain, later="order,family,weight,profit Saw,profit Drill\nz,Frames,1,4,5\n")
    assert later.instance is None and "Drill" in str(later.fault)


def test_a_list_of_stock_replaces_the_stock_and_leaves_the_families(book):
    items = [Item("Caps", "Closures", stock=5), Item("Lids", "Closures", stock=7)]
    later = read(book.book.replace(items=items).compile(), stock="Product,Stock on hand\nLids,9\n").instance
    assert later.book.items == (Item("Caps", "Closures"), Item("Lids", "Closures", stock=9))


@pytest.mark.parametrize("order", ["ioxrc", "oxirc", "xcroi"])
def test_a_file_that_only_looks_like_orders_by_itself_replaces_no_orders(order):
    files = {"o": ORDERS, "r": ROUTING, "c": CALENDAR, "i": "Product,Family\nCaps,Tops\nLids,Tops\n"}
    files["x"] = "Machine,Operators needed,Trained\nPress 1,3,10\nPress 2,2,10\n"
    waiting = book = None
    for name in order:
        attempt = read_upload(
            Arrival((Upload(f"{name}.csv", files[name]),), before=waiting), book, {}, (), ()
        )
        waiting, book = (None, attempt.instance.book) if attempt.instance else (attempt.arrival, book)
    assert (book.compile().orders, book.compile().families) == (("A", "B"), ("Tops",))
