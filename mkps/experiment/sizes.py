"""A grid's sizes as people type them: "5, 10" and "40-60, 60-90"."""

import re
from collections.abc import Sequence

from mkps.errors import InputError


def read_words(text: str) -> list[str]:
    """The distinct words of a list with commas or spaces, in lower case."""
    return list(dict.fromkeys(text.lower().replace(",", " ").split()))


def read_counts(text: str, what: str) -> list[int]:
    for word in read_words(text):
        if not re.fullmatch(r"\d{1,9}", word):
            raise InputError(
                f"{what} takes whole numbers with commas between them, such as 5,10, not {word!r}."
            )
    return [int(word) for word in read_words(text)]


def read_ranges(text: str, what: str) -> list[tuple[int, int]]:
    """The ranges in a text such as "5, 40-60", where 5 stands for 5-5. ``what`` names the text in an error."""
    ranges = []
    for word in read_words(re.sub(r"\s*[-–]\s*", "-", text)):
        found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise InputError(f"{what} takes ranges from fewest to most, such as 40-60,60-90, not {word!r}.")
        ranges.append((int(found[1]), int(found[2] or found[1])))
    return ranges


def size_text(size: int | Sequence[int]) -> str:
    return "-".join(map(str, size)) if isinstance(size, Sequence) else str(size)
