"""From files to an instance: cells, the mapping of columns to roles, typed rows, and the source."""

import dataclasses
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from mkps.book import OrderBook
from mkps.errors import InputError, listed
from mkps.io.names import Names, knapsack_key
from mkps.io.read.cells.frames import is_frame, read_frame
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.cells.opening import open_file
from mkps.io.read.choices import given_choices, with_choices
from mkps.io.read.findings import Log, ReadError, located, refusal
from mkps.io.read.json_instance import read_instance
from mkps.io.read.mapping import is_saved_mapping
from mkps.io.read.options import ReadOptions
from mkps.io.read.reading import Column, Reading
from mkps.io.read.rows.given import given_knapsacks, given_table, keep_spellings
from mkps.io.read.rows.steps import typed_rows
from mkps.io.read.rows.values import GIVEN, ask_for_decimal_mark, check_values, read_values
from mkps.io.read.source.assembly import Assembly
from mkps.io.read.source.book import make_book
from mkps.io.read.source.calendar import with_given_capacities
from mkps.io.read.source.exact_fit import needs_minutes
from mkps.io.read.source.instance import make_instance
from mkps.io.read.sources import MAX_CELLS, MAX_FILE_BYTES, Source, Upload, fetch, over_limit
from mkps.io.read.tables.guess import make_mapping, shown_columns
from mkps.io.read.tables.headings import header_score
from mkps.io.read.tables.known import book_machines, given_names
from mkps.io.read.tables.selection import mapped_headers
from mkps.model.instance import Instance
from mkps.wording.findings import Finding, Place, Remedy, finding_of, worded


class Part(NamedTuple):
    """What some files hold, which may be only some tables. ``held`` names those, as an order book's fields.

    ``choices`` are those that the files or the options made, and ``uncapped`` the knapsacks of an instance that
    still lack a capacity.
    """

    source: OrderBook | Instance
    held: tuple[str, ...]
    choices: Mapping[str, Any]
    columns: tuple[Column, ...]
    notices: tuple[Finding, ...] = ()
    skipped: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()
    uncapped: tuple[str, ...] = ()


def read(
    *sources: Source | Sequence[Source],
    columns: Mapping[str, str] | None = None,
    mapping: Source | None = None,
    decimal: str | None = None,
    quantity: str | None = None,
    capacity: Mapping[str, float | str] | Sequence[float | str] | float = (),
    sheets: Sequence[str] = (),
    encoding: str | None = None,
    dates: str | None = None,
    operation: str | None = None,
    skip_status: Sequence[str] = (),
    max_knapsacks: int | str | None = None,
    late: int | None = None,
    late_penalty: float | str | None = None,
    early: int | str | None = None,
    early_penalty: float | str | None = None,
    accept_all: bool | None = None,
    lot: float | None = None,
    periods: int | None = None,
    period: str | None = None,
    start: date | str | int | None = None,
    working_days: str | None = None,
) -> Instance:
    """Read an instance from plain tables, from an order book's tables, or from JSON.

    What had to be assumed is given as a Python warning. What looks like a limit and is not respected is given so
    too, and stays in ``instance.warnings``. Raises ``InputError`` with every fault and its place.

    Args:
        sources: Paths, open files or DataFrames, in any order. Tables are told apart by their columns.
        columns: The role of a column by its header, as in ``{"Std. load": "weight"}``.
        mapping: A saved mapping of columns to roles, from the Data page or the command line.
        decimal: The decimal mark, "." or ",", for numbers such as 1,234.
        quantity: What a quantity multiplies: "weight", "profit", "both" or "ignore".
        capacity: In place of the files' capacities: one for all knapsacks, one for each, or a mapping by name.
        sheets: The only sheets to read.
        encoding: The code page of text that is not UTF-8, such as "cp1250".
        dates: "day-first" or "month-first", for dates such as 03/04/2027.
        operation: The one operation to plan, where orders pass through several.
        skip_status: Statuses to leave out besides the cancelled and closed ones, such as "On hold".
        max_knapsacks: How many knapsacks a family may run in, or "any". By default any in an order book, else 1.
        late: How many periods an order may be late. By default none.
        late_penalty: The share of its profit that an order loses for each period late, as 0.15 or "15%".
        early: How many periods an order may be early. By default any number.
        early_penalty: The share of its profit that an order loses for each period early.
        accept_all: Whether every order must be in the plan.
        lot: An order may be made in lots of this many pieces, each earning its share.
        periods: How many periods to plan, where the files give only machines or more periods.
        period: Their length: "week" (the default), "day" or "month".
        start: The first day of the first period.
        working_days: The days over which a week's or month's hours are spread, such as "Mon-Sat".
    """
    given: dict[str, Any] = {name: value for name, value in locals().items() if name != "sources"}
    given["columns"] = columns or {}
    files: Any = sources[0] if len(sources) == 1 and type(sources[0]) in (list, tuple) else sources
    try:
        reading = load(files, ReadOptions(**given))
    except ReadError as error:
        error.args = (error.worded(_with_keywords),)
        raise
    for finding in (*reading.notices, *reading.warnings_with_remedies):
        warnings.warn(_with_keywords(finding), stacklevel=2)
    return reading.instance


def _with_keywords(finding: str) -> str:
    return worded(finding, "{}=".format)


def load(sources: Sequence[Source], options: ReadOptions | None = None) -> Reading:
    """Read an instance and report how, or raise a ``ReadError`` with all that is wrong."""
    log, files = Log(), list[str]()
    with _reported(files):
        found = _read(sources, options or ReadOptions(), None, files, log, is_whole=True)
        return found if isinstance(found, Reading) else _compiled(*found[:2], listed(files), log)


def load_part(
    sources: Sequence[Source], options: ReadOptions | None = None, beside: OrderBook | None = None
) -> Part:
    """As ``load``, but a table that is lacking is no fault, and nothing is compiled.

    ``beside`` is a book that the tables will be added to. They take its spellings and its unit, and none of its rows.
    """
    log, files = Log(), list[str]()
    with _reported(files):
        try:
            found = _read(sources, options or ReadOptions(), beside, files, log, is_whole=False)
        except ReadError as error:
            if error.draft is None:
                error.problems = tuple(problem for problem in error.problems if problem not in error.gaps)
                error.count -= len(error.gaps)
                error.args = (error.worded(str),)
                raise
            found = error.draft
    if isinstance(found, Reading):
        source, held = found.book or found.instance, ("rules",) if found.instance.rules else ()
        of_book = found.book.notices if found.book else ()
        notices = tuple(notice for notice in found.notices if notice not in of_book)
        return Part(source, held, {}, found.columns, notices, found.skipped, found.warnings, found.uncapped)
    return Part(*found, log.columns, tuple(log.notices), log.skipped_rows, tuple(log.warnings))


def _read(
    sources: Sequence[Source],
    options: ReadOptions,
    beside: OrderBook | None,
    files: list[str],
    log: Log,
    is_whole: bool,
) -> Reading | tuple[OrderBook, tuple[str, ...], dict[str, Any]]:
    """An instance, or an order book with the tables that it holds and the choices that were made."""
    if not sources:
        raise refusal("No file was given.")
    choices = given_choices(options)
    grids = _open_all(sources, options, files, log)
    if isinstance(grids, bytes):
        return _with_options(read_instance(files[0], grids, log), options, choices, log)
    if options.mapping is not None:
        grids += _saved_mapping(options.mapping, log)

    mapping = make_mapping(grids, options, choices, beside, log)
    log.columns = shown_columns(mapping, log)
    log.raise_problems()

    def assembled(unit: str | None) -> Assembly:
        rows = typed_rows(mapping, options, beside, unit, log)
        return Assembly(mapping, rows, options, beside or OrderBook(), log)

    earlier = {name: copy(value) for name, value in vars(log).items()}
    found = assembled(beside.wording.get("weight_unit", "hours") if beside else None)
    if not mapping.is_book:
        return make_instance(found)
    book, held = make_book(found, is_whole)
    if beside is None and needs_minutes(book):
        vars(log).update(earlier)
        log.notice(Finding("Times are in minutes, since rounding them in hours would keep an order out."))
        book, held = make_book(found := assembled("minutes"), is_whole)
    return book, held, found.choices


@contextmanager
def _reported(files: list[str]) -> Iterator[None]:
    """Any other fault of the input as a ``ReadError`` about these files."""
    try:
        yield
    except ReadError:
        raise
    except InputError as error:
        raise refusal(_about(error, ", ".join(files))) from None
    except MemoryError:
        raise over_limit(", ".join(files), "too large", "this computer's free memory") from None


def _about(error: InputError, files: str) -> Finding:
    cause = finding_of(error)
    return Finding(cause.message, cause.kind, Place(files), cause.remedy)


def _compiled(book: OrderBook, held: tuple[str, ...], files: str, log: Log) -> Reading:
    if book.orders and not book.shifts and not any(row.capacity is not None for row in book.calendar):
        text = "Add a calendar with the hours of each machine or period, or give the capacities."
        log.gap(located("No capacity is given.", files, mend=Remedy(text, ("capacity",))))
    if log.gaps:
        raise log.error()
    try:
        instance = book.compile()
    except InputError as error:
        log.gap(_about(error, files))
        raise log.error() from None
    for notice in book.notices:
        log.notice(finding_of(notice))
    return log.reading(instance, f"an order book with its {', '.join(held)}")


def _saved_mapping(source: Source, log: Log) -> list[CellGrid]:
    files: list[str] = []
    grids = _open_all([source], ReadOptions(), files, log)
    if isinstance(grids, bytes) or not all(map(is_saved_mapping, grids)):
        raise refusal(
            "This is no mapping.", files[0], mend="Give one with the columns table, column and role."
        )
    return grids


def _open_all(
    sources: Sequence[Source], options: ReadOptions, files: list[str], log: Log
) -> list[CellGrid] | bytes:
    """The grids of all sources, or the text of the one JSON file. Each name is added to ``files`` as it is met."""
    grids: list[CellGrid] = []
    room, score = MAX_FILE_BYTES, partial(header_score, mapped=mapped_headers(options))
    for number, source in enumerate(sources, 1):
        upload = Upload(f"table {number}", source) if is_frame(source) else source
        content: list[CellGrid] | bytes
        if isinstance(upload, Upload) and is_frame(upload.data):
            files.append(upload.name)
            content = [read_frame(upload.name, upload.data)]
        else:
            file, data = fetch(upload, room)
            room -= len(data)
            files.append(file)
            content = open_file(file, data, options.encoding, score, log)
        if isinstance(content, bytes):
            if len(sources) > 1:
                raise refusal("A JSON file is a whole instance.", files[-1], mend="Give it alone.")
            return content
        grids += content
        if sum(grid.cells.size for grid in grids) > MAX_CELLS:
            raise over_limit(files[-1], "too large", f"{MAX_CELLS:,} cells for all files together")
    return grids


def _with_options(reading: Reading, options: ReadOptions, choices: dict[str, Any], log: Log) -> Reading:
    """A JSON instance under the choices and capacities of the options."""
    instance = with_choices(reading.instance, choices, log)
    reading = dataclasses.replace(reading, instance=instance, warnings=tuple(log.warnings))
    if not options.capacity:
        return reading
    table, names, knapsacks = given_table(options, log), given_names(options), Names(knapsack_key)
    ask_for_decimal_mark(read_values([table], options.decimal), log)
    check_values(table)
    column = table.all("capacity")[0]
    if any(unit for unit, _ in column.units) or column.empty.any():
        log.problem(located("A JSON instance has no units.", GIVEN, mend="Give plain numbers."))
    log.raise_problems()
    if book := instance.book:
        keep_spellings(book_machines(book), knapsacks)
        calendar = with_given_capacities(book.calendar, table, names, knapsacks)
        instance = book.replace(calendar=calendar).compile()
    else:
        keep_spellings(instance.knapsacks, knapsacks)
        capacity, codes = instance.capacity, given_knapsacks(table, names, knapsacks)
        capacity[codes] = column.values
        instance = instance.replace(capacity=capacity)
    return dataclasses.replace(reading, instance=instance)
