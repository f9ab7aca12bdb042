"""Names in cells: which spellings are the same name, and how any name is written so that it comes back.

A name that a spreadsheet would take for a formula is written after an apostrophe. One that reading would
change, such as " a" or "Total", is written as a literal: an apostrophe and a JSON string, ``'" a"``.
"""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Container, Iterable, Sequence
from functools import lru_cache

import numpy as np

from mkps.model.amounts import Ints

LITERAL = re.compile(r"""'"(?:[^"\\\0-\x1f]|\\["\\/bfnrt]|\\u(?![dD][89a-fA-F])[0-9a-fA-F]{4})*\"""")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from turning 007 into 7
_BETWEEN_NAMES = [
    re.compile(marks)
    for marks in (
        r"[;\n|]",
        r"[;\n|,]",
        r"(?i)[;\n|,/+&\\]| (?:or|and|oder|und|ou|et|o|y|e|of|en|lub|или) ",
        r"[\s,;/]",
    )
]
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\xad"))


def name_in(cell: str) -> str:
    """The name that a trimmed cell stands for."""
    if cell[:1] == "'":
        return json.loads(cell[1:]) if LITERAL.fullmatch(cell) else cell[1:] if _FORMULA.match(cell) else cell
    forced = cell[:1] == "=" and _FORCED_TEXT.fullmatch(cell)
    return forced[1].strip() if forced else cell


def name_key(cell: str) -> str:
    """Equal for spellings that differ only in case, spacing, a full stop at the end, or Unicode form."""
    if cell[:1] == "'" and LITERAL.fullmatch(cell):
        return "\0" + name_in(cell)
    name = name_in(cell)
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_INVISIBLE)
    return " ".join(name.casefold().split()).removesuffix(".") or name.strip()


@lru_cache(maxsize=1 << 12)
def knapsack_key(cell: str) -> str:
    """As ``name_key``, but also equal across separators, so that profit_laser_1 names Laser 1."""
    key = name_key(cell)
    if key[:1] == "\0":
        return key
    key = key.removesuffix(" 00:00:00")
    return re.sub(r"(?<=\D)[ _-]+(?=\w)|(?<=\w)[ _-]+(?=\D)", "", key).replace("_", " ")


def split_names(cell: str, known: Container[str]) -> list[str]:
    """The names in a cell such as "P1/P2" or "Saw, Mill". ``known`` are the ``knapsack_key`` of all names.

    The cell stays whole if it is a known name itself, or if no way to split it gives a known name.
    """
    if len(cell) < 2_000 and knapsack_key(cell) not in known:
        splits = [[part for part in map(str.strip, mark.split(cell)) if part] for mark in _BETWEEN_NAMES]
        counts = [sum(knapsack_key(part) in known for part in parts) for parts in splits]
        # Spaces also stand inside names, so there every part must be known.
        if counts[-1] < len(splits[-1]):
            counts[-1] = 0
        if max(counts):
            return splits[counts.index(max(counts))]
    return [cell]


def defuse(text: str) -> str:
    """The text after an apostrophe if a spreadsheet would take it for a formula."""
    return "'" + text if _FORMULA.match(text) else text


def literal(name: str) -> str:
    return "'" + json.dumps(name, ensure_ascii=False).replace("\ufeff", "\\ufeff")


def survives(name: str) -> bool:
    """Whether a cell that holds this text, defused or not, gives it back."""
    return name.isprintable() and name == name.strip() and name_in(name) == name == name_in(defuse(name))


def cells_for(
    names: Sequence[str], reserved: Callable[[str], bool], key: Callable[[str], str] = name_key
) -> list[str]:
    """The cells for these names: literals for those that are reserved, would change, or would merge."""
    keys = {name: key(name) for name in names}
    uses = Counter(keys.values())
    plain = {name for name, key in keys.items() if key and uses[key] == 1 and survives(name)}
    return [name if name in plain and not reserved(name) else literal(name) for name in names]


def tell_apart(cells: Sequence[str], names: Sequence[str]) -> list[str]:
    """The cells as they are, but for literals where reading would confuse one with another of ``names``."""
    odd = {name for name in names if not survives(name)}
    uses = Counter(map(name_key, set(names))) if odd else Counter()
    odd = {
        name
        for name in odd
        if uses[name_key(name)] > 1 or name_in(name) != name or "\0" in name or not name_key(name)
    }
    return [literal(cell) if cell in odd else cell for cell in cells]


class Names:
    """Numbers the distinct names in the order in which they are met."""

    def __init__(self, key: Callable[[str], str] = name_key) -> None:
        self.key = key
        self.spellings: list[Counter[str]] = []
        self._codes: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self.spellings)

    def __getitem__(self, code: int) -> str:
        """The most used spelling."""
        return name_in(self.spellings[code].most_common(1)[0][0])

    def find(self, cell: str) -> int | None:
        return self._codes.get(self.key(cell))

    def __contains__(self, key: object) -> bool:
        return key in self._codes

    def add(self, cell: str, uses: int = 0) -> int:
        """The name's number, or -1 for an empty cell."""
        if not (key := self.key(cell)).removeprefix("\0").strip():
            return -1
        code = self._codes.setdefault(key, len(self))
        if code == len(self):
            self.spellings.append(Counter())
        self.spellings[code][cell] += uses
        return code

    def add_all(self, cells: Sequence[str]) -> Ints:
        codes = {cell: self.add(cell, uses) for cell, uses in Counter(cells).items()}
        return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))

    def all(self) -> list[str]:
        return [self[code] for code in range(len(self))]


def headers_beside(ours: Collection[str], theirs: Iterable[str]) -> list[str]:
    """The user's headers, with a number added to any that is called like one of ours."""
    return numbered_apart([*ours, *theirs])[len(ours) :]


def numbered_apart(names: Sequence[str], groups: Sequence[int] | None = None) -> list[str]:
    """The names, with " (2)", " (3)" added to those that come again, or that do so within one of the ``groups``."""
    groups = groups or [0] * len(names)
    taken = set(zip(groups, names, strict=True))
    if len(taken) == len(names):
        return list(names)
    last: dict[tuple[int, str], int] = {}
    apart = []
    for group, name in zip(groups, names, strict=True):
        number = last.get((group, name), 0) + 1
        while number > 1 and (group, f"{name} ({number})") in taken:
            number += 1
        last[group, name] = number
        apart.append(name if number == 1 else f"{name} ({number})")
    return apart
