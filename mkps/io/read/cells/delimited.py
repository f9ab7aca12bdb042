"""CSV and its relatives: finding the separator, and splitting the text into a grid."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from mkps.io.read.cells.grid import CellGrid, Texts, pack
from mkps.io.read.findings import refusal
from mkps.io.read.sources import MAX_CELLS, MAX_ROWS, over_limit
from mkps.model.amounts import Ints

_ALIGNED = "aligned"  # columns lined up with spaces
_SEPARATORS = (",", ";", "\t", "|", _ALIGNED, " ", ":", "~", "^")
_SAMPLE_BYTES = 1 << 17
_SAMPLE_ROWS = 60
_LONGEST_LINE = 2_000_000
_LINE_END = re.compile(rb"[\r\n]")
_WORDS = re.compile(r"\S+(?: \S+)*")
_RULER = re.compile(r" *[-=]{2,}(?: +[-=]{2,}){2,} *")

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
    if _has_too_many_cells(data, separator):
        raise over_limit(file, "too large", f"{MAX_CELLS:,} cells")
    if cuts := _fixed_columns(data, separator, header_score):
        cells, lengths = pack(file, _cut_rows(_lines(data), cuts, separator))
    elif separator == _ALIGNED:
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


def _has_too_many_cells(data: bytes, separator: str) -> bool:
    """Told without splitting. Empty cells at the ends of the lines are forgiven, up to a point."""
    count = data.count(b" " if separator == _ALIGNED else separator.encode())
    lines = data.count(b"\n")
    if count + lines <= MAX_CELLS or separator in (_ALIGNED, " ", '"'):
        return count > 2 * MAX_CELLS
    rows = itertools.islice(csv.reader(_lines(data[:_SAMPLE_BYTES]), delimiter=separator), _SAMPLE_ROWS)
    width = max((at for row in rows for at, cell in enumerate(row, 1) if cell.strip()), default=0)
    return count > 2 * MAX_CELLS or width * lines > MAX_CELLS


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
    if separator == " " and score < 2:  # one column, such as "Plant closure"
        return 0, 0, 0
    return score, separator in ",;\t|" and max(alike, default=0) > len(rows) / 2, max(alike, default=0)


def _split(file: str, data: bytes, separator: str) -> tuple[Texts, Ints]:
    """Sloppy quotes are forgiven within a line, but never where they would swallow the lines below."""
    quote = "'" if re.match(rb"\s*'[A-Za-z][^'\r\n]*'[,;\t|]'", data) else '"'
    if separator == quote:
        raise refusal("A quotation mark cannot be the separator.", file)
    reader = partial(csv.reader, delimiter=separator, quotechar=quote, skipinitialspace=True)
    rows = reader(_lines(data))
    with contextlib.suppress(csv.Error):
        cells, lengths = pack(file, rows)
        if rows.line_num == len(lengths):
            return cells, lengths
    if separator in "\t|" and _ignores_quotes(data, separator):
        return pack(file, (line.split(separator) for line in _lines(data)))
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
            raise refusal("A cell is too long.", file, row=number + 1) from None
        message = "A quotation mark opens here and is not closed."
        raise refusal(message, file, row=number + 1, mend="Close it, or remove it.") from None
    return cells, lengths


def _ignores_quotes(data: bytes, separator: str) -> bool:
    """Whether every line is a whole row, so that a quotation mark is just a character."""
    counts = [count for line in _lines(data) if (count := line.count(separator))]
    return len(set(counts)) == 1 and counts[0] > 1


def _fixed_columns(data: bytes, separator: str, header_score: HeaderScore) -> list[int]:
    """Where a printed list parts its columns: at the header's bars, or at the gaps in a line of dashes.

    Cutting there keeps a bar, a quotation mark or a wide gap inside a text. Empty if it is no such list.
    """
    sample = [line.rstrip("\r\n") for line in itertools.islice(_lines(data[:_SAMPLE_BYTES]), _SAMPLE_ROWS)]
    if separator in (_ALIGNED, " "):
        ruler = next(filter(_RULER.fullmatch, sample), "")
        return [gap.end() - 1 for gap in re.finditer(r"(?<=\S) +(?=\S)", ruler)]
    barred = [line for line in sample if "|" in line and line.strip("|-+=: ")] if separator == "|" else []
    header = max(barred, key=lambda line: header_score(line.split("|")), default="")
    cuts = [bar.start() for bar in re.finditer(r"\|", header)]
    fitting = sum(_has_bars(line, cuts) for line in barred)
    return cuts if fitting > max(1, len(barred) / 2) and not re.search(r'"\||\|"', header) else []


def _has_bars(line: str, cuts: list[int]) -> bool:
    return all(line[cut : cut + 1] == "|" for cut in cuts)


def _cut_rows(lines: Iterable[str], cuts: list[int], separator: str) -> Iterator[list[str]]:
    """A line that does not keep to the columns, such as a title, is split in the ordinary way."""
    spans = [slice(start + 1, end) for start, end in zip([-1, *cuts], [*cuts, None], strict=True)]
    for line in lines:
        if separator == "|":
            yield [line[span] for span in spans] if _has_bars(line, cuts) else line.split("|")
        elif any(line[cut : cut + 1].strip() for cut in cuts):
            yield _WORDS.findall(line)
        else:
            yield [line[span] for span in spans]


def _aligned_rows(lines: Iterable[str], header_score: HeaderScore) -> Iterator[list[str]]:
    """Cells two spaces or more apart. In a line with fewer or more, each belongs to the header above it."""
    header: list[tuple[int, int]] = []
    for line in lines:
        found = list(_WORDS.finditer(line))
        row = [cell[0] for cell in found]
        if not header and header_score(row) > 1:
            header = [cell.span() for cell in found]
        if header and len(row) != len(header):
            row = [""] * len(header)
            for cell in found:
                overlaps = [min(cell.end(), end) - max(cell.start(), start) for start, end in header]
                row[overlaps.index(max(overlaps))] += " " + cell[0]
        yield row
