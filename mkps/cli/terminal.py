"""Printing for people."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mkps.errors import shorten, visible
from mkps.io.json_text import clock_text
from mkps.io.read.cells.grid import number_text
from mkps.wording.findings import as_flag, finding_of, worded


def tell(text: object) -> None:
    """Write a line to stderr."""
    print(printable(str(text)), file=sys.stderr, flush=True)


def with_flags(subject: str | Exception) -> str:
    """A finding with the flags of its remedy, and with what to give the first of them where that is known."""
    remedy = finding_of(subject).remedy

    def flags(option: str) -> str:
        flag = as_flag(option.removesuffix("s") if option in ("columns", "sheets") else option)
        values = remedy.values if remedy and option == remedy.options[0] else ()
        return " ".join(f'{flag} "{value}"' for value in values) or flag

    return worded(subject, flags)


def printable(text: str) -> str:
    """The text without the control characters that a name from a file could steer the terminal with."""
    return "\n".join(map(visible, text.split("\n")))


def print_json(text: str) -> None:
    """Write to stdout in UTF-8, whatever the terminal's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "replace"))


def print_document(document: Mapping[str, Any]) -> None:
    print_json(json.dumps(document, ensure_ascii=False, indent=1, default=clock_text) + "\n")


def warning_lines(warnings: Iterable[str]) -> list[str]:
    return [f"Warning: {with_flags(warning)}" for warning in warnings]


def tell_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        tell(f"Note: {with_flags(notice)}")


def table_text(
    table: Mapping[str, Sequence[Any]], left: Sequence[str] = (), whole: Sequence[str] = ()
) -> str:
    """Columns side by side: those named in ``left`` flush left, the others flush right.

    Long texts are cut short, except in the columns named in ``whole``.
    """
    columns = []
    for header, values in table.items():
        cells = [
            _cell_text(cell) if header in whole else shorten(_cell_text(cell)) for cell in (header, *values)
        ]
        width = max(map(len, cells))
        columns.append([cell.ljust(width) if header in left else cell.rjust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _cell_text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    return number_text(cell) if isinstance(cell, float) else str(cell)
