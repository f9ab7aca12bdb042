"""How to speak of an objective or a gain: as profit, work placed, cost or time used."""

from decimal import Decimal
from typing import Any, NamedTuple, Protocol

from mkps.wording.words import Worded, Words, words_of

_BY_GOAL = {
    "profit": ("profit", "earns", "earns most", "earns more than", True, 1),
    "work": ("work placed", "places", "places most", "places more work than", False, 1),
    "cost": ("cost", "costs", "costs least", "costs less than", True, -1),
    "time": ("time used", "uses", "uses least time", "uses less time than", False, -1),
}


class GoalWords(NamedTuple):
    """The words for one goal. Objectives and gains are passed with the sign that makes more the better."""

    words: Words
    noun: str
    verb: str
    best: str  # what the best plan does
    beats: str  # as in "no plan ... 235"
    in_money: bool
    sign: int  # -1 where less of the noun is better

    def amount(self, value: Decimal | float, *, signed: bool = False) -> str:
        return (self.words.money if self.in_money else self.words.weight)(float(value), signed=signed)

    def title(self, text: str) -> str:
        """The title of an axis or a column, with its unit."""
        return (self.words.money_title if self.in_money else self.words.weight_title)(text)

    @property
    def gain_title(self) -> str:
        return self.title(f"Extra {self.noun}" if self.sign > 0 else f"Saving in {self.noun}")

    @property
    def bound_name(self) -> str:
        return "upper bound" if self.sign > 0 else "lower bound"

    def level(self, objective: Decimal | float) -> str:
        """An objective or a bound with its unit, and a cost or a time as the positive number that it is."""
        return self.amount(self.sign * float(objective))

    def does(self, gain: Decimal | float, *, proved: bool = True) -> str:
        """As in "earns €120 more" or "costs €80 less"."""
        if not gain:
            return f"{self.verb} the same"
        size = ("" if proved else "about ") + self.amount(abs(float(gain)))
        return f"{self.verb} {size} {'more' if self.sign * gain > 0 else 'less'}"


class _WithGoal(Worded, Protocol):
    goal: Any


def goal_words(instance: _WithGoal) -> GoalWords:
    return GoalWords(words_of(instance), *_BY_GOAL[instance.goal.kind])
