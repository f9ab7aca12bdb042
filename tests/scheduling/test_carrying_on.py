from mkps.book import FixedOrder
from mkps.scheduling import fixing
from mkps.scheduling.earlier import earlier_of
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.shop import Leeway, Shop
from tests.scheduling.plant import best, ends, order, plant, run_as

ORDERS = [
    order(name, product, 7, profit=100) for name, product in zip("abcd", ["Red", "White"] * 2, strict=True)
]
EARLIER = run_as(plant(*ORDERS), A="abcd")


def test_the_sequence_is_kept_beside_the_best_schedule_and_its_price():
    result = best(plant(*ORDERS), start=EARLIER)
    assert ends(result) == ends(EARLIER)
    assert (result.objective, result.best.objective, result.upper_bound) == (360, 380, 380)
    assert "earn 20 more" in result.price()


def test_unfinished_work_goes_first_on_a_machine_that_is_still_set_up_for_it():
    export = [
        ORDERS[1]._replace(quantity=2, made=5, due="2027-03-02"),
        *ORDERS[2:],
        order("e", "White", 1, profit=50),
    ]
    result = best(plant(*export), start=EARLIER, now="2027-03-03 06:00")
    for found in (result, result.best):
        first = found.schedule.rows[0]
        assert (first.order, f"{first.end:%d %H}", first.changes_over, first.days_late) == (
            "b",
            "03 08",
            False,
            1,
        )
    assert [row.order for row in result.schedule if row.order != "e"] == ["b", "c", "d"]
    assert "taken as finished: a." in " ".join(result.notices)


def test_an_order_that_no_longer_fits_is_named():
    export = [*ORDERS[:3], ORDERS[3]._replace(due="2027-03-01", quantity=9)]
    assert "now left out: d." in " ".join(best(plant(*export), start=EARLIER).notices)


def test_what_is_frozen_stays_in_every_later_search_until_it_is_thawed():
    result = best(plant(*ORDERS), start=EARLIER, freeze="2027-03-02 10:00")
    book = result.best.schedule.shop.book
    assert [row.order for row in best(book).schedule] == ["a", "b", "d", "c"]
    assert best(fixing.thawed(book)).objective == 380


def test_once_time_has_moved_on_an_order_that_slides_past_its_due_date_stays():
    book, now = plant(*(each._replace(due="2027-03-02") for each in ORDERS[:2])), "2027-03-01 09:00"
    earlier = run_as(book, A="ab")
    kept = best(book, start=earlier, now=now)
    assert [(row.order, row.days_late) for row in kept.schedule] == [("a", 0), ("b", 1)]
    assert "would be left out: b." in " ".join(kept.notices)
    assert "now left out: b." in " ".join(best(book, start=earlier, now=now, keep_orders=False).notices)


def test_a_promised_order_is_never_dropped():
    export = plant(*ORDERS[:3], ORDERS[3]._replace(due="2027-03-01", quantity=9))
    book = export.replace(fixed_orders=[FixedOrder("d", promised="2027-03-01")])
    assert "d" in ends(best(book, start=EARLIER, now="2027-03-01 09:00", keep_orders=False))


def test_keeping_an_order_does_not_commit_another_of_the_same_name():
    book = plant(order("a", "Red", 1, profit=100), order("a", "White", 1, profit=1))
    earlier = best(book)
    assert [
        row.family for row in fixing.with_scheduled_kept(book, earlier_of(earlier.schedule)).fixed_orders
    ] == ["Red"]
    assert "left out" not in " ".join(best(book, start=earlier).notices)


def test_a_schedule_with_leeway_is_compared_with_the_best_one_that_has_the_same():
    book = plant(*ORDERS, accept_all=True)
    shop = Shop(book, Leeway(extra_weeks=3))
    result = best(book, start=Schedule(shop, EARLIER.sequences))
    assert result.has_better and result.best.schedule.shop.leeway == shop.leeway
