"""What every analysis does about its time limit, Stop, progress and the instance's rules."""

from dataclasses import replace
from functools import partial

import pytest

from mkps import InputError, NoPlanFound, Rule
from mkps.analysis import budget
from mkps.analysis.capacity import capacity_values
from mkps.analysis.changes import TakeOut
from mkps.analysis.replan import replan
from mkps.analysis.setups import setup_values
from mkps.analysis.sweep import sweep
from mkps.analysis.walkthrough import walk_through
from mkps.analysis.what_if import what_if
from mkps.analysis.why_not import why_not
from mkps.errors import RuleConflict
from mkps.solve import solve
from tests.analysis.cases import shop

SERIES = [capacity_values, setup_values, sweep]
ANALYSES = [*SERIES, walk_through, partial(why_not, family="Pins"), partial(what_if, changes=[TakeOut("B")])]


@pytest.fixture
def solves_without_proof(monkeypatch):
    def loosened(*args, **kwargs):
        result = solve(*args, **kwargs)
        return replace(result, bound_units=result.bound_units + 3)

    monkeypatch.setattr(budget, "solve", loosened)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_progress_counts_the_solves(analysis):
    steps = []
    analysis(shop(), on_progress=steps.append)
    assert [step.done for step in steps] == list(range(len(steps)))
    assert len(steps) > 1
    assert all(step.done < step.total for step in steps)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_solves_that_use_all_their_time_stay_within_the_one_limit(analysis, monkeypatch):
    clock = [0.0]

    def slow(instance, method, *, time_limit, **_):
        clock[0] += time_limit
        return replace(solve(instance, method), seconds=time_limit)

    monkeypatch.setattr(budget, "monotonic", lambda: clock[0])
    monkeypatch.setattr(budget, "solve", slow)
    analysis(shop(), time_limit=30)
    assert 15 < clock[0] <= 30.1


@pytest.mark.parametrize("analysis", SERIES)
def test_a_stopped_series_keeps_what_it_has_and_is_not_proved(analysis):
    steps = []
    answer = analysis(shop(), on_progress=steps.append, should_stop=lambda: len(steps) > 1)
    assert len(steps) == 2
    assert not answer.proved


@pytest.mark.parametrize("analysis", SERIES)
def test_a_series_outlives_solves_that_end_before_they_meet_the_rules(analysis, monkeypatch):
    def undecided(*args, **kwargs):
        raise NoPlanFound("The solve ended before it found a plan that meets all the rules.")

    monkeypatch.setattr(budget, "solve", undecided)
    assert not analysis(shop(), best=solve(shop())).proved


@pytest.mark.parametrize("analysis", SERIES)
def test_a_series_of_unproved_solves_is_not_proved(analysis, solves_without_proof):
    assert not analysis(shop()).proved


def test_an_unproved_amount_comes_with_a_range_that_holds_the_truth(solves_without_proof):
    assert what_if(shop(), [TakeOut("B")]).gain == (-47, -53, -47)
    assert why_not(shop(), "Pins", "p1").loss == (45, 42, 48)
    assert why_not(shop(), "Pins").loss == (45, 42, 48)
    assert not capacity_values(shop()).bottlenecks_proved


@pytest.mark.parametrize("analysis", ANALYSES)
def test_rules_that_cannot_hold_are_named(analysis):
    rules = [Rule("accept", "Nuts", order="n1"), Rule("reject", "Nuts", order="n1")]
    with pytest.raises(RuleConflict, match="accept n1 of Nuts"):
        analysis(shop(rules=rules))


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_result_of_other_data_and_a_bad_time_limit_are_refused(analysis):
    with pytest.raises(InputError, match="other data"):
        analysis(shop(), best=solve(shop(capacity=[9, 9])))
    with pytest.raises(InputError, match="time limit"):
        analysis(shop(), time_limit=0)


@pytest.mark.parametrize(
    "analysis", [partial(what_if, changes=[TakeOut("B")]), partial(replan, current=[("B", "Bolts", "b1")])]
)
def test_a_stop_before_the_first_solve_still_gives_a_plan_that_stays_put(analysis):
    answer = analysis(shop(), should_stop=lambda: True)
    assert answer.to_frame().set_index("plan").loc["least change", "kept"] >= 1
    assert answer.price >= 0
