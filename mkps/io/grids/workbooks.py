"""Excel and OpenDocument workbooks as grids.

calamine reserves memory for the whole rectangle between a sheet's first and last cell, and ends the process
if it cannot. So workbooks are opened in a child process with a ceiling on its memory.
"""

import contextlib
import datetime
import io
import itertools
import os
import re
import sys
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mkps.errors import SolverError
from mkps.io.findings import Finding, Log, ReadError, refusal
from mkps.io.grids import sheet_xml
from mkps.io.grids.grid import Grid, number_text, pack
from mkps.io.sources import MAX_TABLES, MAX_UNPACKED_BYTES, MAX_WORKBOOK_CELLS, over_limit

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_MEMORY = 1_200_000_000
_MOST_SECONDS = 120
_FAR_AWAY = "Press Ctrl+End in each sheet to find stray cells far from the table, and delete them."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(file: str, data: bytes, log: Log) -> list[Grid]:
    from mkps.worker import Worker

    with contextlib.closing(Worker()) as worker:
        try:
            grids, notices = worker.call(_read_confined, file, data, timeout=_MOST_SECONDS)
        except SolverError:
            message = "The workbook is damaged, or spreads over too many cells to open."
            raise refusal(Finding(message, file, mend=_FAR_AWAY)) from None
    for notice in notices:
        log.notice(notice)
    return grids


def _read_confined(file: str, data: bytes) -> tuple[list[Grid], list[Finding]]:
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
            raise refusal(
                Finding("The workbook has a password.", file, mend="Save a copy without.")
            ) from None
        if re.search("alloc|too large|exceed|limit", str(error), re.IGNORECASE):
            raise MemoryError from None
        message = "This is not a workbook, or it is damaged."
        raise refusal(Finding(message, file, mend="Save it again as .xlsx or as CSV.")) from None


def _read(file: str, data: bytes) -> tuple[list[Grid], list[Finding]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    flaws: dict[str, sheet_xml.Flaws] = {}
    if data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise over_limit(file, "too large when unpacked", f"{MAX_UNPACKED_BYTES // 10**6} MB")
            flaws = sheet_xml.find_flaws(archive)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if len(workbook.sheet_names) > MAX_TABLES:
        raise over_limit(file, "too large", f"{MAX_TABLES:,} sheets")
    grids, notices, room = [], [], MAX_WORKBOOK_CELLS
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.start is None or sheet.end is None:
            continue
        room -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if room < 0:
            message = (
                f"The cells reach to row {sheet.end[0] + 1:,} and column {sheet.end[1] + 1:,}, "
                f"and the limit is {MAX_WORKBOOK_CELLS:,} cells in a workbook."
            )
            raise refusal(Finding(message, file, about.name, mend=_FAR_AWAY))
        found = flaws.get(about.name, sheet_xml.Flaws({}, False))
        grid = _grid(file, about.name, sheet, found.unusable)
        grid.hidden = about.visible != SheetVisibleEnum.Visible
        grids.append(grid)
        if found.hidden_rows:
            mend = "Delete those that should not count."
            notices.append(grid.finding("Rows that are hidden or filtered out were read too.", mend=mend))
    return grids, notices


def _grid(file: str, name: str, sheet: Any, unusable: dict[tuple[int, int], str]) -> Grid:
    shape, left = (sheet.end[0] + 1, sheet.end[1] + 1), sheet.start[1]
    numbers = np.full(shape, np.nan)

    def texts() -> Iterator[Sequence[str]]:
        rows, at = sheet.iter_rows(), 0
        while chunk := list(itertools.islice(rows, 500)):
            columns = [_column(cells) for cells in zip(*chunk, strict=True)]
            numbers[at : at + len(chunk), left:] = np.array([values for _, values in columns]).T
            at += len(chunk)
            yield from zip(*[[""] * len(chunk)] * left, *(cells for cells, _ in columns), strict=True)

    cells, _ = pack(file, texts())
    if cells.shape != shape:
        cells = np.pad(cells, [(0, shape[axis] - cells.shape[axis]) for axis in (0, 1)], constant_values="")
    for (row, column), text in unusable.items():
        if row < shape[0] and column < shape[1]:
            cells[row, column] = text
    for (top, first), (bottom, last) in sheet.merged_cell_ranges or ():
        if top < shape[0] and first < shape[1]:
            # Text merged across columns is a title or a heading, and is not repeated.
            area = np.s_[top : bottom + 1, first : (first if np.isnan(numbers[top, first]) else last) + 1]
            cells[area], numbers[area] = cells[top, first], numbers[top, first]
    return Grid(file, name, cells, numbers)


def _column(cells: Sequence[Any]) -> tuple[Sequence[str], Sequence[float]]:
    """Some cells of one column as text, and as numbers. Most columns hold only the one or the other."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        return cells, [np.nan] * len(cells)
    if kinds == {float}:
        return list(map(number_text, cells)), cells
    return list(map(cell_text, cells)), [cell if type(cell) in (float, int) else np.nan for cell in cells]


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
        leap = moment.year == 1900 and moment.month > 2
        cell = (
            moment - datetime.datetime(moment.year, 1, 1) + datetime.timedelta((moment.year == 1900) + leap)
        )
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 2), 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:05.2f}".removesuffix(".00")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
