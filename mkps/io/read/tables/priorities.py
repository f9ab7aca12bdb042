"""Priorities as weights, whether they are written as numbers, letters or words."""

import re
from collections.abc import Sequence

from mkps.io.read.tables.headings import mentions
from mkps.io.read.tables.vocabulary import (
    PRIORITY_LEVELS,
    fold,
    pattern,
)

_NUMBERED_RANK = re.compile(rf"(?:{pattern('before_rank_number')})? ?(\d{{1,15}}(?:[.,]\d+)?)(?:\W(?!\d).*)?")

_LETTERED_RANK = re.compile(rf"(?:(?:{pattern('before_rank_letter')}) )?([a-f])(?:[^\w@](?!\d)[^@]*)?")


def priority_weights(cells: Sequence[str], header: str) -> dict[str, float] | None:
    """A weight for each different cell, or None if they have no order that is known.

    Ranks count down from the most important: A, B, C and 1, 2, 3 both weigh 3, 2, 1. Numbers are the weights
    themselves only under a header such as Weight or Score.
    """
    texts = {cell: fold(cell).strip() for cell in cells if fold(cell) not in ("", "-")}
    words = {cell: re.sub(r"^\w?\d+\W+", "", text) for cell, text in texts.items()}
    numbers = {cell: _NUMBERED_RANK.fullmatch(text) for cell, text in texts.items()}
    letters = {cell: _LETTERED_RANK.fullmatch(text) for cell, text in texts.items()}
    levels: dict[str, float]
    if all(word in PRIORITY_LEVELS for word in words.values()):
        levels = {cell: PRIORITY_LEVELS[word] for cell, word in words.items()}
    elif all(numbers.values()):
        levels = {cell: float(match[1].replace(",", ".")) for cell, match in numbers.items() if match}
        if mentions(header, "larger_first"):
            return levels
        if not mentions(header, "rush"):  # there, 1 is a tick
            levels = {cell: -level for cell, level in levels.items()}
    elif all(letters.values()):
        levels = {cell: -ord(match[1]) for cell, match in letters.items() if match}
    else:
        return None
    # An empty cell weighs 1, so a tick or High beside empty cells must weigh more.
    usual = (
        {PRIORITY_LEVELS["normal"]} if levels and min(levels.values()) > PRIORITY_LEVELS["normal"] else set()
    )
    ranks = {level: rank for rank, level in enumerate(sorted({*levels.values(), *usual}), 1)}
    return {cell: float(ranks[level]) for cell, level in levels.items()}
