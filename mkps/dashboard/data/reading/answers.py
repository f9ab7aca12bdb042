"""Remembering the answers about a table, for later files with the same headers."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from mkps.dashboard.runtime.uploads import UploadAttempt, uploaded_columns
from mkps.errors import InputError
from mkps.io.read.findings import Reading, ReadOptions
from mkps.io.read.sources import Upload

Answers = Mapping[str, Mapping[str, Any]]  # reading options, by signature
_MOST_KEPT = 100


def signatures_of(outcome: Reading | InputError, files: Sequence[Upload]) -> dict[str, tuple[str, ...]]:
    """A hash of each table's headers, in any order, with the headers.

    A question that comes before any header is read, such as which sheet to take, is known by its choices.
    """
    tables = defaultdict(list)
    for column in uploaded_columns(outcome, files):
        tables[column.table].append(column.header)
    asked = [[*map(str, question.choices)] for question in getattr(outcome, "questions", ())]
    return {
        hashlib.sha256(json.dumps(sorted(headers)).encode()).hexdigest(): tuple(headers)
        for headers in tables.values() or asked
    }


def recall(answers: Answers, signatures: Mapping[str, object], given: ReadOptions) -> ReadOptions:
    """The options that were used for tables like these, except where ``given`` has its own."""
    return combined(*(ReadOptions(**answers[key]) for key in signatures if key in answers), given)


def combined(*several: ReadOptions) -> ReadOptions:
    """All their answers. Where two differ, the later counts."""
    options: dict[str, Any] = {}
    for known in map(_answered, several):
        options |= {**known, "columns": {**options.get("columns", {}), **known.get("columns", {})}}
    return ReadOptions(**options)


def with_answers_of(attempt: UploadAttempt, answers: Answers) -> Answers:
    """``answers`` with those that made this attempt's files readable."""
    given = _answered(attempt.options)
    latest = {key: known for key, known in answers.items() if key not in attempt.signatures}
    latest |= dict.fromkeys(attempt.signatures, given) if given else {}
    return dict(list(latest.items())[-_MOST_KEPT:])


def _answered(options: ReadOptions) -> dict[str, Any]:
    default = ReadOptions()
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    return {name: value for name, value in values.items() if value != getattr(default, name)}
