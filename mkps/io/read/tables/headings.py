"""What one header cell says: a role, a unit, and perhaps the knapsack that the column is for."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from mkps.io.names import LITERAL, name_in
from mkps.io.read.tables import vocabulary as words
from mkps.io.read.tables.units import HOURS, MINUTES, MONEY_UNITS, SIZE_UNITS, UnitOfMeasure
from mkps.io.read.tables.vocabulary import PHRASES, VAGUE, fold, squash

_WORD = re.compile(r"\b[Cc]/[Oo]\b|(?:[^\W_]|[\u0300-\u036f])+|[$€£¥₹₩₽₺₪%]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z0-9])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_RATE = re.compile(r"(\bper\b|/) ?(h|hr|hour|min|minute|kg)\b")
_PER_PIECE = re.compile(
    r"\b(unit|unitaire|unitario|each|cycle)\b|(\b(per|je|pro|par) |/ ?)(piece|pc|pcs|ea|stk?|stuck)\b"
)
# Other units, such as "day", "t" or "M2", may be part of a knapsack's name unless they are in brackets.
_SURE_UNIT = re.compile(
    r"hrs?|hours?|std|stunden|heures|horas|mins?|minute[sn]?|secs?|seconds|kg|pcs|\W|k?(eur|euros?|usd|gbp|chf)"
)
_PART_OF_NAME = "<>=+*#&!?~"  # when they touch it; other marks only part it from the role
_LONGEST, _MOST_WORDS, _PHRASE_WORDS = 300, 14, 4


class Heading(NamedTuple):
    role: str | None = None  # one of vocabulary.toml; for "setup" and "cost" the rest of the table decides
    rank: int = words.GUESS
    rest: str = ""  # the words that are left over: a knapsack's name, if they mean anything
    unit: UnitOfMeasure | None = None
    tail: str = ""  # a last word that was taken for the unit, but beside "capacity Night" is a name: "Day"
    basis: str = ""  # "piece" or "total", if the header says what its numbers are for


class _Word(NamedTuple):
    text: str
    start: int
    end: int
    surely_unit: bool  # if it is one at all


@lru_cache(maxsize=1 << 15)
def heading_of(header: str) -> Heading:
    if header.endswith('"') and (quote := header.find("'\"")) >= 0 and LITERAL.fullmatch(header, quote):
        before = heading_of(header[:quote])
        return before._replace(rest=header[quote:]) if before.role in words.VALUE_ROLES else Heading()
    header = name_in(header)
    found = _words(header)
    if not 0 < len(found) <= _MOST_WORDS or "%" in (found[0].text, found[-1].text):
        return Heading()
    return max(_readings(header, found), key=lambda reading: reading[0], default=((), Heading()))[1]


def unit_in(header: str, role: str) -> UnitOfMeasure | None:
    """The unit in a header whose other words are not understood."""
    return _take_unit(_words(header), role)


def is_unit(cell: str) -> bool:
    key = "".join(word.text for word in _words(cell)).removeprefix("in")
    return key in SIZE_UNITS or key in MONEY_UNITS


def header_score(row: Sequence[str], mapped: frozenset[str] = frozenset()) -> int:
    """How many different roles these cells name. ``mapped`` are the headers that the user has explained."""
    cells = [cell.strip() for cell in row[:_LONGEST] if cell and len(cell) < _LONGEST]
    roles = {heading_of(cell).role for cell in cells if squash(cell) not in mapped}
    return len(roles - {None, "cost", "unit", "currency", "volume"}) + len(
        mapped.intersection(map(squash, cells))
    )


def _words(header: str) -> list[_Word]:
    found = []
    for match in _WORD.finditer(header[:_LONGEST]):
        start = match.start()
        for part in _CAMEL_HUMP.split(match[0]):
            introduced = header[:start].lower().endswith(("(", "[", " in ", "_in_"))
            sure = introduced or part == "h" or bool(_SURE_UNIT.fullmatch(fold(part)))
            sure &= not (part in "$€£" and header[match.end() :][:1] in tuple("123456789"))  # as in $5
            found.append(_Word(fold(part).replace("c/o", "changeover"), start, start + len(part), sure))
            start += len(part)
    return found


def _readings(header: str, found: list[_Word]) -> Iterator[tuple[tuple[int, ...], Heading]]:
    """Each run of words that is in the vocabulary gives a heading, with how well it explains the header."""
    for first in range(len(found)):
        for last in range(first + 1, min(first + _PHRASE_WORDS, len(found)) + 1):
            phrase, end = "".join(word.text for word in found[first:last]), found[last - 1]
            by_chance = (
                last > first + 1 and len(end.text) == 1 and header[end.end :][:1] != "°"
            )  # Line A, linea
            if phrase in PHRASES and not by_chance and (heading := _read(header, found, first, last, phrase)):
                role, known = str(heading.role), heading.rank > VAGUE
                # "Setup hours Line A" is about setups, and "Capacity hours Line A" about capacity.
                about = role.startswith("setup"), role == "capacity" and known
                yield (
                    (last - first == len(found), not heading.rest, *about, known, first == 0, len(phrase)),
                    heading,
                )


def _read(header: str, found: list[_Word], first: int, last: int, phrase: str) -> Heading | None:
    """The heading if ``found[first:last]`` is the phrase that names the role, or None if it cannot be."""
    (role, rank), before, after = PHRASES[phrase], found[:first], found[last:]
    if role not in (*words.VALUE_ROLES, "setup", "cost"):
        return Heading(role, rank) if all(w.text in words.NAME_FILLERS for w in before + after) else None
    plain = fold(header).replace("_", " ")
    if _RATE.search(plain):
        return None
    if role == "setup":
        role = _setup_kind(before, after)
    tail = ""
    if len(after) == 1 and not after[0].surely_unit and (len(after[0].text) > 1 or after[0].text == "h"):
        tail, after = header[after[0].start : after[0].end], [after[0]._replace(surely_unit=True)]
    unit = _take_unit(after, role) or _take_unit(before, role)
    tail = tail if unit and not after else ""
    if unit is None and role in words.SIZE_ROLES:
        named = (SIZE_UNITS.get(word.text) for word in found[first:last])
        unit = next((unit for unit in named if unit in (HOURS, MINUTES)), None)
    if role == "setup" and unit:
        role = "setup_cost" if unit.is_money else "setup_weight"
    rest = _rest(header, before, after)
    total = any(word.text in words.TOTAL_WORDS for word in found)
    basis = "piece" if _PER_PIECE.search(plain.replace(fold(rest or "\0"), "")) else "total" if total else ""
    return None if rest is None else Heading(role, rank, rest, unit, tail, basis)


def _rest(header: str, before: list[_Word], after: list[_Word]) -> str | None:
    """The words that are left, as they were typed; None if they give the header another meaning."""
    sides = [side for side in (before, after) if any(word.text not in words.VALUE_FILLERS for word in side)]
    if not sides:
        return ""
    rest = sides[0]
    if len(sides) > 1 or all(word.text in words.OTHER_MEANINGS | words.VALUE_FILLERS for word in rest):
        return None
    if rest is after and len(rest) > 1 and header[rest[0].start : rest[0].end] in words.CONNECTORS:
        rest = rest[1:]
    start, end = rest[0].start, rest[-1].end
    start -= len(header[:start]) - len(header[:start].rstrip(_PART_OF_NAME))
    end += len(header[end:]) - len(header[end:].lstrip(_PART_OF_NAME))
    text, following = header[start:end], header[end:][:1]
    opened = any(following == last and text.count(first) > text.count(last) for first, last in ("()", "[]"))
    return text + following * opened


def _setup_kind(before: list[_Word], after: list[_Word]) -> str:
    """Finds "cost" or "time" at either end of the other words, and takes it out."""
    for side, at in ((after, 0), (before, 0), (after, -1), (before, -1)):
        for role, marks in words.SETUP_WORDS.items():
            if side and side[at].text in marks:
                del side[at]
                return role
    return "setup"


def _take_unit(side: list[_Word], role: str) -> UnitOfMeasure | None:
    """Finds a unit at either end of these words, and takes it out."""
    money, size = role in (*words.MONEY_ROLES, "cost"), role in (*words.SIZE_ROLES, "quantity")
    units = MONEY_UNITS if money else SIZE_UNITS if size else MONEY_UNITS | SIZE_UNITS
    for count in range(min(3, len(side)), 0, -1):
        for part in (slice(-count, None), slice(count)):
            key = "".join(word.text for word in side[part])
            if key in units and (side[part][0].surely_unit or (count > 1 and len(side) == count)):
                del side[part]
                if side and side[-1].text == "in":
                    side.pop()
                return units[key]
    return None
