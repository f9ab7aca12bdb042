"""Two unproved solves differ by luck. No analysis may show that as the effect of a change."""

from dataclasses import replace

import pytest

import mkps
from mkps import Plan, SetCapacity
from mkps.analysis import budget
from mkps.analysis.phrases import effect_text, luck_text, outcome_text, search_gain_text
from tests.analysis.cases import shop

SHOP = shop(capacity=[10, 8.5])
# Nothing fits beside it, but Nuts in place of Pins earns 45 more.
POOR = replace(mkps.solve(SHOP), plan=Plan(SHOP, [0, 0, -1, -1, 1]), bound_units=200)


@pytest.fixture(autouse=True)
def only_changed_data_is_searched_well(monkeypatch):
    """Whole solves prove nothing, and those of the unchanged data find nothing either."""

    def solve(instance, method, **options):
        result = mkps.solve(instance, method, **options)
        if len(instance.knapsacks) == 1 or any(rule.kind == "place" for rule in instance.rules):
            return result
        return POOR if instance == SHOP else replace(result, bound_units=result.bound_units + 70)

    monkeypatch.setattr(budget, "solve", solve)


def test_a_change_without_effect_shows_none_although_a_better_plan_turned_up():
    answer = mkps.what_if(SHOP, [SetCapacity("A", 10.5)], best=POOR)

    assert answer.after.objective - POOR.objective == 45
    assert (answer.gain.value, answer.gain.low) == (0, 0)
    assert answer.least_change.plan.assignment.tolist() == POOR.plan.assignment.tolist()
    assert effect_text(answer.gain, SHOP) == "no effect on profit was found"
    assert "earns 45 more than the current one" in search_gain_text(answer.current, answer.before.plan)


def test_a_real_effect_is_measured_without_the_luck():
    answer = mkps.what_if(SHOP, [SetCapacity("B", 10)], best=POOR)
    assert (answer.after.objective - POOR.objective, answer.gain.value) == (45 + 12, 12)
    assert effect_text(answer.gain, SHOP) == "profit rises by about 12"
    assert outcome_text(answer.gain, answer.current, answer.least_change.plan, answer.after.plan) == (
        "the best plan found earns 57 more than yours; the plan that changes least earns the same"
    )


def test_the_loss_of_forcing_an_order_in_is_that_between_two_plans_on_offer():
    answer = mkps.why_not(SHOP, "Nuts", "n2", best=POOR)
    assert answer.loss.value == answer.without.objective - answer.results[1].objective > 0


def test_forcing_an_order_in_never_shows_as_a_gain():
    answer = mkps.why_not(SHOP, "Nuts", "n1", best=POOR)
    assert answer.forced == answer.best != answer.current
    assert answer.loss.value == answer.loss.low == 0


def test_a_series_credits_no_capacity_or_setup_with_the_luck():
    points = mkps.capacity_values(SHOP, 0.1, best=POOR).points
    values = mkps.setup_values(SHOP, 0.1, best=POOR).values
    assert (len(points), len(values)) == (12, 3)
    assert {point.gain.value for point in points if point.steps > 0} == {0}
    assert {value.gain.value for value in values} == {0}


def test_two_saved_results_are_told_how_much_of_their_difference_is_sure():
    proved = mkps.solve(shop(capacity=[10, 10]))
    assert "between -58 and +57" in luck_text(POOR, proved)
    assert luck_text(mkps.solve(SHOP), proved) == luck_text(POOR, mkps.solve(SHOP)) == ""
