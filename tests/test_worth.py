from mkps import Result
from mkps.model.worth import change_text, objective_text, worth
from tests.book.shop import ROUTING, plan_of, shop, without_margins


def result(plan, above=0, stopped_by="finished"):
    return Result("exact", plan, plan.profit_units + above, stopped_by, 0.25)


def test_a_plan_with_margins_counts_whole_orders_and_uses_the_currency():
    instance = shop(lot=120, late=1, wording={"currency": "€"}).compile()
    plan = plan_of(instance, A1_1=0, A1_2=0, A1_3=1, B1_1=3)
    assert (
        worth(plan).sentence()
        == "Profit €1,020 after €120 in setup costs, from 1 of 3 orders (1 more in part, 1 late)."
    )


def test_a_plan_without_margins_is_reported_in_hours_orders_and_changeovers():
    best = result(plan_of(without_margins(shop()).compile(), A1=0, A2=1, B1=3))
    assert (best.objective, best.upper_bound, best.status) == (13, 13, "optimal")
    assert best.summary() == (
        "Places 13 h of 13 h of work: 3 of 3 orders, with 3 changeovers, at a cost of 120 (exact, 0.25 s).\n"
        "This plan is proved optimal: no plan places more work, and none that places as much costs less."
    )
    assert objective_text(best.plan) == "13 h placed with 3 changeovers"


def test_the_verdict_names_the_level_of_the_goal_that_is_still_open():
    instance = without_margins(shop()).compile()
    full, part = plan_of(instance, A1=3, A2=4, B1=4), plan_of(instance, A1=3, A2=4)
    assert result(full, 60).verdict() == (
        "Not proved optimal: no plan places more work, and the best possible plan costs at most 60 less (33.3%)."
    )
    open_work = result(part, full.profit_units - part.profit_units, "time_limit")
    assert "places at most 5 h more work" in open_work.verdict()
    assert (open_work.objective, open_work.upper_bound) == (8, 13)
    assert change_text(part, full) == "work +5 h, cost +20"


def test_a_loose_bound_promises_no_more_work_than_there_is():
    instance = without_margins(shop()).compile()
    full, part = plan_of(instance, A1=3, A2=4, B1=4), plan_of(instance, A1=3, A2=4)
    loose = result(full, full.profit_units)
    assert "no plan places more work" in loose.verdict()
    assert (loose.upper_bound, result(part, full.profit_units).upper_bound) == (13, 13)
    assert result(full, 60).open_gap == 1 / 3
    assert result(part, full.profit_units).open_gap == result(part, full.profit_units).gap


def test_without_costs_the_time_used_takes_their_place():
    book = without_margins(shop(routing=[route._replace(setup_cost=None) for route in ROUTING]))
    best = result(plan_of(book.compile(), A1=3, A2=4, B1=4))
    assert "with 3 changeovers, using 17.50 h in all" in best.summary()
    everything = result(plan_of(book.replace(accept_all=True).compile(), A1=3, A2=4, B1=4))
    assert (everything.objective, everything.verdict()) == (
        -17.5,
        "This plan is proved optimal: no plan uses less time.",
    )


def test_warnings_stand_beside_the_verdict():
    lines = (
        result(plan_of(shop(warnings=["Labour is not respected."]).compile(), A1=0)).summary().splitlines()
    )
    assert lines[1].endswith("The proof leaves out what the warnings name.")
    assert lines[2] == "Warning: Labour is not respected."
