"""What one header cell says: a role, a unit, and perhaps the knapsack that the column is for."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from mkps.io.names import LITERAL, name_in
from mkps.io.read import roles
from mkps.io.read.tables import vocabulary as words
from mkps.io.read.tables.units import (
    HOURS,
    MINUTES,
    MONEY_UNITS,
    PERCENT,
    PIECES,
    QUANTITY_UNITS,
    SECONDS,
    SIZE_UNITS,
    UnitOfMeasure,
    pace_in,
)
from mkps.io.read.tables.vocabulary import PHRASES, VAGUE, WORDS, fold, pattern, squash

_WORD = re.compile(r"\b(?i:c/o|w/e)\b|(?:[^\W_]|[\u0300-\u036f])+|[$€£¥₹₩₽₺₪%]")
_SLASHED = words.VOCABULARY["slashed"]
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z0-9])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_RATE = re.compile(rf"(\bper\b|/) ?({pattern('one_hour')}|{pattern('one_minute')}|kg)\b")
_PER = rf"(?:\b(?:{pattern('per')}) |/ ?)"
_PIECES = "|".join(sorted(WORDS["pieces"] - WORDS["counted_orders"]))
_PER_PIECE = re.compile(
    rf"\b({pattern('one_piece')})\b|\b({pattern('piece_time_stems')})|{_PER}({_PIECES})\b"
)
_COUNTS = (
    dict.fromkeys((*WORDS["hundred"], "c"), 100)
    | dict.fromkeys((*WORDS["thousand"], "m"), 1000)
    | dict.fromkeys(WORDS["dozen"], 12)
)
_PER_MANY = re.compile(
    rf"(?i)(?:{_PER}|\b(?:{pattern('per_many')}) (?=100|mille))(1[., ]?000|100|10|(?<=per )[1-9]\d{{0,3}}"
    rf"|{pattern('thousand')}|{pattern('hundred')}|{pattern('dozen')}"
    rf"|(?-i:(?<=per )[MC]))(?: ?(?:{_PIECES}))?\b(?![/.-]\d)"
)
_PER_ONE = re.compile(rf"{_PER}(?:{_PIECES}|{pattern('accented_pieces')})\b", re.IGNORECASE)
_PER_BATCH = re.compile(rf"(?i){_PER}(?:{pattern('one_batch')})\b")
_PER_TIME = re.compile(rf"{_PER}({pattern('one_shift')}|{pattern('one_day')})\b|\b({pattern('part_stems')})")
# As in "per 8h shift" and "per shift (8h)".
_PART = f"(?:{pattern('one_shift')}|{pattern('one_day')})"
_PER_HOURS = re.compile(rf"{_PER}(?:{_PART} \(?)?([1-9]\d?)[ -]?(?:{pattern('one_hour')})s?\b(?: {_PART})?")
_PATH_STEP = re.compile(r" ?(?:/|\\|::?|->|>|\.(?=[^\W\d])) ?")
_SURE_UNIT = re.compile(rf"{pattern('sure_units')}|\W")
_PART_OF_NAME = "<>=+*#&!?~"  # when they touch it; other marks only part it from the role
_LONGEST, _MOST_WORDS, _PHRASE_WORDS = 300, 14, 4
_TELLING_ROLES = {
    *roles.NAME_ROLES, *roles.SIZE_ROLES, *roles.SETUP_ROLES, "profit", "quantity", "setup", "position", "rule",
    "rate", "speed", "efficiency", "due", "allowed", "max_knapsacks", "setting",
}  # fmt: skip
_AMOUNT_ROLES = ("weight", "setup_weight", "capacity", *roles.MONEY_ROLES, "quantity", "setup", "rate")


class Heading(NamedTuple):
    role: str | None = None  # one of vocabulary.toml; for "setup" and "cost" the rest of the table decides
    rank: int = words.GUESS
    rest: str = ""  # the words that are left over: a knapsack's name, if they mean anything
    unit: UnitOfMeasure | None = None
    tail: str = ""  # a last word that was taken for the unit, but beside "capacity Night" is a name: "Day"
    basis: str = ""  # "piece", "total", "shift" or "day", if the header says what its numbers are for
    sense: str = ""  # a narrower meaning within the role, such as "period" for a knapsack
    per: float = 1  # how many pieces a value is for, as in "Margin per 1000"
    measure: UnitOfMeasure | None = None  # what takes the place of a piece, as in "Margin per kg" or "t/h"

    @property
    def is_for_part(self) -> bool:
        """Whether the numbers are for one shift or day, and not for a whole period."""
        return self.basis in ("shift", "day")


class _Word(NamedTuple):
    text: str
    start: int
    end: int
    surely_unit: bool  # if it is one at all


@lru_cache(maxsize=1 << 15)
def heading_of(header: str) -> Heading:
    if header.endswith('"') and (quote := header.find("'\"")) >= 0 and LITERAL.fullmatch(header, quote):
        before = heading_of(header[:quote])
        return before._replace(rest=header[quote:]) if before.role in roles.PER_KNAPSACK_ROLES else Heading()
    header = name_in(header)[:_LONGEST]
    whole = _heading(header)
    if whole.role and not whole.rest:
        return whole
    if (last := _end_of_path(header, whole)).role:
        return last
    spelled_out = _heading(header, abbreviated=True)
    explains_more = not whole.role or (spelled_out.role and not spelled_out.rest)
    return spelled_out if explains_more else whole


def words_in(header: str) -> list[str]:
    """A header's words, in lower case and without accents."""
    return [word.text for word in _words(header)]


def mentions(text: str, *groups: str) -> bool:
    """Whether a header or a title holds a phrase from one of these lists in the vocabulary."""
    return any(not words.MENTIONS[group].isdisjoint(_phrases_in(text)) for group in groups)


@lru_cache(maxsize=1 << 12)
def _phrases_in(text: str) -> frozenset[str]:
    found = words_in(text)
    return frozenset("".join(found[at : at + count]) for at in range(len(found)) for count in (1, 2, 3))


def _heading(header: str, abbreviated: bool = False) -> Heading:
    spaced = header.replace("_", " ")
    if rate := _rate(spaced) or _unspaced_rate(header):
        return rate

    def without(match: re.Match[str]) -> Heading:
        rest = f"{header[: match.start()]} {header[match.end() :]}"
        if (unit := SIZE_UNITS.get(squash(rest))) and unit.measures == {"time"}:  # Min/pc
            return Heading("weight", words.PLAIN, unit=unit)
        return _heading(rest, abbreviated)

    if piece := _PER_MANY.search(spaced) or _PER_ONE.search(spaced):
        heading = without(piece)
        if heading.role in ("weight", "profit", "cost"):
            count = piece[1].lower() if piece.groups() else "1"
            return heading._replace(basis="piece", per=_COUNTS.get(count) or int(re.sub(r"\D", "", count)))
    if (per := re.search(rf"(?i){_PER}([^\W\d]+)\b", spaced)) and (measure := _measure(per[1])):
        heading = without(per)
        if heading.role in ("weight", "profit", "cost") and heading.sense != "mass":
            return heading._replace(basis="piece", measure=measure)
    if per := _PER_BATCH.search(spaced):
        heading = without(per)
        if heading.role == "weight":
            return heading._replace(basis="piece")
    found = _words(header)
    if (pace := found and pace_in(found[-1].text)) and len(found[-1].text) == 3:  # as in "Std rate UPH"
        return Heading("rate", words.USUAL, unit=pace.time)
    if abbreviated:
        found = [word._replace(text=words.ABBREVIATIONS.get(word.text, word.text)) for word in found]
    if not 0 < len(found) <= _MOST_WORDS:
        return Heading()
    is_share = [word.text in WORDS["percent"] for word in found]
    if len(found) > 1 and (is_share[0] or is_share[-1]):
        rest = found[1:] if is_share[0] else found[: -2 if found[-2].text == "in" else -1]
        return as_share(_best(header, rest))
    return _best(header, found)


def _measure(word: str) -> UnitOfMeasure | None:
    """The unit, if a quantity can be given in it in place of pieces."""
    unit = QUANTITY_UNITS.get(fold(word))
    is_sure = fold(word) in SIZE_UNITS or len(word) > 2
    return unit if unit and is_sure and unit != PIECES and fold(word) != "m" else None


def as_share(heading: Heading) -> Heading:
    """What a column is if its numbers are per cent: a margin is no money then, and an availability no hours."""
    if heading.rest or heading.role not in ("profit", "capacity", *roles.SHARE_ROLES) or heading.sense:
        return Heading()
    role = {"profit": "margin_percent", "capacity": "efficiency"}.get(heading.role, heading.role)
    return Heading(role, heading.rank, unit=PERCENT)


def _best(header: str, found: list[_Word]) -> Heading:
    return max(_readings(header, found), key=lambda reading: reading[0], default=((), Heading()))[1]


def _end_of_path(header: str, whole: Heading) -> Heading:
    """The heading of the last step in "Order Lines/Product/Category" or "Orders[Qty]", if that is a path."""
    steps = _PATH_STEP.split(re.sub(r"(?<=\w)\[([^\[\]]+)\]$", r"/\1", header))
    while len(steps) > 1 and set(words_in(steps[-1])) <= words.NAME_FILLERS | WORDS["after_path"]:
        steps.pop()
        if not whole.role and (named := _heading(steps[-1])).role in roles.NAME_ROLES:
            return named
    for start in range(len(steps) - 1, 0, -1):  # the last step may hold a slash itself, as Hours/pc does
        step, before = "/".join(steps[start:]), set(words_in(steps[start - 1]))
        last = _heading(step) if _heading(step).role else _heading(step, abbreviated=True)
        leads = bool(before) and before <= WORDS["path"] | words.NAME_FILLERS
        if last.role and (leads or (not whole.role and last.rank >= words.USUAL and not is_unit(step))):
            return last
    return Heading()


def _rate(header: str) -> Heading | None:
    """A count for each hour, minute or second, as in "Pieces per hour". Money for each hour is no rate."""
    text = fold(header)
    shift = _PER_HOURS.search(text)
    per = shift or re.search(rf"{_PER}([^\W\d]+)", text)
    unit = SIZE_UNITS.get(per[1]) if per else None
    if shift:
        unit = HOURS._replace(name=f"{shift[1]} hours", size=int(shift[1]) * HOURS.size)
    if not per or unit is None or not unit.measures <= {"time", "days", "shifts"}:
        return None
    before = header[: per.start()] if header.isascii() else text[: per.start()]
    counted, said = _best(before, _words(before)), words_in(before)
    counts = counted.role in ("quantity", "rate", "speed") or not WORDS["pieces"].isdisjoint(said)
    if not counts and ("time" not in unit.measures or not said or said[-1] in WORDS["path"]):
        return None
    is_money = counted.role in roles.MONEY_ROLES and WORDS["money_or_pieces"].isdisjoint(said)
    if is_money or counted.unit in (HOURS, MINUTES) or any(word in MONEY_UNITS for word in said):
        return None
    if not counts and (counted.role not in (None, "profit", "capacity", "due") or len(said) > 3):
        return None
    # The knapsack's name stands after "Pieces per hour", or before it.
    after = header[per.end() :].strip(" ()[]:-.") if len(text) == len(header) else ""
    rest = "" if len(counted.rest) == 1 and f"({counted.rest}/" in header else counted.rest  # Cadence (p/h)
    named_before = rest if WORDS["pieces"].isdisjoint(words_in(counted.rest)) else ""
    measure = next(filter(None, map(_measure, said[-1:])), None)
    if re.search(r"(?:^|[ (\[])m ?$", before) and "/" in per[0]:  # m/min
        measure = QUANTITY_UNITS["m"]
    knapsack = after.removeprefix("on ") or ("" if measure else named_before)
    return Heading("rate", words.USUAL, knapsack, unit, measure=measure)


def _unspaced_rate(header: str) -> Heading | None:
    """As in "PartsPerHour", "run_rate_pcs_hr" and "Hourly capacity"."""
    said = [word for word in words_in(header) if word not in WORDS["per"]]
    counted = [word for word in said if word not in WORDS["hourly"]]
    if len(counted) < len(said):
        time, is_count = "hour", len(counted) == 1 and PHRASES.get(counted[0], ("",))[0] == "capacity"
    else:
        time, is_count = counted.pop() if counted else "", False
    is_count |= not WORDS["counted"].isdisjoint(counted[-1:])
    is_rate = is_count and time in WORDS["one_hour"] | WORDS["one_minute"] and "(" not in header
    return (
        Heading("rate", words.USUAL, unit=SIZE_UNITS[time])
        if is_rate and not mentions(header, "changeover")
        else None
    )


def unit_in(header: str, role: str) -> UnitOfMeasure | None:
    """The unit in a header whose other words are not understood."""
    if role in roles.SHARE_ROLES:
        return PERCENT if "%" in header else None
    return _take_unit(_words(header), role)


def is_unit(cell: str) -> bool:
    key = "".join(word.text for word in _words(cell)).removeprefix("in")
    return key in SIZE_UNITS or key in MONEY_UNITS


def header_score(row: Sequence[str], mapped: frozenset[str] = frozenset()) -> int:
    """How many different roles these cells name. ``mapped`` are the headers that the user has explained."""
    cells = [cell.strip() for cell in row[:_LONGEST] if cell and len(cell) < _LONGEST]
    named = {heading_of(cell).role for cell in cells if squash(cell) not in mapped}
    return len(named & _TELLING_ROLES) + len(mapped.intersection(map(squash, cells)))


def _words(header: str) -> list[_Word]:
    found = []
    for match in _WORD.finditer(header[:_LONGEST]):
        start = match.start()
        for part in _CAMEL_HUMP.split(match[0]):
            introduced = header[:start].lower().endswith(("(", "[", " in ", "_in_"))
            sure = introduced or part == "h" or bool(_SURE_UNIT.fullmatch(fold(part)))
            sure &= not (part in "$€£" and header[match.end() :][:1] in tuple("123456789"))  # as in $5
            found.append(_Word(_SLASHED.get(fold(part), fold(part)), start, start + len(part), sure))
            start += len(part)
    return found


def _readings(header: str, found: list[_Word]) -> Iterator[tuple[tuple[int, ...], Heading]]:
    """Each run of words that is in the vocabulary gives a heading, with how well it explains the header."""
    for first in range(len(found)):
        for last in range(first + 1, min(first + _PHRASE_WORDS, len(found)) + 1):
            phrase, end = "".join(word.text for word in found[first:last]), found[last - 1]
            # Line A is no "linea".
            by_chance = last > first + 1 and len(end.text) == 1 and header[end.end :][:1] != "°"
            if phrase in PHRASES and not by_chance and (heading := _read(header, found, first, last, phrase)):
                role, known = str(heading.role), heading.rank > VAGUE
                # "Setup hours Line A" is about setups, and "Capacity hours Line A" about capacity.
                about = role.startswith("setup"), role == "capacity" and known
                is_whole = last - first == len(found)
                yield (is_whole, not heading.rest, *about, known, first == 0, len(phrase)), heading


def _read(header: str, found: list[_Word], first: int, last: int, phrase: str) -> Heading | None:
    """The heading if ``found[first:last]`` is the phrase that names the role, or None if it cannot be."""
    (role, rank, sense), before, after = PHRASES[phrase], found[:first], found[last:]
    plain = fold(header).replace("_", " ")
    if role not in _AMOUNT_ROLES:
        return _bare_heading(Heading(role, rank, sense=sense), before + after)
    if _RATE.search(plain):
        return None
    if role == "setup":
        role = _setup_kind(before, after)
    tail = ""
    if len(after) == 1 and not after[0].surely_unit and (len(after[0].text) > 1 or after[0].text == "h"):
        tail, after = header[after[0].start : after[0].end], [after[0]._replace(surely_unit=True)]
    unit = _take_unit(after, role) or _take_unit(before, role)
    tail = tail if unit and not after else ""
    if unit is None and role in roles.SIZE_ROLES:
        named = (SIZE_UNITS.get(word.text) for word in reversed(found[first:last]))  # Std min is minutes
        unit = next((unit for unit in named if unit in (HOURS, MINUTES, SECONDS)), None)
    if role == "setup" and unit:
        role = "setup_cost" if unit.is_money else "setup_weight"
    rest = _rest(header, before, after)
    total = any(word.text in WORDS["total"] for word in found)
    basis = "piece" if _PER_PIECE.search(plain.replace(fold(rest or "\0"), "")) else "total" if total else ""
    if role in ("capacity", "weight") and (per := _PER_TIME.search(plain)):
        # In "Hours per shift" the last words are no knapsack, but in "Capacity Night shift" they are.
        if per[1] and set(words_in(rest or "")) <= {per[1], *words.VALUE_FILLERS, *SIZE_UNITS}:
            rest, tail = "", ""
            unit = next(filter(None, (SIZE_UNITS.get(w.text) for w in found if w.text != per[1])), None)
        if not rest and not tail:
            basis = "day" if (per[1] or per[2]) in WORDS["one_day"] else "shift"
    return None if rest is None else Heading(role, rank, rest, unit, tail, basis, sense)


def _bare_heading(heading: Heading, others: list[_Word]) -> Heading | None:
    """The heading of a role that is never for one knapsack, if the header's other words leave it as it is."""
    fillers = words.NAME_FILLERS
    if heading.role in ("due", "earliest"):
        fillers = WORDS["dates"]
    elif heading.role in roles.CALENDAR_ROLES:
        fillers = WORDS["factor_fillers"]
        if heading.role == "booked":
            units = (SIZE_UNITS.get(word.text) for word in others)
            heading = heading._replace(unit=next(filter(None, units), None))
            others = [word for word in others if word.text not in SIZE_UNITS]
        elif not heading.sense and any(word.text in WORDS["one_day"] for word in others):
            heading = heading._replace(basis="day")
        if heading.role == "shifts" and any(SIZE_UNITS.get(word.text) == HOURS for word in others):
            return None
    elif heading.role in ("allowed", "barred"):
        others = [word for word in others if not word.text.isdigit()]
    return heading if all(word.text in fillers for word in others) else None


def _rest(header: str, before: list[_Word], after: list[_Word]) -> str | None:
    """The words that are left, as they were typed; None if they give the header another meaning."""
    sides = [side for side in (before, after) if any(word.text not in words.VALUE_FILLERS for word in side)]
    if not sides:
        return ""
    rest = sides[0]
    if len(sides) > 1 or all(word.text in WORDS["other_meanings"] | words.VALUE_FILLERS for word in rest):
        return None
    if rest is after and len(rest) > 1 and header[rest[0].start : rest[0].end] in WORDS["connectors"]:
        rest = rest[1:]
    start, end = rest[0].start, rest[-1].end
    start -= len(header[:start]) - len(header[:start].rstrip(_PART_OF_NAME))
    end += len(header[end:]) - len(header[end:].lstrip(_PART_OF_NAME))
    text, following = header[start:end], header[end:][:1]
    opened = any(following == last and text.count(first) > text.count(last) for first, last in ("()", "[]"))
    return text + following if opened else text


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
    money, size = role in roles.MONEY_ROLES, role in (*roles.SIZE_ROLES, "quantity", "rate")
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
