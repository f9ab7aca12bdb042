"""A sheet or a text file as a rectangle of trimmed text, before anything in it is understood."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from mkps.io.read.findings import located
from mkps.io.read.sources import MAX_CELLS, MAX_COLUMNS, over_limit
from mkps.model.amounts import Flags, Floats, Ints
from mkps.wording.findings import Finding, Place, Remedy

Texts = NDArray[Any]  # of StringDType: 16 bytes a cell, where a Python string takes 60
TEXT = StringDType()
_CHUNK_ROWS = 500  # few enough that the garbage collector has little to look through


@dataclass(eq=False)
class CellGrid:
    file: str
    sheet: str | None
    cells: Texts  # [row, column]
    numbers: Floats | None = None  # the cells that a workbook stores as numbers, NaN elsewhere
    lengths: Ints | None = None  # how many cells each line of a text file has
    decimal_point: bool = False  # whether 1.234 is a fraction when nothing else in the file tells
    hidden: bool = False
    errors_look_empty: bool = False  # as #DIV/0! does in an .xls file
    counts_from_1904: bool = False  # whether a date that is a bare number counts the days from then
    numbered: bool = True  # whether the user can find a row by its number
    file_rows: Ints | None = None  # of a grid that was rearranged: where each row stands in the file

    @cached_property
    def filled(self) -> Flags:
        return np.asarray(self.cells != "")

    @cached_property
    def counts(self) -> Ints:
        """How many cells each row fills."""
        return np.asarray(self.filled.sum(axis=1))

    @property
    def label(self) -> str:
        return str(Place(self.file, self.sheet))

    @property
    def title(self) -> str:
        """The name of the sheet, or else of the file, which may say what a table of bare numbers holds."""
        return self.sheet or self.stem

    @property
    def stem(self) -> str:
        return PurePath(self.file).stem

    def finding(
        self,
        message: str,
        row: int | None = None,
        mend: str | Remedy | None = None,
        column: str | None = None,
    ) -> Finding:
        if row is not None and self.file_rows is not None:
            row = self.file_rows[row]
        number = int(row) + 1 if self.numbered and row is not None else None
        return located(message, self.file, self.sheet, number, column, mend)

    def column(self, position: int, rows: Ints) -> Texts:
        """Some rows of a column. Consecutive ones, as they mostly are, need no copy."""
        if len(rows) and (np.diff(rows) == 1).all():
            return self.cells[rows[0] : rows[-1] + 1, position]
        return self.cells[rows, position]

    def part(self, columns: slice) -> "CellGrid":
        numbers = None if self.numbers is None else self.numbers[:, columns]
        return replace(self, cells=self.cells[:, columns], numbers=numbers, lengths=None)


def pack(file: str, rows: Iterable[Sequence[str]]) -> tuple[Texts, Ints]:
    """Rows of any length as one rectangle, and their lengths."""
    chunks: list[Texts] = []
    lengths: list[int] = []
    width = 0
    rows = iter(rows)
    while chunk := list(itertools.islice(rows, _CHUNK_ROWS)):
        sizes = list(map(len, chunk))
        longest = max(sizes)
        if longest > MAX_COLUMNS:
            raise over_limit(file, "too wide", f"{MAX_COLUMNS:,} columns")
        if min(sizes) < longest:
            chunk = [[*row, *[""] * (longest - len(row))] for row in chunk]
        cells = trimmed(list(itertools.chain.from_iterable(chunk))).reshape(len(chunk), longest)
        if longest and not (cells[:, -1] != "").any():
            cells = cells[:, : np.flatnonzero((cells != "").any(axis=0)).max(initial=-1) + 1].copy()
        chunks.append(cells)
        lengths += sizes
        width = max(width, cells.shape[1])
        if len(lengths) * width > MAX_CELLS:
            raise over_limit(file, "too large", f"{MAX_CELLS:,} cells")
    whole = np.zeros((len(lengths), width), TEXT, order="F")  # it is read column by column
    while chunks:
        start, cells = (len(chunks) - 1) * _CHUNK_ROWS, chunks.pop()
        whole[start : start + len(cells), : cells.shape[1]] = cells
    return whole, np.array(lengths, np.int64)


def trimmed(cells: list[str]) -> Texts:
    return np.array(list(map(str.strip, cells)), TEXT)  # np.fromiter corrupts memory with this dtype


def typed_grid(file: str, sheet: str | None, rows: Sequence[Sequence[str | float]]) -> CellGrid:
    """A grid of a few rows whose floats are numbers already."""
    cells, _ = pack(
        file, ([cell if isinstance(cell, str) else number_text(cell) for cell in row] for row in rows)
    )
    numbers = np.full(cells.shape, np.nan)
    for at, row in enumerate(rows):
        known = [np.nan if isinstance(cell, str) else cell for cell in row[: cells.shape[1]]]
        numbers[at, : len(known)] = known
    return CellGrid(file, sheet, cells, numbers)


def number_text(value: float) -> str:
    """A number as a spreadsheet shows it: 15 significant digits, and no ".0"."""
    return "" if value != value else f"{value:.0f}" if 1e15 <= abs(value) < 1e20 else f"{value:.15g}"
