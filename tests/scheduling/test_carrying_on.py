from mkps.scheduling import fixing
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
