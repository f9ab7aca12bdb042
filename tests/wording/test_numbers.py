import pytest

from mkps.wording.numbers import amount, duration, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (14172.84, "14,172.84"),
        (40.0, "40"),
        (37.5, "37.50"),
        (-0.000125, "-0.000125"),
        (0.1 + 0.2 - 0.3, "0"),
    ],
)
def test_amounts_keep_cents_and_small_values_but_not_dust(value, text):
    assert amount(value) == text


def test_a_signed_amount_shows_its_direction():
    assert [amount(value, signed=True) for value in (3, -3, 0)] == ["+3", "-3", "0"]


def test_a_tiny_share_is_not_shown_as_zero():
    assert [percent(share) for share in (0, 1e-9, 1e-5, 0.12345, 1)] == [
        "0%",
        "0.0000001%",
        "0.001%",
        "12.3%",
        "100%",
    ]


def test_durations_take_the_unit_that_suits_them():
    assert [duration(seconds) for seconds in (0.0421, 0.9999, 12.34, 150)] == [
        "42 ms",
        "1 s",
        "12.3 s",
        "2.5 min",
    ]
