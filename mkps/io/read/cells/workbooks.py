"""Excel and OpenDocument workbooks as grids.

calamine reserves memory for the whole rectangle between a sheet's first and last cell, and ends the process
if it cannot. So workbooks are opened in a child process with a ceiling on its memory. Windows has no
such ceiling and macOS may ignore it, so the parent watches the child's memory as well.
"""

import contextlib
import datetime
import io
import itertools
import os
import re
import sys
import zipfile
from typing import Any, NamedTuple

import numpy as np

from mkps.errors import SolverError
from mkps.io.read.cells import sheet_xml
from mkps.io.read.cells.grid import TEXT, CellGrid, number_text, trimmed
from mkps.io.read.findings import Log, ReadError, located, refusal
from mkps.io.read.sources import MAX_TABLES, MAX_UNPACKED_BYTES, MAX_WORKBOOK_CELLS, over_limit
from mkps.model.amounts import Floats

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_MEMORY = 1_200_000_000
_MOST_SECONDS = 120
_FAR_AWAY = "Press Ctrl+End in each sheet to find stray cells far from the table, and delete them."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


class _Sheet(NamedTuple):
    """What the child hands back. A column as one text is far quicker to send than its cells."""

    name: str
    hidden: bool
    columns: list[str]  # cells joined with NUL
    numbers: Floats
    merged: list[tuple[tuple[int, int], tuple[int, int]]]
    flaws: sheet_xml.Flaws


def read_workbook(file: str, data: bytes, log: Log) -> list[CellGrid]:
    from mkps.process.worker import Worker

    with contextlib.closing(Worker()) as worker:
        try:
            sheets = worker.call(
                _read_confined, file, data, timeout=_MOST_SECONDS, max_memory=_MOST_MEMORY + 2 * len(data)
            )
        except SolverError:
            message = "The workbook is damaged, or spreads over too many cells to open."
            raise refusal(message, file, mend=_FAR_AWAY) from None
    for sheet in sheets:
        if sheet.flaws.hidden_rows:
            message = "Rows that are hidden or filtered out were read too."
            log.notice(located(message, file, sheet.name, mend="Delete those that should not count."))
    binary = data.startswith(_OLD_EXCEL) or b"xl/workbook.bin" in data
    return [_grid(file, sheet, binary) for sheet in sheets]


def _grid(file: str, sheet: _Sheet, binary: bool) -> CellGrid:
    numbers, (height, width) = sheet.numbers, sheet.numbers.shape
    cells = np.zeros((height, width), TEXT, order="F")
    for position, column in enumerate(sheet.columns, width - len(sheet.columns)):
        cells[:, position] = trimmed(column.split("\0"))
    for (row, position), text in sheet.flaws.unusable.items():
        if row < height and position < width:
            cells[row, position] = text
    for (top, first), (bottom, last) in sheet.merged:
        if top < height and first < width:
            # Text merged across columns is a title or a heading, and is not repeated.
            area = np.s_[top : bottom + 1, first : (first if np.isnan(numbers[top, first]) else last) + 1]
            cells[area], numbers[area] = cells[top, first], numbers[top, first]
    return CellGrid(
        file,
        sheet.name,
        cells,
        numbers,
        hidden=sheet.hidden,
        errors_look_empty=binary,
        counts_from_1904=sheet.flaws.counts_from_1904,
    )


def _read_confined(file: str, data: bytes) -> list[_Sheet]:
    import psutil

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # a panic is reported as a refusal, not as Rust prints it
    if sys.platform != "win32":
        import resource

        ceiling = psutil.Process().memory_info().vms + _MOST_MEMORY
        with contextlib.suppress(ValueError, OSError):  # a lower ceiling is in force already
            resource.setrlimit(resource.RLIMIT_AS, (ceiling, ceiling))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        return _read(file, data)
    except (ReadError, MemoryError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        if "password" in str(error).lower() or "EncryptedPackage".encode("utf-16-le") in data:
            raise refusal("The workbook has a password.", file, mend="Save a copy without.") from None
        if re.search("alloc|too large|exceed|limit", str(error), re.IGNORECASE):
            raise MemoryError from None
        message = "This is not a workbook, or it is damaged."
        raise refusal(message, file, mend="Save it again as .xlsx or as CSV.") from None


def _read(file: str, data: bytes) -> list[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    flaws: dict[str, sheet_xml.Flaws] = {}
    if data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise over_limit(file, "too large when unpacked", f"{MAX_UNPACKED_BYTES // 10**6} MB")
            flaws, data = sheet_xml.find_flaws(file, archive), sheet_xml.with_errors_shown(archive) or data
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if len(workbook.sheet_names) > MAX_TABLES:
        raise over_limit(file, "too large", f"{MAX_TABLES:,} sheets")
    sheets, room = [], MAX_WORKBOOK_CELLS
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.start is None or sheet.end is None:
            continue
        room -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if room < 0:
            message = f"The cells reach to row {sheet.end[0] + 1:,} and column {sheet.end[1] + 1:,}, "
            message += f"and the limit is {MAX_WORKBOOK_CELLS:,} cells in a workbook."
            raise refusal(message, file, about.name, mend=_FAR_AWAY)
        hidden = about.visible != SheetVisibleEnum.Visible
        found = flaws.get(about.name, sheet_xml.Flaws({}, False))
        sheets.append(_Sheet(about.name, hidden, *_columns(sheet), sheet.merged_cell_ranges or [], found))
    return sheets


def _columns(sheet: Any) -> tuple[list[str], Floats]:
    """calamine's rows start at the top of the sheet, but at its first used column."""
    numbers = np.full((sheet.end[0] + 1, sheet.end[1] + 1), np.nan)
    pieces: list[list[str]] = [[] for _ in range(sheet.start[1], sheet.end[1] + 1)]
    rows, top = sheet.iter_rows(), 0
    while chunk := list(itertools.islice(rows, 500)):
        columns = zip(zip(*chunk, strict=True), pieces, strict=True)
        for position, (cells, texts) in enumerate(columns, sheet.start[1]):
            kinds = set(map(type, cells))
            if kinds != {str}:
                numbers[top : top + len(chunk), position] = [
                    c if type(c) in (float, int) else np.nan for c in cells
                ]
            if kinds == {float} and max(map(abs, cells)) < 1e15:
                texts.append("\0".join(["%.15g"] * len(cells)) % cells)  # as cell_text gives, in one go
            else:
                texts.append(
                    "\0".join([(c if type(c) is str else cell_text(c)).replace("\0", " ") for c in cells])
                )
        top += len(chunk)
    return ["\0".join(texts) for texts in pieces], numbers


def cell_text(cell: object) -> str:
    """Dates as ISO dates, and times as h:mm:ss."""
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    elif isinstance(cell, datetime.date):
        moment = datetime.datetime.fromisoformat(cell.isoformat())
        if moment.year > 1904:
            return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")
        # 24 hours or more in a cell formatted h:mm. Excel counts a 29 February 1900 that never was.
        days_before = 0 if moment.year != 1900 else 2 if moment.month > 2 else 1
        cell = moment - datetime.datetime(moment.year, 1, 1) + datetime.timedelta(days_before)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 2), 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:05.2f}".removesuffix(".00")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
