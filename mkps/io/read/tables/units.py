"""The units that headers and cells may name."""

import re
from functools import lru_cache
from typing import NamedTuple

from mkps.io.read.tables.vocabulary import VOCABULARY, WORDS, fold, pattern


class UnitOfMeasure(NamedTuple):
    """Two units convert, by their ``size``, if they have a measure in common."""

    name: str
    measures: frozenset[str]
    size: float = 1
    is_money: bool = False


def _unit(name: str, measures: str, size: float = 1, is_money: bool = False) -> UnitOfMeasure:
    return UnitOfMeasure(name, frozenset(measures.split()), size, is_money)


SECONDS, MINUTES, HOURS = _unit("seconds", "time"), _unit("minutes", "time", 60), _unit("hours", "time", 3600)
PERCENT = _unit("per cent", "share", 0.01)
PIECES = _unit("pieces", "pieces")
_UNITS = {
    unit.name: unit
    for unit in (
        SECONDS, MINUTES, HOURS, _unit("m", "time length", 60), _unit("metres", "length", 60),
        _unit("days", "days"), _unit("shifts", "shifts"),  # these have no set length in hours
        _unit("grams", "mass"), _unit("kilograms", "mass", 1000), _unit("tonnes", "mass", 10**6),
        _unit("tons", "tons"), _unit("pounds", "mass", 453.59237), _unit("square metres", "area"),
        _unit("litres", "volume"), _unit("millilitres", "volume", 0.001), _unit("hectolitres", "volume", 100),
        _unit("cubic metres", "volume", 1000), PIECES, _unit("dozen", "pieces", 12), _unit("hundred", "pieces", 100),
        _unit("kilometres", "length", 60_000), _unit("pairs", "pieces", 2),
        _unit("gross", "pieces", 144), _unit("thousand", "pieces", 1000),
    )
}  # fmt: skip


def _spelled(section: str) -> dict[str, UnitOfMeasure]:
    """Any other unit is a pack of as many pieces as the files say."""
    units = VOCABULARY[section].items()
    return {word: _UNITS.get(name) or _unit(name, "packs") for name, words in units for word in words.split()}


SIZE_UNITS = _spelled("units")
QUANTITY_UNITS = {
    word: unit for word, unit in SIZE_UNITS.items() if not unit.measures & {"time", "days", "shifts"}
}
QUANTITY_UNITS |= _spelled("quantity_units")
_CODES = VOCABULARY["money"]["codes"]
_SIGNS = VOCABULARY["money"]["signs"] | {code: code for code in _CODES.split()}
MONEY_UNITS = {
    form.format(word): _unit(label.format(words.split()[0].upper()), codes, size, True)
    for words, codes in _SIGNS.items()
    for word in words.split()
    for forms, label, size in (
        ("{}", "{}", 1),
        ("k{} {}k {}000 {}000s 000{} {}thousands thousand{}", "thousands of {}", 1000),
    )
    for form in forms.split()
}
MONEY_UNITS |= dict.fromkeys(WORDS["thousands"] - {"1000", "1000s"}, _unit("thousands", _CODES, 1000, True))
MONEY_UNITS |= dict.fromkeys(WORDS["thousand_euros"], MONEY_UNITS["k€"])
MONEY_UNITS |= dict.fromkeys(WORDS["cents"], _unit("cents", _CODES, 0.01, True))


class Pace(NamedTuple):
    """The unit of a rate, which is ``pieces`` of a ``measure`` in one ``time``, or of the time for so many."""

    time: UnitOfMeasure
    is_rate: bool
    pieces: float
    measure: UnitOfMeasure | None


@lru_cache(maxsize=1 << 10)
def pace_in(cell: str) -> Pace | None:
    """For a cell such as "pcs/min", "kg per hour", "h/100" or "PH"."""
    text = fold(cell).strip()
    ends = [
        end.strip(" .")
        for end in re.split(rf"/|\b(?:{pattern('per')})\b", VOCABULARY["paces"].get(text, text))
    ]
    for is_rate, (counted, time) in ((True, ends), (False, ends[::-1])) if len(ends) == 2 else ():
        count, word = re.split(r"(?<!\d)(?!\d)|(?<=\d)(?!\d)", counted, maxsplit=1)
        unit, measure = SIZE_UNITS.get(time), QUANTITY_UNITS.get(word.strip())
        if unit in (SECONDS, MINUTES, HOURS) and (measure or not word) and len(count) < 7:
            return Pace(
                unit, is_rate, int(count or 1) or 1, None if word.strip().startswith("u") else measure
            )
    return None
