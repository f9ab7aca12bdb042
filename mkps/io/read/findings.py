"""What a reader is told, and what it reports: the options, what it understood, and what is wrong."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mkps.book import OrderBook
from mkps.errors import InputError
from mkps.io.read.roles import ROLES, is_role
from mkps.model.instance import Instance
from mkps.wording.findings import Finding, Place, Remedy, finding_of
from mkps.wording.numbers import counted

DATE_ORDERS = ("day-first", "month-first")
QUANTITY_CHOICES = {
    "ignore": "No: both are for the whole order",
    "both": "Multiply weight and profit",
    "weight": "Multiply the weight only",
    "profit": "Multiply the profit only",
}
_MOST_KEPT = 200
_MOST_SKIPPED = 10_000
_MOST_SHOWN = 20


@dataclass(frozen=True)
class ReadOptions:
    """The answers to what a file leaves open, and the planner's choices. ``mkps.read`` explains each.

    None leaves a choice to the files, or to its default.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    quantity: str | None = None
    capacity: Mapping[str, float | str] | Sequence[float | str] = ()
    sheets: Sequence[str] = ()
    encoding: str | None = None
    dates: str | None = None
    operation: str | None = None
    skip_status: Sequence[str] = ()
    max_knapsacks: int | str | None = None
    late: int | None = None
    late_penalty: float | str | None = None
    early: int | str | None = None
    early_penalty: float | str | None = None
    accept_all: bool | None = None
    lot: float | None = None
    periods: int | None = None
    period: str | None = None
    start: Any = None
    mapping: Any = None
    working_days: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'The decimal mark is "." or ",", not {self.decimal!r}.')
        if self.quantity not in (None, *QUANTITY_CHOICES):
            raise InputError(f"quantity is one of {', '.join(QUANTITY_CHOICES)}, not {self.quantity!r}.")
        if self.dates not in (None, *DATE_ORDERS):
            raise InputError(f"dates is {' or '.join(DATE_ORDERS)}, not {self.dates!r}.")
        for header, role in self.columns.items():
            if not is_role(role):
                raise InputError(f"Column {header} cannot be {role!r}: choose from {', '.join(ROLES)}.")
        for option in ("capacity", "sheets", "skip_status"):
            if isinstance(value := getattr(self, option), str | int | float):
                object.__setattr__(self, option, (value,))


def located(
    message: str,
    file: str | None = None,
    sheet: str | None = None,
    row: int | None = None,
    column: str | None = None,
    mend: str | Remedy | None = None,
) -> Finding:
    """A finding with as much of its place as is known. A ``mend`` that is only text is a change to the file."""
    return Finding(
        message, "", Place(file, sheet, row, column), Remedy(mend) if isinstance(mend, str) else mend
    )


class Column(NamedTuple):
    table: str
    header: str
    role: str
    examples: tuple[str, ...]
    file: str = ""
    kind: str = ""  # of its table: orders, items, families, routing, knapsacks, calendar, rules or settings
    chosen: bool = False  # whether the user gave the role
    converted: tuple[str, str, str] | None = None  # an order, its quantity as typed, and its new unit
    warning: str = ""  # why the plan does not respect it, if it looks like a limit and has no role


class Question(NamedTuple):
    """An ambiguity that one of ``choices``, given as the ``option`` of ``ReadOptions``, settles."""

    option: str
    text: str
    choices: dict[Any, str]
    examples: Mapping[Any, str] = {}  # for each choice, how a row of the file is then read


@dataclass(frozen=True)
class Reading:
    """An instance, and how it was understood."""

    instance: Instance
    layout: str
    columns: tuple[Column, ...] = ()
    skipped: tuple[Finding, ...] = ()
    notices: tuple[Finding, ...] = ()
    missing: tuple[str, ...] = ()
    uncapped: tuple[str, ...] = ()  # only in a ReadError's draft
    warnings: tuple[Finding, ...] = ()  # those of the instance that this reading found, with their remedies

    @property
    def book(self) -> OrderBook | None:
        return self.instance.book

    @property
    def warnings_with_remedies(self) -> list[str]:
        """All the instance's warnings, which it keeps without the advice on how to read the files."""
        mended = {Finding(found.message, place=found.place): found for found in self.warnings}
        return [mended.get(finding_of(warning), warning) for warning in self.instance.warnings]

    @property
    def counts(self) -> str:
        instance = self.instance
        families = counted(len(instance.families), "family", "families")
        words = f"{counted(len(instance.orders), 'order')} in {families}, "
        words += counted(len(instance.knapsacks), "knapsack")
        return words + (f", {counted(len(instance.rules), 'rule')}" if instance.rules else "")


class ReadError(InputError):
    """All that is wrong with some files.

    ``draft`` is what plain tables hold if only capacities are lacking.
    """

    problems: tuple[Finding, ...] = ()
    other_problems: tuple[Finding, ...] = ()  # without those that an answer or a further table settles
    gaps: tuple[Finding, ...] = ()  # those that only say that a table is lacking
    count = 0
    columns: tuple[Column, ...] = ()
    needs_columns = False
    questions: tuple[Question, ...] = ()
    draft: Reading | None = None

    def worded(self, word: Callable[[Finding], str]) -> str:
        """The message, with each problem as a front end words it."""
        return _as_lines(self.problems, self.count, word)


def _as_lines(problems: Sequence[Finding], count: int, word: Callable[[Finding], str]) -> str:
    lines = list(map(word, problems[:_MOST_SHOWN]))
    if count > len(lines):
        lines.append(f"... and {count - len(lines):,} more.")
    return "\n".join(lines)


class Log:
    """Collects findings, so that problems are reported together."""

    def __init__(self) -> None:
        self.problems: list[Finding] = []
        self.problem_count = 0
        self.notices: list[Finding] = []
        self.gaps: list[Finding] = []
        self.warnings: list[Finding] = []
        self.skipped: list[Finding] = []
        self.questions: list[Question] = []
        self.columns: tuple[Column, ...] = ()
        self.needs_columns = False
        self._unlisted = 0
        self._asked: list[Finding] = []

    def problem(self, finding: Finding) -> None:
        self.many_problems([finding], 1)

    def many_problems(self, findings: Iterable[Finding], count: int) -> None:
        """``findings`` may be lazy: only those that are kept get made."""
        self.problems += itertools.islice(findings, _MOST_KEPT - len(self.problems))
        self.problem_count += count

    def column_problem(self, finding: Finding) -> None:
        self.needs_columns = True
        self.problem(finding)

    def gap(self, finding: Finding) -> None:
        """A table that an order book lacks. The rest is read first, so that it can be kept until that comes."""
        self.gaps.append(finding)

    def ask(self, question: Question, finding: Finding) -> None:
        if all(question.option != asked.option for asked in self.questions):
            self.questions.append(question)
            self._asked.append(finding)
            self.problem(finding)

    def notice(self, finding: Finding, count: int = 1) -> None:
        """``finding`` is the first of ``count`` of its kind."""
        if len(self.notices) < _MOST_KEPT:
            more = f" (And {count - 1:,} more like it.)" if count > 1 else ""
            self.notices.append(Finding(finding.message + more, finding.kind, finding.place, finding.remedy))

    def warn(self, finding: Finding) -> None:
        """Something that looks like a limit, and that the plan will not respect."""
        self.warnings.append(finding)

    @property
    def warning_texts(self) -> tuple[str, ...]:
        """The warnings as they stay with an instance and its results."""
        kept = [Finding(found.message, found.kind, found.place) for found in self.warnings[:_MOST_KEPT]]
        if more := len(self.warnings) - len(kept):
            kept.append(Finding(f"{more:,} more columns and tables are not respected."))
        return tuple(kept)

    def skip(self, finding: Finding) -> None:
        if len(self.skipped) < _MOST_SKIPPED:
            self.skipped.append(finding)
        else:
            self._unlisted += 1

    def error(self) -> ReadError:
        self.many_problems(self.gaps, len(self.gaps))
        gaps, self.gaps = tuple(self.gaps), []
        problems = sorted(self.problems, key=_position)
        error = ReadError(_as_lines(problems, self.problem_count, str))
        error.problems, error.count, error.columns = tuple(problems), self.problem_count, self.columns
        error.needs_columns, error.questions = self.needs_columns, tuple(self.questions)
        error.other_problems = tuple(problem for problem in problems if problem not in (*self._asked, *gaps))
        error.gaps = gaps
        return error

    def raise_problems(self) -> None:
        if self.problem_count:
            raise self.error()

    @property
    def skipped_rows(self) -> tuple[Finding, ...]:
        more = [Finding(f"{self._unlisted:,} more rows were skipped.")] if self._unlisted else []
        return (*sorted(self.skipped, key=_position), *more)

    def reading(self, instance: Instance, layout: str, missing: Sequence[str] = ()) -> Reading:
        findings = self.skipped_rows, tuple(self.notices), tuple(missing)
        return Reading(instance, layout, self.columns, *findings, warnings=tuple(self.warnings[:_MOST_KEPT]))


def refusal(
    problem: str,
    file: str | None = None,
    sheet: str | None = None,
    row: int | None = None,
    mend: str | Remedy | None = None,
) -> ReadError:
    """The error for a problem that ends the reading at once. One that is a ``Finding`` has its place already."""
    log = Log()
    log.problem(problem if isinstance(problem, Finding) else located(problem, file, sheet, row, mend=mend))
    return log.error()


def _position(finding: Finding) -> tuple[str, str, int]:
    return finding.place.file or "", finding.place.sheet or "", finding.place.row or 0
