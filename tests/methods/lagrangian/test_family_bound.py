import itertools
import math

import numpy as np

from benchmarks.hard_books import HardBook
from mkps import Rule, solve
from mkps.methods.core.clock import Clock
from mkps.methods.kernels.lagrangian.lot_sizing import IDLE, Lots, size_lots
from mkps.methods.lagrangian import family_bound, levels, rounds
from mkps.methods.lagrangian.bound import Bound
from mkps.methods.lagrangian.family_bound import LinkedBound, PricedBound
from mkps.methods.lagrangian.problem import PairProblem
from mkps.methods.lagrangian.tools import Tools
from tests.oracle import brute_force, shop, wide_instance


def bounds(instance, steps):
    """The knapsacks' bound, the priced one and the linked one, in the instance's units. None if nothing is open."""
    problem, clock = PairProblem(instance), Clock(math.inf)
    tools = Tools(problem, clock.signals)
    if tools.root is None or not len(tools.root.pairs.order):
        return None
    root = Bound(tools, tools.root, tools.first_multipliers, 0.1 * tools.typical)
    root.improve(5 * steps, enough=-math.inf, tolerance=0.0)
    priced = PricedBound(problem, tools.root, clock)
    for _ in range(steps):
        priced.step()
    linked = LinkedBound(root, priced, clock)
    for _ in range(steps):
        linked.step(0.0)
    fine = root.certify(0.0), priced.certify(), linked.certify(0.0)
    return [problem.unscaled(bound) * problem.money_step for bound in fine]


def test_the_cheapest_lots_are_those_of_brute_force():
    random = np.random.RandomState(0)
    for _ in range(150):
        most, needed = random.randint(1, 5, 4), random.randint(4)
        due = np.sort(random.randint(0, 7, 4)) * (np.arange(4) >= needed)
        due[-1] += 1
        fixed, each, made = random.uniform(0, 5, 4), random.uniform(-1, 2, 4), np.empty(4, np.int64)
        every = np.array(list(itertools.product(*(range(IDLE, cells + 1) for cells in most))))
        so_far = every.clip(0).cumsum(axis=1)
        fits = (
            (so_far >= due).all(axis=1)
            & (so_far[:, -1] == due[-1])
            & (every[:, : needed + 1] >= 0).any(axis=1)
        )
        costs = np.where(fits, (every != IDLE) @ fixed + every.clip(0) @ each, math.inf)
        lots = Lots(np.array([0, 4]), np.array([needed]), most, due, np.empty(100))
        assert math.isclose(size_lots(lots, fixed, each, made), costs.min())
        assert not fits.any() or math.isclose(costs[(every == made).all(axis=1)][0], costs.min())


def with_all_accepted(instance):
    names = zip(instance.family_of, instance.orders, strict=True)
    accepted = [Rule("accept", instance.families[i], order=order) for i, order in names]
    return instance.replace(rules=[*(rule for rule in instance.rules if rule.kind != "reject"), *accepted])


def small_instances():
    for seed in range(150):
        instance = wide_instance(seed)
        yield with_all_accepted(instance.replace(capacity=instance.capacity * 2))
    for seed in range(30):
        shape = HardBook(
            0.5,
            accept_all=True,
            late=seed % 2,
            margins=seed % 3 > 0,
            orders=4,
            machines=4,
            weeks=2,
            products=2,
        )
        yield shape.instance(seed)


def test_no_plan_earns_more_than_either_bound():
    bounded = tight = 0
    for instance in small_instances():
        if (found := bounds(instance, 8)) is not None and (best := brute_force(instance)) is not None:
            assert min(found) >= best, instance.name
            bounded, tight = bounded + 1, tight + (found[1] == best)
    assert bounded > 40
    assert tight > 10


def test_a_family_pays_for_whole_setups():
    families = {"A": (0, [100, 100, 101], [(1, 0)] * 13), "B": (0, 1, [(0, 0)] * 2)}
    instance = with_all_accepted(shop([10, 10, 10], families, max_knapsacks=None))
    by_knapsack, priced, _ = bounds(instance, 20)
    assert by_knapsack > priced == -201


def test_on_a_loaded_book_the_linked_bound_is_below_both_others():
    book = HardBook(0.85, accept_all=True, orders=150, machines=4, weeks=4, products=10).instance()
    by_knapsack, priced, linked = bounds(book, 120)
    assert linked < min(by_knapsack, priced)


def test_a_solve_with_these_bounds_proves_what_brute_force_finds(monkeypatch):
    monkeypatch.setattr(levels, "_FEWEST_PAIRS", 0)
    monkeypatch.setattr(rounds, "_EARLY_ROUNDS", 0)
    monkeypatch.setattr(family_bound, "_PRICE_ROUNDS", 10)
    certified, certify = [], PricedBound.certify
    monkeypatch.setattr(PricedBound, "certify", lambda bound: certified.append(bound) or certify(bound))
    for seed in range(8):
        instance = HardBook(0.4, accept_all=True, orders=5, machines=4, weeks=2, products=2).instance(seed)
        if (best := brute_force(instance)) is not None:
            result = solve(instance)
            assert result.plan.profit_units == best == result.bound_units, seed
    assert certified
