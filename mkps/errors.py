"""The errors mkps raises on purpose, and how their messages quote the user's names."""

from collections.abc import Sequence


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the place."""


class RuleConflict(InputError):
    """The instance's rules cannot all hold. The message names those that clash."""


class NoPlanFound(InputError):
    """The solve ended before it found a plan that meets the rules. There may still be one."""


class SolverError(RuntimeError):
    """A solver crashed, hung or gave an answer that cannot be used."""


def visible(text: str) -> str:
    """The text with a space for each line break and each letter that could steer a terminal."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def shorten(text: str, most: int = 60) -> str:
    """A user's text on one line of a message."""
    line = visible(text[: most + 1])
    return line if len(line) <= most else line[: most - 1] + "…"


def first_few(texts: Sequence[str], most: int) -> list[str]:
    """The first of the texts, and an entry that counts the others if there are any."""
    return [*texts[:most], f"and {len(texts) - most:,} more"] if len(texts) > most else list(texts)


def listed(names: Sequence[str], most: int = 8) -> str:
    words = ", ".join(shorten(name) for name in names[:most])
    return words + (f" and {len(names) - most:,} more" if len(names) > most else "")
