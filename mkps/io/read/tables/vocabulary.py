"""The words of vocabulary.toml, ready to be looked up."""

import itertools
import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path

GUESS, VAGUE, USUAL, PLAIN, CHOSEN = range(5)  # the ranks of a column's name

NAME_ROLES = ("order", "family", "knapsack")
SIZE_ROLES = ("weight", "setup_weight", "capacity")
MONEY_ROLES = ("profit", "setup_cost")
SETUP_ROLES = ("setup_weight", "setup_cost")
PER_KNAPSACK_ROLES = ("capacity", "profit", "setup_cost")
VALUE_ROLES = (*SIZE_ROLES, *MONEY_ROLES, "quantity")

_VOCABULARY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_WORDS = {name: frozenset(words) for name, words in _VOCABULARY["words"].items()}

NAME_FILLERS = _WORDS["name_endings"] | _WORDS["name_fillers"]
VALUE_FILLERS = _WORDS["value_fillers"] | _WORDS["total"]
TOTAL_WORDS, CONNECTORS, OTHER_MEANINGS = _WORDS["total"], _WORDS["connectors"], _WORDS["other_meanings"]
SETUP_WORDS = {"setup_cost": _WORDS["cost"], "setup_weight": _WORDS["time"]}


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


def _phrases() -> dict[str, tuple[str, int]]:
    ranks = {"guess": GUESS, "vague": VAGUE, "usual": USUAL, "plain": PLAIN}
    found: dict[str, tuple[str, int]] = {}
    for role, lists in _VOCABULARY["roles"].items():
        for rank, phrases in lists.items():
            found |= {squash(phrase): (role, ranks[rank]) for phrase in phrases}
    for (phrase, meaning), ending in itertools.product(list(found.items()), sorted(_WORDS["name_endings"])):
        if meaning[0] in (*NAME_ROLES, "position") and len(phrase + ending) > 4:
            found.setdefault(phrase + ending, meaning)
    for start, (role, words) in itertools.product(("setup", "changeover"), SETUP_WORDS.items()):
        found |= {start + word: (role, PLAIN) for word in words}
    return found


PHRASES = _phrases()  # squashed phrase: its role and rank
