"""From files to an instance, with an account of how they were understood."""

import dataclasses
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from mkps.book import OrderBook
from mkps.errors import InputError
from mkps.io.names import Names, knapsack_key
from mkps.io.read.accounting import report_changeovers
from mkps.io.read.source.book import assemble_book
from mkps.io.read.source.calendar import with_given_capacities
from mkps.io.read.source.kept import keep_spellings, kept_roles
from mkps.io.read.cells.frames import is_frame, read_frame
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.cells.opening import open_file
from mkps.io.read.choices import given_choices, read_settings, with_choices
from mkps.io.read.findings import Log, ReadError, Reading, ReadOptions, located, refusal
from mkps.io.read.source.instance import Given, assemble
from mkps.io.read.rows.given import (
    given_knapsacks,
    given_names,
    given_table,
    overrule_capacities,
    replaces_all,
)
from mkps.io.read.rows.conversion import apply_unit_columns, convert_units
from mkps.io.read.source.eligibility import split_shared_rows
from mkps.io.read.rows.filters import keep_one_operation, obey_statuses
from mkps.io.read.rows.quantities import apply_factors, match_measures, read_shares, set_aside_quantity
from mkps.io.read.rows.notes import drop_notes, drop_other_rows
from mkps.io.read.rows.size import check_counts
from mkps.io.read.rows.values import GIVEN, ask_for_decimal_mark, check_values, read_values
from mkps.io.read.source.wording import wording_of
from mkps.io.read.json_instance import read_instance
from mkps.io.read.sources import MAX_CELLS, MAX_FILE_BYTES, Source, Upload, fetch, over_limit
from mkps.io.read.tables.completeness import check_complete
from mkps.io.read.tables.headings import header_score
from mkps.io.read.tables.known import book_machines, known_from
from mkps.io.read.tables.plant import PLANT_KINDS
from mkps.io.read.tables.purpose import is_order_book, prepare_book, prepare_instance
from mkps.io.read.tables.roles import assign_roles
from mkps.io.read.tables.selection import choose_tables, mapped_headers
from mkps.io.read.tables.table import Table
from mkps.model.instance import Instance
from mkps.wording.findings import Finding, Place, finding_of


def read(
    *sources: Source | Sequence[Source],
    columns: Mapping[str, str] | None = None,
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
    reading = load(files, ReadOptions(**given))
    for text in (*map(str, reading.notices), *reading.instance.warnings):
        warnings.warn(text, stacklevel=2)
    return reading.instance


def load(
    sources: Sequence[Source], options: ReadOptions | None = None, base: OrderBook | None = None
) -> Reading:
    """Read an instance and report how, or raise a ``ReadError`` with all that is wrong.

    The tables and choices that the files and options do not give come from ``base``. Its rules do not.
    """
    options, log = options or ReadOptions(), Log()
    if not sources:
        raise refusal(Finding("No file was given."))
    choices = given_choices(options)
    files: list[str] = []
    try:
        grids = _open_all(sources, options, files, log)
        if isinstance(grids, bytes):
            return _with_options(read_instance(files[0], grids, log), options, choices, log)
        known = known_from(given_names(options), base)
        tables = choose_tables(grids, options, known, log)
        assign_roles(tables, known, log)
        return _read_tables(tables, options, choices, base, log)
    except ReadError:
        raise
    except InputError as error:
        cause = finding_of(error)
        raise refusal(Finding(cause.message, cause.kind, Place(", ".join(files)), cause.remedy)) from None
    except MemoryError:
        raise over_limit(", ".join(files), "too large", "this computer's free memory") from None


def _open_all(
    sources: Sequence[Source], options: ReadOptions, files: list[str], log: Log
) -> list[CellGrid] | bytes:
    """The grids of all sources, or the text of the one JSON file. Each name is added to ``files`` as it is met."""
    grids: list[CellGrid] = []
    room, score = MAX_FILE_BYTES, partial(header_score, mapped=mapped_headers(options))
    for number, source in enumerate(sources, 1):
        upload = Upload(f"table {number}", source) if is_frame(source) else source
        own = isinstance(upload, Upload) and upload.own
        content: list[CellGrid] | bytes
        if isinstance(upload, Upload) and is_frame(upload.data):
            files.append(upload.name)
            content = [read_frame(upload.name, upload.data)]
        else:
            file, data = fetch(upload, room)
            room -= len(data)
            files.append(file)
            content = open_file(file, data, None if own else options.encoding, score, log)
        if isinstance(content, bytes):
            if len(sources) > 1:
                raise refusal(located("A JSON file is a whole instance.", files[-1], mend="Give it alone."))
            return content
        grids += [dataclasses.replace(grid, own=own) for grid in content]
        if sum(grid.cells.size for grid in grids) > MAX_CELLS:
            raise over_limit(files[-1], "too large", f"{MAX_CELLS:,} cells for all files together")
    return grids


def _read_tables(
    tables: list[Table], options: ReadOptions, choices: dict[str, Any], base: OrderBook | None, log: Log
) -> Reading:
    """The steps from tables whose columns have their roles to an instance."""
    settings, wording = read_settings(tables, log)
    plant = [table for table in tables if table.kind in PLANT_KINDS]
    choices = settings | choices
    for_book = base is not None or is_order_book(tables, choices)
    tables = [table for table in tables if table not in plant]
    for table in plant if not for_book else ():
        report_changeovers(table, log)
    plant = plant if for_book else []
    if for_book:
        prepare_book(tables)
    else:
        prepare_instance(tables, log)
    data = [table for table in tables if table.kind not in ("rules", "settings")]
    kept = kept_roles(base) | {"capacity" for table in plant if table.kind == "shifts"}
    needed = "lot" in choices or bool(kept & {"rate", "piece_time"}) or any(map(_refers_to_quantity, data))
    overruled = replaces_all(tables, options)
    for table in data:
        set_aside_quantity(table, options.quantity, for_book, needed, log)
        if overruled:
            table.doubts.pop("capacity", None)
    check_complete(tables, bool(options.capacity), for_book, kept, log)
    log.columns = tuple(column for table in tables for column in table.columns(for_book))
    log.raise_problems()

    for table in data if options.max_knapsacks else ():
        for column in table.all("max_knapsacks"):
            log.notice(
                table.about(
                    column, "Where this is filled in, it counts in place of the limit that was chosen."
                )
            )
    capacities = given_table(options)
    check_counts(data, len(capacities.rows), not choices.keys() & {"periods", "start"} and base is None)
    unsettled = read_values([*data, *plant, capacities], options.decimal, log)
    for table in plant:
        drop_notes(table, log)
        check_values(table, log)
    for table in data:
        drop_other_rows(table, log)
        obey_statuses(table, options.skip_status, log)
        keep_one_operation(table, options.operation, log)
    overrule_capacities(data, capacities, options, log)
    ask_for_decimal_mark(unsettled, log)
    match_measures(data, log)
    for table in (*data, capacities):
        check_values(table, log)
        read_shares(table, log)
        apply_factors(table, options.quantity, needed, log)
        apply_unit_columns(table, log)
    if any(question.option == "operation" for question in log.questions):
        raise log.error()
    kept_unit = base.wording.get("weight_unit", "hours") if base else None
    # Without margins a plan is reported in time, which should stay in the calendar's unit.
    exact = not for_book or any(table.one("profit") for table in data)
    units = convert_units([*data, capacities], kept_unit, exact, log)
    split_shared_rows(data, known_from(given_names(options), base).knapsacks, log)
    log.columns = tuple(column for table in tables for column in table.columns(for_book))
    name = next((PurePath(table.grid.file).stem for table in tables if table.kind == "orders"), "")
    given = Given(capacities, given_names(options), choices, wording_of(data) | units | wording, name)
    if for_book:
        return assemble_book(tables, plant, given, options.dates, base or OrderBook(), log)
    return assemble(tables, given, log)


def _refers_to_quantity(table: Table) -> bool:
    if table.kind == "orders":
        return bool(table.one("rate") or not table.one("weight"))
    return table.kind != "details" and bool(table.all("rate", "piece_time", "profit", "cost"))


def _with_options(reading: Reading, options: ReadOptions, choices: dict[str, Any], log: Log) -> Reading:
    """A JSON instance under the choices and capacities of the options."""
    instance = with_choices(reading.instance, choices, log)
    reading = dataclasses.replace(reading, instance=instance, warnings=tuple(log.warnings))
    if not options.capacity:
        return reading
    table, names, knapsacks = given_table(options), given_names(options), Names(knapsack_key)
    ask_for_decimal_mark(read_values([table], options.decimal, log), log)
    check_values(table, log)
    column = table.all("capacity")[0]
    if any(unit for unit, _ in column.units) or np.isnan(column.values).any():
        log.problem(located("A JSON instance has no units.", GIVEN, mend="Give plain numbers."))
    log.raise_problems()
    if book := instance.book:
        keep_spellings(book_machines(book), knapsacks)
        instance = book.replace(
            calendar=with_given_capacities(book.calendar, table, names, knapsacks)
        ).compile()
    else:
        keep_spellings(instance.knapsacks, knapsacks)
        capacity, codes = instance.capacity, given_knapsacks(table, names, knapsacks)
        capacity[codes] = column.values
        instance = instance.replace(capacity=capacity)
    return dataclasses.replace(reading, instance=instance)
