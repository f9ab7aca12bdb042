import random

import numpy as np
import pytest

from mkps.scheduling.insertion import earliest_harmless_end, insert
from mkps.scheduling.problem import FREE, Sequences
from mkps.scheduling.timing import Timing
from tests.scheduling import oracle


def with_order(sequences, order, machine, position):
    rows = [list(row) for row in sequences.orders]
    rows[machine].insert(position, order)
    return sequences._replace(orders=tuple(map(tuple, rows)))


def without_order(sequences, order):
    return sequences._replace(orders=tuple(tuple(o for o in row if o != order) for row in sequences.orders))


def all_insertions(sequences, order):
    for machine, row in enumerate(sequences.orders):
        for position in range(len(row) + 1):
            yield with_order(sequences, order, machine, position)


def schedules_less_one_order(seeds):
    """Random problems, each with sequences that keep the rules but for a free order that they lack."""
    for seed in seeds:
        problem = oracle.random_problem(seed, orders=5)
        if (found := oracle.brute_force(problem)) is None:
            continue
        for order in np.flatnonzero(problem.follows == FREE).tolist():
            sequences = without_order(found[1], order)
            if all(fault == ("missing", order) for fault in Timing(problem, sequences).faults):
                yield problem, sequences, order


@pytest.fixture(scope="module")
def cases():
    found = list(schedules_less_one_order(range(40)))
    assert len(found) > 50
    return found


def test_an_order_goes_to_its_best_place_or_stays_out(cases):
    for problem, sequences, order in cases:
        scores = (oracle.score(problem, each) for each in (sequences, *all_insertions(sequences, order)))
        best = max(filter(None, scores), key=lambda score: (-score.lateness, score.value))
        assert oracle.score(problem, insert(problem, sequences, [order])) == best


def test_the_others_keep_machine_and_sequence_and_required_orders_always_get_a_place():
    for seed in range(20):
        problem = oracle.random_problem(
            seed, orders=30, features=["required", "latest", "follows", "forbidden"]
        )
        empty = Sequences(((),) * problem.machines)
        later = set(random.Random(seed).sample(np.flatnonzero(problem.follows == FREE).tolist(), 10))
        later -= set(problem.follows.tolist())
        before = insert(problem, empty, set(range(30)) - later)
        after = insert(problem, before, later)
        assert tuple(tuple(o for o in row if o not in later) for row in after.orders) == before.orders
        assert Timing(problem, after).runs[problem.required].all()


def test_the_earliest_harmless_end_is_that_of_trying_every_place(cases):
    with_a_place = 0
    for problem, sequences, order in cases:
        was, ends = Timing(problem, sequences), {}
        for tried in all_insertions(sequences, order):
            now = Timing(problem, tried)
            keeps_rules = all(fault == ("past latest", order) for fault in now.faults)
            if keeps_rules and (now.late_steps <= was.late_steps)[was.runs].all():
                ends[tried] = now.end[order]
        opening = earliest_harmless_end(problem, sequences, order)
        assert (opening is None) == (not ends)
        if opening:
            with_a_place += 1
            chosen = with_order(sequences, order, opening.machine, opening.position)
            assert opening.end == ends[chosen] == min(ends.values())
    assert with_a_place > 20
