import pytest

from mkps import generate, solve
from mkps.io.read.load import load
from mkps.io.samples import DEFAULT_SAMPLE, FOLDER, SAMPLES, load_sample
from tests.oracle import brute_force


def test_every_file_in_the_folder_is_listed_and_reads_without_a_notice():
    assert {sample.path for sample in SAMPLES.values()} == set(FOLDER.iterdir())
    assert [load(sample.files).notices for sample in SAMPLES.values()] == [()] * len(SAMPLES)


def test_setups_matter_in_the_default_sample():
    factory = load_sample(DEFAULT_SAMPLE)
    plan = solve(factory).plan
    free = solve(
        factory.replace(setup_cost=0 * factory.setup_cost, setup_weight=0 * factory.setup_weight)
    ).plan
    assert free.setups.sum() > plan.setups.sum()
    assert 0 < len(plan) < len(factory.orders)
    assert "customer" in factory.extras


@pytest.mark.parametrize(
    ("key", "winner", "loser"), [("limits-help", "ehm", "hm"), ("limits-cut", "hm", "ehm")]
)
def test_the_limits_do_what_the_sample_says(key, winner, loser):
    instance = load_sample(key)
    assert solve(instance, winner).objective == brute_force(instance) > solve(instance, loser).objective


def test_hm_and_ehm_differ_on_their_sample():
    instance = load_sample("hm-vs-ehm")
    assert solve(instance, "hm").objective != solve(instance, "ehm").objective


def test_the_sample_of_the_papers_size_is_what_its_name_says():
    assert load_sample("paper-size") == generate(10, 20, (40, 60), seed=1)
