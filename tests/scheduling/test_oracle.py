import random

from mkps.scheduling.problem import Sequences
from mkps.scheduling.timing import Timing
from tests.scheduling.oracle import brute_force, random_problem, score


def test_timing_agrees_with_the_oracle_on_any_sequences():
    schedules = 0
    for seed in range(400):
        problem, draw = random_problem(seed), random.Random(seed)
        orders = [[] for _ in range(problem.machines)]
        for order in draw.sample(range(problem.orders), problem.orders):
            if draw.random() < 0.9:
                draw.choice(orders).append(order)
        overtime = tuple(shift for shift in range(len(problem.overtime)) if draw.random() < 0.5)
        sequences = Sequences(tuple(map(tuple, orders)), overtime)
        timing = Timing(problem, sequences)
        assert score(problem, sequences) == (None if timing.faults else timing.score), seed
        schedules += not timing.faults
    assert 50 < schedules < 350


def test_timing_accepts_the_best_schedule_of_the_brute_force():
    found = [(problem, brute_force(problem)) for problem in (random_problem(seed, 4) for seed in range(30))]
    timings = [(Timing(problem, best[1]), best[0]) for problem, best in found if best]
    assert len(timings) >= 15
    assert all(not timing.faults and timing.score == best for timing, best in timings)
