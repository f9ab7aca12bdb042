"""Remembering the answers about a table, for later files with the same headers."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from mkps.io.read.findings import Column, Question, ReadOptions

Answers = Mapping[str, Mapping[str, Any]]  # reading options, by signature
_MOST_KEPT = 100


def signatures_of(columns: Sequence[Column], questions: Sequence[Question]) -> tuple[str, ...]:
    """A hash of each table's headers, in any order.

    A question that comes before any header is read, such as which sheet to take, is known by its choices.
    """
    tables = defaultdict(list)
    for column in columns:
        tables[column.table].append(column.header)
    asked = [[*map(str, question.choices)] for question in questions]
    return tuple(
        hashlib.sha256(json.dumps(sorted(headers)).encode()).hexdigest()
        for headers in tables.values() or asked
    )


def recall(answers: Answers, signatures: Sequence[str], given: ReadOptions) -> ReadOptions:
    """The options that were used for tables like these, except where ``given`` has its own."""
    return combined(*(ReadOptions(**answers[key]) for key in signatures if key in answers), given)


def combined(*several: ReadOptions) -> ReadOptions:
    """All their answers. Where two differ, the later counts."""
    options: dict[str, Any] = {}
    for known in map(_answered, several):
        options |= {**known, "columns": {**options.get("columns", {}), **known.get("columns", {})}}
    return ReadOptions(**options)


def remembered(answers: Answers, signatures: Sequence[str], options: ReadOptions) -> Answers:
    """``answers`` with the options that made tables with these signatures readable."""
    given = _answered(options)
    latest = {key: known for key, known in answers.items() if key not in signatures}
    latest |= dict.fromkeys(signatures, given) if given else {}
    return dict(list(latest.items())[-_MOST_KEPT:])


def _answered(options: ReadOptions) -> dict[str, Any]:
    default = ReadOptions()
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    return {name: value for name, value in values.items() if value != getattr(default, name)}
