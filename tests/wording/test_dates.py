import pytest

from mkps.wording.dates import short_date


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2027-03-04", "Thu 4 Mar"),
        ("2027-03-04 14:30", "Thu 4 Mar 14:30"),
        ("2027-W09", "2027-W09"),
        ("2027-03", "2027-03"),
        ("", ""),
    ],
)
def test_a_date_of_a_book_is_said_as_a_planner_does(text, said):
    assert short_date(text) == said
