"""CSV and its relatives: finding the separator, and splitting the text into a grid."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from mkps.amounts import Ints
from mkps.io.read.cells.grid import CellGrid, Texts, pack
from mkps.io.read.findings import Finding, refusal
from mkps.io.read.sources import MAX_CELLS, MAX_ROWS, over_limit

_ALIGNED = "aligned"  # columns lined up with spaces
_SEPARATORS = (",", ";", "\t", "|", _ALIGNED, " ", ":", "~", "^")
_SAMPLE_BYTES = 1 << 17
_SAMPLE_ROWS = 60
_LONGEST_LINE = 2_000_000
_LINE_END = re.compile(rb"[\r\n]")
_WORDS = re.compile(r"\S+(?: \S+)*")

HeaderScore = Callable[[Sequence[str]], int]


def read_delimited(file: str, data: bytes, header_score: HeaderScore) -> CellGrid:
    """``header_score`` says how many columns a row would name if it were the header."""
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise over_limit(file, "too long", f"{MAX_ROWS:,} rows")
    blocks = range(0, len(data) - _LONGEST_LINE, _LONGEST_LINE)
    if any(not _LINE_END.search(data, start, start + _LONGEST_LINE) for start in blocks):
        raise over_limit(file, "too wide", f"{_LONGEST_LINE // 10**6} MB in one line")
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
        cells, lengths = _split(file, data, separator)
    return CellGrid(file, None, cells, lengths=lengths, decimal_point=separator == ",")


def unfolded(grid: CellGrid, header_score: HeaderScore) -> CellGrid:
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


def _split(file: str, data: bytes, separator: str) -> tuple[Texts, Ints]:
    """Sloppy quotes are forgiven within a line, but never where they would swallow the lines below."""
    quote = "'" if re.match(rb"\s*'[A-Za-z][^'\r\n]*'[,;\t|]'", data) else '"'
    if separator == quote:
        raise refusal(Finding("A quotation mark cannot be the separator.", file))
    reader = partial(csv.reader, delimiter=separator, quotechar=quote, skipinitialspace=True)
    rows = reader(_lines(data))
    with contextlib.suppress(csv.Error):
        cells, lengths = pack(file, rows)
        if rows.line_num == len(lengths):
            return cells, lengths
    # Some cell spans several lines, or is too long. Go through them again, to find where.
    rows, lines, done, number = reader(_lines(data)), _lines(data), 0, 0
    try:
        for _ in rows:
            record, done = list(itertools.islice(lines, rows.line_num - done)), rows.line_num
            if len(record) > 1:
                next(reader(record, strict=True))
            number += 1
    except csv.Error as error:
        if "limit" in str(error) and rows.line_num == done + 1:
            raise refusal(Finding("A cell is too long.", file, row=number + 1)) from None
        message = "A quotation mark opens here and is not closed."
        raise refusal(Finding(message, file, row=number + 1, mend="Close it, or remove it.")) from None
    return cells, lengths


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
