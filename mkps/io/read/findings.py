"""What a reader finds wrong or doubtful, collected so that it is reported together."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from mkps.errors import InputError
from mkps.io.read.reading import Column, Reading
from mkps.model.instance import Instance
from mkps.wording.findings import Finding, Place, Remedy

_MOST_KEPT = 200
_MOST_SKIPPED = 10_000
_MOST_SHOWN = 20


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


class Question(NamedTuple):
    """An ambiguity that one of ``choices``, given as the ``option`` of ``ReadOptions``, settles."""

    option: str
    text: str
    choices: dict[Any, str]
    examples: Mapping[Any, str] = {}  # for each choice, how a row of the file is then read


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
