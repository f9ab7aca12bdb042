"""The words of vocabulary.toml, ready to be looked up."""

import itertools
import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from mkps.io.read.roles import NAME_ROLES

GUESS, VAGUE, USUAL, PLAIN, CHOSEN = range(5)  # the ranks of a column's name


# Sections of the vocabulary that give a narrower sense of a role.
SENSES = {
    "product": "order", "machine": "knapsack", "period": "knapsack", "week_end": "knapsack", "mass": "weight",
    "revenue": "profit", "price": "profit", "lot_size": "quantity", "days": "shifts",
    "machine_count": "shifts", "closed": "status", "active": "status",
}  # fmt: skip

VOCABULARY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
WORDS = {name: frozenset(words) for name, words in VOCABULARY["words"].items()}

NAME_FILLERS = WORDS["name_endings"] | WORDS["name_fillers"]
VALUE_FILLERS = WORDS["value_fillers"] | WORDS["total"]
SETUP_WORDS = {"setup_cost": WORDS["cost"], "setup_weight": WORDS["time"]}
ABBREVIATIONS = {short: word for word, shorts in VOCABULARY["abbreviations"].items() for short in shorts}


@lru_cache(maxsize=1 << 14)
def _fold_letters(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def fold(text: str) -> str:
    """Lower case, without accents."""
    return text.lower() if text.isascii() else _fold_letters(text)


def squash(text: str) -> str:
    """Folded, and without spaces or punctuation: "Set-up Cost" is "setupcost"."""
    return re.sub(r"[\W_]+", "", fold(text))


class Meaning(NamedTuple):
    role: str
    rank: int
    sense: str = ""


def _phrases() -> dict[str, Meaning]:
    ranks = {"guess": GUESS, "vague": VAGUE, "usual": USUAL, "plain": PLAIN}
    found: dict[str, Meaning] = {}
    for section, lists in VOCABULARY["roles"].items():
        for rank, phrases in lists.items():
            sense = section if section in SENSES else ""
            meaning = Meaning(SENSES.get(section, section), ranks[rank], sense)
            found |= dict.fromkeys(map(squash, phrases), meaning)
    named = (*NAME_ROLES, "position", "operation", "allowed", "barred")
    for (phrase, meaning), ending in itertools.product(list(found.items()), sorted(WORDS["name_endings"])):
        if meaning.role in named and len(phrase + ending) > 4:
            found.setdefault(phrase + ending, meaning)
    for start, (role, words) in itertools.product(("setup", "changeover"), SETUP_WORDS.items()):
        found |= {start + word: Meaning(role, PLAIN) for word in words}
    return found


PHRASES = _phrases()  # by squashed phrase
CELL_WORDS = {name: frozenset(map(fold, words)) for name, words in VOCABULARY["cells"].items()}
MENTIONS = {
    name: frozenset(squash(phrase) or phrase for phrase in phrases)
    for name, phrases in VOCABULARY["mentions"].items()
}
PRIORITY_LEVELS = {word: int(level) for level, words in VOCABULARY["priorities"].items() for word in words}


def pattern(name: str) -> str:
    """A list of the vocabulary as the alternatives of a regular expression, the longest first."""
    words = WORDS.get(name) or CELL_WORDS[name]
    return "|".join(map(re.escape, sorted(words, key=lambda word: (-len(word), word))))
