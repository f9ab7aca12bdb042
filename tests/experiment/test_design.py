import pytest

from mkps import InputError, generate
from mkps.experiment.design import Design, Grid
from mkps.experiment.sizes import read_counts, read_ranges


def test_the_papers_grid_is_36_settings_of_10_distinct_instances():
    cases = list(Grid().cases())
    assert len({(case.knapsacks, case.families, case.group) for case in cases}) == 36
    assert len({case.name for case in cases}) == len({case.seed for case in cases}) == Grid().size == 360


def test_the_first_36_cases_cover_every_setting():
    first = list(Grid().cases())[:36]
    assert len({(case.knapsacks, case.families, case.group) for case in first}) == 36


def test_a_part_of_a_grid_has_the_instances_of_the_whole():
    whole = {case.name: case for case in Grid().cases()}
    part = list(Grid([10, 10], [20], [(60, 90)], replicates=2).cases())
    assert part == [whole["T10-m20-n60to90-r1"], whole["T10-m20-n60to90-r2"]]


def test_a_cases_seed_gives_its_instance_and_another_grid_seed_does_not():
    def case(seed):
        return next(Grid([2], [3], [(2, 4)], 1, seed, "plant", {"tightness": 0.3}).cases())

    assert case(0).instance() == generate(2, 3, (2, 4), seed=case(0).seed, kind="plant", tightness=0.3)
    assert case(0).instance() != case(1).instance()


def test_a_method_runs_once_for_each_choice_that_applies_to_it():
    design = Design(
        Grid([2], [3], [(2, 4)], 1), ["exact", "hm", "mip"], ["compact", "paper"], ["highs", "cbc"]
    )
    assert sorted(run.key[1:] for run in design.runs()) == [
        ("exact", "", ""),
        ("hm", "compact", "cbc"),
        ("hm", "compact", "highs"),
        ("hm", "paper", "cbc"),
        ("hm", "paper", "highs"),
        ("mip", "", "cbc"),
        ("mip", "", "highs"),
    ]
    assert design.size == 7


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Grid(knapsacks=[]), "at least one number of knapsacks"),
        (lambda: Grid(replicates=0), "replicates must be 1 or more"),
        (lambda: Grid(orders=[(0, 3)]), "orders in a family must be 1 or more"),
        (lambda: Grid(knapsacks=[5000]), "Too many knapsacks"),
        (lambda: Grid(options={"tightness": -1.0}), "tightness must be"),
        (lambda: Design(Grid(), []), "at least one method"),
        (lambda: Design(Grid(), ["tabu"]), "no method 'tabu'"),
        (lambda: Design(Grid(), ["hm"], time_limit=0), "time limit"),
        (lambda: Design(Grid(replicates=10**9), ["hm"]), "36,000,000,000 runs"),
        (lambda: read_counts("5,ten", "--knapsacks"), "--knapsacks takes whole numbers.*'ten'"),
        (lambda: read_ranges("60-40", "--orders"), "--orders takes ranges.*'60-40'"),
    ],
)
def test_a_design_that_cannot_run_is_refused_with_the_reason(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_sizes_are_read_as_people_type_them():
    assert read_counts(" 5, 10 10,", "") == [5, 10]
    assert read_ranges("40 – 60, 7", "") == [(40, 60), (7, 7)]
