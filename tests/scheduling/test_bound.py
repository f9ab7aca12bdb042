import itertools
import random
import types
from dataclasses import replace

import numpy as np
import pytest

from mkps.methods.core.clock import Clock, Stopped
from mkps.scheduling import bound, turns
from mkps.scheduling.bound import adam, exact, proof
from mkps.scheduling.bound.capacity import Capacity
from mkps.scheduling.bound.goals import Lateness, Possibility, Value
from mkps.scheduling.bound.paths import Network, Paths
from mkps.scheduling.bound.tours import Tours
from mkps.scheduling.bound.volume import Volume
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import Sequences
from mkps.scheduling.soonest import soonest_ends
from mkps.scheduling.timing import Timing
from mkps.scheduling.working_time import NEVER
from tests.scheduling.oracle import FEATURES, frontier, random_problem

CLOCK = Clock(np.inf)


@pytest.fixture(autouse=True)
def _strict_turns(monkeypatch):
    """Each step counts as equally long, so that the proofs take the same turns on any computer."""
    monkeypatch.setattr(turns, "time", types.SimpleNamespace(perf_counter=itertools.count().__next__))


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def solved(problem):
    incumbent = Incumbent(problem)
    finish(exact.solve_exactly(incumbent, CLOCK))
    return incumbent


def lowest_bounds(goal, draw, stretch, rounds):
    """Of each relaxation by itself. The grids are exact or coarse."""
    problem, capacity = goal.problem, Capacity(goal.problem)
    block = draw.choice([1, 1, 2, 3, 4, 2 * stretch, draw.randint(1, 5 * stretch)])
    reach = draw.choice([NEVER, NEVER, draw.randint(0, problem.day)])
    paths = Paths(problem, [Network(problem, m, block, reach) for m in range(problem.machines)], goal.allowed)
    for volume in (
        Volume(capacity, capacity.first_prices),
        Volume(paths, np.append(problem.profit.max(axis=1), 0.0)),
    ):
        while volume.rounds < rounds and volume.bound > -np.inf:
            finish(volume.improve(goal.gap(volume.bound) + 3 if volume.rounds else 0, CLOCK))
        yield volume.bound


@pytest.mark.parametrize("seeds", [range(12)])
def test_no_relaxation_cuts_off_a_schedule_of_the_brute_force(seeds, rounds=15):
    for seed in seeds:
        draw = random.Random(seed)
        problem = random_problem(seed, orders=draw.randint(1, 4), stretch=(stretch := draw.choice([1, 3])))
        if not (values := frontier(problem)):
            continue
        incumbent, allowed = Incumbent(problem), draw.choice(sorted(values)[:4])
        assert incumbent.offer(values[allowed][1])
        most = max(value for lateness, (value, _) in values.items() if lateness <= allowed)
        assert min(lowest_bounds(Value(incumbent), draw, stretch, rounds)) >= most, seed
        assert min(lowest_bounds(Lateness(incumbent), draw, stretch, rounds)) >= -min(values), seed
        assert min(lowest_bounds(Possibility(incumbent), draw, stretch, 5)) >= problem.required.sum(), seed


@pytest.mark.parametrize("seeds", [range(12)])
def test_no_relaxation_cuts_off_the_best_schedule_with_long_batches(seeds, rounds=25):
    for seed in seeds:
        draw = random.Random(seed)
        stretch, features = draw.choice([1, 2, 7]), [feature for feature in FEATURES if draw.random() < 0.6]
        problem = random_problem(
            seed, draw.randint(5, 10), draw.randint(1, 2), draw.randint(1, 3), features, stretch
        )
        if (incumbent := solved(problem)).best:
            assert min(lowest_bounds(Value(incumbent), draw, stretch, rounds)) >= incumbent.most_value, seed


@pytest.mark.parametrize("seeds", [[*range(80), 1027]])  # the last needs a step back for an earliest date
def test_a_machine_has_a_path_as_good_as_its_best_sequence_at_any_prices(seeds):
    """With one family, repeats in other batches cannot hide a sequence that was wrongly cut off."""
    for seed in seeds:
        draw = random.Random(seed)
        features = [
            f
            for f in ("earliest", "latest", "late cost", "overtime", "downtime", "overdue")
            if draw.random() < 0.7
        ]
        problem = random_problem(seed, draw.randint(2, 8), 1, 1, [*features, "losses"], draw.choice([1, 4]))
        paths = Paths(problem, [Network(problem, 0, draw.choice([1, 1, 2, 4, 5]))], int)
        prices = np.append([draw.randint(0, 30) for _ in range(problem.orders)], 0.0)
        value, slope = finish(paths.evaluate(prices, CLOCK))
        priced = replace(problem, profit=problem.profit - prices[:-1, None].astype(np.int64))
        assert value >= solved(priced).most_value + prices.sum(), seed
        assert slope[:-1].max() <= 1


@pytest.mark.parametrize("seeds", [range(6)])
def test_all_goals_together_stay_true_while_the_best_schedule_arrives(seeds, monkeypatch):
    monkeypatch.setattr(proof, "solve_exactly", lambda *_: iter(()))
    monkeypatch.setattr(proof, "_CAPACITY_ROUNDS", 5)
    monkeypatch.setattr(proof, "_COARSE_ROUNDS", 8)
    monkeypatch.setattr(proof, "_FIRST_WALK", (0.5, 8))
    monkeypatch.setattr(proof, "_STAGES", 1)
    for seed in seeds:
        draw = random.Random(seed)
        problem = random_problem(seed, draw.randint(2, 9), stretch=draw.choice([1, 5, 120]))
        best, incumbent, arrives = solved(problem).best, Incumbent(problem), draw.choice([0, 30])
        for step, _ in zip(range(150), bound.tighten(incumbent, CLOCK), strict=False):
            if best and step == arrives:
                incumbent.offer(best.sequences)
        if best:
            assert not incumbent.is_impossible, seed
            assert incumbent.least_lateness <= best.score.lateness, seed
            assert incumbent.most_value >= best.score.value, seed


def tours_bound(problem, rounds, gap):
    tours = Tours(problem)
    volume = Volume(tours, tours.lowest)
    while volume.rounds < rounds and volume.bound > -np.inf:
        finish(volume.improve(gap if volume.rounds else 0, CLOCK))
    return volume.bound


@pytest.mark.parametrize("seeds", [range(40)])
def test_no_schedule_of_the_brute_force_has_cheaper_changeovers_than_its_tours(seeds):
    reached = 0
    for seed in seeds:
        draw = random.Random(seed)
        features = [
            f for f in FEATURES if f in ("required", "sequence") or ("late " not in f and draw.random() < 0.4)
        ]
        problem = random_problem(seed, 5, draw.randint(1, 2), draw.randint(2, 6), features)
        problem = replace(problem, profit=0 * problem.profit, overtime=())
        if problem.required.any() and (values := frontier(problem)):
            most = tours_bound(problem, 30, 10)
            assert most >= values[0][0], seed
            reached += values[0][0] < 0 and most < values[0][0] + 1
    assert reached >= 5


def test_the_tours_see_the_dear_changeover_between_cheap_clusters(monkeypatch):
    monkeypatch.setattr(exact, "MOST_ORDERS", 0)
    monkeypatch.setattr(proof, "first_look", lambda *_: None)
    problem, cluster = random_problem(0, 12, 1, 12, ["sequence"]), np.arange(13) // 3
    problem = replace(
        problem,
        shifts=(((0, 1000),),),
        family=np.arange(12),
        changeover_cost=np.where(cluster[:, None] == cluster[:12], 1, 100)[None],
        profit=0 * problem.profit,
        required=np.ones(12, bool),
    )
    finish(bound.tighten(incumbent := Incumbent(problem), CLOCK))
    assert incumbent.most_value == -(4 * 100 + 8)


def test_lateness_that_only_changeovers_cause_is_proved():
    """The runs alone would all be on time, so the prices start at nothing, where no single step gains."""
    problem, ones = random_problem(0, 8, 1, 4, []), np.ones(8, np.int64)
    problem = replace(
        problem,
        shifts=(((0, 200),),),
        family=np.arange(8) % 4,
        run_time=4 * ones[:, None],
        changeover_time=np.full((1, 1, 4), 3),
        due=np.repeat([20, 36], 4),
        late_step=ones,
        late_weight=ones,
        required=ones > 0,
    )
    incumbent, best = Incumbent(problem), solved(problem).best
    incumbent.offer(best.sequences)
    goal = Lateness(incumbent)
    paths = Paths(goal.problem, [Network(goal.problem, 0, 4)], goal.allowed)
    finish(adam.walk(goal, paths, np.zeros(9), 0.5, 70, CLOCK))
    assert best.score.lateness / 2 < incumbent.least_lateness <= best.score.lateness


@pytest.mark.parametrize("seeds", [range(25)])
def test_no_order_of_the_brute_force_ends_before_its_soonest_end(seeds):
    for seed in seeds:
        problem = random_problem(seed, orders=4, machines=1)
        problem = replace(problem, required=np.zeros(4, bool))
        ends, is_reached = soonest_ends(problem)
        overtime = tuple(range(len(problem.overtime)))
        for row in itertools.permutations(range(4)):
            timing = Timing(problem, Sequences((row,), overtime))
            sound = min((row.index(fault.order) for fault in timing.faults), default=4)
            for order in row[:sound]:
                assert is_reached[order, 0] and ends[order, 0] <= timing.end[order], seed


def test_a_machine_that_never_works_changes_nothing():
    problem = random_problem(2, 5, 2, 2, ["late cost", "sequence"])
    problem = replace(problem, shifts=(problem.shifts[0], ()))
    best = solved(problem)
    assert best.best.sequences.orders[1] == ()
    assert min(lowest_bounds(Value(best), random.Random(0), 1, 10)) >= best.most_value


def test_the_relaxations_come_close_without_the_exact_method(monkeypatch):
    monkeypatch.setattr(exact, "MOST_ORDERS", 0)
    monkeypatch.setattr(proof, "_STAGES", 1)
    problem = random_problem(3, 12, 2, 4, ["earliest", "late cost", "overtime", "sequence", "overdue"], 4)
    incumbent = Incumbent(problem)
    trivial = incumbent.most_value
    finish(bound.tighten(incumbent, CLOCK))
    monkeypatch.undo()
    best = solved(problem).most_value
    assert best <= incumbent.most_value < best + (trivial - best) / 3


def test_too_much_required_work_is_proved_impossible():
    problem = random_problem(1, 40, 2, 4, [], 4)
    problem = replace(problem, required=np.ones(40, bool), latest=np.full((40, 2), problem.day))
    incumbent = Incumbent(problem)
    finish(bound.tighten(incumbent, CLOCK))
    assert incumbent.is_impossible


def test_a_halted_sweep_gives_no_bound():
    problem, clock = random_problem(1, 5, 1, 2, []), Clock(np.inf)
    clock.stop("cancelled")
    with pytest.raises(Stopped):
        finish(Paths(problem, [Network(problem, 0, 1)], int).evaluate(np.zeros(6), clock))
