"""The words of vocabulary.toml, ready to be looked up."""

import itertools
import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

GUESS, VAGUE, USUAL, PLAIN, CHOSEN = range(5)  # the ranks of a column's name

NAME_ROLES = ("order", "family", "knapsack")
SIZE_ROLES = ("weight", "setup_weight", "capacity", "booked")
MONEY_ROLES = ("profit", "setup_cost", "cost", "late_cost", "overtime_cost", "overtime_rate")
SETUP_ROLES = ("setup_weight", "setup_cost")
SHARE_ROLES = ("speed", "efficiency", "margin_percent")  # these may be written in per cent
CALENDAR_ROLES = ("capacity", "speed", "efficiency", "shifts", "booked")
PER_KNAPSACK_ROLES = ("capacity", "profit", "setup_cost", "weight", "setup_weight", "cost", "rate")
VALUE_ROLES = (
    *SIZE_ROLES, *MONEY_ROLES, *SHARE_ROLES, "quantity", "rate", "piece_time", "shifts", "price_unit",
    "base_quantity", "stock", "overtime_hours",
)  # fmt: skip

# Sections of the vocabulary that give a narrower sense of a role.
SENSES = {
    "product": "order", "machine": "knapsack", "period": "knapsack", "week_end": "knapsack", "mass": "weight",
    "revenue": "profit", "price": "profit", "lot_size": "quantity", "days": "shifts",
    "machine_count": "shifts", "closed": "status", "active": "status",
}  # fmt: skip

_VOCABULARY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_WORDS = {name: frozenset(words) for name, words in _VOCABULARY["words"].items()}

NAME_FILLERS = _WORDS["name_endings"] | _WORDS["name_fillers"]
VALUE_FILLERS = _WORDS["value_fillers"] | _WORDS["total"]
TOTAL_WORDS, CONNECTORS, OTHER_MEANINGS = _WORDS["total"], _WORDS["connectors"], _WORDS["other_meanings"]
SETUP_WORDS = {"setup_cost": _WORDS["cost"], "setup_weight": _WORDS["time"]}
DATE_FILLERS, FACTOR_FILLERS, PATH_WORDS = _WORDS["dates"], _WORDS["factor_fillers"], _WORDS["path"]
PIECE_WORDS, LIMIT_WORDS, LABEL_WORDS = _WORDS["pieces"], _WORDS["limits"], _WORDS["labels"]
RESOURCE_WORDS = _WORDS["resources"]
NOTE_WORDS, ENTRY_WORDS, START_WORDS = _WORDS["notes"], _WORDS["entry"], _WORDS["start"]
COST_WORDS, NET_WORDS = _WORDS["deductions"], _WORDS["net"]
ABBREVIATIONS = {short: word for word, shorts in _VOCABULARY["abbreviations"].items() for short in shorts}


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
    for section, lists in _VOCABULARY["roles"].items():
        for rank, phrases in lists.items():
            meaning = Meaning(SENSES.get(section, section), ranks[rank], section * (section in SENSES))
            found |= dict.fromkeys(map(squash, phrases), meaning)
    named = (*NAME_ROLES, "position", "operation", "allowed", "barred")
    for (phrase, meaning), ending in itertools.product(list(found.items()), sorted(_WORDS["name_endings"])):
        if meaning.role in named and len(phrase + ending) > 4:
            found.setdefault(phrase + ending, meaning)
    for start, (role, words) in itertools.product(("setup", "changeover"), SETUP_WORDS.items()):
        found |= {start + word: Meaning(role, PLAIN) for word in words}
    return found


PHRASES = _phrases()  # by squashed phrase
CELL_WORDS = {name: frozenset(map(fold, words)) for name, words in _VOCABULARY["cells"].items()}
MENTIONS = {
    name: frozenset(squash(phrase) or phrase for phrase in phrases)
    for name, phrases in _VOCABULARY["mentions"].items()
}
PRIORITY_LEVELS = {word: int(level) for level, words in _VOCABULARY["priorities"].items() for word in words}
