from types import SimpleNamespace

import pytest

from mkps.generator.generate import generate
from mkps.wording.words import Words, words_of


def words(machines=None, periods=None, **wording):
    return words_of(SimpleNamespace(wording=wording, book=None, machines=machines, periods=periods))


def test_the_papers_instances_keep_the_papers_words():
    paper = words_of(generate(2, 3, (1, 2)))
    text = "A family's setup weight in each of the Knapsacks"
    assert paper.say(text) == text
    assert (paper.money(-1200), paper.weight(2.5), paper.money_title("Profit")) == (
        "-1,200",
        "2.50",
        "Profit",
    )


def test_plurals_capitals_and_articles_follow_the_users_words():
    theirs = words(machine="press", family="article", weight_unit="hours")
    said = theirs.say("Families by knapsack. A family has a setup weight in two knapsacks; it is familiar.")
    assert said == "Articles by press. An article has a setup time in two presses; it is familiar."
    assert [theirs.count(n, "family") for n in (1, 1200)] == ["1 article", "1,200 articles"]


@pytest.mark.parametrize(
    ("periods", "knapsack"),
    [
        (None, "machine"),
        (["2027-W09", "2027-W10"], "machine-week"),
        (["2027-03-01", "2027-03-08", "2027-03-22"], "machine-week"),
        (["2027-03-01", "2027-03-02"], "machine-day"),
        (["2027-02-01", "2027-03-01"], "machine-month"),
        (["2027-02", "2027-03"], "machine-month"),
        (["1", "2"], "machine-period"),
    ],
)
def test_a_knapsack_is_named_after_its_machine_and_period(periods, knapsack):
    assert words(["A"], periods).knapsack == knapsack


def test_amounts_carry_their_units():
    assert words(currency="€").money(-1250) == "-€1,250"
    assert words(currency="CHF").money(5, signed=True) == "+5 CHF"
    assert words(weight_unit="hours").weight(12.5) == "12.50 h"
    assert words(weight_unit="tonnes").weight_title("Setup weight") == "Setup weight (tonnes)"


def test_no_word_can_be_taken_for_markup():
    assert words(machine="<b>x</b>", family="*a*", currency="=1+1", weight_unit='"h"') == Words()
    assert words(currency="$").money(5) == "5 dollars"


def test_a_flag_keeps_its_name_in_the_users_words():
    theirs = words(machine="press", period="week")
    said = theirs.say("no more knapsacks or periods")
    assert said == "no more press-weeks or weeks"
