"""From files to an instance, with an account of how they were understood."""

import dataclasses
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.names import Names, knapsack_key, literal
from mkps.io.read.cells.frames import is_frame, read_frame
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.cells.opening import open_file
from mkps.io.read.findings import Finding, Log, ReadError, Reading, ReadOptions, refusal
from mkps.io.read.instance.assembly import assemble
from mkps.io.read.instance.capacity_option import given_knapsacks, given_names, given_table
from mkps.io.read.instance.conversion import apply_unit_columns, convert_units
from mkps.io.read.instance.quantities import apply_quantity, set_aside_quantity
from mkps.io.read.instance.rows import drop_other_rows
from mkps.io.read.instance.values import GIVEN, ask_for_decimal_mark, check_values, read_values
from mkps.io.read.json_instance import read_instance
from mkps.io.read.sources import MAX_CELLS, MAX_FILE_BYTES, Source, Upload, fetch, over_limit
from mkps.io.read.tables.completeness import check_complete
from mkps.io.read.tables.headings import header_score
from mkps.io.read.tables.roles import assign_roles
from mkps.io.read.tables.selection import choose_tables, mapped_headers
from mkps.io.read.tables.table import Table


def read(*sources: Source, **options: Any) -> Instance:
    """Read an instance from one file or several: CSV, text, a workbook or JSON.

    The options are ``columns``, ``decimal``, ``quantity``, ``capacity``, ``sheets`` and ``encoding``; see
    docs/formats.md. Whatever had to be assumed is given as a warning.
    """
    files = sources[0] if len(sources) == 1 and type(sources[0]) in (list, tuple) else sources
    reading = load(files, ReadOptions(**options))
    for notice in reading.notices:
        warnings.warn(str(notice), stacklevel=2)
    return reading.instance


def load(sources: Sequence[Source], options: ReadOptions | None = None) -> Reading:
    """Read an instance and report how, or raise a ``ReadError`` with all that is wrong."""
    options, log = options or ReadOptions(), Log()
    if not sources:
        raise refusal(Finding("No file was given."))
    grids: list[CellGrid] = []
    room, files = MAX_FILE_BYTES, []
    try:
        score = partial(header_score, mapped=mapped_headers(options))
        for number, source in enumerate(sources, 1):
            upload = Upload(f"table {number}", source) if is_frame(source) else source
            own = isinstance(upload, Upload) and upload.own
            content: list[CellGrid] | bytes
            if isinstance(upload, Upload) and is_frame(upload.data):
                files.append(file := upload.name)
                content = [read_frame(file, upload.data)]
            else:
                file, data = fetch(upload, room)
                room -= len(data)
                files.append(file)
                content = open_file(file, data, None if own else options.encoding, score, log)
                del data
            if isinstance(content, bytes):
                if len(sources) > 1:
                    raise refusal(Finding("A JSON file is a whole instance.", file, mend="Give it alone."))
                return _with_given_capacity(read_instance(file, content, log), options, log)
            grids += [dataclasses.replace(grid, own=own) for grid in content]
            if sum(grid.cells.size for grid in grids) > MAX_CELLS:
                raise over_limit(file, "too large", f"{MAX_CELLS:,} cells for all files together")
        del content
        tables = choose_tables(grids, options, log)
        name = PurePath(next((t.grid.file for t in tables if t.kind == "orders"), files[0])).stem
        return _read_tables(tables, options, name, log)
    except ReadError:
        raise
    except InputError as error:
        raise refusal(Finding(str(error), ", ".join(files))) from None
    except MemoryError:
        raise over_limit(", ".join(files), "too large", "this computer's free memory") from None


def _read_tables(tables: list[Table], options: ReadOptions, name: str, log: Log) -> Reading:
    names = given_names(options)
    assign_roles(tables, names, log)
    check_complete(tables, bool(options.capacity), log)
    _show_columns(tables, log)
    log.raise_problems()

    given = given_table(options)
    data = [table for table in tables if table.kind != "rules"]
    for table in data:
        set_aside_quantity(table, options.quantity, log)
    unsettled = read_values([*data, given], options.decimal, log)
    for table in data:
        drop_other_rows(table, log)
    ask_for_decimal_mark(unsettled, log)
    for table in (*data, given):
        check_values(table, log)
        apply_quantity(table, options.quantity, log)
        apply_unit_columns(table, log)
    convert_units([*data, given], log)
    _show_columns(tables, log)
    return assemble(tables, given, names, name, log)


def _show_columns(tables: list[Table], log: Log) -> None:
    log.columns = tuple(column for table in tables for column in table.columns())


def _with_given_capacity(reading: Reading, options: ReadOptions, log: Log) -> Reading:
    if not options.capacity:
        return reading
    table, knapsacks = given_table(options), Names(knapsack_key)
    for name in reading.instance.knapsacks:
        knapsacks.add(name if knapsacks.find(name) is None else literal(name))
    codes = given_knapsacks(table, given_names(options), knapsacks)
    ask_for_decimal_mark(read_values([table], options.decimal, log), log)
    check_values(table, log)
    column = table.all("capacity")[0]
    if any(unit for unit, _ in column.units) or np.isnan(column.values).any():
        log.problem(Finding("A JSON instance has no units.", GIVEN, mend="Give plain numbers."))
    log.raise_problems()
    capacity = reading.instance.capacity
    capacity[codes] = column.values
    return dataclasses.replace(reading, instance=reading.instance.replace(capacity=capacity))
