"""From the files that have arrived to an instance, a draft that waits for more, or an error."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mkps.book import OrderBook
from mkps.book.plain import as_book, as_plain, is_plain
from mkps.book.source import Source, with_rules_that_apply
from mkps.errors import InputError
from mkps.io.editing.edits import RowEdit, logged, undone
from mkps.io.editing.source import to_frames
from mkps.io.read.findings import Question
from mkps.io.read.load import Part
from mkps.io.read.options import ReadOptions
from mkps.io.read.reading import Column
from mkps.io.read.sources import Upload
from mkps.io.uploads.answers import Answers, Signatures, recall, signatures_of
from mkps.io.uploads.beside import Joined, Outcome, columns_of, join, read_beside, tables_in
from mkps.model.instance import Instance
from mkps.model.rules import Rule

Understood = tuple[tuple[Upload, tuple[str, ...]], ...]
_WORKING_TIME = {"calendar", "shifts"}
# This stands for the tables of a file that may be orders, or else a list of items or the like.
_UNCLEAR = ("unclear",)


@dataclass(frozen=True)
class Arrival:
    """Files that were given together, and what the planner has said about them. It is saved while it waits."""

    files: tuple[Upload, ...]
    options: ReadOptions = field(default_factory=ReadOptions)
    keeps: bool = True  # whether tables may be taken from the data in use
    added: tuple[str, ...] = ()  # the tables that join those in use, and do not replace them
    recalls: bool = True  # whether answers given for earlier files may be used: not once they are corrected
    before: "Arrival | None" = None  # the files that were waiting when these came
    # These files and the earlier ones that they leave, as far as they are understood, each with its tables.
    understood: Understood = ()
    set_aside: tuple[RowEdit, ...] = ()  # what had been typed in tables that these files hold


@dataclass(frozen=True, eq=False)
class Attempt:
    """What came of an arrival: an ``instance`` to use, a ``draft`` that lacks something, or an error."""

    arrival: Arrival
    files: tuple[Upload, ...]  # those that were read, with the ones that were waiting
    options: ReadOptions  # with the answers that were remembered
    outcome: Outcome
    signatures: Signatures = field(default_factory=dict)
    is_remembered: bool = False  # whether answers given for earlier files were used
    joined: Joined | None = None
    instance: Instance | None = None
    fault: InputError | None = None  # why the draft does not compile
    needs_periods: bool = False  # whether the draft has none for its due dates to fall in
    dropped_rules: tuple[Rule, ...] = ()
    undone: tuple[RowEdit, ...] = ()  # edits made by hand that the files take back
    earlier: Instance | None = None  # the data in use at the time
    typed: tuple[RowEdit, ...] = ()  # what had been filled in when it was put in use

    @property
    def part(self) -> Part | None:
        return self.outcome if isinstance(self.outcome, Part) else None

    @property
    def draft(self) -> OrderBook | None:
        source = self.joined.source if self.joined and not self.instance else None
        return source if isinstance(source, OrderBook) else None

    @property
    def questions(self) -> tuple[Question, ...]:
        return getattr(self.outcome, "questions", ())

    @property
    def columns(self) -> tuple[Column, ...]:
        return columns_of(self.outcome)


def read_upload(
    arrival: Arrival,
    earlier: Source | None,
    answers: Answers,
    typed: Sequence[RowEdit],
    edits: Sequence[RowEdit],
) -> Attempt:
    """Read the files with those that were waiting, beside the ``earlier`` data, with the answers known for them.

    ``typed`` is what was filled in for a draft, and ``edits`` are those made by hand in the earlier data.
    """
    attempt, understood = _with_waiting(arrival, lambda files: _read(arrival, files, earlier, answers))
    is_json = attempt.part and not attempt.columns
    replaced = {t for file, tables in understood if attempt.part and file in arrival.files for t in tables}
    if replaced & _WORKING_TIME:
        replaced |= _WORKING_TIME
    outlasting = [edit for edit in typed if edit.table not in replaced and not is_json]
    arrival = replace(
        arrival,
        understood=understood,
        set_aside=(*arrival.set_aside, *(edit for edit in typed if edit not in outlasting)),
    )
    if not attempt.part:
        return replace(attempt, arrival=arrival)
    joined = join(attempt.part, earlier, arrival.added)
    settled = {(edit.after or {}).get("family") for edit in edits if edit.table == "families"}
    joined = joined._replace(new_products=tuple(name for name in joined.new_products if name not in settled))
    if outlasting and isinstance(joined.source, Instance):
        joined = joined._replace(source=as_book(joined.source), is_plain=True)
    attempt = replace(attempt, arrival=arrival, joined=joined)
    if not attempt.draft:
        return concluded(attempt, joined.source, earlier, edits)
    try:
        done = concluded(attempt, joined.source, earlier, edits)
    except InputError as error:
        return replace(attempt, fault=error.with_traceback(None))
    needs_periods = _needs_horizon(done, joined.kept)
    return (
        replace(attempt, needs_periods=needs_periods)
        if outlasting or joined.new_products or needs_periods
        else done
    )


def concluded(attempt: Attempt, source: Source, earlier: Source | None, edits: Sequence[RowEdit]) -> Attempt:
    """The attempt ended with this source, and with those of the rules that apply to it."""
    assert attempt.joined
    if isinstance(source, OrderBook) and attempt.joined.is_plain and is_plain(source):
        source = as_plain(source, earlier if isinstance(earlier, Instance) else None)
    instance, dropped = with_rules_that_apply(source, attempt.joined.rules)
    lost = undone(edits, to_frames(earlier), to_frames(source)) if earlier and edits else []
    return replace(
        attempt,
        instance=instance,
        dropped_rules=(*attempt.joined.dropped_rules, *dropped),
        undone=(*lost, *logged((), _set_aside(attempt.arrival))),
    )


def is_mapping(file: Upload) -> bool:
    """Whether the file is a saved mapping of columns to roles, which holds no data."""
    start = file.data[:40].decode(errors="ignore") if isinstance(file.data, bytes) else str(file.data)[:40]
    return re.findall("[a-z]+", start.lower())[:3] == ["table", "column", "role"]


def _with_waiting(
    arrival: Arrival, read: Callable[[tuple[Upload, ...]], Attempt]
) -> tuple[Attempt, Understood]:
    """The new files read with the waiting ones that they do not replace, and what all of these hold.

    Two files of orders are never joined unasked: the second is far more likely next week's.
    """
    attempt, names = read(arrival.files), {file.name for file in arrival.files}
    own = {table for file in arrival.files for table in _tables(attempt, file)} - {*_UNCLEAR}
    left = {
        file: tables
        for file, tables in (arrival.before.understood if arrival.before else ())
        if file.name not in names and set(tables) - own and "orders" not in own.intersection(tables)
    }
    clear = [file for file in left if left[file] != _UNCLEAR]
    is_json = attempt.part and not attempt.columns
    for files in dict.fromkeys(() if is_json else filter(None, (tuple(left), tuple(clear)))):
        together = read((*files, *arrival.files))
        old, new = ({t for file in some for t in _tables(together, file)} for some in (files, arrival.files))
        # A new file that is passed over beside the others must be asked about.
        is_sound = (
            (together.part or together.questions)
            and (new or not attempt.columns)
            and "orders" not in old & new
        )
        if is_sound or (own and len(files) == len(clear)):
            attempt = together
            left |= {file: _tables(together, file) or left[file] for file in files if is_sound}
            break
    tables = left | {file: _tables(attempt, file) for file in arrival.files}
    return attempt, tuple(pair for pair in tables.items() if pair[1])


def _tables(attempt: Attempt, file: Upload) -> tuple[str, ...]:
    tables = tuple(sorted(tables_in(attempt.columns, file.name)))
    if tables == ("orders",) and getattr(attempt.outcome, "needs_columns", False):
        return _UNCLEAR
    return ("mapping",) if is_mapping(file) else tables


def _read(arrival: Arrival, files: tuple[Upload, ...], earlier: Source | None, answers: Answers) -> Attempt:
    given = options = arrival.options
    signatures = dict[str, Any]()
    while True:  # an answer, such as the sheet to take, may bring further headers to light
        attempt = Attempt(arrival, files, options, read_beside(files, options, earlier))
        signatures |= signatures_of(attempt.columns, attempt.questions)
        recalled = recall(answers if arrival.recalls else {}, signatures, given)
        if recalled == options:
            return replace(attempt, signatures=signatures, is_remembered=options != given)
        options = recalled


def _set_aside(arrival: Arrival | None) -> tuple[RowEdit, ...]:
    return (*_set_aside(arrival.before), *arrival.set_aside) if arrival else ()


def _needs_horizon(attempt: Attempt, kept: Collection[str]) -> bool:
    """Whether a new calendar has no periods for the due dates to fall in."""
    book = attempt.instance.book if attempt.instance else None
    if book is None or "calendar" in kept or not attempt.columns:
        return False
    return not book.compilation.horizon.timeline and book.has_due_dates
