import numpy as np
import pytest

from mkps import InputError
from mkps.analysis.setups import setup_values
from tests.analysis.cases import optimum, shop, solvable, wide


@pytest.mark.parametrize("instance", solvable(30) + wide(15), ids=str)
def test_each_gain_is_brute_forces_and_the_greatest_comes_first(instance):
    expected = {}
    for i, family in enumerate(instance.families):
        if np.nan_to_num((weights := instance.setup_weight)[i]).any():
            weights[i] /= 2
            expected[family] = optimum(instance.replace(setup_weight=weights)) - optimum(instance)

    answer = setup_values(instance)

    assert answer.proved
    assert {value.family: value.gain.value for value in answer.values} == expected
    assert [value.gain.value for value in answer.values] == sorted(expected.values(), reverse=True)


def test_the_setup_that_makes_room_for_an_order_is_named():
    first, *others = setup_values(shop(), 0.7).values
    assert (first.family, first.shortened, first.gain.value) == ("Nuts", 0.9, 12)
    assert not any(other.gain.value for other in others)


@pytest.mark.parametrize("share", [0, 1.5, float("nan")])
def test_the_share_must_be_a_share(share):
    with pytest.raises(InputError, match="above 0 and at most 1"):
        setup_values(shop(), share)
