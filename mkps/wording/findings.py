"""Findings: notices, warnings, reasons and the causes of errors, as data that each front end words its own way."""

from collections.abc import Callable
from itertools import permutations
from typing import Any, NamedTuple

from mkps.errors import InputError, shorten


class Place(NamedTuple):
    """Where in the user's files something stands, as far as that is known."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        sheet, column = self.sheet and f"sheet {self.sheet}", self.column and f"column {shorten(self.column)}"
        return ", ".join(filter(None, (self.file, sheet, f"row {self.row}" if self.row else None, column)))


class Remedy(NamedTuple):
    """The step that helps, as a sentence that names no flag and no control, such as "Allow lateness.".

    ``options`` are the keywords of ``mkps.read`` or of a solve that take the step, such as "late". ``values``
    are what to give the first of them, as it is typed on the command line, where the step is that precise.
    """

    text: str
    options: tuple[str, ...] = ()
    values: tuple[str, ...] = ()


class Finding(str):
    """A plain sentence that also knows its ``kind``, its ``place`` and its ``remedy``.

    It is a string because the public lists of warnings and notices are lists of strings. Code that has to tell
    findings apart asks for these attributes, and never searches the sentence. An error that is raised as
    ``InputError(Finding(...))`` keeps them too.
    """

    message: str
    kind: str
    place: Place
    remedy: Remedy | None

    def __new__(
        cls, message: str, kind: str = "", place: Place | None = None, remedy: Remedy | None = None
    ) -> "Finding":
        place = place or Place()
        finding = super().__new__(cls, _sentence(place, message, remedy.text if remedy else ""))
        finding.message, finding.kind, finding.place, finding.remedy = message, kind, place, remedy
        return finding

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Finding, (self.message, self.kind, self.place, self.remedy)


def finding_of(subject: str | Exception) -> Finding:
    """The finding in a sentence or an error. One that is only text has no kind, place or remedy."""
    said = subject.args[0] if isinstance(subject, Exception) and len(subject.args) == 1 else subject
    return said if isinstance(said, Finding) else Finding(str(subject))


def to_document(sentence: str) -> Any:
    """What JSON holds of a sentence: its text alone, unless it has a kind, a place or a remedy."""
    finding = finding_of(sentence)
    place = {key: value for key, value in finding.place._asdict().items() if value is not None}
    remedy = finding.remedy and {"text": finding.remedy.text, "options": finding.remedy.options}
    parts = {"kind": finding.kind, "place": place, "remedy": remedy}
    given = {key: value for key, value in parts.items() if value}
    return {"message": finding.message, **given} if given else str(sentence)


def from_document(entry: Any) -> str:
    """The sentence that ``to_document`` wrote."""
    if isinstance(entry, str):
        return upgraded(entry)
    try:
        remedy = (
            Remedy(entry["remedy"]["text"], tuple(entry["remedy"]["options"])) if "remedy" in entry else None
        )
        return Finding(entry["message"], str(entry.get("kind", "")), Place(**entry.get("place", {})), remedy)
    except (AttributeError, KeyError, TypeError):
        raise InputError('Each of the "warnings" must be a text, or an object as mkps wrote it.') from None


def upgraded(sentence: str) -> str:
    """A stored warning in today's form. Earlier releases wrote a flag into two of their sentences."""
    step = "Give a calendar with periods, or their number and start"
    if sentence.endswith(ending := f" {step} (--periods, --start)."):
        return Finding(sentence.removesuffix(ending), remedy=Remedy(f"{step}.", ("periods", "start")))
    for chosen, length in permutations(("day", "week", "month"), 2):
        if (
            sentence
            == f"Not respected: --period {chosen}, since the calendar has a period for each {length}."
        ):
            return f"Not respected: a period for each {chosen}, since the calendar has one for each {length}."
    return sentence


def worded(subject: str | Exception, name_option: Callable[[str], str]) -> str:
    """The sentence, with the options of its remedy in brackets as this front end calls them."""
    finding = finding_of(subject)
    if finding.remedy is None or not (names := list(filter(None, map(name_option, finding.remedy.options)))):
        return str(finding)
    step = finding.remedy.text
    stop = "." if step.endswith(".") else ""
    return _sentence(finding.place, finding.message, f"{step.removesuffix('.')} ({', '.join(names)}){stop}")


def as_flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _sentence(place: Place, message: str, step: str) -> str:
    return ": ".join(filter(None, (str(place), " ".join(filter(None, (message, step))))))
