import dataclasses
import itertools
import math

import numpy as np
import pytest

from mkps.methods.core.clock import Clock
from mkps.scheduling import engine
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import FIRST, FREE, Sequences
from mkps.scheduling.search.annealer import Annealer
from mkps.scheduling.search.cycles import Search
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.search.heat import Heat
from mkps.scheduling.timing import Timing
from mkps.scheduling.warm_up import warm_up
from tests.scheduling import oracle
from tests.scheduling.test_insertion import all_insertions, without_order

OPTIONAL = [
    "earliest",
    "latest",
    "late cost",
    "sequence",
    "forbidden",
    "overtime",
    "downtime",
    "overlap",
    "wrong machine",
]


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    warm_up()


class CountingClock(Clock):
    """Time passes only when it is read, so that a search does the same on a busy computer."""

    readings = 0

    @property
    def elapsed(self):
        self.readings += 1
        return self.readings * 2e-4


class CountingSearch(Search):
    def _advance(self, progress, _):
        self._annealer.advance(progress, 1000)


def searched(problem, steps, start=None, until=None):
    incumbent = Incumbent(problem)
    search = CountingSearch(incumbent, CountingClock(math.inf))
    search.begin(start)
    for _ in itertools.islice(search.steps(), steps):
        if incumbent.best and incumbent.best.score == until:
            break
    return incumbent.best


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_the_optimum_of_tiny_problems(seed):
    problem = oracle.random_problem(seed)
    if found := oracle.brute_force(problem):
        assert searched(problem, 3000, until=found[0]).score == found[0]
    else:
        assert searched(problem, 20) is None


@pytest.mark.parametrize("seed", range(10))
def test_the_sums_of_the_lines_stay_true_through_many_moves(seed):
    problem = oracle.random_problem(seed, orders=40, families=5, features=OPTIONAL, stretch=5)
    draft = Draft(problem)
    annealer = Annealer(draft, seed)
    annealer.begin(Heat(10.0, 1.0, 2.0))
    for progress in np.linspace(0, 1.3, 40).clip(max=1):
        annealer.advance(progress, 1000)
    assert oracle.score(problem, annealer.best()).value == -draft.prices["saved_cost"] > 0
    fresh = Draft(problem)
    fresh.load(draft.sequences())
    fresh.price_faults(draft.prices["fault"])
    for kept, made, size in zip(
        draft.lines.slots, fresh.lines.slots, draft.lines.machines["size"], strict=True
    ):
        assert kept[: size + 2].tolist() == made[: size + 2].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_no_single_insertion_improves_a_schedule_even_if_it_was_stopped_at_once(seed):
    problem = oracle.random_problem(seed, orders=14, machines=2, features=OPTIONAL)
    engine.run(incumbent := Incumbent(problem), Clock(0))
    best = incumbent.best
    for order in np.flatnonzero(~best.runs | (best.late_steps > 0)).tolist():
        for sequences in all_insertions(without_order(best.sequences, order), order):
            other = Timing(problem, sequences)
            assert other.faults or not other.score.beats(best.score)


def test_overdue_work_goes_to_an_idle_machine_though_it_is_as_many_days_late():
    problem = oracle.random_problem(0, orders=2, machines=2, families=1, features=[])
    ones = np.ones(2, np.int64)
    problem = dataclasses.replace(
        problem,
        shifts=(((0, 12),),) * 2,
        changeover_time=0 * problem.changeover_time,
        changeover_cost=0 * problem.changeover_cost,
        run_time=np.full((2, 2), 3),
        profit=np.zeros((2, 2), np.int64),
        due=-12 * ones,
        late_step=12 * ones,
        late_weight=ones,
        required=np.ones(2, bool),
    )
    engine.run(incumbent := Incumbent(problem), Clock(0), start=Sequences(((0, 1), ())))
    assert incumbent.best.end.tolist() == [3, 3]


def test_a_start_that_breaks_rules_is_repaired_and_a_sound_one_is_not_lost():
    problem = oracle.random_problem(3, orders=60, machines=2, families=6, features=OPTIONAL, stretch=5)
    good = searched(problem, 150)
    rows = good.sequences.orders
    rejected = np.flatnonzero(~good.runs).tolist()
    start = good.sequences._replace(orders=((*rows[0], *rejected, rows[0][0]), rows[1]))
    assert Timing(problem, start).faults
    assert searched(problem, 0).score.value < searched(problem, 40, start).score.value
    assert searched(problem, 0, good.sequences).score == good.score


def test_frozen_orders_are_never_drawn_and_stay_first():
    problem = oracle.random_problem(1, orders=40, machines=2, features=["sequence"])
    follows, run_time = np.full(40, FREE), problem.run_time.copy()
    follows[:10], run_time[0, 1] = [FIRST, *range(9)], -1
    problem = dataclasses.replace(problem, follows=follows, run_time=run_time, required=follows != FREE)
    draft = Draft(problem)
    draft.dispatch(draft.in_turn(draft.dates))
    assert sorted(Annealer(draft, 0).choices.kin) == list(range(10, 40))
    backwards = Sequences((tuple(range(39, -1, -1)), ()))
    assert searched(problem, 40, backwards).sequences.orders[0][:10] == tuple(range(10))


@pytest.mark.parametrize("cores", [1, 2])
def test_the_engine_ends_when_the_bound_meets_the_schedule(cores, monkeypatch):
    monkeypatch.setattr(engine.computer, "cores", lambda logical: cores)
    problem = oracle.random_problem(5, orders=5, features=OPTIONAL)
    with Clock(600) as clock:
        engine.run(incumbent := Incumbent(problem), clock)
    assert clock.reason is None
    assert incumbent.best.score == incumbent.bound == oracle.brute_force(problem)[0]


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("failing", [(engine.bound, "tighten"), (Search, "steps")])
def test_an_error_in_either_thread_surfaces(cores, failing, monkeypatch):
    def fail(*_):
        yield
        raise ZeroDivisionError

    monkeypatch.setattr(engine.computer, "cores", lambda logical: cores)
    monkeypatch.setattr(*failing, fail)
    problem = oracle.random_problem(5, orders=60, features=OPTIONAL)
    with Clock(600) as clock, pytest.raises(ZeroDivisionError):
        engine.run(Incumbent(problem), clock)
    assert clock.reason is None
