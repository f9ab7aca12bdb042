"""Instances and results as bytes or files, in the format that a suffix names."""

from pathlib import Path

from mkps.errors import InputError
from mkps.io.book_json import book_version
from mkps.io.instance_json import instance_to_json, version_needed
from mkps.io.read.json_outline import MOST_VALUES
from mkps.io.read.load import load
from mkps.io.read.sources import MAX_CELLS, MAX_FILE_BYTES, MAX_JSON_BYTES, MAX_WORKBOOK_CELLS, Upload
from mkps.io.result_json import result_to_json
from mkps.io.schedule_json import schedule_to_json
from mkps.io.write.book_tables import book_tables
from mkps.io.write.csv_text import csv_bytes
from mkps.io.write.excel import plan_workbook, tables_workbook
from mkps.io.write.files import PathLike, check_writable, replacing, write_whole
from mkps.io.write.instance_tables import separate_tables, settings_table, wide_tables
from mkps.io.write.plan_tables import Columns, accepted_orders, for_reading_back
from mkps.io.write.schedule_files import schedule_csv, schedule_workbook
from mkps.model.instance import Instance
from mkps.model.result import Result
from mkps.scheduling.result import ScheduleResult

MEDIA_TYPES = {
    "csv": "text/csv",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}
RESULT_KINDS = ("csv", "xlsx", "json", "html")
INSTANCE_KINDS = ("json", "csv", "xlsx", "lp", "mps")
_MOST_WIDE_PAIRS = 500_000  # above it, repeating the setups on every row makes the file slow to read


def write(subject: Instance | Result | ScheduleResult, path: PathLike) -> None:
    """Write a file, whole or not at all.

    Args:
        subject: A result or an instance.
        path: Its suffix names the format. A result takes .csv, .xlsx, .json or .html. An instance takes .json,
            .csv or .xlsx, and for its model .lp or .mps.
    """
    if isinstance(subject, Result):
        write_whole(path, result_bytes(subject, kind_of(path, RESULT_KINDS)))
    elif isinstance(subject, ScheduleResult):
        write_whole(path, schedule_bytes(subject, kind_of(path, RESULT_KINDS)))
    elif not isinstance(subject, Instance):
        raise InputError(f"Only an instance or a result can be written, not {type(subject).__name__}.")
    elif (kind := kind_of(path, INSTANCE_KINDS)) in MEDIA_TYPES:
        write_whole(path, instance_bytes(subject, kind))
    else:
        from mkps.methods.models.files import write_model

        with replacing(path) as temporary:
            write_model(subject, temporary)


def kind_of(path: PathLike, kinds: tuple[str, ...]) -> str:
    """The format that the path names, if it is one of these and the file could be written."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in kinds:
        raise InputError(
            f"{path} cannot be written: its name must end in .{', .'.join(kinds[:-1])} or .{kinds[-1]}."
        )
    check_writable(path)
    return kind


def instance_bytes(instance: Instance, kind: str) -> bytes:
    """The instance as a file of this kind. One that is just as its order book compiles is written as that book."""
    if kind == "json":
        return _within(instance_to_json(instance).encode("utf-8", "replace"), MAX_JSON_BYTES, MOST_VALUES)
    if instance.book is not None:
        data = _tables_bytes(book_tables(instance.book), kind)
        if _reads_as(data, kind, instance):
            return data
    # An instance's own tables have no place for shifts and the like, and would pass the scores of work off as money.
    if instance.goal.kind == "work" or (instance.book and book_version(instance.book) > 1):
        raise InputError("Tables cannot hold this order book as it is now: use .json.")
    pairs = (len(instance.orders) + len(instance.families)) * len(instance.knapsacks)
    _check_cells(kind, pairs + len(instance.orders) * (3 + len(instance.extras)))
    is_plain = version_needed(instance) == 1
    notes = settings_table({}, {} if is_plain else instance.wording, instance.warnings)
    if kind == "csv" and is_plain and instance.families and pairs <= _MOST_WIDE_PAIRS:
        return _within(csv_bytes(*wide_tables(instance), *notes.values()), MAX_FILE_BYTES, MAX_CELLS)
    return _tables_bytes(separate_tables(instance) | notes, kind)


def _tables_bytes(tables: dict[str, Columns], kind: str) -> bytes:
    _check_cells(kind, sum(len(cells) for table in tables.values() for cells in table.values()))
    if kind == "xlsx":
        return tables_workbook(tables)
    return _within(csv_bytes(*tables.values()), MAX_FILE_BYTES, MAX_CELLS)


def _reads_as(data: bytes, kind: str, instance: Instance) -> bool:
    """Whether the file gives this instance back. It does not for a book that only JSON can hold."""
    try:
        return load([Upload(f"book.{kind}", data)]).instance == instance
    except InputError:
        return False


def _check_cells(kind: str, cells: int) -> None:
    if kind == "xlsx" and cells > MAX_WORKBOOK_CELLS - 10**5:
        raise InputError(
            f"The instance is too large for a workbook ({MAX_WORKBOOK_CELLS:,} cells): use .json."
        )


def _within(data: bytes, most_bytes: int, most_cells: int) -> bytes:
    if len(data) > most_bytes or data.count(b",") > most_cells:
        raise InputError(
            f"The instance is too large for a file that could be read back ({most_bytes // 10**6} MB)."
        )
    return data


def result_bytes(result: Result, kind: str) -> bytes:
    if kind == "html":
        from mkps.io.write.report import report_html

        return report_html(result).encode("utf-8", "replace")
    if kind == "xlsx":
        return plan_workbook(result)
    if kind == "json":
        return result_to_json(result).encode("utf-8", "replace")
    return csv_bytes(for_reading_back(accepted_orders(result.plan), result.plan.instance))


def schedule_bytes(result: ScheduleResult, kind: str) -> bytes:
    if kind == "html":
        from mkps.io.write.schedule_report import schedule_report

        return schedule_report(result).encode("utf-8", "replace")
    if kind == "xlsx":
        return schedule_workbook(result)
    if kind == "csv":
        return schedule_csv(result)
    return schedule_to_json(result).encode("utf-8", "replace")
