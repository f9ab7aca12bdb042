"""One attempt to read a visitor's files, and how the next upload or answer continues it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from mkps.errors import InputError
from mkps.io.read.findings import Column, Question, ReadError, Reading, ReadOptions
from mkps.io.read.load import load
from mkps.io.read.sources import Upload

_ORDERS, _SETUPS = "orders", "setups or capacities"


@dataclass(frozen=True, eq=False)
class Intake:
    """Files, the answers given about them, and what came of reading them."""

    uploads: tuple[Upload, ...]
    options: ReadOptions
    outcome: Reading | InputError

    @property
    def reading(self) -> Reading | None:
        return self.outcome if isinstance(self.outcome, Reading) else None

    @property
    def draft(self) -> Reading | None:
        """The orders, if capacities are all that is lacking."""
        return self.outcome.draft if isinstance(self.outcome, ReadError) else None

    @property
    def questions(self) -> tuple[Question, ...]:
        return self.outcome.questions if isinstance(self.outcome, ReadError) else ()

    @property
    def columns(self) -> tuple[Column, ...]:
        known = self.draft or self.outcome
        return known.columns if isinstance(known, Reading | ReadError) else ()

    def answer(self, **answers: Any) -> "Intake":
        """Read the same files again with some of the ``ReadOptions`` changed."""
        return _read(self.uploads, replace(self.options, **answers))


def receive(uploads: Sequence[Upload], earlier: Intake | None) -> Intake:
    """Read new files. Orders, families and knapsacks may arrive one at a time, and are then read together."""
    alone = _read(uploads, ReadOptions())
    if alone.reading or earlier is None or not _belong_together(alone, earlier):
        return alone
    names = {upload.name for upload in uploads}
    kept = [upload for upload in earlier.uploads if upload.name not in names]
    together = _read([*kept, *uploads], earlier.options)
    is_setups_only = _ORDERS not in (_subject(alone), _subject(earlier))
    return together if together.reading or together.draft or is_setups_only else alone


def _read(uploads: Sequence[Upload], options: ReadOptions) -> Intake:
    try:
        return Intake(tuple(uploads), options, load(uploads, options))
    except InputError as error:
        return Intake(tuple(uploads), options, error.with_traceback(None))  # its frames hold every cell


def _belong_together(one: Intake, other: Intake) -> bool:
    """Two files of orders are never joined unasked: the second is far more likely next week's."""
    subjects = {_subject(one), _subject(other)}
    return _SETUPS in subjects and None not in subjects


def _subject(intake: Intake) -> str | None:
    roles = {column.role.partition(" ")[0] for column in intake.columns}
    if intake.reading or roles & {"order", "weight", "profit"}:
        return _ORDERS
    return _SETUPS if roles & {"setup_weight", "setup_cost", "capacity"} else None
