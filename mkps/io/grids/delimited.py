"""CSV and its relatives: finding the separator, and splitting the text into a grid."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from mkps.io.findings import Finding, refusal
from mkps.io.grids.grid import Grid, pack
from mkps.io.sources import MAX_CELLS, MAX_ROWS, over_limit

_ALIGNED = "aligned"  # columns lined up with spaces
_SEPARATORS = (",", ";", "\t", "|", _ALIGNED, " ", ":", "~", "^")
_SAMPLE_BYTES = 1 << 17
_SAMPLE_ROWS = 60
_WORDS = re.compile(r"\S+(?: \S+)*")

HeaderScore = Callable[[Sequence[str]], int]


def read_delimited(file: str, data: bytes, header_score: HeaderScore) -> Grid:
    """``header_score`` says how many columns a row would name if it were the header."""
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise over_limit(file, "too long", f"{MAX_ROWS:,} rows")
    data = data.replace(b"\r\r\n", b"\n")
    if declared := re.match(rb'"?sep=(\\t|[\t -~])"?[,;\t]*(?=[\r\n])', data, re.IGNORECASE):
        separator, data = declared[1].decode().replace("\\t", "\t"), data[declared.end() :]
    else:
        sample = list(itertools.islice(filter(str.strip, _lines(data[:_SAMPLE_BYTES])), _SAMPLE_ROWS))
        separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator, header_score))
    if data.count(b" " if separator == _ALIGNED else separator.encode()) > 2 * MAX_CELLS:
        raise over_limit(file, "too large", f"{MAX_CELLS:,} cells")
    if separator == _ALIGNED:
        cells, lengths = pack(file, _aligned_rows(_lines(data), header_score))
    else:
        cells, lengths = pack(file, _rows(file, data, separator))
    return Grid(file, None, cells, lengths=lengths, decimal_point=separator == ",")


def unfolded(grid: Grid, header_score: HeaderScore) -> Grid:
    """A CSV that a spreadsheet opened with the wrong separator has each whole line in one cell."""
    if grid.cells.shape[1] != 1 or not re.search("[,;|\t]", "".join(grid.cells[:_SAMPLE_ROWS, 0].tolist())):
        return grid
    lines = [line.replace("\n", " ").replace("\r", " ") for line in grid.cells[:, 0].tolist()]
    if max(_fit(lines[:_SAMPLE_ROWS], separator, header_score)[0] for separator in ",;|\t") < 2:
        return grid
    return replace(
        read_delimited(grid.file, "\n".join(lines).encode(), header_score),
        sheet=grid.sheet,
        hidden=grid.hidden,
    )


def _lines(data: bytes) -> Iterable[str]:
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", "ignore", newline="")


def _fit(sample: list[str], separator: str, header_score: HeaderScore) -> tuple[int, int, int]:
    """The separator that shows a header wins, and else the one that splits most lines alike."""
    try:
        if separator == _ALIGNED:
            rows = [_WORDS.findall(line) for line in sample]
        else:
            rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample]
    except csv.Error:
        return 0, 0, 0
    lengths = [len(row) for row in rows]
    alike = [lengths.count(length) if length > 1 else 0 for length in lengths]
    # Spaces also split a header's own words, so they count only where the lines below split alike.
    headers = [
        row for row, count in zip(rows, alike, strict=True) if separator != " " or count > len(rows) / 2
    ]
    score = max((header_score(row) for row in headers if len(row) > 1), default=0)
    return score, separator in ",;\t|" and max(alike, default=0) > len(rows) / 2, max(alike, default=0)


def _rows(file: str, data: bytes, separator: str) -> Iterator[list[str]]:
    """Sloppy quotes are forgiven within a line, but never where they would swallow the lines below."""
    quote = "'" if re.match(rb"\s*'[A-Za-z][^'\r\n]*'[,;\t|]'", data) else '"'
    if separator == quote:
        raise refusal(Finding("A quotation mark cannot be the separator.", file))
    record: list[str] = []

    def remembered() -> Iterator[str]:
        for line in _lines(data):
            record.append(line)
            yield line

    def reader(lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=separator, quotechar=quote, skipinitialspace=True, strict=strict)

    number = 1
    try:
        for row in reader(remembered()):
            if len(record) > 1 or (row and row[-1].endswith(("\n", "\r"))):
                next(reader((line.rstrip(" ") for line in record), strict=True))
            yield row
            record.clear()
            number += 1
    except csv.Error as error:
        long = "limit" in str(error) and len(record) == 1
        message = "A cell is too long." if long else "A quotation mark opens here and is not closed."
        mend = None if long else "Close it, or remove it."
        raise refusal(Finding(message, file, row=number, mend=mend)) from None


def _aligned_rows(lines: Iterable[str], header_score: HeaderScore) -> Iterator[list[str]]:
    """Cells two spaces or more apart. In a line with some left out, each belongs to the header above it."""
    header: list[tuple[int, int]] = []
    for line in lines:
        found = list(_WORDS.finditer(line))
        row = [cell[0] for cell in found]
        if not header and header_score(row) > 1:
            header = [cell.span() for cell in found]
        if len(row) < len(header):
            row = [""] * len(header)
            for cell in found:
                overlaps = [min(cell.end(), end) - max(cell.start(), start) for start, end in header]
                row[overlaps.index(max(overlaps))] += " " + cell[0]
        yield row
