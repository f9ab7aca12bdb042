import itertools
import math
import random
from functools import cache

import numpy as np
import pytest

from mkps import Rule, solve
from mkps.errors import RuleConflict
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.first_plan import begin
from mkps.methods.patterns.decomposition import bin_packing, selection
from mkps.methods.patterns.decomposition.items import Cut, ItemsAndBins, items_and_bins
from mkps.methods.patterns.decomposition.listing import list_all
from mkps.methods.patterns.decomposition.packing_lp import PackingLp
from mkps.methods.patterns.decomposition.select_and_pack import SelectAndPack
from mkps.methods.patterns.problem import Problem
from mkps.methods.patterns.resumable import Resumable
from mkps.methods.settings import Settings
from tests.oracle import shop


def drawn(seed, items=11, bins=4):
    """Capacities and (weight, profit) pairs, with ties, zeros, and weights too fine for a table."""
    rng = random.Random(seed)
    top, money = rng.choice([6, 40, 1000, 10**9]), rng.choice([1, 1, 10**6])
    weights = [rng.randint(top // 8, top) for _ in range(items)]
    base, noise = rng.choice([(0, top), (1, top // 5), (1, 0)])
    profits = [
        min(base * w + rng.randint(0, noise), 10**5 + w % 97) * money + rng.randint(0, 1) for w in weights
    ]
    share = sum(weights) // (2 * bins)
    capacity = [share + rng.choice([0, 1]) * rng.randint(-share // 3, share) for _ in range(bins)]
    return capacity, list(zip(weights, profits, strict=True))


def as_instance(capacity, items, required=()):
    rules = [Rule("accept", f"F{j}", order=f"O{j + 1}") for j in required]
    return shop(capacity, {f"F{j}": (0, 0, [item]) for j, item in enumerate(items)}, rules=rules)


def packable_sets(capacity, weights):
    """Every set of items that can be packed, as a bit mask."""
    load = cache(lambda mask: sum(w for j, w in enumerate(weights) if mask >> j & 1))
    masks = np.zeros(1, np.int64)
    for size in capacity:
        fitting = np.array([mask for mask in range(1 << len(weights)) if load(mask) <= size])
        masks = np.unique(masks[:, None] | fitting)
    return masks.tolist()


def as_data(capacity, items):
    weight, profit = np.array(sorted(items, reverse=True)).T.copy()
    sizes, count = np.array(sorted(capacity, reverse=True)), len(items)
    return ItemsAndBins(
        weight, profit, np.zeros(count, bool), np.arange(count), sizes, np.arange(len(sizes)), Clock(math.inf)
    )


def answer_of(steps, clock):
    task = Resumable(steps, clock)
    while not task.done:
        task.step()
    return task.answer


def flags(mask, count=11):
    return (mask >> np.arange(count) & 1).astype(bool)


def test_the_decomposition_alone_finds_and_proves_the_optimum():
    beyond_surrogate = 0
    for seed in range(120):
        capacity, items = drawn(seed)
        required = [0, 1][: seed % 3]
        masks = [m for m in packable_sets(capacity, [w for w, _ in items]) if flags(m)[required].all()]
        run = Run(as_instance(capacity, items, required), Settings(), Clock(math.inf), None)
        if not masks:
            with pytest.raises(RuleConflict):
                begin(run, None)
            continue
        begin(run, None)
        best = max(int(np.array(items)[flags(mask), 1].sum()) for mask in masks) // run.money_step
        tools = run.engine.tools
        for step, _ in enumerate(SelectAndPack(tools, items_and_bins(tools.problem, run.clock)).steps()):
            assert run.bound >= best, seed
            beyond_surrogate += step == 1
            if run.gap_closed:
                break
        assert run.profit == best == run.bound, seed
    assert beyond_surrogate > 40


def test_cuts_hold_for_every_packable_set_and_listing_decides_each_set():
    refuted = cut_off = 0
    for seed in range(25):
        data, rng = as_data(*drawn(seed)), random.Random(seed)
        masks = packable_sets(data.capacity.tolist(), data.weight.tolist())
        packable, lp = np.array([flags(mask) for mask in masks]), PackingLp(data)
        cuts = [answer_of(lp.solve(), data.clock).cut]
        heavy = sorted(masks, key=lambda mask: data.weight @ flags(mask))[-200:]
        for mask in (rng.choice(heavy) | rng.choice([0, 1]) << rng.randrange(5, 11) for _ in range(8)):
            items = flags(mask)
            listed = list_all(data, np.r_[items, np.ones(4, bool)], cuts[:2], 5_000)
            packing = answer_of(listed.search(math.inf), data.clock)
            assert (packing is not None) == (mask in masks), seed
            if packing is not None:
                assert (packing[:, :11].sum(axis=0) == items).all()
                assert (packing[:, :11] @ data.weight <= packing[:, 11:] @ data.capacity).all()
            cuts.append(answer_of(lp.solve(items), data.clock).cut)
            refuted += packing is None
            cut_off += cuts[-1].value @ items > cuts[-1].most
        assert all((packable @ cut.value <= cut.most).all() for cut in cuts), seed
    assert refuted >= cut_off > 10


@pytest.mark.parametrize("table_size", [0, 3_000, 10**6])
def test_selections_come_best_first_and_obey_every_cut(table_size, monkeypatch):
    monkeypatch.setattr(selection, "_TABLE_SIZE", table_size)
    every = np.array(list(itertools.product([False, True], repeat=11)))
    for seed in range(30):
        data, rng = as_data(*drawn(seed)), np.random.RandomState(seed)
        if len(set(data.weight)) < 11 or not data.profit.all():
            continue
        cuts = [Cut(value, value.sum() / 2) for value in data.weight * rng.uniform(0.5, 1.5, (3, 11))]
        selector = selection.Selector(data, cuts, rng.random_sample(11), int(data.profit.sum()))
        allowed = np.all([every @ cut.value <= cut.most for cut in cuts], axis=0)
        for _ in range(4):
            items = answer_of(selector.best(0), data.clock)
            assert data.profit @ items == selector.bound == (every[allowed] @ data.profit).max(), seed
            assert (every[allowed] == items).all(axis=1).any()
            selector.forbid(items)
            allowed &= ~every[:, items].all(axis=1)


def planted(seed, bins):
    """Three items fill each bin exactly, and the items that are too many earn less than they weigh."""
    rng = random.Random(seed)
    triples = [[rng.randint(100, 500) for _ in range(3)] for _ in range(bins)]
    items = [(w, w) for triple in triples for w in triple] + [
        (w, w - 20) for w in rng.sample(range(100, 900), bins)
    ]
    rng.shuffle(items)
    return [sum(triple) for triple in triples], items


@pytest.mark.parametrize("diving", [False, True])
def test_it_finds_a_planted_perfect_packing(diving, monkeypatch):
    if diving:
        monkeypatch.setattr(bin_packing, "_MOST_LISTED", 600)
        monkeypatch.setattr(bin_packing, "_MOST_LISTED_IN_DIVE", 600)
    capacity, items = planted(1, 16)
    result = solve(as_instance(capacity, items))
    assert (result.status, result.objective) == ("optimal", sum(capacity))
    assert "root" not in dict(result.phases)


def test_it_is_not_used_where_knapsacks_differ_in_more_than_capacity():
    def applies(instance):
        return items_and_bins(Problem(instance, whole_orders=True), Clock(math.inf)) is not None

    plain = as_instance([10, 7], [(8, 5), (4, 3), (3, 3)])
    assert applies(plain)
    assert not applies(plain.replace(profit=[[5, 5], [3, 4], [3, 3]]))
    assert not applies(plain.replace(rules=[Rule("bar", "F1", knapsack="K1")]))
    assert not applies(plain.replace(family_of=[0, 1, 1]))
