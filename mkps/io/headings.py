"""What one header cell says: a role, a unit, and perhaps the knapsack that the column is for."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from mkps.io import vocabulary as words
from mkps.io.names import LITERAL, name_in
from mkps.io.units import HOURS, MINUTES, MONEY_UNITS, SIZE_UNITS, Unit
from mkps.io.vocabulary import PHRASES, fold, squash

_WORD = re.compile(r"(?:[^\W_]|[\u0300-\u036f])+|[$€£¥₹₩₽₺₪%]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z0-9])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_MOST_WORDS = 14
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


class Heading(NamedTuple):
    role: str | None = None  # also "setup", "cost" and "position", which the rest of the table decides
    rank: int = words.GUESS
    rest: str = ""  # the words that are left over: a knapsack's name, if they mean anything
    unit: Unit | None = None
    letter: str = ""  # a last word of one letter, which could be a unit or a knapsack
    basis: str = ""  # "unit" or "total", if the header says what its numbers are for


class _Word(NamedTuple):
    text: str
    start: int
    end: int
    may_be_unit: bool  # "Line H" is a name, and "Line A (H)" or "Line_A_h" a name and a unit


@lru_cache(maxsize=1 << 15)
def heading_of(header: str) -> Heading:
    if header.endswith('"') and (quoted := LITERAL.search(header[:40000])):
        before = heading_of(header[: quoted.start()])
        return before._replace(rest=quoted[0]) if before.role in words.VALUE_ROLES else Heading()
    header = name_in(header)
    found = _words(header)
    if len(found) > _MOST_WORDS or (found and "%" in header and "%" in (found[0].text, found[-1].text)):
        return Heading()
    readings = []
    for first in range(len(found)):
        for last in range(first + 1, min(first + 4, len(found)) + 1):
            phrase = "".join(word.text for word in found[first:last])
            if (
                last > first + 1
                and len(found[last - 1].text) == 1
                and header[found[last - 1].end :][:1] != "°"
            ):
                continue  # Line A is not linea
            if phrase in PHRASES and (heading := _read(header, found, first, last, *PHRASES[phrase])):
                role = str(heading.role)
                # "Setup hours Laser 1" is about setups, and "Capacity hours Line A" about capacity.
                merit = not heading.rest, role.startswith("setup"), role == "capacity" and heading.rank > 1
                readings.append(((*merit, heading.rank > 1, first == 0, len(phrase)), heading))
    return max(readings, key=lambda reading: reading[0])[1] if readings else Heading()


def unit_in(header: str, role: str) -> Unit | None:
    """The unit that ends a header whose other words are not understood."""
    found = _words(header)
    return _take_unit(found, role) if found else None


def is_unit(cell: str) -> bool:
    key = "".join(word.text for word in _words(cell)).removeprefix("in")
    return key in SIZE_UNITS or key in MONEY_UNITS


def header_score(row: Sequence[str], mapped: frozenset[str] = frozenset()) -> int:
    """How many different roles these cells name. ``mapped`` are the headers that the user has explained."""
    cells = [cell.strip() for cell in row[:300] if cell and len(cell) < 200]
    roles = {heading_of(cell).role for cell in cells if squash(cell) not in mapped} - {None, "cost"}
    return len(roles) + len(mapped.intersection(map(squash, cells)))


def _words(header: str) -> list[_Word]:
    found = []
    for match in _WORD.finditer(header[:300]):
        start = match.start()
        for part in _CAMEL_HUMP.split(match[0]):
            lone_letter = len(part) == 1 and part.isalpha() and header[start - 1 : start] not in ("(", "[")
            found.append(_Word(fold(part), start, start + len(part), not lone_letter or part == "h"))
            start += len(part)
    return found


def _read(header: str, found: list[_Word], first: int, last: int, role: str, rank: int) -> Heading | None:
    """The heading if ``found[first:last]`` is the phrase that names the role, or None if it cannot be."""
    before, after = found[:first], found[last:]
    if role in (*words.NAME_ROLES, "position", "rule"):
        return Heading(role, rank) if all(w.text in words.NAME_FILLERS for w in before + after) else None
    if role == "setup":
        role = _setup_kind(before, after)
    basis = "unit" if words.PER_UNIT.search(fold(header).replace("_", " ")) else ""
    if not basis and any(word.text in words.TOTAL_WORDS for word in found):
        basis = "total"
    letter = header[after[-1].start :] if after and len(header) - after[-1].start == 1 else ""
    if re.search(r"(?i)(\bper\b|/) ?(h|hr|hour|min|minute|kg)\b", header.replace("_", " ")):
        return None  # a rate
    if letter == "H" and len(after) == 1:
        after = [after[0]._replace(may_be_unit=True)]
    unit = _take_unit(after, role) or _take_unit(before, role)
    if unit is None and role not in (*words.MONEY_ROLES, "cost", "quantity"):
        unit = next(
            (SIZE_UNITS[w.text] for w in found[first:last] if SIZE_UNITS.get(w.text) in (HOURS, MINUTES)),
            None,
        )
    if role == "setup" and unit:
        role = "setup_cost" if unit.is_money else "setup_weight"
    sides = [side for side in (before, after) if any(word.text not in words.VALUE_FILLERS for word in side)]
    if not sides:
        return Heading(role, rank, "", unit, letter if letter.isalpha() else "", basis)
    rest = sides[0]
    if len(sides) > 1 or all(word.text in words.OTHER_MEANINGS | words.VALUE_FILLERS for word in rest):
        return None
    if (
        rest is after
        and len(rest) > 1
        and rest[0].text in words.CONNECTORS
        and header[rest[0].start].islower()
    ):
        rest = rest[1:]
    return Heading(role, rank, _cut(header, rest), unit, "", basis)


def _setup_kind(before: list[_Word], after: list[_Word]) -> str:
    """Finds "cost" or "time" at either end of the other words, and takes it out."""
    for side, at in ((after, 0), (before, 0), (after, -1), (before, -1)):
        for role, marks in (("setup_cost", words.COST_WORDS), ("setup_weight", words.TIME_WORDS)):
            if side and side[at].text in marks:
                del side[at]
                return role
    return "setup"


def _take_unit(side: list[_Word], role: str) -> Unit | None:
    """Finds a unit at either end of these words, and takes it out."""
    money, size = role in (*words.MONEY_ROLES, "cost"), role in (*words.SIZE_ROLES, "quantity")
    units = MONEY_UNITS if money else SIZE_UNITS if size else MONEY_UNITS | SIZE_UNITS
    for count in (3, 2, 1):
        for part in (slice(-count, None), slice(count)) if len(side) >= count else ():
            key = "".join(word.text for word in side[part])
            if key in units and (count > 1 or side[part][0].may_be_unit):
                del side[part]
                if side and side[-1].text == "in":
                    side.pop()
                return units[key]
    if len(side) > 2 and side[-2].text == "per":  # hours per week
        rest = side[:-2]
        unit = _take_unit(rest, role)
        side[:-2] = rest
        return unit
    return None


def _cut(header: str, rest: list[_Word]) -> str:
    """These words as they were typed, with a bracket that they opened closed again."""
    start, end = rest[0].start, rest[-1].end
    for opening, closing in _BRACKETS.items():
        if (
            header.count(opening, start, end) > header.count(closing, start, end)
            and header[end:][:1] == closing
        ):
            end += 1
    return header[start:end]
