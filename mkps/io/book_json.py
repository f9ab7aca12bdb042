"""The format mkps-book: an order book with all its tables and choices, in the oldest version that holds them."""

import json
from collections.abc import Mapping
from typing import Any

from mkps.book import Choices, OrderBook
from mkps.book.choices import CHOICES
from mkps.book.model import TABLES
from mkps.errors import InputError, listed
from mkps.io.json_text import dump, is_text, list_text, object_text, shown
from mkps.model.rules import Rule
from mkps.wording.findings import from_document, to_document

FORMAT, VERSIONS = "mkps-book", (1, 2)
_KEYS = {"format", "version", "name", "choices", "wording", "warnings", "extra_names", "rules", *TABLES}


def book_version(book: OrderBook) -> int:
    of_tables = [table.version_for(getattr(book, name)) for name, table in TABLES.items()]
    if any(rule.is_commitment for rule in book.rules):
        of_tables.append(2)
    return max(of_tables + [CHOICES[name].since for name in book.choices.made()])


def book_to_json(book: OrderBook, indent: str = "", whole_warnings: bool = False, **other_keys: str) -> str:
    """One line for each row. A row leaves out the values that it does not give.

    Version 1 has the warnings as plain sentences, unless ``whole_warnings`` asks for their kinds and places too.
    """
    version = book_version(book)
    choices = {name: value for name, value in vars(book.choices).items() if CHOICES[name].since <= version}
    warnings = list(map(to_document if whole_warnings or version > 1 else str, book.warnings))
    head = {"format": FORMAT, "version": version, "name": book.name, **other_keys}
    notes = {
        "choices": choices,
        "wording": book.wording,
        "warnings": warnings,
        "extra_names": book.extra_names,
    }
    members = {key: dump(value) for key, value in notes.items() if value}
    tables = {table: [row._asdict() for row in getattr(book, table)] for table in TABLES}
    for table, rows in (tables | {"rules": [vars(rule) for rule in book.rules]}).items():
        if rows:
            members[table] = list_text((dump(_given(row)) for row in rows), indent)
    return object_text(members, indent, head) + "\n"


def book_from_document(document: Any) -> OrderBook:
    """The book in a parsed document. A key that is not known is refused, since it might be a limit."""
    if isinstance(document, dict) and (version := document.get("version", 1)) not in VERSIONS:
        raise InputError(
            f"The order book has version {shown(version)}, and this mkps reads 1 and 2. Update mkps."
        )
    _check_keys(document, _KEYS, "the order book")
    if not is_text(json.dumps(document, ensure_ascii=False, default=str)):
        raise InputError("The order book has a text with half of a surrogate pair.")
    choices, wording = document.get("choices", {}), document.get("wording", {})
    _check_keys(choices, set(CHOICES), '"choices"')
    if not isinstance(wording, dict) or not all(map(is_text, wording.values())):
        raise InputError('"wording" must give words by their keys, as in {"period": "week"}.')
    rules = _rows(document, "rules", ("kind", "family", "knapsack", "order"), 1)
    return OrderBook(
        name=str(document.get("name", "")),
        choices=Choices(**choices),
        wording=wording,
        warnings=tuple(map(from_document, _list(document, "warnings"))),
        extra_names=_texts(document, "extra_names"),
        rules=tuple(Rule(**rule) for rule in rules),
        **{
            name: _rows(
                document, name, table.row._fields, len(table.columns) - len(table.row._field_defaults)
            )
            for name, table in TABLES.items()
        },
    )


def _given(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        field: int(value) if isinstance(value, float) and value.is_integer() else value
        for field, value in row.items()
        if value not in (None, "", ()) and value is not False
    }


def _rows(document: dict[str, Any], table: str, fields: tuple[str, ...], needed: int) -> Any:
    rows, known = _list(document, table), set(fields)
    for number, row in enumerate(rows, 1):
        _check_keys(row, known, f'entry {number} in "{table}"')
        if missing := [field for field in fields[:needed] if field not in row]:
            raise InputError(f'Entry {number} in "{table}" has no "{missing[0]}".')
    return rows


def _list(document: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(entries := document.get(key, []), list):
        raise InputError(f'"{key}" is {shown(entries)}, and must be a list.')
    return entries


def _texts(document: dict[str, Any], key: str) -> tuple[str, ...]:
    if not isinstance(texts := document.get(key, []), list) or not all(map(is_text, texts)):
        raise InputError(f'"{key}" must be a list of texts.')
    return tuple(texts)


def _check_keys(entry: Any, known: set[str], place: str) -> None:
    if not isinstance(entry, dict):
        raise InputError(f"{place[0].upper()}{place[1:]} is {shown(entry)}, and must be an object.")
    if not entry.keys() <= known:
        unknown = listed([ascii(key) for key in entry if key not in known])
        raise InputError(f"{unknown} in {place} is not understood. Choose from {', '.join(sorted(known))}.")
