"""What reading a plan and reading a schedule share: opening the file, and finding the names in it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from mkps.io.json_text import parse
from mkps.io.names import literal, name_in, name_key
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.cells.opening import open_file
from mkps.io.read.findings import Log, refusal
from mkps.io.read.sources import Source, fetch
from mkps.io.read.tables.headings import header_score


def report_in(data: bytes) -> str:
    """ "plan" or "schedule" if this is the HTML report of one, and else ""."""
    head = data[:300] if data.startswith(b"<!doctype html>") else b""
    return next((what for what in ("plan", "schedule") if f"<title>Production {what}".encode() in head), "")


def opened(source: Source, what: str, log: Log) -> tuple[str, bytes | list[CellGrid]]:
    """The file's name, and its JSON or its sheets. ``what`` is "plan" or "schedule"."""
    file, data = fetch(source)
    if report_in(data):
        mend = f"Give the {what} as .xlsx, .csv or .json."
        raise refusal("This is a report, which may not list every order.", file, mend=mend)
    return file, open_file(file, data, None, header_score, log)


def document_in(file: str, data: bytes, key: str, *formats: str) -> dict[str, Any]:
    """The JSON document. A bare list counts as one that has it under this key."""
    return parse(
        file, b'{"%b": %b}' % (key.encode(), data) if data.lstrip().startswith(b"[") else data, *formats
    )


def as_cell(name: str) -> str:
    """The cell that stands for a name from JSON."""
    return name if name_in(name) == name else literal(name)


class NameFinder:
    """Finds the names that a cell could mean: those spelled exactly so, or else nearly."""

    def __init__(
        self, names: Sequence[str], key: Callable[[str], str] = name_key, among: Iterable[int] | None = None
    ) -> None:
        self._names, self._key = names, key
        self._exact, self._near = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for position in range(len(names)) if among is None else among:
            self._exact[names[position]].append(position)
            self._near[self._nearly(names[position])].append(position)

    def find(self, cell: str) -> list[int]:
        """Their positions."""
        exact = self._exact.get(name_in(cell)) or self._exact.get(cell)
        return exact or (self._near.get(self._nearly(cell), []) if cell else [])

    def spelled(self, cell: str) -> str:
        """One of them, or the cell's own name if there is none."""
        return min((self._names[position] for position in self.find(cell)), default=name_in(cell))

    def _nearly(self, cell: str) -> str:
        key = self._key(cell)
        return key.lstrip("0") if key.isdecimal() else key  # a spreadsheet saves 007 as 7
