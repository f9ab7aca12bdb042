"""A table found in a grid: its columns, its rows, and how to point at a place in it."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from mkps.errors import shorten
from mkps.io.names import LITERAL, knapsack_key, split_names
from mkps.io.read.cells.grid import CellGrid, Texts
from mkps.io.read.findings import Log
from mkps.io.read.roles import Kind, Role
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.numbers import Cells
from mkps.io.read.tables.vocabulary import CELL_WORDS, CHOSEN, GUESS, USUAL, fold
from mkps.model.amounts import Flags, Floats, Ints
from mkps.wording.findings import Finding, Remedy

SAMPLE_ROWS = 2_000  # enough to tell what a column holds
_TICKS = CELL_WORDS["yes"] | CELL_WORDS["no"]
Mend = str | Remedy | None


@dataclass(eq=False)
class Field:
    """One column of a table, while its role is being guessed."""

    header: str
    position: int
    heading: Heading
    role: Role = "extra"
    knapsack: str = ""  # the one that the column is for, if it is not for all
    harmless: bool = False  # it has no role, but is known to limit nothing
    address: str = ""  # its table and its header, if another table has the same header
    texts: Texts | None = None  # in place of the grid's cells, where two columns were joined

    @property
    def chosen(self) -> bool:
        """Whether the user said what the column is."""
        return self.heading.rank == CHOSEN

    @property
    def names_periods(self) -> bool:
        return self.heading.sense in ("period", "week_end")

    def rename(self, **changes: Any) -> None:
        """Change what the header is taken to say."""
        self.heading = self.heading._replace(**changes)


class AnyColumn(Protocol):
    """What a column has at every step."""

    @property
    def header(self) -> str: ...
    @property
    def position(self) -> int: ...
    @property
    def heading(self) -> Heading: ...
    @property
    def role(self) -> Role: ...
    @property
    def address(self) -> str: ...
    @property
    def texts(self) -> Texts | None: ...


C = TypeVar("C", bound=AnyColumn)


@dataclass(eq=False)
class TableView(Generic[C]):
    """Some rows and columns of a grid, and how to look at them and to report on them."""

    grid: CellGrid
    header_row: int
    fields: list[C]
    rows: Ints  # positions in the grid
    log: Log
    kind: Kind = ""

    def all(self, *roles: Role) -> list[C]:
        return [column for column in self.fields if column.role in roles]

    def one(self, role: Role) -> C | None:
        return next(iter(self.all(role)), None)

    def cells(self, column: C) -> Texts:
        return self.grid.column(column.position, self.rows) if column.texts is None else column.texts

    @property
    def key(self) -> C | None:
        """The column that says which product, or else which family, a row is about."""
        return self.one("product") or self.one("family")

    def filled(self, *columns: C) -> Flags:
        """The rows in which any of these columns holds something."""
        filled = np.asarray(self.grid.filled[:, [column.position for column in columns]].any(axis=1))[
            self.rows
        ]
        for column in columns:
            if column.texts is not None:
                filled |= column.texts != ""
        return filled

    def names(self, role: Role) -> list[str]:
        """Each row's name in this role. Several columns, such as machine and week, make one name."""
        parts = [self.cells(column).tolist() for column in self.all(role)] or [[""] * len(self.rows)]
        if len(parts) == 1:
            return parts[0]
        return [" / ".join(filter(None, row)) for row in zip(*parts, strict=True)]

    def texts(self, *roles: Role) -> list[list[str]]:
        return [self.names(role) for role in roles]

    def offers(self, *roles: str, rank: int = GUESS) -> list[C]:
        """The columns whose header suggests one of these roles."""
        return [c for c in self.fields if c.heading.role in roles and c.heading.rank >= rank]

    def spare(self) -> list[C]:
        """The columns that neither have a role nor were explained by the user."""
        return [column for column in self.all("extra", "ignore") if column.heading.rank != CHOSEN]

    def guessed(self) -> list[C]:
        """The first columns that neither the user nor a quoted header has explained."""
        return [c for c in self.fields[:200] if c.heading.rank != CHOSEN and not LITERAL.match(c.header)]

    def order_numbers(self) -> list[C]:
        """The columns that name an order, and not only its product."""
        return [column for column in self.offers("order", rank=USUAL) if not column.heading.sense]

    def sample_numbers(self, column: C) -> Floats:
        """The first cells as numbers, or NaN, before the decimal mark is known."""
        return Cells(self.sample(column), False).values(".")

    def sample(self, column: C) -> list[str]:
        """The column's first cells, empty ones included."""
        if column.texts is not None:
            return list(column.texts[:SAMPLE_ROWS].tolist())
        return list(self.grid.cells[self.rows[:SAMPLE_ROWS], column.position].tolist())

    def distinct(self, column: C) -> list[str]:
        """The different texts in the first rows or, if those are empty, in the first that are not."""
        cells = self.sample(column)
        if not any(cells) and len(self.rows) > SAMPLE_ROWS:
            cells = self.cells(column)[self.filled(column)][:SAMPLE_ROWS].tolist()
        return list(filter(None, dict.fromkeys(cells)))

    def all_distinct(self, column: C) -> list[str]:
        """The different cells in all rows, the empty one included."""
        return list(dict.fromkeys(self.cells(column).tolist()))

    def sample_rows(self, *columns: C) -> list[tuple[str, ...]]:
        return list(zip(*map(self.sample, columns), strict=True))

    def variety(self, *columns: C) -> int:
        """How many different combinations these columns have in the first rows."""
        return len(set(self.sample_rows(*columns)))

    def pair_up(self, one: C, other: C) -> bool:
        """Whether each value of either column has its own in the other, as a code and its name do."""
        return self.variety(one, other) == len(self.distinct(one)) == len(self.distinct(other))

    def keys(self, column: C) -> set[str]:
        """The column's first names, in the form in which they are compared between tables."""
        return set(map(knapsack_key, self.distinct(column)))

    def share_naming(self, column: C, names: Container[str], numbers: bool = True) -> float:
        """How many of the different cells hold one or several of these keys. Bare ``numbers`` may be left out."""
        cells = [cell for cell in self.distinct(column)[:200] if fold(cell) not in CELL_WORDS["anywhere"]]
        named = [cell for cell in cells if knapsack_key(split_names(cell, names)[0]) in names]
        return sum(numbers or not cell.isdigit() for cell in named) / max(len(cells), 1)

    def names_mostly(self, column: C, names: Container[str]) -> bool:
        return self.share_naming(column, names, numbers=False) > 0.5

    def holds(self, column: C, fits: Callable[[str], object]) -> bool:
        """Whether most of the column's first cells pass a test."""
        cells = Counter(filter(None, self.sample(column)[:50])) or Counter(self.distinct(column)[:50])
        return 2 * sum(count for cell, count in cells.items() if fits(cell)) > cells.total()

    def holds_ticks(self, column: C) -> bool:
        """Whether all cells but a total say yes or no, as x, ✓, 1 and 0 do. An empty column does."""
        rows = zip(self.sample(self.fields[0]), self.sample(column), strict=True)
        cells = {cell for label, cell in rows if cell and fold(label) not in CELL_WORDS["total"]}
        return all(_plain(cell) in _TICKS for cell in cells or self.distinct(column))

    def says(self, column: C, words: Container[str]) -> Flags:
        """The rows whose cell is one of these words, whatever its case and accents."""
        cells = self.cells(column).tolist()
        answers = {cell: _plain(cell) in words for cell in set(cells)}
        return np.fromiter(map(answers.__getitem__, cells), bool, len(cells))

    def holds_numbers(self, column: C) -> bool:
        cells = self.distinct(column)
        return any(
            2 * Cells(cells, money).kind("number", "duration").sum() >= len(cells) > 0
            for money in (False, True)
        )

    def holds_codes(self, column: C) -> bool:
        """Whether the cells are numbers that count nothing: very long, or filled up with zeros."""
        return self.holds(column, re.compile(r"0\d+|\d{8,}(?<!000)").fullmatch)

    def at(self, index: int, column: C | None, message: str, mend: Mend = None) -> Finding:
        """A finding on the cell in ``rows[index]``. Its text takes the place of {} at the message's start."""
        row = self.rows[index]
        if message.startswith("{}"):
            message = f'"{self.shown(index, column)}"{message[2:]}'
        return self.grid.finding(message, row, mend, column.header if column else None)

    def shown(self, index: int, column: C | None) -> str:
        """A cell as the file has it, short enough for a message."""
        return shorten(str(self.grid.cells[self.rows[index], column.position])) if column else ""

    def about(self, column: C | None, message: str, mend: Mend = None) -> Finding:
        """A finding on a whole column, or on the header."""
        return self.grid.finding(
            message, None if column else self.header_row, mend, column.header if column else None
        )

    def refuse(self, wrong: Flags, column: C | None, message: str, mend: Mend) -> None:
        indices = np.flatnonzero(wrong).tolist()
        self.log.many_problems((self.at(index, column, message, mend) for index in indices), len(indices))

    def remark(self, rows: Flags, column: C | None, message: str, mend: Mend = None) -> None:
        if rows.any():
            self.log.notice(self.at(int(rows.argmax()), column, message, mend), int(rows.sum()))

    def notice(self, column: C | None, message: str, mend: Mend = None) -> None:
        self.log.notice(self.about(column, message, mend))

    def warn(self, column: C | None, message: str, mend: Mend = None) -> None:
        self.log.warn(self.about(column, message, mend))

    def problem(self, column: C | None, message: str, mend: Mend = None) -> None:
        self.log.problem(self.about(column, message, mend))

    def doubt(self, column: C | None, message: str, mend: Mend = None) -> None:
        """A problem that giving a column its role settles."""
        self.log.column_problem(self.about(column, message, mend))

    def fault(self, index: int, column: C | None, message: str, mend: Mend = None) -> None:
        self.log.problem(self.at(index, column, message, mend))

    def skip(self, row: int, why: str) -> None:
        skip_row(self.grid, row, why, self.log)

    def skip_all(self, rows: Flags, why: str) -> None:
        for row in self.rows[rows].tolist():
            self.skip(row, why)


@dataclass(eq=False)
class Table(TableView[Field]):
    """A table while its kind and its roles are being guessed."""

    adds_up: bool = False  # whether a calendar has a row for each shift, and these make the period's capacity
    doubts: dict[str, Finding] = field(default_factory=dict)  # by the role that several columns fit alike
    elsewhere: set[str] = field(default_factory=set)  # the keys of the names that the other tables hold


T = TypeVar("T", bound=TableView[Any])


def of_kind(tables: Iterable[T], *kinds: Kind) -> list[T]:
    return [table for table in tables if table.kind in kinds]


def columns_with(tables: Iterable[TableView[C]], *roles: Role) -> list[C]:
    return [column for table in tables for column in table.all(*roles)]


def any_has(tables: Iterable[TableView[C]], *roles: Role) -> bool:
    return bool(columns_with(tables, *roles))


def offered(tables: Iterable[TableView[C]], *roles: str, rank: int = GUESS) -> list[C]:
    return [column for table in tables for column in table.offers(*roles, rank=rank)]


def any_offers(tables: Iterable[TableView[C]], *roles: str, rank: int = GUESS) -> bool:
    return bool(offered(tables, *roles, rank=rank))


def _plain(cell: str) -> str:
    """Folded, and with 1.00 as 1."""
    return re.sub(r"^([01])([.,]0+)?(e\+?0+)?$", r"\1", fold(cell))


def advice(text: str, *roles: tuple[str, AnyColumn]) -> Remedy:
    """The remedy of saying what some columns are."""
    return Remedy(
        text, ("columns",), tuple(f"{role}={column.address or column.header}" for role, column in roles)
    )


def row_text(grid: CellGrid, row: int) -> str:
    return shorten(", ".join(grid.cells[row][grid.filled[row]][:12].tolist()))


def skip_row(grid: CellGrid, row: int, why: str, log: Log) -> None:
    log.skip(grid.finding(f'Skipped as {why}: "{row_text(grid, row)}".', row))
