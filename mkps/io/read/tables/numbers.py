"""Numbers as people and ERP systems write them.

Cells are grouped by shape (their text with every digit a 9). A column has few shapes however long it is, so
each shape is studied once, and the file's decimal mark is decided from all of them before any value is read.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, AnyStr, NamedTuple

import numpy as np

from mkps.io.read.cells.grid import TEXT, Texts
from mkps.io.read.tables.units import MONEY_UNITS, PERCENT, QUANTITY_UNITS, SIZE_UNITS, UnitOfMeasure
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold
from mkps.model.amounts import Flags, Floats, Ints

CLOCK = UnitOfMeasure("h:mm", frozenset({"time"}))  # such cells are held in seconds
DIGITS = 15

_TO_NINES = bytes.maketrans(b"012345678", b"999999999")
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789\0"))
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {0: ord("?")}  # full-width digits
_LONGEST = 80
_SPACE = " \xa0\u202f\u2009'’`_"
_NUMBER = re.compile(rf"(.*?)((?:9[9.,{_SPACE}]*9|9|[.,]9+)[.,]?)([eE][+-]?9+)?(.*)")
_GROUPED = r"(?:9*|9{{1,3}}(?:[{0}]999)+|9{{1,2}}(?:[{0}]99)+[{0}]999)(?:[{1}]9*)?"  # the third as in India
_VALID = {mark: re.compile(_GROUPED.format(other + _SPACE, mark)) for mark, other in (".,", ",.")}
_DURATION = re.compile(
    r"(?:(?P<d>\d+) days?,? )?(?P<h>\d+):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?|std)\.?)?",
    re.ASCII,
)
_SPOKEN_DURATION = re.compile(
    r"(?:pt)?(?:(?P<h>\d+) ?(?:h|hrs?|hours?|std)\.? ?)?(?:(?P<m>\d+) ?(?:m|mins?|minutes?|$)\.? ?)?"
    r"(?:(?P<s>\d+) ?(?:s|secs?))?",
    re.ASCII,
)


class Shape(NamedTuple):
    kind: str  # "number", "duration", "empty", "dash", "nothing" (n/a) or "text"
    marks: str = ".,"  # the decimal marks with which it can be read
    body: str = ""
    sign: int = 1
    unit: UnitOfMeasure | None = None
    exponent: bool = False

    @property
    def ambiguous(self) -> bool:
        return len(self.marks) == 2 and bool(self.body.strip("9" + _SPACE))


@lru_cache(maxsize=1 << 12)
def shape_of(pattern: str, money: bool) -> Shape:
    text = re.sub("[−–—‒]", "-", pattern.strip("\u200b\u200e\u200f").removeprefix("'"))
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("=")
    if not pattern or text.lower() in CELL_WORDS["nothing"] or len(text) > _LONGEST:
        return Shape("text" if len(text) > _LONGEST else "nothing" if text else "empty")
    if "9" not in text:
        rest = text.replace("-", "").strip()
        unit = _unit(rest, money)
        return Shape("dash", unit=unit) if 0 < text.count("-") < 3 and (unit or not rest) else Shape("text")
    number = _NUMBER.fullmatch(re.sub(r"(?<=9)[.,]-+(?!9)|(?<=[^\W\d]{2})\.(?=9)", "", text))
    if number and (shape := _number_shape(*number.groups(""), money=money)):
        return shape
    return Shape("duration", unit=CLOCK) if not money and _duration(text) else Shape("text")


def _number_shape(before: str, body: str, exponent: str, after: str, *, money: bool) -> Shape | None:
    around = before + after
    bracketed = "(" in before and ")" in after
    word = re.sub(r"[()+\-\s]", "", around)
    if "9" in word:  # 3-4, or 1h30
        return None
    marks = "".join(mark for mark in ".," if _VALID[mark].fullmatch(body))
    unit = _unit(word, money)
    signs = around.count("-") + around.count("+") + bracketed
    if not marks or (word and not unit) or signs > 1 or "+" in after:
        return None
    if around.count("(") + around.count(")") != (2 if bracketed else 0):
        return None
    return Shape("number", marks, body, -1 if "-" in around or bracketed else 1, unit, bool(exponent))


def _unit(word: str, money: bool) -> UnitOfMeasure | None:
    key = fold(word).rstrip(".")
    if money or word == "%":
        return PERCENT if word == "%" else MONEY_UNITS.get(key)
    return SIZE_UNITS.get(key) or (QUANTITY_UNITS.get(key) if len(key) > 2 else None)


def _duration(text: str) -> re.Match[str] | None:
    text = text.lower().lstrip("'")
    spoken = not text.isdigit() and _SPOKEN_DURATION.fullmatch(text)
    return _DURATION.fullmatch(text) or spoken or None


def _seconds(text: str) -> float:
    if not (found := _duration(text)):
        return np.nan
    part = {key: float(value.replace(",", ".")) for key, value in found.groupdict("0").items()}
    if max(part["m"], part["s"]) >= 60 and ":" in text:
        return np.nan
    return ((part.get("d", 0) * 24 + part["h"]) * 60 + part["m"]) * 60 + part["s"]


class Cells:
    """A column's text, grouped by shape."""

    def __init__(self, texts: Texts | Sequence[str], money: bool) -> None:
        self._texts = texts if isinstance(texts, np.ndarray) else np.array(texts, TEXT)
        patterns, self._shape_at, self._digits = _split_short(self._texts) or _split_any(self._texts.tolist())
        self.shapes = [shape_of(pattern.decode(), money) for pattern in patterns]
        for code, shape in enumerate(list(self.shapes)):
            if shape.ambiguous:  # 0,125 is not: no thousands start with 0
                leading_zero = (self._shape_at == code) & (self._digits < 10 ** (shape.body.count("9") - 1))
                self._shape_at[leading_zero] = len(self.shapes)
                self.shapes.append(shape._replace(marks=shape.body.strip("9" + _SPACE)[0]))

    def where(self, wanted: Sequence[bool]) -> Flags:
        """The rows whose shape is wanted."""
        if all(wanted) or not any(wanted):
            return np.full(len(self._shape_at), any(wanted))
        return np.array(wanted, bool)[self._shape_at]

    def kind(self, *kinds: str) -> Flags:
        return self.where([shape.kind in kinds for shape in self.shapes])

    def values(self, mark: str) -> Floats:
        """The numbers, and NaN for all else. ``mark`` settles the cells that could have either."""
        places, signs, slow = [], [], []
        for shape in self.shapes:
            own = mark if mark in shape.marks else shape.marks
            places.append(shape.body.partition(own)[2].count("9"))
            signs.append(shape.sign if shape.kind == "number" else np.nan)
            slow.append(shape.kind == "duration" or shape.exponent)
        codes = self._shape_at
        values = self._digits / (10.0 ** np.array(places))[codes] * np.array(signs, float)[codes]
        rows = self.where(slow)
        texts, text_at = _distinct(self._texts[rows].tolist())
        code_of = np.zeros(len(texts), np.int64)
        code_of[text_at] = codes[rows]
        slow_values = [
            _slow_value(text.translate(_NARROW), self.shapes[code], places[code])
            for text, code in zip(texts, code_of.tolist(), strict=True)
        ]
        values[rows] = np.array(slow_values)[text_at]
        return np.asarray(values)


class _Split(NamedTuple):
    patterns: Sequence[bytes]
    pattern_at: Ints
    digits: Floats  # each text's, as one number


def _split_short(texts: Texts) -> _Split | None:
    """Short ASCII text, as nearly all numbers are, is worked on as a matrix of bytes."""
    if not "".join(texts[:100].tolist()).isascii():
        return None
    width = int(np.strings.str_len(texts).max(initial=0))
    if not 0 < width <= 16:
        return None
    try:
        fixed = texts.astype("S8" if width <= 8 else "S16")
    except UnicodeEncodeError:
        return None
    digits = np.zeros(len(texts), np.int64)
    for digit in np.ascontiguousarray(fixed.view(np.uint8).reshape(len(texts), -1).T[:width]) - ord("0"):
        is_digit = (digit < 10).view(np.uint8)
        digits *= 1 + 9 * is_digit
        digits += digit * is_digit
    patterns = np.frombuffer(fixed.tobytes().translate(_TO_NINES), fixed.dtype)
    codes = np.zeros(len(texts), np.int64)
    for eight_bytes in patterns.view(np.int64).reshape(len(texts), -1).T:
        codes = _ranks(codes * len(texts) + _ranks(eight_bytes)) if codes.any() else _ranks(eight_bytes)
    distinct = np.zeros(codes.max() + 1, fixed.dtype)
    distinct[codes] = patterns
    return _Split(distinct.tolist(), codes, digits.astype(float))


def _ranks(keys: Ints) -> Ints:
    return np.searchsorted(np.unique(keys), keys)


def _split_any(cells: list[str]) -> _Split:
    repeats = len(set(cells[:20_000])) < 12_000
    texts, text_at = _distinct(cells) if repeats else (cells, np.arange(len(cells)))
    joined = "\0".join(texts).encode()
    if joined.count(0) >= len(texts) or b"\xef\xbc" in joined:
        joined = "\0".join(text.translate(_NARROW) for text in texts).encode()
    patterns, pattern_at = _distinct(joined.translate(_TO_NINES).split(b"\0")[: len(texts)])
    digits = b"0" + joined.translate(None, _NOT_DIGITS).replace(b"\0", b" 0")
    return _Split(patterns, pattern_at[text_at], np.fromstring(digits, sep=" ")[text_at])


def _distinct(texts: Sequence[AnyStr]) -> tuple[Sequence[AnyStr], Ints]:
    """The different texts, and each text's position among them."""
    positions = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    return list(positions), np.fromiter(map(positions.__getitem__, texts), np.int64, len(texts))


def _slow_value(text: str, shape: Shape, places: int) -> float:
    if shape.kind == "duration":
        return _seconds(text)
    digits, power = re.sub("[^0-9]", "", text), re.findall("[eE]([+-]?[0-9]+)", text)[-1]
    return shape.sign * float(f"{digits[: shape.body.count('9')]}e{int(power) - places}")


def significant(values: Floats) -> Floats:
    """Rounded to the 15 digits that a float holds for sure, so that 0.30000000000000004 is 0.3."""
    with np.errstate(all="ignore"):
        places = np.clip(DIGITS - 1 - np.floor(np.log10(np.abs(values))), 0, 22)
        power = 10.0 ** np.nan_to_num(places)
        return np.asarray(np.rint(values * power) / power)


def optional(values: Floats) -> list[Any]:
    """The numbers as the book's rows hold them, with None for NaN."""
    return [None if value != value else value for value in values.tolist()]
