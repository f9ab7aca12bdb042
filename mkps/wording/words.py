"""The words of the user's data, such as machine, week, product, hours and €, for pages, charts and exports."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Protocol

from mkps.wording.numbers import amount

_TIME_UNITS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days", "shifts": "shifts"}
_LONG_UNITS = {short: unit for unit, short in _TIME_UNITS.items()}
_NOUN = re.compile(r"[^\W\d_]{1,20}(?:[ -][^\W\d_]{1,20}){0,2}")
_CURRENCY = re.compile(r"(?:[^\W\d_]|[ €£¥₹₩₽₺₪]){1,24}")
# Two dollar signs in one text start a formula, in Markdown and in Plotly.
_SPELLINGS = {"EUR": "€", "GBP": "£", "US$": "USD", "C$": "CAD", "A$": "AUD", "R$": "BRL", "$": "dollars"}
_OUR_NOUNS = re.compile(
    r"\b(?:(an?) )?(knapsacks?|famil(?:y|ies)|machines?|periods?|weights?)\b", re.IGNORECASE
)
_PERIOD_NAMES = {
    "week": re.compile(r"(?:\d{4}\W?)?(?:w|wk|kw|cw|week)\W?\d+", re.IGNORECASE),
    "month": re.compile(r"\d{4}-\d\d"),
}


@dataclass(frozen=True)
class Words:
    """What the user calls things, in the singular. The defaults are the paper's words.

    No word holds a character with a meaning in Markdown, HTML, Plotly or a spreadsheet, so none needs
    escaping.
    """

    knapsack: str = "knapsack"
    family: str = "family"
    machine: str = "machine"
    period: str = "period"
    weight_unit: str = ""
    currency: str = ""

    def say(self, text: str) -> str:
        """Our own text with knapsack, family, machine, period and weight in the user's words.

        Plurals, capitals and "a" or "an" follow. The text must hold none of
        the user's names, since a name such as "Family pack" would change too.
        """
        theirs = {"knapsack": self.knapsack, "family": self.family, "machine": self.machine}
        theirs |= {"period": self.period, "weight": "time" if self.weight_is_time else "weight"}
        theirs |= {plural(ours): plural(word) for ours, word in theirs.items()}

        def replace(match: re.Match[str]) -> str:
            article, ours = match.groups()
            word = theirs[ours.lower()]
            word = capitalized(word) if ours[0].isupper() else word
            if not article:
                return word
            return f"{article[0]}n {word}" if word[0].lower() in "aeio" else f"{article[0]} {word}"

        return _OUR_NOUNS.sub(replace, text)

    def count(self, number: int, noun: str) -> str:
        """``count(3, "family")`` is "3 products"."""
        return f"{number:,} {self.say(noun if number == 1 else plural(noun))}"

    def money(self, value: float, *, signed: bool = False) -> str:
        """An amount with its currency, if that is known: "€1,250" or "1,250 CHF"."""
        text = amount(value, signed=signed)
        if len(self.currency) == 1 and not self.currency.isalpha():
            digits = text.lstrip("+-")
            return text.removesuffix(digits) + self.currency + digits
        return f"{text} {self.currency}".rstrip()

    def weight(self, value: float, *, signed: bool = False) -> str:
        """A weight or a capacity with its unit, if that is known: "12.50 h"."""
        return f"{amount(value, signed=signed)} {self.short_unit}".rstrip()

    def money_title(self, text: str) -> str:
        """The title of an axis or a column of money: "Profit (€)"."""
        return f"{self.say(text)} ({self.currency})" if self.currency else self.say(text)

    def weight_title(self, text: str) -> str:
        """The title of an axis or a column of weights: "Capacity (h)"."""
        return f"{self.say(text)} ({self.short_unit})" if self.weight_unit else self.say(text)

    @property
    def weight_is_time(self) -> bool:
        return self.weight_unit in _TIME_UNITS

    @property
    def short_unit(self) -> str:
        return _TIME_UNITS.get(self.weight_unit, self.weight_unit)


class Worded(Protocol):
    """What the words are taken from: an instance has these."""

    wording: dict[str, str]
    machines: tuple[str, ...] | None
    periods: tuple[str, ...] | None


def words_of(instance: Worded) -> Words:
    """The words in ``instance.wording``, and those that its machines and periods suggest.

    One that is no plain word is passed over. An instance with none of these gets the paper's words.
    """
    return words_from(instance.wording, instance.machines, instance.periods)


def words_from(
    given: Mapping[str, str], machines: Sequence[str] | None, periods: Sequence[str] | None
) -> Words:
    """As ``words_of``, for data that is no instance yet."""
    nouns = {key: word for key, word in given.items() if _NOUN.fullmatch(word)}
    machine = nouns.get("machine") or ("machine" if machines else "")
    period = nouns.get("period") or (_period_word(periods) if periods else "")
    currency = given.get("currency", "")
    for sign, word in _SPELLINGS.items():
        currency = currency.replace(sign, word)
    return Words(
        knapsack="-".join(filter(None, (machine, period))) or "knapsack",
        family=nouns.get("family", "family"),
        machine=machine or "machine",
        period=period or "period",
        weight_unit=_LONG_UNITS.get(unit := nouns.get("weight_unit", ""), unit),
        currency=currency if _CURRENCY.fullmatch(currency) else "",
    )


def plural(noun: str) -> str:
    if re.search(r"[^aeiou]y$", noun):
        return noun[:-1] + "ies"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


def capitalized(text: str) -> str:
    """With a capital first, and the rest as it is: unlike ``str.capitalize``, it keeps "SKU"."""
    return text[:1].upper() + text[1:]


def _period_word(periods: Sequence[str]) -> str:
    """Week, month or day if the periods' names show it, and otherwise period."""
    names = set(periods)
    for word, pattern in _PERIOD_NAMES.items():
        if all(map(pattern.fullmatch, names)):
            return word
    try:
        days = sorted(map(date.fromisoformat, names))
    except ValueError:
        return "period"
    step = min(((later - earlier).days for earlier, later in pairwise(days)), default=0)
    return {1: "day", 7: "week"}.get(step, "month" if 28 <= step <= 31 else "period")
