"""What came of reading a visitor's files. A workspace holds the latest, so it outlives a refresh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mkps.book.source import Source
from mkps.errors import InputError
from mkps.io.editing.merging import RowEdit
from mkps.io.read.findings import Column, Question, ReadError, Reading, ReadOptions
from mkps.io.read.sources import Upload
from mkps.model.instance import Instance
from mkps.model.rules import Rule


@dataclass
class Typed:
    """What the visitor has filled in for a draft so far."""

    edits: dict[str, list[RowEdit]] = field(default_factory=dict)  # by table
    choices: dict[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(self.edits.values()) or bool(self.choices)


@dataclass(frozen=True, eq=False)
class UploadAttempt:
    """Files, the answers given about them, and the outcome of reading them beside the tables that are kept.

    It ends in one of three ways: an ``instance`` to use, a ``draft`` to fill in, or an error with or without
    questions.
    """

    files: tuple[Upload, ...]
    options: ReadOptions
    outcome: Reading | InputError
    instance: Instance | None = None
    draft: Source | None = None
    kept: tuple[str, ...] = ()  # the tables that come from the earlier data
    new_products: tuple[str, ...] = ()  # those of the orders that the kept tables say nothing about
    rules: tuple[Rule, ...] = ()  # the rules to use, as far as they apply
    dropped_rules: tuple[Rule, ...] = ()
    signatures: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the headers, by their hash
    recalls: bool = True  # whether answers given for earlier files may be used: not once they are corrected
    remembered: bool = False  # whether any were
    earlier: Instance | None = None  # the workspace's data at the time
    keeps: bool = False  # whether tables may be taken from it
    waiting: "UploadAttempt | None" = None  # an unfinished upload, until these files are understood
    typed: Typed = field(default_factory=Typed)

    @property
    def reading(self) -> Reading | None:
        """How the files were understood, if they gave an instance or a draft of one."""
        return self.outcome if isinstance(self.outcome, Reading) else getattr(self.outcome, "draft", None)

    @property
    def questions(self) -> tuple[Question, ...]:
        return self.outcome.questions if isinstance(self.outcome, ReadError) else ()

    @property
    def columns(self) -> tuple[Column, ...]:
        return uploaded_columns(self.outcome, self.files)


def uploaded_columns(outcome: Reading | InputError, files: Sequence[Upload]) -> tuple[Column, ...]:
    """The columns in these files, without those of the tables that were kept."""
    names = {file.name for file in files}
    columns = getattr(getattr(outcome, "draft", None) or outcome, "columns", ())
    return tuple(column for column in columns if column.file in names)
