import numpy as np
import pytest

from mkps import InputError, generate, read, schedule
from mkps.cli import main


def test_a_seed_gives_the_same_instance_in_every_release():
    instance = generate(2, 2, (1, 3), seed=1)
    assert (instance.weight.tolist(), instance.capacity.tolist()) == (
        [5202.0, 915.0, 7823.0],
        [3665.0, 3289.0],
    )
    assert instance != generate(2, 2, (1, 3), seed=2)


def test_the_paper_kind_follows_the_recipe():
    instance = generate(5, 10, (40, 60), seed=3)
    sizes, weights = np.bincount(instance.family_of), np.bincount(instance.family_of, instance.weight)
    assert 40 <= sizes.min() <= sizes.max() <= 60
    assert set((instance.profit - instance.weight[:, None]).ravel()) == set(range(11))
    assert instance.setup_weight / weights == pytest.approx(np.full(10, 0.2), abs=0.0501)
    assert instance.capacity / weights.max() == pytest.approx(np.full(5, 0.45), abs=0.0501)


def test_twins_are_identical_lines_of_the_tightness_asked_for():
    instance = generate(4, 20, (5, 9), kind="twins", tightness=0.3, setup_cost=0, seed=3)
    assert (instance.profit == instance.profit[:, :1]).all()
    assert instance.capacity.tolist() == [round(0.3 * instance.weight.sum() / 4)] * 4
    assert not instance.setup_cost.any()


def test_profits_are_as_correlated_as_named():
    instances = [
        generate(1, 10, (50, 50), kind="plant", profits=name) for name in ("uncorrelated", "weak", "strong")
    ]
    none, weak, strong = (np.corrcoef(instance.weight, instance.profit[:, 0])[0, 1] for instance in instances)
    assert abs(none) < 0.2 < 0.9 < weak < 0.999 < strong


def test_an_order_book_has_machines_weeks_and_due_dates():
    book = generate(machines=9, periods=8, families=12, orders=600, seed=1)
    assert (len(book.orders), book.knapsacks[9], book.machines[9], book.periods[9]) == (
        600,
        "M2 W2",
        "M2",
        "W2",
    )
    assert (set(book.max_knapsacks), book.weights_differ) == ({None}, True)
    open_to = ~np.isnan(book.profit).reshape(600, 9, 8)
    assert set(open_to.any(axis=1).sum(axis=1)) == {2, 3, 4, 5}
    assert set(open_to.any(axis=2).sum(axis=1)) <= set(range(2, 8))
    assert open_to.any(axis=0).all()
    assert book.capacity.sum() / np.nanmean(book.weight, axis=1).sum() == pytest.approx(0.85, abs=0.01)
    sizes = np.bincount(book.family_of)
    assert sizes[0] > 3 * sizes[-1] > 0


def test_the_machines_of_a_twins_order_book_are_identical():
    book = generate(12, 5, (3, 6), periods=4, kind="twins")
    profit = book.profit.reshape(-1, 3, 4)
    assert np.array_equal(profit, profit[:, :1].repeat(3, axis=1), equal_nan=True)
    assert (len(set(book.capacity)), book.weights_differ, book.splits) == (1, False, True)


def test_the_command_makes_the_same_order_book_in_every_release(tmp_path):
    arguments = (
        f"generate --machines 2 --periods 3 --families 5 --orders 40 --seed 1 -o {tmp_path / 'a.json'}"
    )
    assert main(arguments.split(maxsplit=12)) == 0
    book = read(tmp_path / "a.json")
    assert book == generate(machines=2, periods=3, families=5, orders=40, seed=1)
    assert book.fingerprint.startswith("9421d4f9b7cd3941")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"knapsacks": 0}, "knapsacks must be"),
        ({"orders": (5, 2)}, "most orders"),
        ({"orders": (10**6, 10**9)}, "Too many orders"),
        ({"kind": "mine"}, "no kind 'mine'"),
        ({"tightness": float("nan")}, "tightness"),
        ({"seed": -1}, "seed"),
        ({"orders": 30}, "fewest and the most"),
        ({"periods": 3}, "2 knapsacks are not a whole number of machines over 3 periods"),
        ({"periods": 2, "machines": 2}, "2 knapsacks are not 2 machines"),
        ({"periods": 2, "knapsacks": None}, "machines must be"),
        ({"periods": 0}, "periods must be"),
        ({"periods": 2, "kind": "paper"}, "plant, twins"),
        ({"periods": 2, "orders": 2}, "orders must be a whole number from 3"),
        ({"knapsacks": 1_000, "periods": 50, "orders": 20_001}, "Too many orders x knapsacks"),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        generate(**{"knapsacks": 2, "families": 3, "orders": (1, 2)} | changes)


@pytest.mark.parametrize("kind", ["shifts", "jobs"])
def test_a_generated_plant_can_be_scheduled_and_planned(kind):
    instance = generate(machines=2, periods=2, families=3, orders=9, kind=kind, seed=4)
    assert instance == generate(machines=2, periods=2, families=3, orders=9, kind=kind, seed=4)
    assert len(instance.book.changeovers) == 6 and instance.capacity.tolist() == [80, 72, 80, 80]
    result = schedule(instance)
    assert result.status == "optimal" and (result.schedule.totals.scheduled == 9 or kind == "shifts")
