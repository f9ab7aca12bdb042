"""Printing for people."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from mkps.io.read.cells.grid import number_text
from mkps.io.read.findings import shorten


def tell(text: object) -> None:
    print(printable(str(text)), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Without the control characters that a name from a file could steer the terminal with."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def print_json(text: str) -> None:
    """Always in UTF-8, whatever the terminal's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "replace"))


def table_text(table: Mapping[str, Sequence[Any]], left: Sequence[str] = ()) -> str:
    """Columns side by side: those named in ``left`` flush left, the others flush right."""
    columns = []
    for header, values in table.items():
        cells = [
            shorten(number_text(cell) if isinstance(cell, float) else str(cell)) for cell in (header, *values)
        ]
        width = max(map(len, cells))
        columns.append([cell.ljust(width) if header in left else cell.rjust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
