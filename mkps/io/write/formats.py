"""Instances and results as bytes or files, in the format that a suffix names."""

import math
from pathlib import Path

from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.instance_json import instance_to_json
from mkps.io.read.json_outline import MOST_VALUES
from mkps.io.read.sources import MAX_CELLS, MAX_FILE_BYTES, MAX_JSON_BYTES
from mkps.io.result_json import result_to_json
from mkps.io.write.csv_text import csv_bytes
from mkps.io.write.excel import instance_workbook, plan_workbook
from mkps.io.write.files import PathLike, check_writable, replacing, write_whole
from mkps.io.write.instance_tables import separate_tables, wide_tables
from mkps.io.write.plan_tables import accepted_orders, for_reading_back
from mkps.result import Result

MEDIA_TYPES = {
    "csv": "text/csv",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}
RESULT_KINDS = ("csv", "xlsx", "json", "html")
INSTANCE_KINDS = ("json", "csv", "xlsx", "lp", "mps")
_MOST_WIDE_PAIRS = 500_000  # above it, repeating the setups on every row makes the file slow to read


def write(subject: Instance | Result, path: PathLike) -> None:
    """Write a result (.csv, .xlsx, .json, .html) or an instance (.json, .csv, .xlsx; its model as .lp, .mps).

    The file is written whole or not at all.
    """
    if isinstance(subject, Result):
        write_whole(path, result_bytes(subject, kind_of(path, RESULT_KINDS)))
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
    pairs = (len(instance.orders) + len(instance.families)) * len(instance.knapsacks)
    if kind == "xlsx":
        return instance_workbook(instance)
    if kind == "json":
        data = instance_to_json(instance).encode("utf-8", "replace")
    elif instance.families and pairs <= _MOST_WIDE_PAIRS:
        data = csv_bytes(*wide_tables(instance))
    else:
        data = csv_bytes(*separate_tables(instance).values())
    most_bytes, most_cells = (MAX_JSON_BYTES, MOST_VALUES) if kind == "json" else (MAX_FILE_BYTES, MAX_CELLS)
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


def template_bytes(kind: str) -> bytes:
    """A small instance to type over."""
    template = Instance(
        knapsacks=["Line A", "Line B"],
        capacity=[16, 12.5],
        families=["Brackets", "Covers"],
        setup_weight=[1.5, 2],
        setup_cost=[[120, 90], [150, 200]],
        orders=["SO-1001", "SO-1002", "SO-1003", "SO-1004"],
        family_of=[0, 0, 1, 1],
        weight=[7, 2.25, 9, 6],
        profit=[[410.5, math.nan], [180, 175.5], [620, 640.0], [300, 310.25]],
        extras={"customer": ["Northgate", "Harbour Works", "Northgate", "Valley Farm"]},
    )
    return instance_bytes(template, kind)
