"""With no time for a whole solve of each change, the answers come from packing one knapsack again."""

from dataclasses import replace

import pytest

from mkps import NoPlanFound
from mkps.analysis import budget
from mkps.analysis.capacity import capacity_values
from mkps.analysis.changes import SetCapacity, apply_changes
from mkps.analysis.setups import setup_values
from mkps.solve import solve
from tests.analysis.cases import optimum, shop, solvable, wide


@pytest.fixture(autouse=True)
def only_single_knapsacks_are_solved_in_time(monkeypatch):
    def hurried(instance, *args, **kwargs):
        if len(instance.knapsacks) > 1:
            raise NoPlanFound("The solve ended before it found a plan.")
        return solve(instance, *args, **kwargs)

    monkeypatch.setattr(budget, "solve", hurried)


def slow_result(instance):
    return replace(solve(instance), seconds=3600)


@pytest.mark.parametrize(
    "instance", [i for i in solvable(30, most_families=4) + wide(6, 7) if i.knapsacks[1:]], ids=str
)
def test_a_quick_gain_never_exceeds_brute_forces_and_is_not_called_proved(instance):
    best, before = slow_result(instance), optimum(instance)
    points = capacity_values(instance, best=best).points
    gains = [(apply_changes(instance, [SetCapacity(p.knapsack, p.capacity)]), p.gain) for p in points]
    for value in setup_values(instance, best=best).values:
        weights = instance.setup_weight
        weights[instance.family_index(value.family)] /= 2
        gains.append((instance.replace(setup_weight=weights), value.gain))

    assert len(gains) >= 4 * len(instance.knapsacks)
    for changed, gain in gains:
        assert gain.low == gain.value <= optimum(changed) - before <= gain.high
    assert all(not point.gain.proved for point in points if point.steps > 0)


def test_the_quick_gains_find_the_bottleneck_and_the_best_setup():
    capacity = capacity_values(shop(), 1, best=slow_result(shop()))
    setups = setup_values(shop(), 0.7, best=slow_result(shop()))

    assert [(p.knapsack, p.steps, p.gain.value) for p in capacity.bottlenecks] == [("B", 2, 12)]
    assert (setups.values[0].family, setups.values[0].gain.value) == ("Nuts", 12)
    assert capacity.not_reached == setups.not_reached == 0
    assert not (capacity.bottlenecks_proved or setups.proved)
