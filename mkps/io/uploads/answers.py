"""Remembering the answers about a table, for later files with the same headers or a few more."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import chain, combinations
from typing import Any

from mkps.io.read.findings import Question
from mkps.io.read.options import ReadOptions
from mkps.io.read.reading import Column

Answers = Mapping[str, Mapping[str, Any]]  # reading options, by signature
Signatures = Mapping[str, Mapping[str, str]]  # by a hash of a table's headers in any order, their addresses
_MOST_KEPT = 100
_MOST_HEADERS = 60  # a wider table is known by its exact headers only


def signatures_of(columns: Sequence[Column], questions: Sequence[Question]) -> Signatures:
    """A question that comes before any header is read, such as which sheet to take, is known by its choices."""
    tables: dict[str, dict[str, str]] = defaultdict(dict)
    for column in columns:
        tables[column.table][column.header] = address_of(column, columns)
    headers = [[column.header for column in columns if column.table == table] for table in tables]
    asked: list[Any] = [([*map(str, question.choices)], {}) for question in questions]
    return {
        _hashed(names): addresses
        for names, addresses in list(zip(headers, tables.values(), strict=True)) or asked
    }


def address_of(column: Column, columns: Sequence[Column]) -> str:
    """What the options call the column: its header, after its table if another table has that header too."""
    is_shared = any(other.header == column.header and other.table != column.table for other in columns)
    return f"{column.table}: {column.header}" if is_shared else column.header


def recall(answers: Answers, signatures: Signatures, given: ReadOptions) -> ReadOptions:
    """The options that were used for tables like these, except where ``given`` has its own."""
    known = []
    for own, addresses in signatures.items():
        keys = chain([own], _with_fewer(list(addresses)) if answers else ())
        if key := next((key for key in keys if key in answers), None):
            roles = answers[key].get("columns", {})
            columns = {address: roles[header] for header, address in addresses.items() if header in roles}
            known.append(ReadOptions(**{**answers[key], "columns": columns}))
    return combined(*known, given)


def _with_fewer(headers: Sequence[str]) -> Iterator[str]:
    """The signatures that the table had before it gained a column or two, such as the quantities made."""
    for gained in (1, 2):
        if 2 * gained < len(headers) <= _MOST_HEADERS:
            yield from map(_hashed, combinations(headers, len(headers) - gained))


def _hashed(headers: Sequence[str]) -> str:
    return hashlib.sha256(json.dumps(sorted(headers)).encode()).hexdigest()


def combined(*several: ReadOptions) -> ReadOptions:
    """All their answers. Where two differ, the later counts."""
    options: dict[str, Any] = {}
    for known in map(_answered, several):
        options |= {**known, "columns": {**options.get("columns", {}), **known.get("columns", {})}}
    return ReadOptions(**options)


def remembered(answers: Answers, signatures: Signatures, options: ReadOptions) -> Answers:
    """``answers`` with the options that made these tables readable. Each keeps the roles of its own columns."""
    latest = {key: known for key, known in answers.items() if key not in signatures}
    for key, addresses in signatures.items():
        roles = {
            header: options.columns.get(at) or options.columns.get(header) for header, at in addresses.items()
        }
        if given := _answered(
            replace(options, columns={header: role for header, role in roles.items() if role})
        ):
            latest[key] = given
    return dict(list(latest.items())[-_MOST_KEPT:])


def _answered(options: ReadOptions) -> dict[str, Any]:
    default = ReadOptions()
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    return {name: value for name, value in values.items() if value != getattr(default, name)}
