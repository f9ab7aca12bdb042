from dataclasses import replace

import numpy as np
import pytest

from mkps.analysis.walkthrough import walk_through
from mkps.io.samples import load_sample
from tests.analysis.cases import all_plans, optimum, solvable


@pytest.mark.parametrize("instance", solvable(40), ids=str)
def test_the_ladder_has_its_bounds_above_the_optimum_and_its_plans_below(instance):
    best, ladder = float(optimum(instance)), walk_through(instance).ladder
    slack = 1e-6 * max(abs(best), 1)

    assert [rung.value for rung in ladder if rung.kind == "optimum"] == [best]
    assert all(rung.value >= best - slack for rung in ladder if rung.kind == "bound")
    assert all(rung.value <= best for rung in ladder if rung.kind == "plan")


def test_the_limits_of_one_sample_rule_out_every_optimal_plan():
    instance = load_sample("limits-cut")
    walk = walk_through(instance)
    limits = walk.ehm.details["family_limits"]

    def keeps_limits(plan):
        return all(plan.setups.sum(axis=0) <= limits)

    assert walk.limits_cut_optimum
    assert not walk.limits_help
    assert max(plan.profit for plan in all_plans(instance) if keeps_limits(plan)) < optimum(instance)
    assert np.greater(walk.families_in_best, limits).any()


def test_the_limits_of_another_sample_lead_to_a_better_plan_than_hms():
    walk = walk_through(load_sample("limits-help"))
    assert walk.ehm.objective > walk.hm.objective
    assert walk.limits_help
    assert not walk.limits_cut_optimum


def test_an_unsolved_rp_below_rp_v_is_noticed_and_has_no_rung():
    walk = walk_through(load_sample("limits-help"))
    assert not walk.relaxations_cross
    details = walk.hm.details | {"relaxation": walk.ehm.details["relaxation"] - 1}
    cut_short = replace(walk, hm=replace(walk.hm, stopped_by="time_limit", details=details))
    assert cut_short.relaxations_cross and not cut_short.limits_help
    assert "RP" not in [rung.name for rung in cut_short.ladder]
