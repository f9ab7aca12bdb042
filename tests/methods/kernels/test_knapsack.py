import numpy as np
import pytest

from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, WORK, make_bench, pack


def packed(weight, profit, capacity, cutoff=NO_CUTOFF, *, halted=False, trail=None, tolerance=0):
    """(profit, upper bound, work), with the chosen orders checked."""
    signals, count = np.zeros(3, np.int64), len(weight)
    signals[HALT] = halted
    bench, ranked = make_bench(count, signals), np.argsort(-(profit / weight), kind="stable")
    bench = bench._replace(trail=bench.trail[:trail])
    bench.weight[:], bench.profit[:], bench.ratio[:] = (
        weight[ranked],
        profit[ranked],
        (profit / weight)[ranked],
    )
    value, upper = pack(bench, count, int(capacity), cutoff, tolerance)
    assert bench.weight[bench.chosen].sum() <= capacity
    assert bench.profit[bench.chosen].sum() == value
    return value, upper, signals[WORK]


def by_table(weight, profit, capacity):
    best = np.zeros(capacity + 1, np.int64)
    for size, gain in zip(weight, profit, strict=True):
        if size <= capacity:
            best[size:] = np.maximum(best[size:], best[:-size] + gain)
    return best[-1]


def draw(seed, shape, count=None):
    random = np.random.RandomState(seed)
    weight = random.randint(1, 200, count or random.randint(1, 120)).astype(np.int64)
    noise = random.randint(1, 200, len(weight))
    profit = {
        "free": noise,
        "weak": weight + noise // 10,
        "strong": weight + 20,
        "inverse": np.maximum(weight - 20, 1),
        "equal": weight,
    }
    return weight, profit[shape].astype(np.int64), random.randint(0, weight.sum() + 10)


@pytest.mark.parametrize("shape", ["free", "weak", "strong", "inverse", "equal"])
def test_it_agrees_with_a_table_over_capacity(shape):
    for seed in range(150):
        weight, profit, capacity = draw(seed, shape)
        best = by_table(weight, profit, capacity)
        assert packed(weight, profit, capacity)[:2] == (best, best)
        assert packed(weight, profit, capacity, int(best) - 1)[:2] == (best, best)
        assert best <= packed(weight, profit, capacity, int(best) + 5)[1] <= best + 5


def test_the_scale_of_the_weights_does_not_change_the_work():
    weight, profit, capacity = draw(1, "weak", 300)
    assert packed(weight * 2**33, profit, capacity * 2**33) == packed(weight, profit, capacity)


def test_a_difference_of_one_counts_among_huge_profits():
    weight, profit, capacity = draw(2, "free", 30)
    profit = weight * 10**14 + profit % 3
    assert packed(weight, profit, capacity)[0] == by_table(weight, profit, capacity)


def test_a_short_trail_is_compacted_or_gives_a_true_bound():
    weight, profit, capacity = draw(3, "inverse", 300)
    best = by_table(weight, profit, capacity)
    answers = [packed(weight, profit, capacity, trail=size)[:2] for size in range(320, 6000, 40)]
    assert all(value <= best <= upper for value, upper in answers)
    assert answers[0] != answers[-1] == (best, best)


def test_a_halted_packing_gives_a_true_bound():
    weight, profit, capacity = draw(3, "inverse", 300)
    value, upper, _ = packed(weight, profit, capacity, halted=True)
    assert value <= by_table(weight, profit, capacity) <= upper != value


@pytest.mark.parametrize("shape", ["free", "strong", "inverse"])
def test_a_tolerance_loses_no_more_than_itself_and_keeps_the_bound_true(shape):
    saved = 0
    for seed in range(60):
        weight, profit, capacity = draw(seed, shape)
        value, upper, work = packed(weight, profit, capacity, tolerance=7)
        assert value <= by_table(weight, profit, capacity) <= upper <= value + 7
        saved += packed(weight, profit, capacity)[2] - work
    assert saved > 0
